"""Sources of i.i.d. loss vectors: independent arms, or the rows of a table."""

from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.environments.dataset import Dataset
from bandit_cli.environments.expectations import mean_largest_of
from bandit_cli.environments.iid import Draw, Iid, of_arm
from bandit_cli.environments.laws import Atoms, Law, support_of, tidy
from bandit_cli.lanes import (
    ConstantArray,
    Integers,
    Lanes,
    State,
    any_lane,
    kernel,
    lanes,
    round_stream,
    to_integer,
    uniform,
    where,
)
from bandit_cli.lanes.sampling import FAR, beta_from

_DISCRETE, _BETA, _ROWS = range(3)


class Draws(State):
    family: int
    values: ConstantArray  # [arm, atom], or [row, arm] of a table
    thresholds: ConstantArray  # [arm, atom]: the probability of the atoms below
    choices: int  # the atoms of each arm, padded to a power of two; or the rows of a table
    first_shape: ConstantArray  # 0 for an arm that is not Beta
    second_shape: ConstantArray
    mean: ConstantArray
    gap: ConstantArray


@kernel
def draw_atom(s: Draws, u: Lanes, arm: int | Integers) -> Lanes:
    """Invert the distribution function by bisection."""
    if s.choices == 2:  # no load has to wait for u
        is_high = u >= of_arm(s, s.thresholds, arm, 2, 1)
        return where(is_high, of_arm(s, s.values, arm, 2, 1), of_arm(s, s.values, arm, 2, 0))
    first, stride = arm * s.choices, s.choices >> 1
    atom = first + where(u >= s.thresholds[first + stride], stride, 0)
    while stride > 1:
        stride >>= 1
        atom += where(u >= s.thresholds[atom + stride], stride, 0)
    loss: Lanes = s.values[atom]
    return loss


@kernel
def draw_discrete(s: Draws, t: int, arm: int | Integers) -> Lanes:
    """`draw_loss` where no arm is Beta."""
    stream = round_stream(s.key, t)
    if s.family == _ROWS:
        loss: Lanes = s.values[to_integer(uniform(stream, 0) * s.choices) * s.arms + arm]
        return loss
    return draw_atom(s, uniform(stream, arm), arm)


@kernel
def draw_loss(s: Draws, t: int, arm: int | Integers) -> Lanes:
    if s.family != _BETA:
        return draw_discrete(s, t, arm)
    a, b = lanes(s.first_shape[arm]), lanes(s.second_shape[arm])
    smooth, stream = a > 0.0, round_stream(s.key, t)
    loss = beta_from(where(smooth, a, 9.0), where(smooth, b, 9.0), stream, (arm + 1) * FAR)
    if any_lane(~smooth):
        return where(smooth, loss, draw_atom(s, uniform(stream, arm), arm))
    return loss


class IndependentArms(Iid):
    state = Draws

    def __init__(self, laws: list[Law]) -> None:
        self.laws = laws
        self.means = np.array([law.mean for law in laws])
        self.variances = np.array([law.variance for law in laws])
        self.support = "real" if any(law.is_real for law in laws) else "unit"
        if not any(law.shapes or law.curve for law in laws):
            self.max_loss = float(max(max(law.values) for law in laws))
        self._resolution = int(np.clip(200_000 // len(set(laws)), 128, 4096))

    @property
    def draw(self) -> Draw:
        """Without the Beta sampler, the kernel compiles in a third of the time."""
        return draw_loss if any(law.shapes for law in self.laws) else draw_discrete

    def atoms(self, arm: int) -> Atoms:
        return self.laws[arm].atoms(self._resolution)

    def mean_largest(self, shift: Floats, scale: Floats, power: int) -> float:
        copies = Counter(zip(self.laws, shift, scale, strict=True))
        laws, shifts, scales = zip(*copies, strict=True)
        rules = [law.atoms(self._resolution) for law in laws]
        return mean_largest_of(rules, shifts, scales, power, list(copies.values()))

    def start(self, s: Any, horizon: int) -> None:
        super().start(s, horizon)
        s.fill(**self._tables)

    @cached_property
    def _tables(self) -> dict[str, Any]:
        choices = 1 << (max(len(law.values) for law in self.laws) - 1).bit_length()
        values, thresholds = np.full((2, len(self.laws), choices), np.inf)
        for arm, law in enumerate(self.laws):
            values[arm, : len(law.values)] = law.values
            thresholds[arm, 1 : len(law.values)] = np.cumsum(law.probabilities[:-1])
        shapes = np.array([law.shapes or (0, 0) for law in self.laws])
        tables: dict[str, Any] = {
            "family": _BETA if shapes.any() else _DISCRETE,
            "choices": choices,
        }
        tables |= {"first_shape": shapes[:, 0], "second_shape": shapes[:, 1]}
        return tables | {"values": values, "thresholds": thresholds}


class ResampledRows(Iid):
    state = Draws
    draw = staticmethod(draw_discrete)

    def __init__(self, dataset: Dataset) -> None:
        self.dataset, self.support = dataset, support_of(dataset.losses)
        columns = dataset.losses.T
        self.means = np.array([tidy(column.mean()) for column in columns])
        self.variances = np.array([column.var() for column in columns])

    def atoms(self, arm: int) -> Atoms:
        values, counts = np.unique(self.dataset.losses[:, arm], return_counts=True)
        return values, counts / counts.sum()

    def mean_largest(self, shift: Floats, scale: Floats, power: int) -> float:
        total = sum(
            (abs(shift + scale * rows).max(axis=1) ** power).sum() for rows in self.dataset.chunks()
        )
        return float(total / len(self.dataset.losses))

    def start(self, s: Any, horizon: int) -> None:
        super().start(s, horizon)
        s.fill(family=_ROWS, values=self.dataset.losses, choices=len(self.dataset.losses))
