# The function for Nushell. The program writes where to go into the file that GW_CD_FILE names.

# Git worktrees, as easy as branches
@complete __gw_complete
def --env --wrapped GW_FUNCTION [...args] {
    let input = $in
    __gw_leave_deleted_folder
    let from = $env.PWD
    # Only a command's last program writes into the caller's pipeline, and the shell must move after gw has ended.
    # So a first program tells by its status where the output goes, and a last one hands on what gw printed.
    try { ^sh -c '[ ! -p /dev/fd/2 ] || exit 3; [ -t 1 ] && exit 1; exit 2' } catch {|probe|
        let folder = ^sh -c 'mktemp -d "${TMPDIR:-/tmp}/gw.XXXXXX" 2>/dev/null || mktemp -d /tmp/gw.XXXXXX' |
            complete | get stdout | str trim --right
        let words = $args | each {|value| let span = (metadata).span; __gw_as_typed $value $span }
        # If the program before has only just ended, Nushell may start the next in the shell's own process group.
        # Ctrl-C would then stop this function too, so the script asks to be started again.
        for retries in (if $nu.is-interactive { 9 } else { 0 })..0 {
            let previous = $env._gw_previous? | default ''
            let run = [-c GW_SH_SCRIPT sh $folder $probe.exit_code $retries $previous ...$words]
            if $input == null { ^sh ...$run } else { $input | ^sh ...$run }
            if not (do { cd /; $'($folder)/retry-($retries)' | path exists }) { break }
        }
        let to = do { cd /; ^cat $'($folder)/to' | complete | get stdout }
        # Without the slash, `cd` would drop a space at the end.
        let failed = $to != '' and (try { cd $'($to)/'; false } catch {|error| print --stderr $error.msg; true })
        __gw_leave_deleted_folder
        # A move within one worktree leaves the target of `gw cd -` alone.
        if $to != '' and (__gw_find_top $from) != $to { $env._gw_previous = $from }
        let finish = 'cat "$0/out"; cat "$0/err" >&2; read -r code <"$0/code"; rm -r "$0"; exit $((code ? code : $1))'
        ^sh -c $finish $folder ($failed | into int)
    }
}

# An argument as a program would get it. For a function Nushell reads 1.10 as a number, and keeps ~ and the
# quotes in --a="b".
def __gw_as_typed [value, span] {
    let text = try { view span $span.start $span.end } catch { '' }
    if ($value | describe) != string {
        if (try { ($text | from nuon) == $value } catch { false }) { $text } else { $value | into string }
    } else if $text != $value {
        $value
    } else if $text =~ '^~(/|$)' {
        $env.HOME + ($value | str substring 1..)
    } else {
        $value | str replace --regex r#'^(-[\w-]+=)(["'`])(.*)\2$'# '$1$3'
    }
}

# Nushell starts no program in a deleted folder.
def --env __gw_leave_deleted_folder [] {
    mut folder = $env.PWD
    let start = $folder
    while not (do {|folder| cd /; $folder | path exists } $folder) { $folder = $folder | path dirname }
    if $folder != $start { cd $folder }
}

def __gw_find_top [folder: string] {
    mut top = $folder | path expand
    while $top != '/' and not ($top | path join .git | path exists) { $top = $top | path dirname }
    $top
}
