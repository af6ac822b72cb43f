# The function for fish. The program writes where to go into the file that GW_CD_FILE names.

abbr --erase GW_FUNCTION 2>/dev/null

function GW_FUNCTION --description 'Git worktrees, as easy as branches'
    # fish runs a command substitution in the shell itself, which must stay where it is.
    set -l stay
    status is-command-substitution; and set stay yes

    if set -q argv[2]; and not set -q argv[3]; and contains -- $argv[1] cd go
        and set -l to (__gw_find $argv[2] 2>/dev/null)
        and begin; set -q stay[1]; or __gw_go $to; end
        test -t 1; and set to (string replace -r -- '^'(string escape --style=regex -- "$HOME")/ '~/' $to)
        printf '%s\n' $to
        return 0
    end

    set -l folder /tmp
    test -d "$TMPDIR" -a -w "$TMPDIR"; and set folder $TMPDIR
    set -l file (command mktemp $folder/gw.XXXXXX); or set file /dev/null
    set -l code
    set -l to
    begin
        __gw_call $file $argv
        set code $status
        command cat <&8 | read -z to
    end 8<$file
    if test -n "$to"; and not set -q stay[1]; and not __gw_go $to; and test $code -eq 0
        return 1
    end
    return $code
end

# fish has no subshell, so sh runs the program. It outlasts Ctrl-C, Ctrl-Z and a closed terminal to delete the file,
# and it leaves a deleted folder, in which the program cannot start. Its own complaint about that folder is dropped.
function __gw_call --argument-names file
    set -lx GW_CD_FILE $file
    set -lx GW_PREVIOUS "$_gw_previous"
    set -l run '
        exec 2>&9 9>&- 8<&-
        trap : INT QUIT HUP TERM
        if [ ! "$1" -ef . ] && ! env pwd -P >/dev/null 2>&1; then
            up=$1
            while [ ! -d "$up/" ] && [ "${up%/*}" != "$up" ]; do up=${up%/*}; done
            cd -- "$up/" 2>/dev/null
        fi
        shift
        env "$@"
        code=$?
        [ ! -f "$GW_CD_FILE" ] || rm -f -- "$GW_CD_FILE"
        exit "$code"
    '
    command sh -c $run sh $PWD GW_COMMAND $argv[2..-1] 9>&2 2>/dev/null
end

# Keeps the history that fish's own `cd` keeps. A move within one worktree leaves the target of `gw cd -` alone.
function __gw_go --argument-names to
    set -l from $PWD
    set -l top (__gw_find_top)
    builtin cd -- $to; or return
    test "$top" = $PWD; or set -g _gw_previous $from
    test $from = $PWD; and return
    set -q dirprev; or set -g dirprev
    set -q dirprev[25]; and set -e dirprev[1]
    set -a dirprev $from
    set -e dirnext
    set -q __fish_cd_direction; or set -g __fish_cd_direction
    set __fish_cd_direction prev
    return 0
end

# Prints the nearest folder that holds .git or is a git folder.
function __gw_find_top
    test -d $PWD; or return
    set -l top (builtin realpath -- $PWD)
    set -q top[2]; and return 1
    while not test -e $top/.git; and not test -f $top/HEAD -a -d $top/objects
        string match -q -- '*.worktrees' $top; and return 1
        set top (string replace -r '/[^/]*$' '' -- $top)
        contains -- "$top" '' (string split : -- "$GIT_CEILING_DIRECTORIES"); and return 1
    end
    printf '%s\n' $top
end

# Prints the worktree of a branch, with builtins alone. Fails on anything unusual.
function __gw_find --argument-names branch
    string match -qr -- '^[^-]' $branch; and set -l top (__gw_find_top); or return
    set -l head "ref: refs/heads/$branch"
    set -l git $top/.git
    set -l line
    if test -f $git
        read line <$git; and set git (string replace -r '^gitdir: ' '' -- $line); or return
        string match -q -- '/*' $git; or set git $top/$git
    else if not test -d $git
        set git $top
    end
    if test -f $git/commondir
        read line <$git/commondir; and test "$line" = ../..; and set git $git/../..; or return
    end
    test -f $git/HEAD -a ! -e $git/reftable; and not string match -q -- '*/modules/*' $git; or return

    # A worktree that is named after its branch wins, and git names the record after the folder, or adds a 1.
    set -l leaf (string split / -- $branch)[-1]
    set -l record $git/worktrees/$leaf
    if test -r $record/HEAD; and read line <$record/HEAD; and test "$line" = $head
        test -r "$record"1/HEAD; and read line <"$record"1/HEAD; and test "$line" = $head; and return 1
        set -l to (__gw_read_record $record); and test (string split / -- $to)[-1] = $leaf
        and printf '%s\n' $to; and return
    end

    # Any other must be the only one on the branch.
    set -l found
    for record in $git/worktrees/*
        test -r $record/HEAD; and read line <$record/HEAD; or return
        switch $line
            case 'ref: *'
                test $line = $head; and set -a found $record
            case '*'
                test -e $record/rebase-merge -o -e $record/rebase-apply -o -e $record/BISECT_START; and return 1
        end
    end
    read line <$git/HEAD; or return
    if test "$line" = $head; and read -z line <$git/config; and not string match -q -- '*bare = true*' $line
        set -q found[1]; or test -e $git/config.worktree; or string match -q -- '*worktree = *' $line; and return 1
        __gw_print_folder $git
    else
        set -q found[1]; and not set -q found[2]; and __gw_read_record $found
    end
end

# Prints the folder of a record. gw keeps a worktree locked until it is ready.
function __gw_read_record --argument-names record
    test -r $record/gitdir -a ! -e $record/locked; and read -l pointer <$record/gitdir; or return
    string match -q -- '/*' $pointer; or set pointer $record/$pointer
    test -e $pointer; and __gw_print_folder $pointer
end

# Prints the folder that holds a .git, unless its name could steer the terminal.
function __gw_print_folder
    set -l path (builtin realpath -- $argv[1])
    not set -q path[2]; and string replace -rf '^([^[:cntrl:]]+)/\.git$' '$1' -- $path
end
