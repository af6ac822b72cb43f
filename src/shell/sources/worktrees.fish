# Lists a repository's worktrees without starting a process, for fish.
#
# Starting the gw program takes far longer than `gw cd` or Tab should. So these functions read git's files themselves,
# with builtins alone. Git keeps a record for each linked worktree in <shared git folder>/worktrees/<id>/, where the
# file HEAD names its branch and the file gitdir leads to its folder. The functions understand only the usual forms of
# those files. On anything else they fail, and the caller asks the program, so an answer from here is never a guess.
#
# In fish, each call of a builtin costs more than a regular expression does. So there is as little as possible in loops:
# each worktree becomes one row of tab-separated fields, and one `string` or `path` call then works on all the rows.
# A function with --no-scope-shadowing gives its result by setting a variable that its caller has declared.

# Sets $top to the nearest folder, from the given one upwards, that holds .git or is itself a git folder.
function __gw_find_top --no-scope-shadowing
    # A path with a newline in it would come back as two items.
    test -d "$argv[1]"; and set top (builtin realpath -- $argv[1]); and not set -q top[2]; or return
    while not test -e $top/.git -o \( -f $top/HEAD -a -d $top/objects \)
        # A folder <repo>.worktrees belongs to the repository beside it, not to one above it.
        string match -q -- '*.worktrees' $top; and return 1
        set top (string replace -r '/[^/]*$' '' -- $top)
        contains -- "$top" '' (string split : -- "$GIT_CEILING_DIRECTORIES"); and return 1
    end
    return 0
end

# Sets $git_dir to the given folder's .git if that is a folder, or to the folder that it points to if it is a file.
function __gw_read_dot_git --no-scope-shadowing
    set git_dir $argv[1]/.git
    test -f $git_dir; or return 0
    read -l line <$git_dir; and set git_dir (string replace -r '^gitdir: ' '' -- $line); or return
    string match -q -- '/*' $git_dir; or set git_dir $argv[1]/$git_dir
    return 0
end

# Finds the repository around the current folder. Sets $top, and $git_dir to the git folder that all worktrees share.
function __gw_find_repository --no-scope-shadowing
    __gw_find_top $PWD; or return
    set git_dir $top
    test ! -e $top/.git; or __gw_read_dot_git $top; or return
    # In a linked worktree this is its record so far, and the shared git folder is two levels up.
    if test -f $git_dir/commondir
        read -l line <$git_dir/commondir; and test "$line" = ../..; and set git_dir $git_dir/../..; or return
    end
    # Inside a submodule the program decides which repository is meant.
    test -f $git_dir/HEAD -a -r $git_dir/config; and not string match -q -- '*/modules/*' $git_dir; or return
    # In a repository format that gw does not know, the files may mean something else. So the version must be 0 or 1,
    # and an [extensions] section may hold nothing but these lines.
    set -l known 'objectformat = sha(1|256)|refstorage = (files|reftable)' \
        '|(relativeworktrees|worktreeconfig|partialclone|preciousobjects) = .*'
    read -lz config <$git_dir/config
    and string match -qr -- '\n\trepositoryformatversion = [01]\n' $config
    and not string match -qri -- '\[ext(?!ensions\]\n(\t('$known[1]$known[2]')\n)*+(\[|\z))' $config
end

# Sets $head to the HEAD of the given git folder: `ref: refs/heads/<branch>`, or a commit id.
function __gw_read_head --no-scope-shadowing
    if not test -e $git_dir/reftable
        # Git writes the branch `.invalid` into this file when the real HEAD is kept elsewhere.
        test -r $argv[1]/HEAD; and read head <$argv[1]/HEAD; and test "$head" != 'ref: refs/heads/.invalid'
        return
    end
    # A shell cannot read a reftable, so the program writes the file gw-head: HEAD on the first line, and then the
    # names of the tables that it was read from. Git never changes a table, so HEAD is right while the names match.
    test -r $argv[1]/gw-head -a -r $argv[1]/reftable/tables.list; or return
    read -lz tables <$argv[1]/reftable/tables.list
    read -lz note <$argv[1]/gw-head
    read head <$argv[1]/gw-head; and test "$note" = $head\n"$tables"
end

# Prints a row for each linked worktree: its branch, its folder, the name that gw noted for it, and its record.
# The branch is empty if HEAD is detached, and the name is empty if gw noted none.
function __gw_read_records --argument-names git_dir
    set -l pointer_files $git_dir/worktrees/*/gitdir
    set -l records (string replace -r -- '/gitdir$' '' $pointer_files)
    # fish would print a warning for a file that it cannot read.
    path filter -qvr -- $pointer_files $records/HEAD; and return 1
    # Unless some record has a noted name or a reftable, two reads for each are enough.
    set -l special_records (path filter -- $records/gw-name $records/reftable | path dirname)
    set -l head
    # A row starts out with the files as they are: HEAD, the path of the worktree's .git, the name, and the record.
    set -l rows (
        for record in $records
            if set -q special_records[1]
                set -l name ''
                test -r $record/gw-name; and read name <$record/gw-name
                __gw_read_head $record; and read -l pointer <$record/gitdir; and echo $head\t$pointer\t$name\t$record
            else
                read head <$record/HEAD; and read -l pointer <$record/gitdir; and echo $head\t$pointer\t\t$record
            end
        end
    )
    # During a rebase or a bisection HEAD is detached, but gw still counts the worktree as on its branch. That branch is
    # left to the program to find.
    for record in (string replace -rf -- '^[0-9a-f]+\t.*\t' '' $rows)
        test -e $record/rebase-merge -o -e $record/rebase-apply -o -e $record/BISECT_START; and return 1
    end
    # A relative path starts from the record, so the record is put in front of it, and each `folder/..` is taken out.
    set rows (string replace -r -- '^([^\t]*\t)([^/][^\t]*\t[^\t]*\t)(.*)' '$1$3/$2$3' $rows)
    while set rows (string replace -r -- '/(?!\.\./)[^/\t]+/\.\./' / $rows); end
    # HEAD is cut down to the branch, and the path loses its /.git. A row of any other form is dropped.
    set -l usual_row '^(?:ref: refs/heads/([^\t]+)|[0-9a-f]+)(\t/[^\t]*)/\.git(\t[^\t]*\t[^\t]*)$'
    set rows (string replace -rf -- $usual_row '$1$2$3' $rows)
    string join \n -- $rows
    # The answer only counts if no record was dropped on the way.
    test (count $rows) = (count $records)
end

# Prints a row for each worktree, the main one too: its branch, its name, its folder and its record.
function __gw_list_worktrees
    set -l git_dir (builtin realpath -- $argv[1])
    # An older fish has no `path` builtin.
    builtin -q path; and not set -q git_dir[2]; and read -lz config <$git_dir/config; or return
    if test -e $git_dir/config.worktree
        string match -qri -- '\tworktreeconfig = true\n' $config; and test -r $git_dir/config.worktree; or return
        read -lz worktree_config <$git_dir/config.worktree
        set config "$config$worktree_config"
    end
    # core.worktree moves the main worktree, and if core.bare is set twice, the order decides.
    string match -qri -- '(?s)worktree ?=|\sbare[ =].*\sbare[ =]' $config; and return 1

    # The base folder is where gw puts new worktrees.
    set -l parent (path dirname -- $git_dir)
    set -l base_folder $parent
    set -l main_row
    if string match -q -- \*\t'bare = true'\n\* $config
        # The worktrees lie inside a bare repository, or beside it if its parent has a .git that leads to it.
        set -l shared $git_dir
        set -l git_dir
        __gw_read_dot_git $parent; or return
        test (path resolve -- $git_dir) = $shared; or set base_folder $shared
    else
        string match -q -- \*\t'bare = false'\n\* $config; and test $git_dir = $parent/.git; or return
        set -l head
        __gw_read_head $git_dir; and set head (string replace 'ref: refs/heads/' '' -- $head); or return
        set main_row $head\t(path basename -- $parent)\t$parent\t$git_dir
        # In gw-tools' layout the main worktree is on the branch gw_root, and the others lie inside it.
        string match -q -- gw_root\t\* $main_row; or set base_folder (path resolve -- $parent.worktrees)
    end

    set -l rows (__gw_read_records $git_dir); or return
    # The program resolves symlinks before it names a worktree, so with a symlink in a path its name may differ.
    set -l folders (string replace -rf -- '^[^\t]*\t([^\t]*).*' '$1' $rows)
    set -l real_folders (path resolve -- $folders)
    test "$real_folders" = "$folders"; or return

    # The first of these four patterns to match captures the name. Each starts at a row's folder, and \1 is its branch.
    set -l path_from_base (string escape --style=regex -- $base_folder)'/([^\t]+)\t'
    set -l noted_name '[^\t]*\t([^\t]+)\t'
    set -l branch_at_end '[^\t]*/(\1)\t'
    set -l folder_name '[^\t]*/([^\t]+)\t'
    set -l name "(?|$path_from_base|$noted_name|$branch_at_end|$folder_name)"
    # The groups are the branch, the folder, the name and the record.
    string replace -rf -- '^([^\t]*)\t(?=([^\t]*))'$name'.*?([^\t]*)$' '$1\t$3\t$2\t$4' $rows
    string join \n -- $main_row
    return 0
end

# Prints what Tab offers after `gw cd`, given what has been typed: a word and its description on each line.
function __gw_list_words --argument-names typed
    set -l top
    set -l git_dir
    __gw_find_repository; and set -l rows (__gw_list_worktrees $git_dir); or return
    # A branch or a name with unusual characters is left to the program.
    string match -qrv -- '^[\w./+-]*\t[\w./+-]+\t' $rows; and return 1
    for missing in (path filter -v -- (string split -f3 \t -- $rows)/.git | path dirname)
        set rows (string match -rv -- '\t'(string escape --style=regex -- $missing)'\t' $rows)
    end
    # A worktree is offered by its branch. Its name takes that field if it is detached, or if only the name starts with
    # what has been typed.
    set typed (string escape --style=regex -- $typed)
    set rows (string replace -r -- "^(?:\t|(?!$typed)[^\t]*\t(?=$typed))([^\t]*)\t" '$1\t$1\t' $rows)
    # If two worktrees have the same word, only the program knows which of them the word leads to.
    test (string split -f1 \t -- $rows | path sort --unique | count) = (count $rows); or return
    # The description is `worktree`, followed by the name if that is not the word itself.
    string replace -r -- '^(?|([^\t]*)\t\1\t|([^\t]*)\t([^\t]*)\t).*' '$1\tworktree $2' $rows | string trim --right
    return 0
end
