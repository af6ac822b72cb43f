# shellcheck shell=bash disable=SC2034,SC2154
# Reads git's records of the worktrees with builtins alone, for bash (3.2 and later) and zsh. Each function fails on
# anything unusual, and the program is asked instead. They share the variables that __gw_in_repository declares.

# Runs its arguments once $git is the shared git folder around the shell, and $config is its config.
function __gw_in_repository {
  [[ -z ${ZSH_VERSION-} ]] || emulate -L zsh -o null_glob
  local IFS=$'\n' __gw_top git config text resolved record branch name folder doubt=''
  [[ $PWD -ef . ]] && __gw_find_top "$PWD" || return
  if [[ -e $__gw_top/.git ]]; then __gw_read_dot_git "$__gw_top" || return; else git=$__gw_top; fi
  if [[ -f $git/commondir ]]; then
    __gw_read "$git/commondir" && [[ $text == ../.. && ${git%/*/*} -ef $git/../.. ]] && git=${git%/*/*} || return
  fi
  [[ $git != */modules/* && -f $git/HEAD ]] && __gw_read "$git/config" && config=$text$'\n' || return
  # In a format that gw does not know, the files may mean something else.
  [[ $config == *$'\n\trepositoryformatversion = '[01]$'\n'* ]] || return
  [[ $config != *\[[Ee][Xx][Tt]* ]] || __gw_check_extensions || return
  "$@"
} 2>/dev/null

# Sets $text to the file $1. zsh's `read` takes one byte at a time, and bash would start a process for the other way.
if [[ -n ${ZSH_VERSION-} ]]; then
  function __gw_read { text=$(<"$1") && [[ -n $text ]]; }
else
  function __gw_read { text=''; read -r -d '' text <"$1"; [[ -n $text ]]; }
fi

# Sets $__gw_top to the nearest folder, from $1 upwards, that holds .git or is a git folder.
function __gw_find_top {
  __gw_top=$1
  until [[ -e $__gw_top/.git || -f $__gw_top/HEAD && -d $__gw_top/objects ]]; do
    [[ $__gw_top == /*/* && $__gw_top != *.worktrees && ! -L $__gw_top ]] || return
    __gw_top=${__gw_top%/*}
    [[ :${GIT_CEILING_DIRECTORIES-}: != *:"$__gw_top":* ]] || return
  done
}

# Sets $git to what $1/.git is or points to.
function __gw_read_dot_git {
  git=$1/.git
  [[ -f $git ]] || return 0
  __gw_read "$git" && [[ $text == 'gitdir: '* ]] && __gw_resolve "$1" "${text#gitdir: }" && git=$resolved
}

# Sets $resolved to the path $2 as seen from the folder $1.
function __gw_resolve {
  resolved=${2#./}
  if [[ $2 != /* ]]; then
    local from=$1
    while [[ $resolved == ../* && ! -L $from ]]; do from=${from%/*} resolved=${resolved#../}; done
    resolved=$from/$resolved
  fi
  case $resolved/ in *//* | */./* | */../*) return 1 ;; esac
}

function __gw_check_extensions {
  local section=''
  while read -r text; do
    case $section$text in
      '[extensions]') section=extensions ;;
      *\[[Ee][Xx][Tt]*) return 1 ;;
      extensions\[*) section='' ;;
      extensions$'\t'objectformat\ =\ sha1 | extensions$'\t'objectformat\ =\ sha256) ;;
      extensions$'\t'refstorage\ =\ files | extensions$'\t'refstorage\ =\ reftable) ;;
      extensions$'\t'relative[Ww]orktrees\ =\ * | extensions$'\t'worktree[Cc]onfig\ =\ *) ;;
      extensions$'\t'partial[Cc]lone\ =\ * | extensions$'\t'precious[Oo]bjects\ =\ *) ;;
      extensions*) return 1 ;;
    esac
  done <"$git/config"
}

# Sets $branch to that of the git folder $1, or to nothing if it is detached.
function __gw_read_branch {
  if [[ -e $git/reftable ]]; then
    # The program notes HEAD beside the names of the tables that it came from, and git never changes a table.
    __gw_read "$1/reftable/tables.list" && branch=$text && __gw_read "$1/gw-head" &&
      [[ ${text#*$'\n'} == "$branch" ]] && text=${text%%$'\n'*}
  else
    __gw_read "$1/HEAD" && [[ $text != */.invalid ]]
  fi || return
  branch=${text#ref: refs/heads/}
  [[ $branch == "$text" ]] || return 0
  branch=''
  [[ $text != *[!0-9a-f]* && ! -e $1/rebase-merge && ! -e $1/rebase-apply && ! -e $1/BISECT_START ]]
}

# Sets $folder to that of $record.
function __gw_read_folder {
  __gw_read "$record/gitdir" || return
  case $text in [!/]* | */./* | */../* | *//*) __gw_resolve "$record" "$text" && text=$resolved || return ;; esac
  folder=${text%/.git}
  [[ $folder != "$text" ]]
}

# Calls $1 for each worktree, with $record, $folder, $branch and $name set. Sets $doubt if a name may be another.
# It may leave out those whose branch and name are ASCII and, in lower case, do not have $2 in them.
function __gw_each_worktree {
  local base root inside=// known=// parent='' above needle=${2-}
  local -l seen && [[ ! -e $git/reftable ]] || needle=''
  if [[ -n ${BASH_VERSION-} ]]; then
    [[ $- != *f* && -z ${GLOBIGNORE-} ]] && ! shopt -q failglob && ! shopt -q nocasematch || return
  fi
  __gw_read_layout || return
  if [[ -n $root ]]; then
    record=$git folder=$root name=${root##*/}
    __gw_read_branch "$git" || return
    [[ $branch != gw_root ]] || base=$root
    "$1"
  fi
  for record in "$git"/worktrees/*; do
    # A call costs as much as a read, so a record beside the last one is ruled out here if it can be.
    if [[ -n $needle && -n ${BASH_VERSION-} ]]; then
      read -r text <"$record/HEAD" && read -r folder <"$record/gitdir"
    else
      [[ -n $needle ]] && text=$(<"$record/HEAD") && folder=$(<"$record/gitdir")
    fi && seen=${text:16}:${folder:${#known}} && [[ $seen != *"$needle"* && $text == 'ref: refs/heads/'* &&
      $folder == "$known"[!.]*/.git && $seen != *[!\ -~]* && $seen != */.*/* &&
      ($known == "$inside" || $seen != *:*/*/* && ! -L ${folder%/*} && ! -e $record/gw-name) ]] && continue
    [[ -e $record/gitdir ]] || continue
    __gw_read_folder && __gw_read_branch "$record" || return
    if [[ $folder == "$inside"* ]]; then name=${folder:${#inside}} known=$inside; else __gw_find_name; fi
    "$1"
  done
}

# Sets $root to the main worktree, if there is one, and $base to the folder that holds the others.
function __gw_read_layout {
  local settings=$config shared=$git git
  if [[ -e $shared/config.worktree ]]; then
    [[ $config == *$'\tworktree'[Cc]$'onfig = true\n'* ]] || return
    __gw_read "$shared/config.worktree" && settings+=$text$'\n'
  fi
  case $settings in
    *[Ww]orktree\ =* | *[Ww]orktree=* | *[[:space:]][Bb]are[\ =]*[[:space:]][Bb]are[\ =]*) return 1 ;;
    *$'\tbare = false\n'*)
      root=${shared%/.git} base=${shared%/.git}.worktrees
      [[ $root != "$shared" && ! -L $shared && ! -L $root ]]
      ;;
    *$'\tbare = true\n'*)
      root='' base=$shared
      [[ ! -L $shared ]] && __gw_read_dot_git "${shared%/*}" || return
      [[ ! $git -ef $shared ]] || base=$shared/..
      ;;
    *) return 1 ;;
  esac
}

# Sets $name for a $folder that is not yet known to be in the base. The program follows symlinks here.
function __gw_find_name {
  [[ ! -L $folder ]] || doubt=1
  if [[ ${folder%/*} != "$parent" ]]; then
    parent=${folder%/*} above=${folder%/*}
    while [[ -n $above ]]; do
      [[ ! -L $above ]] || doubt=1
      [[ ! $above -ef $base ]] || inside=$above/
      above=${above%/*}
    done
    name=${folder#"$inside"} known=$inside
    [[ $name == "$folder" ]] || return 0
    known=$parent/
  fi
  if [[ -e $record/gw-name ]]; then
    __gw_read "$record/gw-name" && name=$text || doubt=1
  elif [[ $folder == */"$branch" ]]; then
    name=$branch
  else
    name=${folder##*/}
  fi
}

# Sets $__gw_words to what Tab offers for the word $1 after `gw cd`, and $__gw_names to their worktrees' names.
# Those without $2 in them may be left out.
function __gw_list_words {
  local LC_ALL=C typed=$1
  local -l wanted || { local wanted && set -- "$1"; }
  wanted=${2-}
  __gw_each_worktree __gw_add_word "${wanted##*/}" && [[ -z $doubt ]]
}

# A worktree goes by its branch, unless only its name fits. A word that needs quotes is left to the program.
function __gw_add_word {
  [[ -e $folder/.git ]] || return 0
  [[ $branch$name != *[!A-Za-z0-9._/+-]* ]] || doubt=1
  [[ -n $branch && ($branch == "$typed"* || $name != "$typed"*) ]] || branch=$name
  __gw_words+=("$branch") __gw_names+=("$name")
}
