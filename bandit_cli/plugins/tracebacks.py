"""The user's own lines in a traceback."""

import inspect
import linecache
import re
import traceback
from pathlib import Path
from typing import Any

from bandit_cli.compiling import CompileError
from bandit_cli.fingerprints.libraries import is_installed

_PACKAGE = Path(__file__).parents[1]
_NO_SOURCE = re.compile(r"^<(frozen|string)|\.pyx$")
_FRAME = re.compile(r'^ *File "(.+)", line (\d+).*(?:\n {4}(?! *File ")(.*))?', re.MULTILINE)


def is_ours(file: str) -> bool:
    return _PACKAGE in Path(file).parents


def describe(error: BaseException) -> str:
    """The traceback through the user's own code."""
    if isinstance(error, CompileError):
        return str(error)
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if not is_ours(frame.filename)]
    return "".join(report.format()).rstrip()


def is_deliberate(error: BaseException) -> bool:
    """Return whether a constructor raised it with a statement of its own."""
    last = traceback.extract_tb(error.__traceback__)[-1]
    return last.name == "__init__" and (last.line or "").startswith(("raise", "assert"))


def place(file: str, line: int, code: str = "") -> str:
    """Return a line as in `ucb.py:12: index = mean + bonus`."""
    near = Path(file).is_relative_to(Path.cwd())
    name = Path(file).relative_to(Path.cwd()).as_posix() if near else file
    return f"{name}:{line}: {(code or linecache.getline(file, line)).strip()}".rstrip(": ")


def place_in(text: str) -> str | None:
    """Return the user's last line in a traceback, or else the last one that is not ours."""
    frames = [x for x in _FRAME.findall(text) if not (is_ours(x[0]) or _NO_SOURCE.search(x[0]))]
    theirs = [each for each in frames if not is_installed(each[0])] or frames
    return place(theirs[-1][0], int(theirs[-1][1]), theirs[-1][2]) if theirs else None


def place_of(function: Any) -> str | None:
    """Return the line at which a user's function starts."""
    code = getattr(inspect.unwrap(function), "__code__", None)
    return (
        place(code.co_filename, code.co_firstlineno)
        if code and not is_ours(code.co_filename)
        else None
    )
