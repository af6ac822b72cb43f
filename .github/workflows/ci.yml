name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    env:
      # With CI=true a test fails when its program is missing, and macOS has no strace.
      CI: ${{ matrix.os == 'ubuntu-latest' }}
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      # .ci/run gets actionlint, other gits and other shells from conda-forge.
      - if: runner.os == 'Linux'
        uses: mamba-org/setup-micromamba@v2
      - if: runner.os == 'Linux'
        run: .ci/run
      - if: runner.os == 'macOS'
        run: brew install fish tmux git-lfs gnupg groff wget jq && scripts/test.sh
      - name: Test the compiled binary
        run: deno task build && GW_BIN=dist/gw deno task test tests/e2e/ tests/install/compiled_test.ts

  release:
    if: github.ref_type == 'tag'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - name: Check that the tag is the version in deno.json
        run: test "$GITHUB_REF_NAME" = "v$(jq -r .version deno.json)"
      # The package comes first, so that SHA256SUMS covers it.
      - run: deno task package && deno task release
      - run: >-
          gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          dist/gw-*.tar.gz dist/gw-*.tgz dist/SHA256SUMS dist/install.sh
        env:
          GH_TOKEN: ${{ github.token }}
