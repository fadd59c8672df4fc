"""A cell's runs as a claim sees them: one value for each seed, and the range that it can take."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Protocol

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.claims.claim import Bound, Claim
from bandit_cli.estimation import UNLIMITED, Limits, interval_from_range
from bandit_cli.records import AlgorithmRecord
from bandit_cli.theory.instance import Instance

# About how many values of the statistics are tried for the most lenient bound. Their ends alone
# would miss the peak of a formula such as min(L*, T − L*).
_GRID_POINTS = 32
_LEAST_POINTS_EACH = 3


class Runs(Protocol):
    """The runs of one algorithm on one instance, from stored results or from a check."""

    @property
    def algorithm(self) -> AlgorithmRecord: ...

    @property
    def instance(self) -> Instance: ...

    @property
    def regrets(self) -> Floats: ...

    def column(self, name: str) -> Floats:
        """Return a column of runs.parquet, with a row for each seed."""


@dataclass(frozen=True)
class Evidence:
    """What a test needs to judge whether the mean of `values` is on the right side of `bound`."""

    values: Floats  # one for each seed
    bound: float | Floats  # a lemma's right side may be measured in each run too
    limits: Limits = UNLIMITED  # of one value
    sign: int = 1  # 1 for an upper bound, and −1 for a lower one
    bound_limits: Limits | None = None  # of one run's bound, if it has its own
    choices: int = 1  # the arms among which these same runs picked the comparator
    rounds: int = 0  # that a value sums over, which decides its rounding error
    least_seeds: int = 2
    margin: float = 0.0  # by which the bound is relaxed, for a cautious forecast
    # If the bound is made of measured statistics: the most lenient one that they leave possible,
    # given a chance of error and a number of seeds.
    lenient_bound: Callable[[float, int], float] | None = None

    @property
    def mean_bound(self) -> float:
        return float(self.bound.mean() if isinstance(self.bound, np.ndarray) else self.bound)


def evidence_for(bound: Bound, runs: Runs) -> Evidence:
    """Return what these runs say about a finite bound on their mean regret."""
    claim, x = bound.claim, runs.instance
    is_estimated = not x.environment.has_fixed_means
    estimated = [name for name in claim.statistics if is_estimated and x.has_measured(name)]
    return Evidence(
        values=runs.regrets,
        bound=bound.value,
        limits=x.regret_range,
        sign=claim.sign,
        choices=x.comparator_choices,
        rounds=x.horizon,
        least_seeds=claim.least_seeds,
        lenient_bound=partial(_lenient_bound, claim, runs, estimated) if estimated else None,
    )


def _lenient_bound(
    claim: Claim, runs: Runs, statistics: list[str], level: float, seeds: int
) -> float:
    """Return the bound that is hardest to refute, over intervals that all hold at this level."""
    x = runs.instance
    tail = level / (2 * len(statistics) * x.comparator_choices)
    points = max(_LEAST_POINTS_EACH, round(_GRID_POINTS ** (1 / len(statistics))))
    grids = []
    for name in statistics:
        ends = interval_from_range(runs.column(name).mean(), x.range_of(name), seeds, tail)
        if not np.isfinite(ends).all():
            return claim.sign * math.inf
        grids.append(np.linspace(*ends, points).tolist())
    values = []
    for point in product(*grids):
        possible = x.with_statistics(dict(zip(statistics, point, strict=True)))
        bound = claim.evaluate(possible, runs.algorithm)
        # Where the claim may not apply, nothing can refute it.
        values.append(claim.sign * bound.value if isinstance(bound, Bound) else math.inf)
    return claim.sign * max(values)
