"""What a user is told when a class cannot be compiled, or fails once it is."""

import re
import traceback
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bandit_cli.errors import InputError
from bandit_cli.text import shortened

WITHOUT = "or remove @bandit_cli.compiled"
USE_RNG = (
    "keep the `rng` that `__init__` is given, and draw from it, so that a seed decides the run"
)
USE_ARRAY = "use a list or a NumPy array, indexed by arm"


class CompileError(InputError):
    """A class with `@bandit_cli.compiled` uses something that machine code cannot do."""


class MismatchError(CompileError):
    """Its machine code and the plain class do different things from the same state."""


class UncompiledWarning(UserWarning):
    """A policy plays in Python in spite of `@bandit_cli.compiled`."""


def is_beyond_machine_code(error: BaseException) -> bool:
    """Whether a compiled class that raised this might play without a fault in Python."""
    return isinstance(error, CompileError | OverflowError)


def python_warning(reason: str) -> str:
    return f"@bandit_cli.compiled is not used, and Python runs the class, far more slowly. {reason}"


def mismatch(name: str, method: str, t: int, what: str, plain: Any, compiled: Any) -> MismatchError:
    a, b = (shortened(str(each), 200) for each in (plain, compiled))
    return MismatchError(
        f"{name}.{method} differs under @bandit_cli.compiled in round {t}: {what} is {a} in "
        f"Python, and {b} in machine code; write that step in another way, {WITHOUT}"
    )


def raised_only_in_python(name: str, method: str, t: int, error: Exception) -> MismatchError:
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [each for each in frames if Path(each.filename).parent != Path(__file__).parent]
    fault = MismatchError(
        f"{name}.{method} differs under @bandit_cli.compiled in round {t}: machine code goes on "
        f"where Python raises {type(error).__name__}: {error}\n"
        + "".join(traceback.format_list(theirs)).rstrip()
    )
    fault.__cause__ = error
    return fault


@dataclass(order=True)
class Refusal(Exception):
    file: str
    line: int
    cause: str  # and the remedy


@dataclass
class Refusals(Exception):
    """All that keeps a class from being compiled."""

    found: list[Refusal]

    def error(self, name: str, texts: dict[str, str]) -> CompileError:
        listed = [f"{each.cause}\n{quoted(each.file, each.line, texts)}" for each in self.found]
        if len(listed) == 1:
            return CompileError(f"{name} cannot be compiled: {listed[0]}")
        numbered = (f"\n{number}. {each}" for number, each in enumerate(listed, 1))
        return CompileError(
            f"{name} cannot be compiled, for {len(listed)} reasons:{''.join(numbered)}"
        )


def quoted(file: str, line: int, texts: dict[str, str]) -> str:
    """As in a traceback, which editors and notebooks turn into a link."""
    source = texts.get(file, "").split("\n")[line - 1 : line]
    return "\n    ".join([f'  File "{file}", line {line}', *filter(None, map(str.strip, source))])


_TYPES = (
    (r"(readonly |unaligned )?array\(bool, (\d)d, \w\)", r"\2-D array of truth values"),
    (r"(readonly |unaligned )?array\(u?int\d+, (\d)d, \w\)", r"\2-D array of ints"),
    (r"(readonly |unaligned )?array\(\w+, (\d)d, \w\)", r"\2-D array"),
    (r"<iv=[^>]*>|_[0-9a-f]{24}|^npy_|^array_", ""),
    (r"Literal\[(\w+)\]\([^)]*\)", r"\1"),
    (r"OptionalType\(([^()]*)\)", r"\1 or None"),
    (r"\b(int|float)\d+", r"\1"),
    ("unicode_type", "str"),
    (r"\bnone\b", "None"),
)
_LOOP = "write it as a loop over numbers or with simpler NumPy calls"
TRUNCATED = (
    "a fraction is stored in an array of whole numbers, which would truncate it; "
    "make the array with floats, as in np.zeros(arms), or round with int()"
)
INEXACT = (
    "a number from 2**53 on has lost its last digits, and a power is a float in compiled code; "
    "keep it smaller, or multiply whole numbers in a loop"
)
UNTOLD = "the type of a value here cannot be told; give a list a first item, and a name a value"
SHARED = (
    "this changes an array or list that is read-only, or that all runs share through a class, "
    "a default or a global; give each object its own with `.copy()`"
)
_CAUSES = (
    (r"⟪(.*?)⟫", "{0}"),
    # Numba trips over `+=` of fractions on an array of whole numbers, which NumPy refuses.
    (r"^'NoneType' object has no attribute 'args'", TRUNCATED),
    (r"use of cell variable", "an inner function reads a variable that is set later; pass it in"),
    (r"compiler re-entrant|infer runaway recursion", "recursion is not available; write a loop"),
    (r"Cannot bind .* due to \"TypeError: ([^\"]*)", "this call does not fit its function: {0}"),
    (
        r"Unknown attribute '(?:append|extend|insert|pop|remove|sort)' of type \w*Tuple",
        "a tuple or a global list cannot change; keep a list in `self`",
    ),
    (
        r"setitem\(readonly array|>>> i[a-z]+\(readonly array|[Cc]annot modify readonly",
        SHARED,
    ),
    (
        r"Cannot unify (.*) and (.*) for '([^$.']+)",
        "`{2}` holds both {0} and {1}; use two names, or one type",
    ),
    (r"Cannot unify (.*) and (.*) for", "this gives both {0} and {1}; give one type"),
    (
        r"unify return type from the following types: (.*)",
        "this function returns values of several types ({0}); return one type",
    ),
    (
        r"Cannot infer the type of variable|undefined",
        UNTOLD,
    ),
    (
        r"Unknown attribute '(\w+)' of type (.*)",
        f"`.{{0}}` is not available on {{1}}; {_LOOP}",
    ),
    (
        r">>> (?:static_)?[gs]etitem\((.*)\)",
        f"this indexing is not available for ({{0}}); {_LOOP}",
    ),
    (r">>> (?:<\w+ ')?(\w+)(?:'>)?\((.*)\)", f"`{{0}}` is not available for ({{1}}); {_LOOP}"),
    (
        r"Untyped global name '(\w+)|unsupported NumPy function '([\w.]+)'",
        f"`{{0}}` is not available in compiled code; {_LOOP}",
    ),
)


def cause_of(error: Exception) -> str:
    report = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    for pattern, cause in _CAUSES:
        if found := re.search(pattern, report):
            return cause.format(*(_plain(each) for each in found.groups() if each is not None))
    lines = (each for each in report.splitlines() if each.strip() and "Failed in" not in each)
    first = shortened(_plain(next(lines, type(error).__name__)), 160).rstrip(".")
    return f"the compiler says “{first}”; {_LOOP}, {WITHOUT}"


def _plain(text: str) -> str:
    for pattern, words in _TYPES:
        text = re.sub(pattern, words, text)
    return text
