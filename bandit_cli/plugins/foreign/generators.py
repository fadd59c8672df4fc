"""Giving each run draws of its own, though its class draws from generators that all runs share.

Those are `random`, `np.random`, and any at the top of the class's modules. A run's states are
swapped into them for each call, and what they held before is put back afterwards.
"""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from bandit_cli.plugins.attributes import values_in
from bandit_cli.plugins.randomness import GENERATORS
from bandit_cli.plugins.shared import Shared

SEED_LIMIT = 2**32  # the legacy generator takes no more


def _is_pythons(generator: Any) -> bool:
    return generator is random or isinstance(generator, random.Random)


def _state_of(generator: Any) -> Any:
    if isinstance(generator, np.random.Generator):
        return generator.bit_generator.state
    return generator.getstate() if _is_pythons(generator) else generator.get_state(legacy=False)


def _set_state(generator: Any, state: Any) -> None:
    if isinstance(generator, np.random.Generator):
        generator.bit_generator.state = state
    else:
        (generator.setstate if _is_pythons(generator) else generator.set_state)(state)


def _seed(generator: Any, rng: np.random.Generator) -> None:
    # Several words, since among thousands of runs two would share a seed of 32 bits.
    words = rng.integers(SEED_LIMIT, size=4, dtype=np.uint32)
    if isinstance(generator, np.random.Generator):
        _set_state(generator, type(generator.bit_generator)(words).state)
    else:
        generator.seed(words.tobytes() if _is_pythons(generator) else words)


def _can_be_seeded(value: Any) -> bool:
    return isinstance(value, GENERATORS) and not isinstance(value, random.SystemRandom)


@lru_cache(maxsize=64)
def _shared_by(implementation: type) -> list[Any]:
    return [random, np.random, *filter(_can_be_seeded, Shared(implementation).reached)]


class Draws:
    """One run's states of the shared generators."""

    def __init__(self, implementation: type, states: list[Any] | None = None) -> None:
        self._generators, self._states = _shared_by(implementation), states or []

    @property
    def states(self) -> list[Any]:
        return list(map(_state_of, self._generators)) if turn.holder is self else self._states

    def enter(self) -> None:
        """Put its states into the generators, until `release`."""
        release()
        turn.holder, turn.displaced = self, list(map(_state_of, self._generators))
        for generator, state in zip(self._generators, self._states, strict=False):
            _set_state(generator, state)

    @contextmanager
    def entered(self) -> Iterator[None]:
        if is_outermost := turn.holder is not self:
            self.enter()
        try:
            yield
        finally:
            if is_outermost and not turn.is_kept:
                release()

    def leave(self, displaced: list[Any]) -> None:
        self._states = self.states
        for generator, state in zip(self._generators, displaced, strict=True):
            _set_state(generator, state)

    def seed(self, rng: np.random.Generator, own: Any = None) -> None:
        """Seed the shared generators, and those that the object `own` holds."""
        held = (value for _, value in values_in(own) if _can_be_seeded(value) and value is not rng)
        for generator in (*self._generators, *held):
            _seed(generator, rng)


@dataclass
class _Turn:
    holder: Draws | None = None
    displaced: list[Any] = field(default_factory=list)
    is_kept: bool = False


turn = _Turn()


def release() -> None:
    """Give the shared generators back to the rest of the process."""
    if turn.holder:
        turn.holder.leave(turn.displaced)
        turn.holder = None


@contextmanager
def keeping_turns() -> Iterator[None]:
    """Within this, a run keeps the generators until another needs them, since a swap is slow."""
    before, turn.is_kept = turn.is_kept, True
    try:
        yield
    finally:
        turn.is_kept = before
        release()
