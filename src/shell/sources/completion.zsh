# Completion for zsh. The program answers with a kind (words, files or folders), then one word:description a line.

function __gw_complete {
  local -a answer
  (( CURRENT == 3 )) && __gw_complete_worktree "$words[2]" "$QIPREFIX$PREFIX" ||
    answer=(${(f)"$(GW_PROGRAM __complete zsh "${words[1,CURRENT-1]} $QIPREFIX$PREFIX" 2>/dev/null </dev/null)"})
  case ${answer[1]-} in
    files) compset -P '--[^=]#='; _files ;;
    folders) compset -P '--[^=]#='; _files -/ ;;
    words) shift answer; _describe -t values GW_FUNCTION answer ;;
    *) return 1 ;;
  esac
}

# Sets $answer without a process, if $1 is `cd` and $2 is the word after it.
function __gw_complete_worktree {
  emulate -L zsh
  local -a __gw_words __gw_names
  local word name
  [[ $1 == (cd|go) && $2 != (-*|*[^A-Za-z0-9._/+-]*) ]] && __gw_in_repository __gw_list_words "$2" || return
  # If two worktrees have the same word, only the program knows which of them the word leads to.
  (( $#__gw_words == ${#${(@u)__gw_words}} )) || return
  answer=(words)
  for word name in ${__gw_words:^__gw_names}; do
    answer+=("$word:worktree${${name:#$word}:+ $name}")
  done
}

# For a shell that never runs compinit.
function __gw_complete_plainly {
  emulate -L zsh
  local line cursor
  local -a answer
  read -l line
  read -ln cursor
  if __gw_complete_worktree "${${${line[1,cursor-1]}#* }% $1}" "$1"; then
    reply=(${${answer[2,-1]}%%:*})
    return
  fi
  reply=(${(f)"$(GW_PROGRAM __complete plain "${line[1,cursor-1]}" 2>/dev/null </dev/null)"})
  case ${reply[1]-} in
    files) reply=($1*(N)) ;;
    folders) reply=($1*(N-/)) ;;
    *) reply=(${reply[2,-1]}) ;;
  esac
}

# compinit may run later in the start-up files, so this is tried again before the first prompt.
function __gw_register {
  emulate -L zsh
  precmd_functions=(${precmd_functions:#__gw_register})
  if (( $+functions[compdef] )); then
    compdef __gw_complete GW_FUNCTION
  else
    compctl -K __gw_complete_plainly GW_FUNCTION
  fi
}

if [[ ${funcstack[1]-} == _GW_FUNCTION ]]; then
  # This file was found on the fpath.
  __gw_complete "$@"
else
  __gw_register
  (( ${+functions[compdef]} )) || precmd_functions+=(__gw_register)
fi
