name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Lint, build the manual, test, run bandit reproduce --quick, and check the wheel
        run: .ci/run
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: report
          path: |
            results/quick/report.html
            results/quick/tables.md

  # The oldest Python that we allow, and the newest that numba supports.
  all-tests:
    name: All tests on Python ${{ matrix.python }}
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.15"]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: make test-all

  # The lowest version of each dependency that pyproject.toml allows. The test tools are named one by
  # one, because the linters in the `dev` extra would bring a later rich.
  oldest-dependencies:
    name: All tests on the oldest dependencies
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Install
        run: |
          python -m pip install uv
          uv venv --python 3.11
          uv pip install --resolution lowest-direct -e ".[cluster]"
          uv pip install -c constraints.txt hypothesis jsonschema mpmath playwright pytest pytest-xdist
      - name: Test
        run: .venv/bin/pytest -n auto --maxprocesses 4 --dist worksteal

  # These follow the set-up without make. Tests that need POSIX skip themselves on Windows.
  platforms:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - {name: Linux on ARM, runner: ubuntu-24.04-arm}
          - {name: macOS on ARM, runner: macos-15}
          - {name: macOS on Intel, runner: macos-15-intel}
          - {name: Windows, runner: windows-latest}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python -m pip install -c constraints.txt -e ".[dev]"
      - name: Use the commands, with the system's own text encoding
        run: |
          bandit run sto_lowvar
          bandit plot results/sto_lowvar
          bandit verify results/sto_lowvar -o verdicts.txt
          bandit init --plugin mine work
          bandit run work/mine.yaml
      - name: Test
        run: python -m pytest -n auto --maxprocesses 4
        env:
          PYTHONUTF8: "1" # the tests write their files in the default encoding
