# shellcheck shell=bash
# The function for bash (3.2 and later) and zsh. The program writes where to go into the file that GW_CD_FILE names.

unalias GW_FUNCTION 2>/dev/null || true

function GW_FUNCTION {
  local __gw_to='' __gw_previous_file='' __gw_status=0
  if [[ $# == 2 && ($1 == cd || $1 == go) ]] && __gw_in_repository __gw_find "$2" && __gw_go; then
    __gw_to=$PWD
    if [ -t 1 ]; then case $PWD in "${HOME:-/}"/*) __gw_to=\~${PWD#"$HOME"} ;; esac; fi
    builtin printf '%s\n' "$__gw_to"
    return 0
  fi
  __gw_to='' __gw_previous_file=''
  __gw_call "$@" || __gw_status=$?
  if [ -n "$__gw_to" ] && ! __gw_go && [ "$__gw_status" -eq 0 ]; then return 1; fi
  return "$__gw_status"
}

# Runs the program and sets __gw_to. The file is deleted by then, and is read through the descriptor that was kept.
function __gw_call {
  local __gw_file __gw_status=0
  __gw_file=$(command mktemp "${TMPDIR:-/tmp}/gw.XXXXXX" 2>/dev/null || command mktemp /tmp/gw.XXXXXX) ||
    __gw_file=/dev/null
  {
    (__gw_run "$@") 9<&- || __gw_status=$?
    IFS= read -r -d '' __gw_to <&9 || true
  } 9<"$__gw_file"
  return "$__gw_status"
}

# Runs in a subshell, which survives Ctrl-C, Ctrl-Z and a closed terminal so that it can delete the file. The program
# cannot start in a folder that has been deleted, so the subshell first moves up to a folder that exists.
function __gw_run {
  set +e
  trap : INT QUIT HUP TERM
  if [ ! "$PWD" -ef . ] && ! command env pwd -P >/dev/null 2>&1; then
    local __gw_folder=$PWD
    while [ ! -d "$__gw_folder/" ] && [ "${__gw_folder%/*}" != "$__gw_folder" ]; do __gw_folder=${__gw_folder%/*}; done
    builtin cd -- "$__gw_folder/" >/dev/null 2>&1 || true
  fi
  GW_CD_FILE=$__gw_file GW_PREVIOUS=${_gw_previous-} GW_PROGRAM "$@"
  __gw_status=$?
  [ ! -f "$__gw_file" ] || command rm -f -- "$__gw_file"
  return "$__gw_status"
}

# Goes to __gw_to. A move within one worktree leaves the target of `gw cd -` alone.
function __gw_go {
  local __gw_from=$PWD __gw_top
  [[ $PWD -ef . ]] && __gw_find_top "$PWD" || __gw_top=$PWD
  builtin cd -P -- "$__gw_to" || return
  [[ ! $__gw_top -ef . ]] || return 0
  _gw_previous=$__gw_from
  # Record the move for `gw cd -` in other terminals, as the program does. Emptying the file first would wait for the
  # disk, so it is overwritten in place, and a NUL ends the path.
  if [[ -d ${__gw_previous_file%/*} && ! -L $__gw_previous_file && -e $__gw_top/.git ]]; then
    { builtin printf '%s\0' "$__gw_top" 1<>"$__gw_previous_file"; } 2>/dev/null || true
  fi
}
