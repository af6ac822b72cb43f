# shellcheck shell=bash
# Completion for bash. The program answers with a kind (words, files or folders), then the words, quoted for the line.

function __gw_complete {
  local line kind=''
  COMPREPLY=()
  while IFS= read -r line; do
    if [ -z "$kind" ]; then kind=$line; else COMPREPLY[${#COMPREPLY[@]}]=$line; fi
  done <<<"$(GW_PROGRAM __complete bash "${COMP_LINE:0:COMP_POINT}" "${2-}" 2>/dev/null </dev/null)"
  # bash 3.2 has no compopt, and offers files whenever there are no words.
  case $kind in
    files) ;;
    folders) compopt +o default -o dirnames 2>/dev/null ;;
    *) compopt +o default 2>/dev/null ;;
  esac || true
}

complete -o default -F __gw_complete GW_FUNCTION
