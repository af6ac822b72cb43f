#!/usr/bin/env bash
# Prints the folder that holds conda-forge's build of a program, which micromamba installs into a cache on first use.
#   PATH=$(scripts/conda_bin.sh git=2.56.0):$PATH git --version
set -euo pipefail

if [[ $# != 1 || ! $1 =~ ^[a-z0-9-]+=[0-9][0-9a-z.]*$ ]]; then
  echo "usage: $0 <package>=<version>" >&2
  exit 2
fi
prefix=${XDG_CACHE_HOME:-$HOME/.cache}/gw-conda/${1/=/-}

if [[ ! -e $prefix/ready ]]; then
  if ! command -v micromamba >/dev/null; then
    echo "error: Installing $1 takes micromamba, which is not on the PATH." >&2
    exit 1
  fi
  # Test files run side by side, and several may ask for one program.
  mkdir -p "${prefix%/*}"
  exec 9>"$prefix.lock"
  if command -v flock >/dev/null; then flock 9; fi
  if [[ ! -e $prefix/ready ]]; then
    rm -rf "$prefix"
    micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$1" >&2
    touch "$prefix/ready"
  fi
fi
echo "$prefix/bin"
