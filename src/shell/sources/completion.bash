# shellcheck shell=bash
# Completion for bash. The program answers with a kind (words, files or folders), then the words, quoted for the line.

function __gw_complete {
  local line=${COMP_LINE:0:COMP_POINT} kind=''
  COMPREPLY=()
  if ! __gw_complete_worktree "${line#* }" "${2-}"; then
    while IFS= read -r line; do
      if [ -z "$kind" ]; then kind=$line; else COMPREPLY[${#COMPREPLY[@]}]=$line; fi
    done <<<"$(GW_PROGRAM __complete bash "$line" "${2-}" 2>/dev/null </dev/null)"
  fi
  # bash 3.2 has no compopt, and offers files whenever there are no words.
  case $kind in
    files) ;;
    folders) compopt +o default -o dirnames 2>/dev/null ;;
    *) compopt +o default 2>/dev/null ;;
  esac || true
}

# Completes the word $2 without a process, if the arguments $1 are `cd` and that word.
function __gw_complete_worktree {
  local __gw_words=() __gw_names=() word
  case $2 in -* | *[!A-Za-z0-9._/+-]*) return 1 ;; esac
  { [ "$1" = "cd $2" ] || [ "$1" = "go $2" ]; } && __gw_in_repository __gw_list_words "$2" "$2" || return
  for word in ${__gw_words[@]+"${__gw_words[@]}"}; do
    case $word in "$2"*) COMPREPLY+=("$word") ;; esac
  done
}

complete -o default -F __gw_complete GW_FUNCTION
