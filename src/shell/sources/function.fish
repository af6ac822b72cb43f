# The function for fish. The program writes where to go into the file that GW_CD_FILE names.

abbr --erase GW_FUNCTION 2>/dev/null

function GW_FUNCTION --description 'Git worktrees, as easy as branches'
    # fish runs a command substitution in the shell itself, which must stay where it is.
    set -l stay
    status is-command-substitution; and set stay yes

    set -l top
    set -l git_dir
    set -l to
    if set -q argv[2]; and not set -q argv[3]; and contains -- $argv[1] cd go
        and __gw_find $argv[2] 2>/dev/null
        and begin; set -q stay[1]; or __gw_go $to $top $git_dir; end
        test -t 1; and set to (string replace -r -- '^'(string escape --style=regex -- "$HOME")/ '~/' $to)
        printf '%s\n' $to
        return 0
    end

    set -l folder /tmp
    test -d "$TMPDIR" -a -w "$TMPDIR"; and set folder $TMPDIR
    set -l file (command mktemp $folder/gw.XXXXXX); or set file /dev/null
    set -l code
    set to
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

# fish has no subshell, so sh runs the program. That sh survives Ctrl-C, Ctrl-Z and a closed terminal so that it can
# delete the file. The program cannot start in a folder that has been deleted, so sh first moves up to a folder that
# exists. The complaint that sh prints when it starts in a deleted folder is dropped.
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
function __gw_go --argument-names to top git_dir
    set -l from $PWD
    test -n "$top"; or __gw_find_top $PWD
    builtin cd -- $to; or return
    if test "$top" != $PWD
        set -g _gw_previous $from
        # Record the move for `gw cd -` in other terminals, as the program does.
        set -l previous_file "$git_dir/gw/previous"
        test -n "$git_dir" -a -w "$git_dir/gw" -a ! -L $previous_file -a -e "$top/.git"
        and test ! -e $previous_file -o -w $previous_file
        and printf %s $top >$previous_file
    end
    test $from = $PWD; and return
    set -q dirprev; or set -g dirprev
    set -q dirprev[25]; and set -e dirprev[1]
    set -a dirprev $from
    set -e dirnext
    set -q __fish_cd_direction; or set -g __fish_cd_direction
    set __fish_cd_direction prev
    return 0
end
