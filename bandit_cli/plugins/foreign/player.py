"""An object of a foreign class at play, with the `select` and `update` of our protocol."""

import linecache
import operator
import pickle
import random
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from bandit_cli.fingerprints import digest
from bandit_cli.plugins.foreign import names
from bandit_cli.plugins.foreign.generators import SEED_LIMIT, Draws, release, turn
from bandit_cli.plugins.foreign.reading import ARM, Reading, parameter

_VERSION = 1


class Problem:
    """It stands for an environment of which the class wants only the size."""

    def __init__(self, arms: int, horizon: int) -> None:
        self._arms, self._horizon = arms, horizon

    def __len__(self) -> int:
        return self._arms

    def __getattr__(self, name: str) -> Any:
        noun = name.removeprefix("get").lstrip("_")
        role = "arms" if noun.lower() in ("k", "n") else names.role_of_setting(noun)
        if name.startswith("_") or role not in ("arms", "horizon"):
            raise AttributeError(f"the class wants `{name}` of an environment, but is given none")
        value: Any = self._arms if role == "arms" else self._horizon
        if noun in ("arms", "actions", "bandits"):
            value = list(range(value))
        return (lambda: value) if name.startswith("get") else value


class Calls:
    """The base of the class that a reading's source text defines."""

    source: str
    own: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return new_adapter, (self.source,), vars(self)


def file_of(source: str) -> str:
    """Return a name within our package, so that tracebacks leave its frames out."""
    return str(Path(__file__).with_name(f"adapter-{digest(source)[:12]}"))


@cache
def _adapter_class(source: str) -> Any:
    file, scope = file_of(source), {"Calls": Calls, "Problem": Problem, "np": np, "random": random}
    linecache.cache[file] = (len(source), None, source.splitlines(True), file)
    exec(compile(source, file, "exec"), scope := scope | {"__name__": "_adapter"})
    adapter: Any = scope["Adapter"]
    adapter.source = source
    return adapter


def new_adapter(source: str) -> Any:
    """Pickles name this function, `Problem` and `Foreign`, so those keep their paths."""
    return _adapter_class(source)()


def as_arm(answer: Any) -> Any:
    """Return the arm that an answer holds, or else the answer as it is."""
    arm = answer[0] if isinstance(answer, tuple) and answer else answer
    with suppress(TypeError, ValueError):
        arm = np.asarray(arm).item()
        if not isinstance(arm, bool):
            return operator.index(int(arm) if isinstance(arm, float) and arm.is_integer() else arm)
    return answer


class Foreign:
    """Every name but `select` and `update` is the object's own."""

    __slots__ = ("_adapter", "_draws", "_selected")
    _adapter: Any
    _draws: Draws
    _selected: list[Any] | None  # the last arm, if the class is not told which one was played

    def __init__(
        self,
        implementation: type,
        reading: Reading,
        given: dict[str, Any],
        size: tuple[int, int],
        rng: np.random.Generator,
    ) -> None:
        adapter, draws = new_adapter(reading.source), Draws(implementation)
        others = {key: given[key] for key in given if not reading.passes(parameter(key))}
        vars(adapter).update(arms=size[0], horizon=size[1], given=given, others=others)
        vars(adapter).update(rng=rng, seed=int(rng.integers(SEED_LIMIT)))
        self._hold(adapter, draws, None if reading.passes(ARM) else [None])
        with draws.entered():
            draws.seed(rng)
            adapter.start(implementation)
            set_up(self, rng)

    def _hold(self, *parts: Any) -> None:
        for name, part in zip(Foreign.__slots__, parts, strict=True):
            object.__setattr__(self, name, part)

    def select(self) -> Any:
        if turn.holder is not self._draws:
            self._draws.enter()
        try:
            answer = self._adapter.select()
        finally:
            if not turn.is_kept:
                release()
        arm = int(answer) if type(answer) in (int, np.int64) else as_arm(answer)
        if self._selected:
            self._selected[0] = arm
        return arm

    def update(self, arm: int, value: float) -> None:
        if self._selected and arm != self._selected[0]:
            raise ValueError("the class is not told the arm, so report the one that it selected")
        if turn.holder is not self._draws:
            self._draws.enter()
        try:
            self._adapter.update(arm, value)
        finally:
            if not turn.is_kept:
                release()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name in Foreign.__slots__:
            raise AttributeError(name)
        return getattr(self._adapter.own, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._adapter.own, name, value)

    def __getstate__(self) -> dict[str, Any]:
        record = {"version": _VERSION, "adapter": self._adapter, "selected": self._selected}
        return record | {"draws": self._draws.states}

    def __setstate__(self, record: dict[str, Any]) -> None:
        if record["version"] > _VERSION:
            raise pickle.UnpicklingError("this is from a newer release; upgrade bandit-regret")
        adapter = record["adapter"]
        self._hold(adapter, Draws(type(adapter.own), record["draws"]), record["selected"])


def set_up(foreign: Foreign, rng: np.random.Generator) -> None:
    """Take the second step of setting up."""
    with foreign._draws.entered():
        foreign._adapter.set_up()
        reseed(foreign, rng)  # it may have seeded one alike for every run, or made an unseeded one


def reseed(foreign: Foreign, rng: np.random.Generator) -> None:
    """Seed every generator that it may draw from."""
    with foreign._draws.entered():
        foreign._draws.seed(rng, foreign._adapter.own)


def adapter_of(foreign: Foreign) -> Any:
    """Return the part that makes the calls, which is what the compiler can take."""
    return foreign._adapter


@contextmanager
def unwrapped(objects: list[Any]) -> Iterator[list[Any]]:
    """A foreign object that plays by itself keeps the generators, and is called directly."""
    if len(objects) == 1 and isinstance(foreign := objects[0], Foreign):
        with foreign._draws.entered():
            yield [foreign._adapter]
    else:
        yield objects


def as_written(played: Any) -> Any:
    """Return the object of the user's own class."""
    played = adapter_of(played) if isinstance(played, Foreign) else played
    return played.own if isinstance(played, Calls) else played


def name_of_select(played: Any) -> str:
    return str(adapter_of(played).select_name) if isinstance(played, Foreign) else "select"
