# Completion for PowerShell. The program answers with a kind (words, files or folders), then a word and its description a line.

Register-ArgumentCompleter -Native -CommandName GW_FUNCTION -ScriptBlock {
  param($word, $command, $cursor)
  $length = $cursor - $command.Extent.StartOffset
  $line = $command.Extent.Text.PadRight($length).Substring(0, $length)
  $PSNativeCommandArgumentPassing = 'Standard'
  # With every stream redirected, PowerShell leaves the terminal's modes alone.
  $kind, $answer = $null | & /bin/sh @('-c', GW_SH_PROGRAM, 'sh', '__complete', 'pwsh', $line) 2>$null
  if ($kind -in 'files', 'folders') {
    return [Management.Automation.CompletionCompleters]::CompleteFilename($word) |
      Where-Object { $kind -eq 'files' -or $_.ResultType -eq 'ProviderContainer' }
  }
  # If a completer gives nothing at all, PowerShell offers files.
  if (-not $answer) { return '' }
  foreach ($row in $answer) {
    $text, $description = $row -split "`t"
    [Management.Automation.CompletionResult]::new($text, $text, 'ParameterValue', "$description ")
  }
}
