"""Kernels at work on a block of seeds."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandit_cli.algorithms.base import Algorithm, Distribution
from bandit_cli.arrays import Arrays
from bandit_cli.environments.base import World
from bandit_cli.errors import NumericalError
from bandit_cli.lanes import Buffer, Lanes, PerArm
from bandit_cli.lanes.state import layout_of
from bandit_cli.simulation import loop, streams
from bandit_cli.simulation.offers import offering_kernel
from bandit_cli.simulation.players import Epoch, Player
from bandit_cli.simulation.quantities import state_values


class VectorLearner(Player):
    def __init__(
        self,
        algorithm: Algorithm,
        code: str,
        exchange: loop.Exchange,
        seeds: Sequence[int],
        epoch: Epoch,
        saved: Arrays | None,
    ) -> None:
        self.algorithm, self.seeds, arms = algorithm, len(seeds), exchange.arms
        self.steps = loop.learner_steps(algorithm, code)
        if exchange.offers:
            self.steps["offer"] = loop.relaying(algorithm.state, offering_kernel(algorithm))
        buffer = algorithm.buffer_for(arms, epoch.length)
        self.state = state = algorithm.state(arms, len(seeds), buffer)
        state.write("key", streams.keys(seeds, streams.LEARNER, epoch.before))
        algorithm.start(state, epoch.length)
        self.address = state.address
        is_unchecked = isinstance(state, Distribution) and not loop.is_built_in(algorithm)
        self._probabilities = state.view("probability") if is_unchecked else None
        if saved:
            state.memory[...] = saved["learner"]

    def check(self) -> None:
        """For a plug-in with a draw of its own, which NaN probabilities would not stop."""
        if self._probabilities is not None and not math.isfinite(self._probabilities.sum()):
            raise NumericalError("the algorithm's probabilities are not finite numbers")

    def save(self) -> Arrays:
        return {"learner": np.array(self.state.memory)}

    def statistics(self) -> Arrays:
        found = self.algorithm.statistics(self.state)
        return {name: self._by_seed(name, np.asarray(value)) for name, value in found.items()}

    def values(self, name: str) -> Sequence[Any]:
        return state_values(self.algorithm, self.state, name, self.seeds)

    def users_states(self) -> Sequence[Any]:
        if loop.is_built_in(self.algorithm):
            return ()
        fields = layout_of(self.algorithm.state).fields
        by_name = {
            n: self.state.read(n) for n, kind, _ in fields if kind in (Lanes, PerArm, Buffer)
        }
        return [{name: rows[seed] for name, rows in by_name.items()} for seed in range(self.seeds)]

    def _by_seed(self, name: str, values: NDArray[Any]) -> NDArray[Any]:
        shapes = (), (self.seeds,), (self.seeds, self.state.arms)
        if values.dtype.kind not in "biuf" or values.shape not in shapes:
            raise ValueError(
                f"statistics() gave `{name}` as {values.dtype} of shape {values.shape}; give one "
                "number, or numbers by seed, or by seed and arm, as `s.read` does"
            )
        return values if values.ndim else np.full(self.seeds, values)


class VectorOpponent(Player):
    def __init__(
        self, world: World, code: str, horizon: int, seeds: Sequence[int], saved: Arrays | None
    ) -> None:
        self.steps = {"losses": loop.world_step(world, code)}
        self.state = state = world.state(world.arms, len(seeds), world.buffer_size())
        state.write("key", streams.keys(seeds, streams.ENVIRONMENT))
        world.start(state, horizon)
        self.address = state.address
        if saved:
            state.memory[...] = saved["world"]

    def save(self) -> Arrays:
        return {"world": np.array(self.state.memory)}
