# Reads git's records of the worktrees with builtins alone. Each function fails on anything unusual, and the program is
# asked instead. A builtin costs fish more than a pattern does, so patterns work on whole lists.

# Sets $top to the nearest folder, from the given one upwards, that holds .git or is a git folder.
function __gw_find_top --no-scope-shadowing
    test -d "$argv[1]"; and set top (builtin realpath -- $argv[1]); and not set -q top[2]; or return
    while not test -e $top/.git -o \( -f $top/HEAD -a -d $top/objects \)
        string match -q -- '*.worktrees' $top; and return 1
        set top (string replace -r '/[^/]*$' '' -- $top)
        contains -- "$top" '' (string split : -- "$GIT_CEILING_DIRECTORIES"); and return 1
    end
    return 0
end

# Sets $git to what the .git in a folder is or points to.
function __gw_read_dot_git --no-scope-shadowing
    set git $argv[1]/.git
    test -f $git; or return 0
    read -l line <$git; and set git (string replace -r '^gitdir: ' '' -- $line); or return
    string match -q -- '/*' $git; or set git $argv[1]/$git
    return 0
end

# Sets $top, and $git to the shared git folder, if in its format these files mean what they are taken to mean.
function __gw_find_git --no-scope-shadowing
    __gw_find_top $PWD; or return
    set git $top
    test ! -e $top/.git; or __gw_read_dot_git $top; or return
    if test -f $git/commondir
        read -l line <$git/commondir; and test "$line" = ../..; and set git $git/../..; or return
    end
    test -f $git/HEAD -a -r $git/config; and not string match -q -- '*/modules/*' $git; or return
    set -l known 'objectformat = sha(1|256)|refstorage = (files|reftable)' \
        '|(relativeworktrees|worktreeconfig|partialclone|preciousobjects) = .*'
    read -lz config <$git/config
    and string match -qr -- '\n\trepositoryformatversion = [01]\n' $config
    and not string match -qri -- '\[ext(?!ensions\]\n(\t('$known[1]$known[2]')\n)*+(\[|\z))' $config
end

# Sets $head to HEAD of a git folder.
function __gw_read_head --no-scope-shadowing
    if not test -e $git/reftable
        test -r $argv[1]/HEAD; and read head <$argv[1]/HEAD; and test "$head" != 'ref: refs/heads/.invalid'
        return
    end
    # The program notes HEAD beside the names of the tables that it came from, and git never changes a table.
    test -r $argv[1]/gw-head -a -r $argv[1]/reftable/tables.list; or return
    read -lz tables <$argv[1]/reftable/tables.list
    read -lz note <$argv[1]/gw-head
    read head <$argv[1]/gw-head; and test "$note" = $head\n"$tables"
end

# Prints a row for each record in a git folder: its branch, its folder, its gw-name and itself, between tabs.
function __gw_read_records --argument-names git
    set -l pointers $git/worktrees/*/gitdir
    set -l records (string replace -r -- '/gitdir$' '' $pointers)
    path filter -qvr -- $pointers $records/HEAD; and return 1
    set -l slow (path filter -- $records/gw-name $records/reftable | path dirname)
    set -l head
    set -l rows (
        for record in $records
            if set -q slow[1]
                set -l name ''
                test -r $record/gw-name; and read name <$record/gw-name
                __gw_read_head $record; and read -l pointer <$record/gitdir; and echo $head\t$pointer\t$name\t$record
            else
                read head <$record/HEAD; and read -l pointer <$record/gitdir; and echo $head\t$pointer\t\t$record
            end
        end
    )
    for record in (string replace -rf -- '^[0-9a-f]+\t.*\t' '' $rows)
        test -e $record/rebase-merge -o -e $record/rebase-apply -o -e $record/BISECT_START; and return 1
    end
    set rows (string replace -r -- '^([^\t]*\t)([^/][^\t]*\t[^\t]*\t)(.*)' '$1$3/$2$3' $rows)
    while set rows (string replace -r -- '/(?!\.\./)[^/\t]+/\.\./' / $rows); end
    set -l row '^(?:ref: refs/heads/([^\t]+)|[0-9a-f]+)(\t/[^\t]*)/\.git(\t[^\t]*\t[^\t]*)$'
    set rows (string replace -rf -- $row '$1$2$3' $rows)
    string join \n -- $rows
    test (count $rows) = (count $records)
end

# Prints a row for each worktree: its branch, its name, its folder and its record, between tabs.
function __gw_list_worktrees
    set -l git (builtin realpath -- $argv[1])
    builtin -q path; and not set -q git[2]; and read -lz config <$git/config; or return
    if test -e $git/config.worktree
        string match -qri -- '\tworktreeconfig = true\n' $config; and test -r $git/config.worktree; or return
        read -lz own <$git/config.worktree
        set config "$config$own"
    end
    string match -qri -- '(?s)worktree ?=|\sbare[ =].*\sbare[ =]' $config; and return 1
    set -l root (path dirname -- $git)
    set -l base $root
    set -l main
    if string match -q -- \*\t'bare = true'\n\* $config
        set -l shared $git
        set -l git
        __gw_read_dot_git $root; or return
        test (path resolve -- $git) = $shared; or set base $shared
    else
        string match -q -- \*\t'bare = false'\n\* $config; and test $git = $root/.git; or return
        set -l head
        __gw_read_head $git; and set head (string replace 'ref: refs/heads/' '' -- $head); or return
        set main $head\t(path basename -- $root)\t$root\t$git
        string match -q -- gw_root\t\* $main; or set base (path resolve -- $root.worktrees)
    end
    set -l rows (__gw_read_records $git); or return
    # The program would follow a symlink before it names a worktree.
    set -l folders (string replace -rf -- '^[^\t]*\t([^\t]*).*' '$1' $rows)
    set -l real (path resolve -- $folders)
    test "$real" = "$folders"; or return
    # The name is the path below the base, else what gw noted, else the branch that the path ends in, else its end.
    set -l name (string escape --style=regex -- $base)'/([^\t]+)\t|[^\t]*\t([^\t]+)\t|[^\t]*/(\1)\t|[^\t]*/([^\t]+)\t'
    string replace -rf -- '^([^\t]*)\t(?=([^\t]*))(?|'$name').*?([^\t]*)$' '$1\t$3\t$2\t$4' $rows
    string join \n -- $main
    return 0
end

# Prints what Tab offers for a word after `gw cd`. A worktree goes by its branch, unless only its name fits.
function __gw_list_words --argument-names typed
    set -l top
    set -l git
    __gw_find_git; and set -l rows (__gw_list_worktrees $git); or return
    string match -qrv -- '^[\w./+-]*\t[\w./+-]+\t' $rows; and return 1
    for gone in (path filter -v -- (string split -f3 \t -- $rows)/.git | path dirname)
        set rows (string match -rv -- '\t'(string escape --style=regex -- $gone)'\t' $rows)
    end
    set typed (string escape --style=regex -- $typed)
    set rows (string replace -r -- "^(?:\t|(?!$typed)[^\t]*\t(?=$typed))([^\t]*)\t" '$1\t$1\t' $rows)
    # Of two worktrees with one word, the program knows which to describe.
    test (string split -f1 \t -- $rows | path sort --unique | count) = (count $rows); or return
    string replace -r -- '^(?|([^\t]*)\t\1\t|([^\t]*)\t([^\t]*)\t).*' '$1\tworktree $2' $rows | string trim --right
    return 0
end
