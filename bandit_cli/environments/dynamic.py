"""Dynamic regret: each round is compared with that round's least mean."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, Literal

from pydantic import Field

from bandit_cli.arrays import Arrays, Floats
from bandit_cli.environments.base import Step, Tallies, Variation, World, kernel_of
from bandit_cli.errors import FieldError
from bandit_cli.lanes import Integers, Lanes, PerArm, State, kernel, lanes, maximum, minimum, where
from bandit_cli.parameters import Parameters

_COLUMNS = ("mean_changes", "v_mean", "best_switches")


class Comparison(Parameters):
    """The keys of an environment's entry that are ours, whatever the environment."""

    comparator: Literal["shared", "per-seed", "dynamic"] | None = Field(
        None, description="dynamic compares each round with that round's least mean"
    )


class Tracking(State):
    last_mean: PerArm
    tracked_arm: Integers  # a best arm, which is kept for as long as it is one
    mean_changes: Lanes  # S
    v_mean: Lanes
    best_switches: Lanes
    uniform_regret: Lanes


@cache
def _tracking_state(state: Any) -> Any:
    return type(f"Tracking{state.__name__}", (Tracking, state), {})


@cache
def _tracking_step(source_step: Step, mean_loss: Callable[[Any, int, int], Lanes]) -> Step:
    @kernel
    def step(s: Tracking, t: int, arm: Integers) -> tuple[Lanes, Lanes]:
        loss, _ = source_step(s, t, arm)
        least, best, total, change = lanes(math.inf), lanes(0), lanes(0.0), lanes(0.0)
        played, tracked = lanes(0.0), lanes(0.0)
        for i in range(s.arms):
            mean = lanes(mean_loss(s, t, i))
            best, least = where(mean < least, i, best), minimum(least, mean)
            played, tracked = (
                where(arm == i, mean, played),
                where(s.tracked_arm == i, mean, tracked),
            )
            change = maximum(change, abs(mean - s.last_mean[i]))
            s.last_mean[i] = mean
            total += mean
        if t > 1:
            s.mean_changes += where(change > 0.0, 1.0, 0.0)
            s.v_mean += change
            s.best_switches += where(tracked > least, 1.0, 0.0)
        s.tracked_arm = where(tracked > least, best, s.tracked_arm)
        s.uniform_regret += total / s.arms - least
        return loss, played - least

    return step


class Dynamic(World):
    """The reference is each round's least mean, so the comparator loses nothing."""

    comparator = "dynamic"
    adaptive = False

    def __init__(self, source: World) -> None:
        self.source = source
        for name in ("arms", "support", "sigma", "regime", "watches", "memory", "recorded_fields"):
            setattr(self, name, getattr(source, name))

    @property
    def state(self) -> Any:
        return _tracking_state(self.source.state)

    @property
    def step(self) -> Step:
        return _tracking_step(*(kernel_of(self.source, name) for name in ("step", "mean_loss")))

    def check(self, horizon: int) -> None:
        self.source.check(horizon)

    def buffer_size(self) -> int:
        return self.source.buffer_size()

    def start(self, s: Any, horizon: int) -> None:
        self.source.start(s, horizon)

    def tallies(self, s: Any) -> Tallies:
        return self.source.tallies(s) | {n: s.read(n) for n in (*_COLUMNS, "uniform_regret")}

    def given(self, tallies: Tallies) -> World:
        return Dynamic(self.source.given(tallies))

    def own_columns(self, tallies: Tallies, pulls: Floats) -> Arrays:
        return self.source.own_columns(tallies, pulls) | {name: tallies[name] for name in _COLUMNS}

    def variation(self, horizon: int, tallies: Tallies) -> Variation | None:
        return self.source.variation(horizon, tallies)


def compared(world: World, comparison: Comparison) -> World:
    """With the comparator that the entry, or else the world itself, asks for."""
    wanted, own = comparison.comparator or world.comparator, world.comparator or "shared"
    if wanted == "dynamic":
        if world.mean_loss is None:
            fix = "a table's rows are draws, and a class states them by a method `means(t)`"
            raise FieldError("comparator", f"dynamic regret needs each round's means; {fix}")
        return Dynamic(world)
    if wanted not in (None, own):
        raise FieldError("comparator", f"here it is `{own}` or `dynamic`, not `{wanted}`")
    return world


def without_comparator(world: World) -> World:
    return world.source if isinstance(world, Dynamic) else world
