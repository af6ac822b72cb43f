# shellcheck shell=bash disable=SC2034,SC2154
# Answers `gw cd <query>` as the program would, for bash and zsh. It fails unless that answer is certain, and
# the program is then asked. It builds on worktrees.sh, whose opening describes the shared variables.

# Sets $__gw_to to the worktree that $1 means.
function __gw_find {
  local query=$1 best=9 tied='' found='' found_folder
  case $query in
    -) __gw_find_previous ;;
    '' | -* | *[![:ascii:]]* | *[[:cntrl:]]*) return 1 ;;
    *) __gw_find_by_record_name || __gw_find_best ;;
  esac || return
  # A locked worktree may still be being created, and a control character in the path must not reach the terminal.
  [[ -n $found && -z $tied && ! -e $found/locked && -e $found_folder/.git && $found_folder != *[[:cntrl:]]* ]] &&
    __gw_to=$found_folder __gw_previous_file=$git_dir/gw/previous
}

# The quick way for the usual query: a branch whose worktree has a folder of the same name, which no other match beats.
# Git names a record after the folder, so only that record is read. If the name was taken, git has added a 1 to it.
function __gw_find_by_record_name {
  record=$git_dir/worktrees/${query##*/}
  [[ -d $record ]] && __gw_read_branch "$record" && [ "$branch" = "$query" ] || return
  if [[ -d ${record}1 ]]; then __gw_read_branch "${record}1" && [[ $branch != "$query" ]] || return; fi
  __gw_read_folder && [ "${folder##*/}" = "${query##*/}" ] && found=$record found_folder=$folder
}

# Ranks every worktree. If the names are unsure, only an exact match of a branch can be trusted.
function __gw_find_best {
  local LC_ALL=C
  # Both are lower-cased on assignment, which bash 3.2 cannot do.
  local -l wanted labels || { local wanted labels && unsure=1; }
  wanted=$query
  # Only the program resolves a query that may be a path.
  [[ ! -d $query && /$query/ != *//* && /$query/ != */./* && /$query/ != */../* ]] || unsure=1
  __gw_each_worktree __gw_rank "${wanted##*/}" || return
  [[ -n $found$unsure ]] || __gw_each_worktree __gw_rank_subsequence "${wanted: -1}" || return
  [[ $best == 1 || -z $unsure ]]
}

# Ranks the worktree at hand. The query is: 1 its branch, 2 its name, 3 either one in another case, 4 the start of
# either, 5 the start of a word in either, or 6 any part of either.
function __gw_rank {
  labels=$'\n'$branch$'\n'$name$'\n'
  # Only the program knows when two spellings in Unicode are one name, and what the path of a deleted folder means.
  [[ $branch$name != *[!\ -~]* && ($folder != */"$query" || -e $folder/.git) ]] || unsure=1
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

# Rank 7, the last resort: the query's letters occur in this order in the branch or in the name.
function __gw_rank_subsequence {
  local letters
  for labels in "$branch" "$name"; do
    letters=$wanted
    while [[ -n $letters && $labels == *"${letters:0:1}"* ]]; do labels=${labels#*"${letters:0:1}"} letters=${letters:1}; done
    [[ -n $letters || ! -e $folder/.git ]] || { __gw_consider 7; break; }
  done
}

# Keeps the worktree at hand if its rank $1 is the best so far, and notes a tie.
function __gw_consider {
  [[ $1 != "$best" ]] || tied=1
  [[ $1 -ge $best ]] || best=$1 tied='' found=$record found_folder=$folder
}

# Answers `gw cd -`, if the current folder and the previous one are in different worktrees of this repository.
function __gw_find_previous {
  local here=$__gw_top __gw_top main_folder base_folder
  [[ -d ${_gw_previous-} ]] && __gw_find_top "$_gw_previous" && [[ ! $__gw_top -ef $here ]] || return
  __gw_read_layout && __gw_find_record "$here" && __gw_find_record "$__gw_top" && found=$record found_folder=$folder
}

# Sets $record and $folder to those of the worktree whose top is $1.
function __gw_find_record {
  local shared=$git_dir git_dir
  record=$shared folder=$main_folder
  if [[ ! $1 -ef $main_folder ]]; then
    __gw_read_dot_git "$1" && [[ $git_dir/.. -ef $shared/worktrees ]] && record=$git_dir && __gw_read_folder || return
  fi
  [[ $folder -ef $1 ]]
}
