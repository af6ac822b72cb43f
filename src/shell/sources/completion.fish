# Completion for fish. The program answers with a kind (words, files or folders), then a word and its description a line.

function __gw_complete
    set -l line (commandline --current-process --cut-at-cursor | string collect)
    if set -l typed (string replace -rf -- '^\s*\S+ (?:cd|go) (?!-)([\w./+-]*)$' '$1' "$line")
        __gw_list_words "$typed" 2>/dev/null; and return
    end
    set -l answer (GW_PROGRAM __complete fish "$line" 2>/dev/null </dev/null)
    set -l word (commandline --current-token --cut-at-cursor)
    switch "$answer[1]"
        case files
            complete --do-complete "__gw_any_file $word"
        case folders
            complete --do-complete "__gw_any_file $word" | string match -r -- '^[^\t]*/(?=\t|$)'
        case words
            string join \n -- $answer[2..-1]
    end
end

complete --command GW_FUNCTION --erase
complete --command GW_FUNCTION --no-files --keep-order --arguments '(__gw_complete)'
