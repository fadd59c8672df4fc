"""What the round loop needs of a learner or an environment at work, however it was written."""

import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from bandit_cli.arrays import Arrays
from bandit_cli.simulation.loop import Exchange, Play, Stage, Step, composed
from bandit_cli.theory.tuning import theory_horizon

FOREVER = 2**62


class Player:
    """One side of a round, for a block of seeds. Given what `save` returned, a new one goes on."""

    steps: dict[str, Step]  # `select`, `update` and perhaps `offer`; or `losses`
    address = 0  # of what the steps work on
    state: Any = None  # its kernels', if it has any
    objects: Sequence[Any] = ()  # of a user's class, one for each seed

    def enter(self, t: int, checks: bool = False) -> int:
        """Get ready for round t, and return the last round for which its stages then hold."""
        return FOREVER

    def stage(self, name: str) -> Stage:
        return Stage(self.steps[name], self.address)

    def around(self, between: list[Stage], exchange: Exchange, before: int = 0) -> Play:
        """A learner's rounds, with these stages between its `select` and its `update`."""
        select, update = (self.stage(name)._replace(before=before) for name in ("select", "update"))
        return composed([select, *between, update], exchange)

    def check(self) -> None:
        """Raise if the rounds so far have left a fault that no step would notice."""

    def explain(self, error: Exception) -> None:
        """If one of its steps raised the error, add what the machine code could not."""

    def save(self) -> Arrays:
        raise NotImplementedError

    def statistics(self) -> Arrays:
        return {}

    def values(self, name: str) -> Sequence[Any]:
        """Each seed's value of a quantity, or None. Asking changes nothing."""
        raise NotImplementedError

    def users_states(self) -> Sequence[Any]:
        """For each seed, the object of a user's class, or a dict of its kernels' fields."""
        return ()


class Epoch(NamedTuple):
    before: int  # the rounds that went before it
    length: int  # which the learner takes for T


Schedule: TypeAlias = Callable[[int], Epoch]  # the epoch that holds round t


def doubling_epoch(arms: int, doubles_log: bool, t: int) -> Epoch:
    before, length = 0, theory_horizon(arms)
    while t > before + length:
        before, length = before + length, length * (length if doubles_log else 2)
    return Epoch(before, length)


def periodic_epoch(period: int, t: int) -> Epoch:
    return Epoch((t - 1) // period * period, period)


class Restarts(Player):
    """A fresh learner in each epoch, whose rounds count from the epoch's start.

    The fields that are named in `kept` pass from each one's state to the next.
    """

    def __init__(
        self,
        start: Callable[..., Player],
        schedule: Schedule,
        t: int,
        saved: Arrays | None,
        kept: tuple[str, ...] = (),
    ) -> None:
        self._start, self._schedule, self._kept = start, schedule, kept
        self._begin(t, saved)

    def _begin(self, t: int, saved: Arrays | None) -> None:
        self._epoch = self._schedule(t)
        self._learner = learner = self._start(self._epoch, saved)
        self.state, self.objects = learner.state, learner.objects

    def enter(self, t: int, checks: bool = False) -> int:
        if t > sum(self._epoch):
            old = self.state
            self._begin(t, None)
            for name in self._kept:
                self.state.view(name)[...] = old.view(name)
        before, length = self._epoch
        return before + min(self._learner.enter(t - before, checks and not before), length)

    def stage(self, name: str) -> Stage:
        return self._learner.stage(name)._replace(before=self._epoch.before)

    def around(self, between: list[Stage], exchange: Exchange, before: int = 0) -> Play:
        return self._learner.around(between, exchange, self._epoch.before)

    def check(self) -> None:
        self._learner.check()

    def explain(self, error: Exception) -> None:
        self._learner.explain(error)

    def save(self) -> Arrays:
        return self._learner.save()

    def statistics(self) -> Arrays:
        return self._learner.statistics()

    def values(self, name: str) -> Sequence[Any]:
        return self._learner.values(name)

    def users_states(self) -> Sequence[Any]:
        return self._learner.users_states()


def is_arm(value: Any, arms: int) -> bool:
    try:
        return 0 <= operator.index(value) < arms and not isinstance(value, bool)
    except TypeError:
        return False
