"""Everything that a user's object holds, however deep."""

import inspect
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from bandit_cli.fingerprints.loaded import is_users_module
from bandit_cli.snapshot import PACKAGE

_DEEPEST = 30
_PLAIN_NUMBERS = {int, float, bool, np.float64, np.int64}


def attributes_of(value: Any) -> dict[str, Any]:
    members = (each for owner in type(value).__mro__ for each in vars(owner).values())
    found = dict(getattr(value, "__dict__", {}))
    for slot in filter(inspect.ismemberdescriptor, members):
        with suppress(AttributeError):
            found[slot.__name__] = slot.__get__(value)
    return found


def values_in(holder: Any) -> Iterator[tuple[str, Any]]:
    """Yield what an object or a dict holds, each with its dotted path.

    The items of a container go by the container's path. A list of numbers comes as one array.
    """
    seen = {id(holder): holder}
    for name, value in (holder if isinstance(holder, dict) else attributes_of(holder)).items():
        yield from _values(value, name, seen, 0)


def _values(value: Any, path: str, seen: dict[int, Any], depth: int) -> Iterator[tuple[str, Any]]:
    if isinstance(value, float | complex | np.inexact):
        yield path, value
        return
    is_code = isinstance(value, type | ModuleType | FunctionType)
    if isinstance(value, int | str | bytes) or is_code or id(value) in seen or depth > _DEEPEST:
        return
    if type(value).__module__.partition(".")[0] == PACKAGE:
        return  # such as a policy, whose raw memory holds whole numbers that would read as NaN
    seen[id(value)] = value
    value = _as_array(list(value.values()) if isinstance(value, Mapping) else value)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield path, value
    elif isinstance(value, list | tuple | deque | set | np.ndarray):
        for item in value.ravel() if isinstance(value, np.ndarray) else value:
            yield from _values(item, path, seen, depth + 1)
    elif is_users_module(type(value).__module__) or type(value).__name__ == "SimpleNamespace":
        for name, each in attributes_of(value).items():
            yield from _values(each, f"{path}.{name}", seen, depth + 1)
    else:
        yield path, value


def _as_array(value: Any) -> Any:
    """Return a table, a tensor or a list of plain numbers as an array, if it can be read."""
    with suppress(Exception):
        if hasattr(type(value), "__array__") or hasattr(type(value), "typecode"):
            return np.asarray(value)
        if isinstance(value, list | tuple | deque) and set(map(type, value)) <= _PLAIN_NUMBERS:
            return np.array(value, np.float64)
    return value


def floats_in(holder: Any) -> Iterator[tuple[str, Any]]:
    """Yield those values that can hold NaN, as arrays."""
    for path, value in values_in(holder):
        is_numeric = isinstance(value, float | complex | np.inexact | np.ndarray)
        if is_numeric and (array := np.asarray(value)).dtype.kind in "fc":
            yield path, array
