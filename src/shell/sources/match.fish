# Answers `gw cd <query>` as the program would. It fails unless that answer is certain.

# Sets $to to the worktree that a query means. The caller also declares $top and $git.
function __gw_find --no-scope-shadowing
    string match -qr -- '^(-|(?!-)[ -~]+)\z' $argv[1]; and __gw_find_git; or return
    set -l found
    if __gw_find_namesake $argv[1]
        # fish cannot note the move for other terminals without waiting for the disk, which would double the time.
        set git
    else
        set -l rows (__gw_list_worktrees $git); or return
        if test $argv[1] = -
            set found (__gw_find_previous $top $rows)
        else
            set found (__gw_find_best $argv[1] $rows)
        end
        set -q found[1]; and not set -q found[2]; and set found (string split -f3,4 \t -- $found); or return
    end
    # gw keeps a worktree locked until it is ready. The path is printed, and must not steer the terminal.
    test ! -e $found[2]/locked -a -e $found[1]/.git; and set to (builtin realpath -- $found[1])
    and not string match -qr -- '[[:cntrl:]]' $to; and not set -q to[2]
end

# A worktree that is named after its branch wins, and git names the record after the folder, or adds a 1.
function __gw_find_namesake --no-scope-shadowing
    set -l leaf (string split / -- $argv[1])[-1]
    set -l record $git/worktrees/$leaf
    set -l head
    test -r $record/gitdir; and __gw_read_head $record; and test "$head" = "ref: refs/heads/$argv[1]"; or return
    if test -d "$record"1
        __gw_read_head "$record"1; and test "$head" != "ref: refs/heads/$argv[1]"; or return
    end
    read -l pointer <$record/gitdir; or return
    string match -q -- '/*' $pointer; or set pointer $record/$pointer
    set found (string replace -rf -- '(/\Q'$leaf'\E)/\.git$' '$1' $pointer) $record; and set -q found[2]
end

# Prints the best rows: by branch, by name, ignoring case, by prefix, the start of a word, substring or subsequence.
function __gw_find_best --argument-names query
    set -l rows $argv[2..-1]
    set -l word (string escape --style=regex -- $query)
    string match -re -- "^$word\t" $rows; and return
    # The query may be a path, and only the program knows when two spellings in Unicode are one name.
    test -d $query; or string match -qr -- '/\.{0,2}/' /$query/; and return 1
    string match -qrv -- '^[ -~]*\t[ -~]*\t' $rows; and return 1
    path filter -qv -- (string replace -rf -- "^[^\t]*\t[^\t]*\t([^\t]*/$word)\t.*" '$1/.git' $rows); and return 1
    string match -re -- "^[^\t]*\t$word\t" $rows; and return
    set -l letters '(?>[^\t]*?'(string split '' -- $query | string escape --style=regex)')'
    for pattern in "$word\t" $word "[^\t]*[^a-z0-9\t]$word" "[^\t]*$word" (string join '' -- $letters)
        string match -rei -- "^(?:[^\t]*\t)?$pattern" $rows; and return
    end
end

# Both where the shell is and where it was must be worktrees of this repository.
function __gw_find_previous --argument-names here
    set -l rows $argv[2..-1]
    set -l folders (string split -f3 \t -- $rows)
    set -l top
    __gw_find_top "$_gw_previous"; and test $top != $here; and contains -- $here $folders
    and set -l index (contains --index -- $top $folders); and printf '%s\n' $rows[$index]
end
