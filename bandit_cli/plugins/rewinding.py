"""Putting what a class's objects share back as it was before any run changed it."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np

from bandit_cli.fingerprints.loaded import is_users_module

_ABSENT = object()


@dataclass(frozen=True)
class _Place:
    """A container as a whole, or one name in a class or in a module's globals."""

    holder: Any
    name: str | None = None

    @property
    def key(self) -> tuple[int, str | None]:
        return id(self.holder), self.name

    def read(self) -> list[Any]:
        holder = self.holder
        if self.name is not None:
            return [(vars(holder) if isinstance(holder, type) else holder).get(self.name, _ABSENT)]
        if isinstance(holder, np.ndarray):
            return [holder.copy()]
        if isinstance(holder, CellType):
            with suppress(ValueError):  # not yet assigned
                return [holder.cell_contents]
            return []
        return [*holder, *holder.values()] if isinstance(holder, dict) else list(holder)

    def holds(self, content: list[Any]) -> bool:
        if isinstance(self.holder, np.ndarray):
            return bool(self.holder.tobytes() == content[0].tobytes())
        return list(map(id, self.read())) == list(map(id, content))

    def write(self, content: list[Any]) -> None:
        holder = self.holder
        if self.name is not None:
            self._bind(self.name, content[0])
        elif isinstance(holder, np.ndarray):
            holder[...] = content[0]
        elif isinstance(holder, CellType):
            holder.cell_contents = content[0] if content else None
        elif isinstance(holder, dict):
            holder.clear()
            for key, value in zip(content, content[len(content) // 2 :], strict=False):
                holder[key] = value
        else:
            holder.clear()
            (holder.update if isinstance(holder, set) else holder.extend)(content)

    def _bind(self, name: str, value: Any) -> None:
        if not isinstance(self.holder, type):
            self.holder[name] = value
            if value is _ABSENT:
                del self.holder[name]
        else:
            setattr(self.holder, name, value)
            if value is _ABSENT:
                delattr(self.holder, name)


def _places(value: Any) -> Iterator[_Place]:
    is_open_array = isinstance(value, np.ndarray) and value.flags.writeable
    if is_open_array or isinstance(value, dict | list | set | deque):
        yield _Place(value)
    elif isinstance(value, type) and is_users_module(value.__module__):
        yield from (_Place(value, name) for name in vars(value))
    elif isinstance(value, ModuleType) and is_users_module(value.__name__):
        yield from (_Place(vars(value), name) for name in vars(value))
    elif isinstance(value, FunctionType) and is_users_module(value.__module__):
        yield from (_Place(value.__globals__, name) for name in value.__code__.co_names)
        yield from map(_Place, value.__closure__ or ())


class Contents:
    """What some values hold now, as shallow copies."""

    def __init__(self, values: list[Any]) -> None:
        places = {place.key: place for value in values for place in _places(value)}
        self._held = {key: (place, place.read()) for key, place in places.items()}
        self._classes = [(each, set(vars(each))) for each in values if isinstance(each, type)]

    def changed(self) -> Iterator[tuple[_Place, list[Any]]]:
        """Each place that has changed since, with what it held."""
        yield from ((place, old) for place, old in self._held.values() if not place.holds(old))
        for owner, names in self._classes:
            yield from ((_Place(owner, name), [_ABSENT]) for name in vars(owner).keys() - names)


class Changes:
    """What runs have changed in this process. What the user changed between runs is not undone."""

    def __init__(self) -> None:
        self._originals: dict[Any, tuple[_Place, list[Any]]] = {}

    def add(self, before: Contents) -> None:
        for place, content in before.changed():
            self._originals.setdefault(place.key, (place, content))

    @contextmanager
    def undone(self) -> Iterator[None]:
        """Afterwards all is as it was, since the user may want what their runs have logged."""
        present = [(place, place.read()) for place, _ in self._originals.values()]
        try:
            for place, content in self._originals.values():
                place.write(content)
            yield
        finally:
            for place, content in present:
                place.write(content)
