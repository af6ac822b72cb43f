# shellcheck shell=bash disable=SC2034,SC2154
# Lists a repository's worktrees without starting a process, for bash (3.2 and later) and zsh.
#
# Starting the gw program takes far longer than `gw cd` or Tab should. So these functions read git's files themselves,
# with builtins alone. Git keeps a record for each linked worktree in <shared git folder>/worktrees/<id>/, where the
# file HEAD names its branch and the file gitdir leads to its folder. The functions understand only the usual forms of
# those files. On anything else they fail, and the caller asks the program, so an answer from here is never a guess.
#
# Capturing a function's output would start a subshell, so results are passed in variables. __gw_in_repository declares
# these as local, and every function that it calls shares them:
#
#   $git_dir    the git folder that all worktrees share
#   $config     the text of its config file
#   $record     the git folder of the worktree at hand
#   $folder     that worktree's top folder
#   $branch     its branch, or nothing if it is detached
#   $name       gw's name for it
#   $unsure     not empty once the program might give some worktree another name than these functions did
#   $text       the result of __gw_read
#   $resolved   the result of __gw_resolve

# Finds the repository around the current folder, sets $git_dir and $config, and runs the command in its arguments.
function __gw_in_repository {
  [[ -z ${ZSH_VERSION-} ]] || emulate -L zsh -o null_glob
  local IFS=$'\n' __gw_top git_dir config text resolved record branch name folder unsure=''
  # $PWD is out of date if the current folder has been moved or deleted.
  [[ $PWD -ef . ]] && __gw_find_top "$PWD" || return
  if [[ -e $__gw_top/.git ]]; then __gw_read_dot_git "$__gw_top" || return; else git_dir=$__gw_top; fi
  # In a linked worktree this is its record so far, and the shared git folder is two levels up.
  if [[ -f $git_dir/commondir ]]; then
    __gw_read "$git_dir/commondir" && [[ $text == ../.. && ${git_dir%/*/*} -ef $git_dir/../.. ]] || return
    git_dir=${git_dir%/*/*}
  fi
  # Inside a submodule the program decides which repository is meant.
  [[ $git_dir != */modules/* && -f $git_dir/HEAD ]] || return
  __gw_read "$git_dir/config" && config=$text$'\n' || return
  # In a repository format that gw does not know, the files may mean something else.
  [[ $config == *$'\n\trepositoryformatversion = '[01]$'\n'* ]] || return
  [[ $config != *\[[Ee][Xx][Tt]* ]] || __gw_check_extensions || return
  "$@"
} 2>/dev/null

# Sets $text to the content of the file $1, and fails if that is missing or empty. Each shell gets its quicker way:
# zsh's `read` takes one byte at a time, and bash starts a process for $(<file).
if [[ -n ${ZSH_VERSION-} ]]; then
  function __gw_read { text=$(<"$1") && [[ -n $text ]]; }
else
  function __gw_read { text=''; read -r -d '' text <"$1"; [[ -n $text ]]; }
fi

# Sets $__gw_top to the nearest folder, from $1 upwards, that holds .git or is itself a git folder.
function __gw_find_top {
  __gw_top=$1
  until [[ -e $__gw_top/.git || -f $__gw_top/HEAD && -d $__gw_top/objects ]]; do
    # A folder <repo>.worktrees belongs to the repository beside it, and a symlink's real parent is not in its path.
    [[ $__gw_top == /*/* && $__gw_top != *.worktrees && ! -L $__gw_top ]] || return
    __gw_top=${__gw_top%/*}
    [[ :${GIT_CEILING_DIRECTORIES-}: != *:"$__gw_top":* ]] || return
  done
}

# Sets $git_dir to $1/.git if that is a folder, or to the folder that it points to if it is a file.
function __gw_read_dot_git {
  git_dir=$1/.git
  [[ -f $git_dir ]] || return 0
  __gw_read "$git_dir" && [[ $text == 'gitdir: '* ]] && __gw_resolve "$1" "${text#gitdir: }" && git_dir=$resolved
}

# Sets $resolved to the path $2, made absolute from the folder $1. It fails if the result would still hold `.`, `..` or
# `//`, as it does when a `..` leads out of a symlink.
function __gw_resolve {
  resolved=${2#./}
  if [[ $2 != /* ]]; then
    local from=$1
    while [[ $resolved == ../* && ! -L $from ]]; do from=${from%/*} resolved=${resolved#../}; done
    resolved=$from/$resolved
  fi
  case $resolved/ in *//* | */./* | */../*) return 1 ;; esac
}

# Fails unless every line in the config's [extensions] section is a known extension, spelt the way git writes it.
function __gw_check_extensions {
  local section=''
  while read -r text; do
    # Inside that section, the word `extensions` is put in front of each line.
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
  done <"$git_dir/config"
}

# Sets $branch for the worktree whose git folder is $1.
function __gw_read_branch {
  if [[ -e $git_dir/reftable ]]; then
    # A shell cannot read a reftable, so the program writes the file gw-head: HEAD on the first line, and then the
    # names of the tables that it was read from. Git never changes a table, so HEAD is right while the names match.
    local tables
    __gw_read "$1/reftable/tables.list" && tables=$text && __gw_read "$1/gw-head" &&
      [[ ${text#*$'\n'} == "$tables" ]] && text=${text%%$'\n'*}
  else
    # Git writes the branch `.invalid` into this file when the real HEAD is kept elsewhere.
    __gw_read "$1/HEAD" && [[ $text != */.invalid ]]
  fi || return
  branch=${text#ref: refs/heads/}
  [[ $branch == "$text" ]] || return 0
  # HEAD is detached. During a rebase or a bisection gw still counts the worktree as on its branch, which is left to the
  # program to find.
  branch=''
  [[ $text != *[!0-9a-f]* && ! -e $1/rebase-merge && ! -e $1/rebase-apply && ! -e $1/BISECT_START ]]
}

# Sets $folder for $record, whose file gitdir holds the path of the worktree's .git.
function __gw_read_folder {
  __gw_read "$record/gitdir" || return
  case $text in [!/]* | */./* | */../* | *//*) __gw_resolve "$record" "$text" && text=$resolved || return ;; esac
  folder=${text%/.git}
  [[ $folder != "$text" ]]
}

# Calls the function $1 for each worktree, with $record, $folder, $branch and $name set. $2 is an optional filter in
# lower case: a worktree may be skipped if neither its branch nor its name contains the filter.
function __gw_each_worktree {
  local filter=${2-} main_folder base_folder
  # __gw_find_name learns these three as it goes. No path starts with `//`, so that value matches nothing until then.
  #   $base_prefix   $base_folder as the records spell it, with a slash at its end
  #   $last_parent   the parent folder of the last worktree that __gw_find_name was asked about
  #   $last_prefix   what came before the name in the last worktree's path: $base_prefix, or $last_parent and a slash
  local base_prefix=// last_parent='' last_prefix=//
  # The filter needs a variable that turns its value into lower case, which bash 3.2 lacks, and HEAD as a plain file.
  local -l branch_and_path && [[ ! -e $git_dir/reftable ]] || filter=''
  # These options of the user's would change what the glob and the patterns below match.
  if [[ -n ${BASH_VERSION-} ]]; then
    [[ $- != *f* && -z ${GLOBIGNORE-} ]] && ! shopt -q failglob && ! shopt -q nocasematch || return
  fi
  __gw_read_layout || return
  if [[ -n $main_folder ]]; then
    record=$git_dir folder=$main_folder name=${main_folder##*/}
    __gw_read_branch "$git_dir" || return
    # In gw-tools' layout the main worktree is on the branch gw_root, and the others lie inside it.
    [[ $branch != gw_root ]] || base_folder=$main_folder
    "$1"
  fi
  for record in "$git_dir"/worktrees/*; do
    # Most worktrees do not match the filter. A function call costs as much as reading a file, so those worktrees are
    # ruled out here, from the raw text of their two files.
    if [[ -n $filter ]] && if [[ -n ${BASH_VERSION-} ]]; then
      read -r text <"$record/HEAD" && read -r folder <"$record/gitdir"
    else
      text=$(<"$record/HEAD") && folder=$(<"$record/gitdir")
    fi; then
      # This leaves out the 16 characters of `ref: refs/heads/`, and the part of the path before the name.
      branch_and_path=${text:16}:${folder:${#last_prefix}}
      # The worktree does not match, is on a branch, and lies beside the last one.
      [[ $branch_and_path != *"$filter"* && $text == 'ref: refs/heads/'* && $folder == "$last_prefix"[!.]*/.git ]] &&
        # The text can be taken as it is: it is ASCII, and has no part such as `..` to resolve.
        [[ $branch_and_path != *[!\ -~]* && $branch_and_path != */.*/* ]] &&
        # The name is in that text. Outside the base folder, this holds only for a direct child of $last_parent
        # that is no symlink and has no name noted by gw.
        [[ $last_prefix == "$base_prefix" ||
          $branch_and_path != *:*/*/* && ! -L ${folder%/*} && ! -e $record/gw-name ]] &&
        continue
    fi
    [[ -e $record/gitdir ]] || continue
    __gw_read_folder && __gw_read_branch "$record" || return
    if [[ $folder == "$base_prefix"* ]]; then
      name=${folder:${#base_prefix}} last_prefix=$base_prefix
    else
      __gw_find_name
    fi
    "$1"
  done
}

# Sets $main_folder to the main worktree, or to nothing in a bare repository, and $base_folder to the folder in which
# gw puts new worktrees.
function __gw_read_layout {
  # $git_dir is declared again so that __gw_read_dot_git does not overwrite the caller's.
  local settings=$config shared=$git_dir git_dir
  if [[ -e $shared/config.worktree ]]; then
    [[ $config == *$'\tworktree'[Cc]$'onfig = true\n'* ]] || return
    __gw_read "$shared/config.worktree" && settings+=$text$'\n'
  fi
  case $settings in
    # core.worktree moves the main worktree, and if core.bare is set twice, the order decides.
    *[Ww]orktree\ =* | *[Ww]orktree=* | *[[:space:]][Bb]are[\ =]*[[:space:]][Bb]are[\ =]*) return 1 ;;
    *$'\tbare = false\n'*)
      main_folder=${shared%/.git} base_folder=${shared%/.git}.worktrees
      [[ $main_folder != "$shared" && ! -L $shared && ! -L $main_folder ]]
      ;;
    *$'\tbare = true\n'*)
      # The worktrees lie inside a bare repository, or beside it if its parent has a .git that leads to it.
      main_folder='' base_folder=$shared
      [[ ! -L $shared ]] && __gw_read_dot_git "${shared%/*}" || return
      [[ ! $git_dir -ef $shared ]] || base_folder=$shared/..
      ;;
    *) return 1 ;;
  esac
}

# Sets $name for a $folder that does not start with $base_prefix. A worktree in the base folder is named by its path
# from there. Any other has the name that gw noted for it, or its branch if its path ends in that, or else its folder's.
function __gw_find_name {
  local ancestor
  # The program resolves symlinks before it names a worktree, so with a symlink in the path its name may differ.
  [[ ! -L $folder ]] || unsure=1
  # Worktrees mostly share a parent, so the search upwards for the base folder is only made when the parent changes.
  if [[ ${folder%/*} != "$last_parent" ]]; then
    last_parent=${folder%/*} ancestor=${folder%/*}
    while [[ -n $ancestor ]]; do
      [[ ! -L $ancestor ]] || unsure=1
      [[ ! $ancestor -ef $base_folder ]] || base_prefix=$ancestor/
      ancestor=${ancestor%/*}
    done
    name=${folder#"$base_prefix"} last_prefix=$base_prefix
    [[ $name == "$folder" ]] || return 0
    last_prefix=$last_parent/
  fi
  if [[ -e $record/gw-name ]]; then
    __gw_read "$record/gw-name" && name=$text || unsure=1
  elif [[ $folder == */"$branch" ]]; then
    name=$branch
  else
    name=${folder##*/}
  fi
}

# Fills the caller's arrays for Tab after `gw cd`: $__gw_words with the words to offer, and $__gw_names with their
# worktrees' names. $1 is what has been typed. If $2 is given, worktrees that do not contain it may be left out.
function __gw_list_words {
  local LC_ALL=C typed=$1
  # bash 3.2 cannot turn $2 into lower case, so there it is dropped.
  local -l wanted || { local wanted && set -- "$1"; }
  wanted=${2-}
  __gw_each_worktree __gw_add_word "${wanted##*/}" && [[ -z $unsure ]]
}

# Offers the worktree at hand by its branch, or by its name if only the name starts with what has been typed.
function __gw_add_word {
  [[ -e $folder/.git ]] || return 0
  # Only the program knows how to quote a word for the command line.
  [[ $branch$name != *[!A-Za-z0-9._/+-]* ]] || unsure=1
  [[ -n $branch && ($branch == "$typed"* || $name != "$typed"*) ]] || branch=$name
  __gw_words+=("$branch") __gw_names+=("$name")
}
