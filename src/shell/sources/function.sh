# shellcheck shell=bash
# The function for bash (3.2 and later) and zsh. The program writes where to go into the file that GW_CD_FILE names.

unalias GW_FUNCTION 2>/dev/null || true

function GW_FUNCTION {
  local __gw_to='' __gw_status=0
  if [ $# -eq 2 ] && { [ "$1" = cd ] || [ "$1" = go ]; } && __gw_find "$2" && __gw_go; then
    __gw_to=$PWD
    if [ -t 1 ]; then case $PWD in "${HOME:-/}"/*) __gw_to=\~${PWD#"$HOME"} ;; esac; fi
    builtin printf '%s\n' "$__gw_to"
    return 0
  fi
  __gw_to=''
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

# For a subshell. It outlasts Ctrl-C, Ctrl-Z and a closed terminal to delete the file, and it leaves a deleted folder,
# in which the program cannot start.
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
  __gw_find_top || __gw_top=$PWD
  builtin cd -P -- "$__gw_to" || return
  [ "$__gw_top" -ef . ] || _gw_previous=$__gw_from
}

# Sets __gw_top to the nearest folder that holds .git or is a git folder.
function __gw_find_top {
  __gw_top=$PWD
  [ "$PWD" -ef . ] || return
  until [ -e "$__gw_top/.git" ] || { [ -f "$__gw_top/HEAD" ] && [ -d "$__gw_top/objects" ]; }; do
    case $__gw_top in *.worktrees) return 1 ;; /*/*) ;; *) return 1 ;; esac
    [ ! -L "$__gw_top" ] || return
    __gw_top=${__gw_top%/*}
    case :${GIT_CEILING_DIRECTORIES-}: in *:"$__gw_top":*) return 1 ;; esac
  done
}

# Sets __gw_to to the worktree of the branch $1, with builtins alone. Fails on anything unusual.
function __gw_find {
  [ -z "${ZSH_VERSION-}" ] || emulate -L zsh -o null_glob
  local __gw_top git line record found='' leaf=${1##*/} head="ref: refs/heads/$1"
  case $1 in '' | -*) return 1 ;; esac
  __gw_find_top || return
  git=$__gw_top/.git
  if [ -f "$git" ]; then
    read -r line <"$git" || return
    case $line in 'gitdir: /'*) git=${line#gitdir: } ;; *) git=$__gw_top/${line#gitdir: } ;; esac
  elif [ ! -d "$git" ]; then
    git=$__gw_top
  fi
  if [ -f "$git/commondir" ]; then
    read -r line <"$git/commondir" && [ "$line" = ../.. ] && git=$git/../.. || return
  fi
  case $git in */modules/*) return 1 ;; esac
  [ -f "$git/HEAD" ] && [ ! -e "$git/reftable" ] || return

  # A worktree that is named after its branch wins, and git names the record after the folder, or adds a 1.
  record=$git/worktrees/$leaf
  if read -r line <"$record/HEAD" && [ "$line" = "$head" ]; then
    read -r line <"${record}1/HEAD" && [ "$line" = "$head" ] && return 1
    __gw_read_record "$record" && [ "${__gw_to##*/}" = "$leaf" ] && return
  fi

  # Any other must be the only one on the branch.
  if [ -d "$git/worktrees" ]; then
    if [ -n "${BASH_VERSION-}" ] && shopt -q failglob; then return 1; fi
    for record in "$git"/worktrees/*; do
      # zsh's `read` takes one byte at a time, and bash would start a process for the other way.
      if [ -n "${ZSH_VERSION-}" ]; then line=$(<"$record/HEAD"); else read -r line <"$record/HEAD"; fi || return
      if [ "$line" = "$head" ]; then
        [ -z "$found" ] && found=$record || return
      elif [ "${line#ref: }" = "$line" ]; then
        [ ! -e "$record/rebase-merge" ] && [ ! -e "$record/rebase-apply" ] && [ ! -e "$record/BISECT_START" ] || return
      fi
    done
  fi
  read -r line <"$git/HEAD" || return
  if [ "$line" = "$head" ]; then
    read -r -d '' line <"$git/config"
    case $line in *'bare = true'*) ;; *'worktree = '*) return 1 ;; *)
      __gw_to=$git/..
      [ -z "$found" ] && [ "$__gw_to/.git" -ef "$git" ] && [ ! -e "$git/config.worktree" ] && __gw_is_plain "$git"
      return
      ;;
    esac
  fi
  [ -n "$found" ] && __gw_read_record "$found"
} 2>/dev/null

# Sets __gw_to to the folder of the record $1. gw keeps a worktree locked until it is ready.
function __gw_read_record {
  [ ! -e "$1/locked" ] && IFS= read -r __gw_to <"$1/gitdir" || return
  case $__gw_to in /*/.git) ;; */.git) __gw_to=$1/$__gw_to ;; *) return 1 ;; esac
  [ -e "$__gw_to" ] && __gw_to=${__gw_to%/.git} && __gw_is_plain "$__gw_to"
}

# The path is printed, and must not steer the terminal.
function __gw_is_plain {
  case $1 in *[[:cntrl:]]*) return 1 ;; esac
}
