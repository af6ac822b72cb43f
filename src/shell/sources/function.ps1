# The function for PowerShell. The program writes where to go into the file that GW_CD_FILE names.

Remove-Item -LiteralPath Alias:GW_FUNCTION -Force -ErrorAction Ignore

function global:GW_FUNCTION {
  $ErrorActionPreference = 'Continue'
  $PSNativeCommandArgumentPassing = 'Standard'
  $PSNativeCommandUseErrorActionPreference = $false
  $words = @(__gw_words $MyInvocation $args | ForEach-Object { "$_" })
  __gw_leave_deleted_folder
  $from = $PWD.ProviderPath
  $file = [IO.Path]::GetTempFileName()
  $reader = [IO.StreamReader][IO.File]::Open($file, 'Open', 'Read', 'ReadWrite, Delete')
  try {
    # sh survives Ctrl-C and a closed terminal so that it can delete the file. The open stream can still read it then.
    $run = 'trap : INT QUIT HUP TERM; export GW_CD_FILE="$1" GW_PREVIOUS="$2"; shift 2; ' + GW_SH_PROGRAM +
      '; code=$?; rm -f -- "$GW_CD_FILE"; exit "$code"'
    $words = @('-c', $run, 'sh', $file, "$(Get-Variable _gw_previous -Scope Global -ValueOnly -ErrorAction Ignore)") + $words
    if ($MyInvocation.ExpectingInput) { $input | & /bin/sh $words } else { & /bin/sh $words }
  } finally {
    # After Ctrl-C only this block runs, even if the program went on and has somewhere to go.
    $code = $LASTEXITCODE
    $to = $reader.ReadToEnd()
    $reader.Dispose()
    [IO.File]::Delete($file)
    if ($to) {
      $top = $from
      while ($top -and -not [IO.Path]::Exists("$top/.git")) { $top = [IO.Path]::GetDirectoryName($top) }
      Set-Location -LiteralPath $to
      # A move within one worktree leaves the target of `gw cd -` alone.
      if (-not $?) { $code = [Math]::Max($code, 1) } elseif ($top -cne $to) { $global:_gw_previous = $from }
    }
    $global:LASTEXITCODE = $code
  }
  if ($code) {
    # Only this sets $? for `&&` and `||`. A function that may report errors would take -v and -d for PowerShell's own.
    try {
      $hidden = [Reflection.BindingFlags]'Instance, NonPublic'
      $part = $ExecutionContext.GetType().GetField('_context', $hidden).GetValue($ExecutionContext)
      foreach ($name in 'CurrentCommandProcessor', 'CommandRuntime', 'PipelineProcessor') {
        $part = $part.GetType().GetProperty($name, $hidden).GetValue($part)
      }
      $part.GetType().GetProperty('ExecutionFailed', $hidden).SetValue($part, $true)
    } catch {}
  }
}

# The arguments as a program would get them. For a function PowerShell drops `--`, and splits `a,b` and `-a:b`.
function global:__gw_words($invocation, $values) {
  $text = if ($invocation.PSObject.Properties['Statement']) { $invocation.Statement } else { '' }
  $call = [Management.Automation.Language.Parser]::ParseInput($text, [ref]$null, [ref]$null).Find(
    { $args[0] -is [Management.Automation.Language.CommandAst] }, $false)
  $typed = @(if ($call) { $call.CommandElements | Select-Object -Skip 1 })
  $dashes = $typed | Where-Object { $_.Extent.Text -eq '--' } | Select-Object -First 1
  $pairs = @($typed | Where-Object { $_ -is [Management.Automation.Language.CommandParameterAst] -and $_.Argument })
  # The values beyond one for each word came from a list that was spread with @.
  $spread = $values.Count - $typed.Count - $pairs.Count + [int]($null -ne $dashes)
  $rest = [Collections.Queue]::new([object[]]$values)
  foreach ($word in $typed) {
    $source = $word.Extent.Text
    if ($word -eq $dashes) { '--'; continue }
    if ($source -match '^@\w') {
      for (; $spread -ge 0 -and $rest.Count; $spread--) { $rest.Dequeue() }
      $spread = 0
      continue
    }
    if (-not $rest.Count) { break }
    $value = $rest.Dequeue()
    if ($word -in $pairs) { $value + ($rest.Dequeue() -join ',') }
    elseif ($word -is [Management.Automation.Language.ArrayLiteralAst]) { $value -join ',' }
    elseif ($word -is [Management.Automation.Language.ConstantExpressionAst] -and $value -isnot [string]) { $source }
    elseif ($source -match '^~(/|$)') { $HOME + $value.Substring(1) }
    elseif ($null -ne $value) { $value }
  }
  $rest
}

# PowerShell starts no program in a deleted folder.
function global:__gw_leave_deleted_folder {
  $folder = $PWD.ProviderPath
  while ($PWD.Provider.Name -eq 'FileSystem' -and -not [IO.Directory]::Exists($folder)) {
    $folder = [IO.Path]::GetDirectoryName($folder)
  }
  if ($folder -cne $PWD.ProviderPath) { Set-Location -LiteralPath $folder }
}
