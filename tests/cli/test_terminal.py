"""Every command's output, in a real pseudo-terminal."""

import os
import re
import struct
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from rich.cells import cell_len

from bandit_cli.estimation import Estimate
from bandit_cli.reporting.formats.plain import as_text
from bandit_cli.reporting.tables.model import ReportTable
from tests.support import COIN, DATA, ROOT, invoke, posix_only, write_config

_SCRIPT = """
import sys
from bandit_cli.cli import bandit
for command in sys.argv[1:]:
    try:
        bandit(command.split("|"), prog_name="bandit")
    except SystemExit:
        pass
"""
_INTERVAL = re.compile(r"-?[\d,.]+ \[-?[\d,.]+, -?[\d,.]+\]")
_CLAIM = {"name": "too bold", "algorithm": "ucb1", "upper": "log(T) * sqrt(K) / 100 + 1 / 1000"}


def in_a_terminal(columns, commands):
    import fcntl
    import termios

    terminal, ours = os.openpty()
    fcntl.ioctl(ours, termios.TIOCSWINSZ, struct.pack("HHHH", 40, columns, 0, 0))
    environment = {key: value for key, value in os.environ.items() if key != "COLUMNS"}
    environment |= {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    words = [sys.executable, "-c", _SCRIPT, *("|".join(map(str, each)) for each in commands)]
    output = b""
    with subprocess.Popen(words, stdout=ours, stderr=ours, env=environment):
        os.close(ours)
        with suppress(OSError):  # how Linux says that the other end is closed
            while chunk := os.read(terminal, 1 << 16):
                output += chunk
    os.close(terminal)
    return output.decode().replace("\r\n", "\n")


@pytest.mark.heavy
@posix_only
@pytest.mark.parametrize("columns", [80, pytest.param(120, marks=pytest.mark.slow)])
def test_nothing_is_too_wide_and_no_interval_is_broken(columns):
    attacked = COIN | {"name": "under attack", "corruption": {"attack": "swap", "level": 20}}
    path = write_config(
        Path(), environments=[COIN, attacked], algorithms=["ucb1", "lb-inf-v"], claims=[_CLAIM]
    )
    Path("ab.csv").write_text("page,visits,clicks\nthe old page,400,20\nthe new page,410,26\n")
    tables = [
        ["run", path, "-q", "-j", 1],
        ["table", "results", "--all"],
        ["table", "results", "--only", "results"],
        ["table", "results", "--paper"],
        ["table", DATA / "format_2", "--long"],
        ["verify", "results", "--all"],
    ]
    others = [
        ["table", "results"],
        ["verify", "results"],
        ["bounds", path],
        ["run", path, "--dry-run", "--set", "horizons=20"],
        ["run", "no such config, by a name that is long enough to need a second line"],
        ["init", "--data", "ab.csv"],
        ["list"],
        ["list", "results"],
        ["clean", "--dry-run"],
        *([name, "--help"] for name in ("run", "plot", "table", "check", "reproduce", "init")),
    ]
    screen = in_a_terminal(columns, tables + others)
    assert "Traceback" not in screen and "Usage: bandit init" in screen
    assert not [line for line in screen.splitlines() if cell_len(line) > columns]
    piped = "".join(invoke(*command).stdout for command in tables)
    assert max(map(cell_len, piped.splitlines())) > 120
    assert len(intervals := set(_INTERVAL.findall(piped))) > 10
    assert not [each for each in intervals if each not in screen]


@pytest.mark.parametrize("is_matrix", [False, True])
def test_a_narrow_table_loses_nothing(is_matrix):
    headings = {"name": "name", "a": "first", "b": "second", "c": "third", "why": "remark"}
    row = {"name": "損失 " * 9, "why": "word " * 30}
    row |= {key: Estimate(n * 1e6, n * 1e6 - 100, n * 1e6 + 100) for n, key in enumerate("abc", 1)}
    table = ReportTable("t", "Title", headings, [row], is_matrix=is_matrix)
    assert len(as_text([table]).splitlines()) == 5
    for width in range(50, 130, 7):
        text = as_text([table], width)
        assert max(map(cell_len, text.splitlines())) <= width
        assert text.count("word") == 30
        assert len(_INTERVAL.findall(text)) == 3
