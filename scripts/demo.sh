#!/usr/bin/env bash
# Builds gw and walks through add, cd, list, clean, rewind, update, merge and undo, through the real shell function. All
# of it, the build included, happens in a temporary folder that is deleted at the end.
set -eu
project=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
scratch=$(mktemp -d "${TMPDIR:-/tmp}/gw-demo.XXXXXX")
trap 'cd / && rm -rf "$scratch"' EXIT
scratch=$(cd "$scratch" && pwd -P)

bold='' faint='' plain=''
if [[ -t 1 && -z ${NO_COLOR:-} ]]; then bold=$'\e[1m' faint=$'\e[2m' plain=$'\e[0m'; fi

explain() { printf '\n%s# %s%s\n' "$faint" "$1" "$plain"; }

# Shows a line after a prompt that names the current folder, and runs it in this very shell.
type_in() {
  printf '%s%s $%s %s%s%s\n' "$faint" "~${PWD#"$HOME"}" "$plain" "$bold" "$1" "$plain"
  eval "$1"
}

DENO_DIR=${DENO_DIR:-$scratch/cache} GW_INSTALL_DIR=$scratch/bin PATH=$scratch/bin:$PATH "$project/install.sh" --no-shell

# From here on, none of the user's settings is read or written.
# shellcheck disable=SC2086 # Lists of names, which may be empty.
unset XDG_CONFIG_HOME XDG_CACHE_HOME XDG_DATA_HOME XDG_STATE_HOME ${!GIT_*} ${!GW_*}
export HOME=$scratch PATH=$scratch/bin:$PATH GIT_CONFIG_NOSYSTEM=1 GIT_PAGER=cat
cd "$HOME"
git config --global user.name Demo
git config --global user.email demo@example.com
git config --global init.defaultBranch main
git init -q --bare shop.git
git init -q shop
cd shop
echo "# Shop" >README.md
git add README.md
git commit -qm "Start the shop"
git remote add origin "$HOME/shop.git"
git push -qu origin main

eval "$(gw shell-init bash)"

explain "One command makes a branch and its worktree, and takes you there. A plain push publishes it."
type_in "gw add feature/search"
type_in "echo 'find things' >search.txt && git add . && git commit -qm 'Add search' && git push -q"

explain "A second worktree, with work that exists nowhere else."
type_in "gw add spike"
type_in "echo 'a good idea' >notes.txt"

explain "Any part of a name will do."
type_in "gw cd sea"
type_in "gw cd main"
type_in "gw list"

explain "clean takes only the worktrees whose work is safe, and says why it leaves the others."
type_in "gw clean --yes"

explain "Even a forced removal can be taken back."
type_in "gw remove --force spike"
type_in "gw undo"
type_in "cat notes.txt"

explain "So can what gw did not do. A coding agent takes this checkpoint itself, after gw agent install."
type_in "gw checkpoint"
type_in "git clean -fd"
type_in "gw rewind"
type_in "cat notes.txt"

explain "Five worktrees, each with a commit, and news on main."
for name in cart login search-2; do
  gw add -q "$name" >/dev/null && echo "$name" >"$name.txt" && git add . && git commit -qm "Add $name"
done
git clone -q "$HOME/shop.git" "$HOME/colleague"
(cd "$HOME/colleague" && echo news >news.txt && git add . && git commit -qm "Add news" && git push -q)
picture() { gw exec -j 1 -- 'git rev-parse HEAD && git status --short && ls'; }
before=$(picture)
type_in "gw cd cart"
type_in "gw update --all --rebase"
type_in "gw merge"

explain "Any command can be taken back, one after the other."
type_in "gw undo --last"
type_in "gw undo --last"
type_in "gw history cart"
[[ $(picture) == "$before" ]] || { echo "The worktrees are not as they were." >&2; exit 1; }
explain "Every worktree is exactly as it was before the update."

explain "That was all in a temporary folder. To keep gw, run ./install.sh."
