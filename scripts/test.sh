#!/bin/sh
# Runs the format check, lint, type check and tests. Arguments go to `deno test`: a file, or --filter <words>.
set -eu
CDPATH='' cd -- "$(dirname -- "$0")/.."
. scripts/use_deno.sh
use_deno "$PWD/dist/deno"

status=0
deno task check || status=1
deno task test "$@" || status=1
exit "$status"
