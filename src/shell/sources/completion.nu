# Completion for Nushell. The program answers with a kind (words or files), then a word and its description a line.

def __gw_complete [words: list<string>] {
    let line = $words | str join ' '
    let answer = ^sh -c GW_SH_PROGRAM sh __complete nu $line | complete | get stdout | lines
    # When a completer gives null, Nushell offers files.
    if $answer.0? == files { return null }
    $answer | skip 1 | split column "\t" value description
}
