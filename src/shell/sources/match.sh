# shellcheck shell=bash disable=SC2034,SC2154
# Answers `gw cd <query>` as the program would, for bash and zsh. It fails unless that answer is certain.

# Sets $__gw_to to the worktree that $1 means.
function __gw_find {
  local query=$1 best=9 tied='' found='' found_folder
  case $query in
    -) __gw_find_previous ;;
    '' | -* | *[![:ascii:]]* | *[[:cntrl:]]*) return 1 ;;
    *) __gw_find_namesake || __gw_find_best ;;
  esac || return
  # gw keeps a worktree locked until it is ready. The path is printed, and must not steer the terminal.
  [[ -n $found && -z $tied && ! -e $found/locked && -e $found_folder/.git && $found_folder != *[[:cntrl:]]* ]] &&
    __gw_to=$found_folder __gw_memo=$git/gw/previous
}

# A worktree that is named after its branch wins, and git names the record after the folder, or adds a 1.
function __gw_find_namesake {
  record=$git/worktrees/${query##*/}
  [[ -d $record ]] && __gw_read_branch "$record" && [ "$branch" = "$query" ] || return
  if [[ -d ${record}1 ]]; then __gw_read_branch "${record}1" && [[ $branch != "$query" ]] || return; fi
  __gw_read_folder && [ "${folder##*/}" = "${query##*/}" ] && found=$record found_folder=$folder
}

function __gw_find_best {
  local LC_ALL=C
  # Both are lower-cased on assignment, which bash 3.2 cannot do.
  local -l wanted labels || { local wanted labels && doubt=1; }
  wanted=$query
  # The query may be a path.
  [[ ! -d $query && /$query/ != *//* && /$query/ != */./* && /$query/ != */../* ]] || doubt=1
  __gw_each_worktree __gw_rank "${wanted##*/}" || return
  [[ -n $found$doubt ]] || __gw_each_worktree __gw_rank_scattered "${wanted: -1}" || return
  [[ $best == 1 || -z $doubt ]]
}

# By branch, by name, ignoring case, by prefix, by the start of a word, and by substring.
function __gw_rank {
  labels=$'\n'$branch$'\n'$name$'\n'
  # Only the program knows when two spellings in Unicode are one name, and what the path of a deleted folder means.
  [[ $branch$name != *[!\ -~]* && ($folder != */"$query" || -e $folder/.git) ]] || doubt=1
  [[ $labels == *"$wanted"* ]] || return 0
  if [[ $branch == "$query" ]]; then
    __gw_consider 1
  elif [[ $name == "$query" ]]; then
    __gw_consider 2
  elif [[ -e $folder/.git ]]; then
    case $labels in
      *$'\n'"$wanted"$'\n'*) __gw_consider 3 ;;
      *$'\n'"$wanted"*) __gw_consider 4 ;;
      *[!a-z0-9]"$wanted"*) __gw_consider 5 ;;
      *) __gw_consider 6 ;;
    esac
  fi
}

# By subsequence.
function __gw_rank_scattered {
  local letters
  for labels in "$branch" "$name"; do
    letters=$wanted
    while [[ -n $letters && $labels == *"${letters:0:1}"* ]]; do labels=${labels#*"${letters:0:1}"} letters=${letters:1}; done
    [[ -n $letters || ! -e $folder/.git ]] || { __gw_consider 7; break; }
  done
}

function __gw_consider {
  [[ $1 != "$best" ]] || tied=1
  [[ $1 -ge $best ]] || best=$1 tied='' found=$record found_folder=$folder
}

# Both where the shell is and where it was must be worktrees of this repository.
function __gw_find_previous {
  local here=$__gw_top __gw_top root base
  [[ -d ${_gw_previous-} ]] && __gw_find_top "$_gw_previous" && [[ ! $__gw_top -ef $here ]] || return
  __gw_read_layout && __gw_find_record "$here" && __gw_find_record "$__gw_top" && found=$record found_folder=$folder
}

# Sets $record and $folder to those of the worktree whose top is $1.
function __gw_find_record {
  local shared=$git git
  record=$shared folder=$root
  if [[ ! $1 -ef $root ]]; then
    __gw_read_dot_git "$1" && [[ $git/.. -ef $shared/worktrees ]] && record=$git && __gw_read_folder || return
  fi
  [[ $folder -ef $1 ]]
}
