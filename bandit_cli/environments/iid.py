"""The stochastic regime: every round is a fresh draw from one law."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, TypeAlias

import numpy as np

from bandit_cli.arrays import Floats, Rounds
from bandit_cli.environments.base import Step, Tallies, Variation, World
from bandit_cli.environments.expectations import mean_difference
from bandit_cli.environments.laws import Atoms
from bandit_cli.lanes import Integers, Lanes, kernel, lanes, where
from bandit_cli.records import EnvironmentRegime

Draw: TypeAlias = Callable[[Any, int, int | Integers], Lanes]


def gaps_of(means: Floats) -> Floats:
    least = means.min()
    return np.array([round(mean - least, 15) or mean - least for mean in means])


@kernel
def of_arm(s: Any, table: Any, arm: int | Integers, width: int, column: int) -> Lanes:
    """A column of a table with a row for each arm. Two rows are faster to blend than to look up."""
    if s.arms == 2:
        return where(arm == 0, table[column], table[width + column])
    return lanes(table[arm * width + column])


@cache
def _charging_gaps(draw: Draw) -> Step:
    @kernel
    def step(s: Any, t: int, arm: Integers) -> tuple[Lanes, Lanes]:
        return draw(s, t, arm), of_arm(s, s.gap, arm, 1, 0)

    return step


@kernel
def _mean_loss(s: Any, t: int, i: int) -> Any:
    return s.mean[i]


class Iid(World):
    """The reference is the best mean, so the learner is charged the played arm's gap."""

    regime: EnvironmentRegime = "stochastic"
    watches = "nothing"
    mean_loss = _mean_loss

    means: Floats
    variances: Floats

    @property
    def draw(self) -> Draw:
        """A kernel for ℓ_arm(t), which depends on nothing but the seed, t and the arm."""
        raise NotImplementedError

    @property
    def drawn_loss(self) -> Draw:
        return self.draw

    def atoms(self, arm: int) -> Atoms:
        raise NotImplementedError

    def mean_largest(self, shift: Any, scale: Any, power: int) -> Any:
        """E max_i |shift_i + scale_i·ℓ_i|^power."""
        raise NotImplementedError

    @property
    def step(self) -> Step:
        return _charging_gaps(self.draw)

    @cached_property
    def arms(self) -> int:  # type: ignore[override]
        return int(self.means.shape[-1])

    @cached_property
    def gaps(self) -> Floats:
        return gaps_of(self.means)

    @cached_property
    def mean_step(self) -> Any:
        """E‖ℓ − ℓ′‖₁ for two independent rounds."""
        return sum(mean_difference(self.atoms(arm)) for arm in range(self.arms))

    def start(self, s: Any, horizon: int) -> None:
        s.fill(mean=self.means, gap=self.gaps)

    def given(self, tallies: Tallies) -> "Iid":
        return self

    def known_losses(self, rounds: Rounds, horizon: int) -> Floats:
        return rounds[:, None] * self.gaps[..., None, :]

    def reference_loss(self, horizon: int) -> Any:
        return horizon * self.means.min(axis=-1)

    @cached_property
    def _distance(self) -> Any:
        ones = np.ones(self.arms)
        return np.minimum(*(self.mean_largest(-c, ones, 2) for c in (ones / 2, self.means)))

    def variation(self, horizon: int, tallies: Tallies) -> Variation:
        return Variation(horizon * self._distance, (horizon - 1) * self.mean_step)
