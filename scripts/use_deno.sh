# shellcheck shell=sh
# Sourced by install.sh and the scripts here, so that none of them needs Deno to be installed.

DENO_WANTED=2.9.6
DENO_OLDEST=2.7.11

# Succeeds if the program $1 is a Deno that can build gw.
is_suitable_deno() {
  "$1" --version 2>/dev/null | awk -v oldest="$DENO_OLDEST" '
    function rank(version, part) { split(version, part, "."); return part[1] * 1e6 + part[2] * 1e3 + part[3] }
    $1 == "deno" && rank($2) >= rank(oldest) { suitable = 1 }
    END { exit !suitable }'
}

# Puts Deno's program in the folder $1. It is taken straight from the platform's package, so that npm need not run
# any install script.
fetch_deno() {
  echo "Getting Deno $DENO_WANTED from npm, for this build only." >&2
  # Not --prefix, which would hide npm's global settings: its registry, proxy and certificates.
  mkdir -p "$1/npm" && echo '{}' >"$1/npm/package.json" &&
    (cd "$1/npm" && npm install --cache cache --global=false --include=optional --ignore-scripts \
      --no-audit --no-fund --no-update-notifier --loglevel=error "deno@$DENO_WANTED" >/dev/null) &&
    mv -f "$1"/npm/node_modules/@deno/*/deno "$1/deno" &&
    chmod +x "$1/deno" &&
    rm -rf "$1/npm"
}

# Makes `deno` a suitable Deno: the one on the PATH, else a private one that lives, with its cache, in the folder $1.
use_deno() {
  # Deno 2.7 trusts only its built-in certificates, and so fails behind a proxy that has its own.
  export DENO_TLS_CA_STORE="${DENO_TLS_CA_STORE:-system,mozilla}" DENO_NO_UPDATE_CHECK=1
  is_suitable_deno deno && return

  if ! is_suitable_deno "$1/deno"; then
    if ! command -v npm >/dev/null 2>&1; then
      deno_trouble="there is no npm to get it with"
    elif ! fetch_deno "$1" || ! is_suitable_deno "$1/deno"; then
      deno_trouble="npm could not get one that runs here"
    fi
  fi
  if [ -n "${deno_trouble:-}" ]; then
    echo "error: Building gw takes Deno $DENO_OLDEST or later, and $deno_trouble." >&2
    echo "hint: Install Deno (https://docs.deno.com/runtime/getting_started/installation/), then run this again." >&2
    return 1
  fi
  export PATH="$1:$PATH" DENO_DIR="${DENO_DIR:-$1/cache}"
}
