#!/bin/sh
# The `gw` of the npm package. It finds the package and its Deno with the shell's builtins, so that a call starts no
# other process, and it needs no install script. scripts/package.ts fills in the words between two at signs.
# shellcheck disable=SC3013 # Every sh in use has `test -ef`, and POSIX has since 2024.

# The variables are in a name space of their own, since gw and its hooks would inherit a change to an exported one.
case $0 in */*) _gw_bin=${0%/*} ;; *) _gw_bin=. ;; esac

# npm links this file from <prefix>/bin or node_modules/.bin. Other links take one process to follow.
for _gw_package in "$_gw_bin/../lib/node_modules/@NAME@" "$_gw_bin/../@NAME@" "$_gw_bin/.." ''; do
  [ -f "$_gw_package/bundle/main.js" ] && [ "$_gw_package/bin/gw" -ef "$0" ] && break
done
if [ -z "$_gw_package" ]; then
  _gw_package=$(PATH=$PATH:/usr/bin:/bin readlink -f -- "$0")
  _gw_package=${_gw_package%/bin/gw}
fi

# Like Node, take the nearest node_modules/deno from the package upwards.
_gw_folder=$_gw_package
while [ ! -d "$_gw_folder/node_modules/deno" ] && [ -d "$_gw_folder" ] && [ ! "$_gw_folder" -ef / ]; do
  _gw_folder=$_gw_folder/..
done

# Deno's install script puts the program there. Without that script it is only in the platform's package.
_gw_folder=$_gw_folder/node_modules/deno
for _gw_deno in "$_gw_folder/deno" "$_gw_folder"/node_modules/@deno/*/deno "$_gw_folder"/../@deno/*/deno; do
  [ -x "$_gw_deno" ] &&
    GW_LAUNCHER=$0 DENO_NO_UPDATE_CHECK=1 exec "$_gw_deno" run @FLAGS@ "$_gw_package/bundle/main.js" "$@"
done

echo "error: gw runs on Deno, but npm installed none for this machine. Deno needs macOS, or Linux with glibc." >&2
echo "hint: Install gw's package again with \`--include=optional\`." >&2
exit 1
