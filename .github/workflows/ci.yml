name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - name: Install Rosetta, as the CBC that PuLP bundles is built for Intel
        if: runner.os == 'macOS' && runner.arch == 'ARM64'
        run: sudo softwareupdate --install-rosetta --agree-to-license
      - run: python -m pip install -e ".[dev]"
      - run: bash .ci/check
