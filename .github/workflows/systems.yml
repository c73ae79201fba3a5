name: Systems

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  play:
    name: Install from wheels and play
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.12", "3.13", "3.14", "3.15"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: 'python -m pip install --only-binary=:all: ".[scores]"'
      - run: 'python -m pip install --only-binary=:all: ".[link]"'
        if: matrix.python != '3.15' # aalink has no wheel for it.
      - run: python .ci/play.py

  test:
    name: The README's tests
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends jackd2 liblo-tools tmux
      - run: python -m pip install -c .ci/constraints.txt -e ".[dev]"
      # The test scores are not in the repository, so here the tests that need them may skip.
      - run: env -u CI pytest
