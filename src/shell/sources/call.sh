# shellcheck shell=sh
# Runs the program for Nushell, and leaves its results in the folder $1. If $2 is 2 or more, its stdout goes into a
# file there, and if $2 is 3 or more, so does its stderr. While $3 retries are left, it runs only as the leader of a
# process group.
folder=$1 keep=$2 retries=$3 previous=$4
shift 4
if [ "$retries" -gt 0 ] && ! kill -s 0 -- "-$$" 2>/dev/null; then
  : >"$folder/retry-$retries"
  exit 0
fi
trap : INT QUIT
trap 'rm -r "$folder"; exit 129' HUP TERM
for file in to out err; do : >"$folder/$file"; done
# Nushell reads this status if Ctrl-Z stops the program.
echo 148 >"$folder/code"
[ "$keep" -lt 2 ] || exec >"$folder/out"
[ "$keep" -lt 3 ] || exec 2>"$folder/err"
GW_CD_FILE=$folder/to GW_PREVIOUS=$previous GW_PROGRAM "$@"
code=$?
[ ! -d "$folder" ] || echo "$code" >"$folder/code"
