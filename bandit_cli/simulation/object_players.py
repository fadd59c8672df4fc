"""Objects of a user's class at work, one for each seed."""

import operator
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np

from bandit_cli import pulse
from bandit_cli.algorithms.base import PlainAlgorithm
from bandit_cli.arrays import Arrays
from bandit_cli.environments.base import World
from bandit_cli.environments.dynamic import without_comparator
from bandit_cli.plugins.foreign.generators import release
from bandit_cli.plugins.foreign.player import Foreign, as_arm, as_written, name_of_select, unwrapped
from bandit_cli.plugins.plain_class import PlainClass
from bandit_cli.plugins.saving import load_objects, save_objects
from bandit_cli.simulation import loop, streams
from bandit_cli.simulation.players import FOREVER, Epoch, Player, is_arm
from bandit_cli.simulation.quantities import object_values


class Interpreter:
    """Python's counterpart of the compiler's `Machine`. It takes at most one pack of seeds.

    With `charge`, the step that does a world's accounting, the objects are environments. If it
    `offers`, an algorithm has `probabilities()`, and an environment has `means(t)`.
    """

    address = 0

    def __init__(
        self,
        objects: list[Any],
        texts: Any,
        arms: int,
        charge: Any = None,
        offers: bool = False,
        is_real: bool = False,
    ) -> None:
        self.objects, self.arms, self.charge = objects, arms, charge
        self.offers, self.support = offers, "real" if is_real else "unit"
        self.steps = {"losses": self._losses, "offer": self._offer}
        self.adapts = hasattr(objects[0], "observe")

    def connect(self, arm: Any, loss: Any, world: int = 0) -> None:
        self.arm, self.loss, self.world = arm[0], loss[0], world

    def connect_offer(self, offered: Any) -> None:
        self.offered = offered[0]

    def next_check(self, t: int) -> int:
        return FOREVER

    def read_back(self) -> None:
        pass

    def explain(self, error: Exception) -> None:
        pass

    def play(self, between: loop.Play, is_alone: bool, first: int, last: int) -> None:
        """An algorithm's rounds. It `is_alone` if no Python runs between its two calls.

        A light class takes under a microsecond a round, so every call here counts.
        """
        arms, losses, count = memoryview(self.arm), memoryview(self.loss), self.arms
        cells, round_cell = pulse.cells(), pulse.ROUND
        with unwrapped(self.objects) if is_alone else nullcontext(self.objects) as objects:
            lanes = list(enumerate(objects))
            for t in range(first, last + 1):
                cells[round_cell] = t
                for lane, policy in lanes:
                    arm = policy.select()
                    if type(arm) is not int or not 0 <= arm < count:
                        arm = self._arm_in(arm, t)
                    arms[lane] = arm
                between(t, t)
                for lane, policy in lanes:
                    policy.update(arms[lane], losses[lane])

    def _arm_in(self, answer: Any, t: int) -> int:
        if type(answer) is np.int64 and 0 <= (whole := int(answer)) < self.arms:
            return whole
        policy = self.objects[0]
        arm = as_arm(answer) if isinstance(policy, Foreign) else answer
        if is_arm(arm, self.arms):
            return operator.index(arm)
        call = f"{type(as_written(policy)).__name__}.{name_of_select(policy)}()"
        raise ValueError(
            f"{call} returned {arm!r} in round {t}, out of range: the arms are 0 to {self.arms - 1}"
        )

    def _offer(self, _: int, exchange: int, t: int) -> None:
        for lane, policy in enumerate(self.objects):
            if np.shape(p := policy.probabilities()) != (self.arms,):
                call = f"{type(policy).__name__}.probabilities()"
                raise ValueError(f"{call} returned {p!r} in round {t}, not {self.arms} numbers")
            self.offered[lane] = p

    def _vector(self, environment: Any, method: str, t: int) -> Any:
        returned, (low, high) = getattr(environment, method)(t), loop.RANGES[self.support]
        values = np.asarray(returned, np.float64)
        if values.shape != (self.arms,) or not (values.min() >= low and values.max() <= high):
            call = f"{type(environment).__name__}.{method}({t}) returned {returned!r}"
            fix = 'numbers in [0, 1]; `support = "real"` in the class allows any values'
            raise ValueError(f"{call}, not {self.arms} {'finite numbers' if low else fix}")
        return values

    def _losses(self, _: int, exchange: int, t: int) -> None:
        for lane, environment in enumerate(self.objects):
            self.loss[lane] = self._vector(environment, "losses", t)
            if self.offers:
                self.offered[lane] = self._vector(environment, "means", t)
        self.charge(self.world, exchange, t)
        if self.adapts:
            for environment, arm in zip(self.objects, self.arm.tolist(), strict=False):
                environment.observe(arm)


class _Objects(Player):
    """An engine, `Interpreter` or `Machine`, steps them."""

    objects: list[Any]
    engine: Any
    key: str  # among the arrays of a saved block

    def _make(
        self, plain_class: PlainClass, size: tuple[int, int], rngs: Any, saved: Arrays | None
    ) -> list[Any]:
        if saved:
            return load_objects(saved[self.key], plain_class.implementation)
        return [plain_class.create(*size, rng) for rng in rngs]

    def enter(self, t: int, checks: bool = False) -> int:
        due: int = self.engine.next_check(t) if checks else FOREVER
        self.steps = self.engine.checked if due == t else self.engine.steps
        self.address = self.engine.address
        return max(t, due - 1)

    def explain(self, error: Exception) -> None:
        self.engine.explain(error)

    def save(self) -> Arrays:
        self.engine.read_back()
        return {self.key: save_objects(self.objects)}

    def values(self, name: str) -> Sequence[Any]:
        self.engine.read_back()
        release()  # or a method that draws would draw from the run
        return object_values(list(map(as_written, self.objects)), name)

    def users_states(self) -> Sequence[Any]:
        self.engine.read_back()
        return list(map(as_written, self.objects))


class ObjectLearner(_Objects):
    key = "learner"

    def __init__(
        self,
        engine: Callable[..., Any],
        algorithm: PlainAlgorithm,
        exchange: loop.Exchange,
        seeds: Sequence[int],
        epoch: Epoch,
        saved: Arrays | None,
    ) -> None:
        plain_class, arms = algorithm.plain_class, exchange.arms
        rngs = (streams.learner_generator(seed, epoch.before) for seed in seeds)
        self.objects = self._make(plain_class, (arms, epoch.length), rngs, saved)
        self.engine = engine(self.objects, plain_class.texts, arms, offers=exchange.offers)
        if exchange.offers:
            exchange.view("offered")[..., 0] = 1  # spare lanes play arm 0
            self.engine.connect_offer(exchange.view("offered"))
        self.engine.connect(exchange.view("choice"), exchange.view("loss"))

    def around(
        self, between: list[loop.Stage], exchange: loop.Exchange, before: int = 0
    ) -> loop.Play:
        if not isinstance(self.engine, Interpreter):
            return super().around(between, exchange, before)
        rest = loop.composed(between, exchange)
        return partial(self.engine.play, rest, loop.are_compiled(between))


def world_options(world: World) -> dict[str, bool]:
    has_means = without_comparator(world).mean_loss is not None
    return {"offers": has_means, "is_real": world.support == "real"}


class ObjectOpponent(_Objects):
    """The objects fill the vectors of a kernel, which does the accounting."""

    key = "world_objects"

    def __init__(
        self,
        engine: Callable[..., Any],
        plain_class: PlainClass,
        world: World,
        kernel: Player,
        horizon: int,
        seeds: Sequence[int],
        saved: Arrays | None,
    ) -> None:
        self._kernel, self.state = kernel, kernel.state
        rngs = (streams.generator(seed, streams.ENVIRONMENT) for seed in seeds)
        self.objects = self._make(plain_class, (world.arms, horizon), rngs, saved)
        charge, options = kernel.steps["losses"], world_options(world)
        self.engine = engine(self.objects, plain_class.texts, world.arms, charge, **options)
        self.engine.connect(self.state.view("played"), self.state.view("loss"), kernel.address)
        if "offers" in options:
            self.engine.connect_offer(self.state.view("mean"))

    def save(self) -> Arrays:
        return self._kernel.save() | super().save()
