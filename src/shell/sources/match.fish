# Answers `gw cd <query>` as the program would. It fails unless that answer is certain, and the program is then
# asked. It works on the rows that worktrees.fish prints.

# Sets $to to the worktree that a query means. The caller also declares $top and $git_dir.
function __gw_find --no-scope-shadowing
    string match -qr -- '^(-|(?!-)[ -~]+)\z' $argv[1]; and __gw_find_repository; or return
    set -l found
    if __gw_find_by_record_name $argv[1]
        # Without $git_dir, __gw_go does not record the move for other terminals. fish cannot write that file without
        # waiting for the disk, which would double the time of this quick way.
        set git_dir
    else
        set -l rows (__gw_list_worktrees $git_dir); or return
        if test $argv[1] = -
            set found (__gw_find_previous $top $rows)
        else
            set found (__gw_find_best $argv[1] $rows)
        end
        set -q found[1]; and not set -q found[2]; and set found (string split -f3,4 \t -- $found); or return
    end
    # A locked worktree may still be being created, and a control character in the path must not reach the terminal.
    test ! -e $found[2]/locked -a -e $found[1]/.git; and set to (builtin realpath -- $found[1])
    and not string match -qr -- '[[:cntrl:]]' $to; and not set -q to[2]
end

# The quick way for the usual query: a branch whose worktree has a folder of the same name, which no other match beats.
# Git names a record after the folder, so only that record is read. If the name was taken, git has added a 1 to it.
function __gw_find_by_record_name --no-scope-shadowing
    set -l leaf (string split / -- $argv[1])[-1]
    set -l record $git_dir/worktrees/$leaf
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

# Answers `gw cd -`, if the current folder and the previous one are in different worktrees of this repository.
function __gw_find_previous --argument-names here
    set -l rows $argv[2..-1]
    set -l folders (string split -f3 \t -- $rows)
    set -l top
    __gw_find_top "$_gw_previous"; and test $top != $here; and contains -- $here $folders
    and set -l index (contains --index -- $top $folders); and printf '%s\n' $rows[$index]
end
