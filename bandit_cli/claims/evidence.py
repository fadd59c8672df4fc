"""A cell's runs as a claim sees them: one value for each seed, and the range that it can take."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.claims.claim import Bound
from bandit_cli.claims.measures import Measured
from bandit_cli.estimation import UNLIMITED, Limits, interval_from_range

# About how many values of the statistics are tried for the most lenient bound. Their ends alone
# would miss the peak of a formula such as min(L*, T − L*).
_GRID_POINTS = 32
_LEAST_POINTS_EACH = 3
ROUNDING = 1e-9  # relative to a bound
_ROUNDING_A_ROUND = 1e-10  # a charge ⟨p, ℓ⟩ is only as exact as the sum of p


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
    # If the bound is made of measured statistics: the evidence against the most lenient one that
    # they leave possible, given a chance of error and a number of seeds. None if that is infinite.
    lenient: Callable[[float, int], "Evidence | None"] | None = None
    alternatives: int = 1  # the tests among which these same runs picked this one
    is_share: bool = False  # each value is 1 if that run failed, and else 0

    @property
    def mean_bound(self) -> float:
        return float(self.bound.mean() if isinstance(self.bound, np.ndarray) else self.bound)

    @property
    def rounding(self) -> float:
        return max(ROUNDING * abs(self.mean_bound), _ROUNDING_A_ROUND * self.rounds)


def evidence_for(measured: Measured) -> Evidence:
    """Return what these runs say about a finite bound."""
    claim, x = measured.bound.claim, measured.runs.instance
    is_estimated = not x.environment.has_fixed_means
    estimated = [name for name in claim.statistics if is_estimated and x.has_measured(name)]
    lenient = partial(_lenient_evidence, measured, estimated) if estimated else None
    return replace(_evidence_against(measured, measured.bound.value), lenient=lenient)


def share_beyond_bound(measured: Measured) -> float | None:
    """Return the share of the runs that fail a finite bound, if that is what the claim limits."""
    if not measured.bound.claim.delta or measured.bound.claim.hides_a_constant:
        return None
    return float(_evidence_against(measured, measured.bound.value).values.mean())


def _evidence_against(measured: Measured, bound: float) -> Evidence:
    claim, x = measured.bound.claim, measured.runs.instance
    evidence = Evidence(
        measured.values,
        bound,
        measured.limits,
        claim.sign,
        choices=x.comparator_choices if claim.is_of_mean_regret else 1,
        rounds=x.horizon,
        least_seeds=claim.least_seeds,
        alternatives=measured.alternatives,
    )
    if claim.delta is None:
        return evidence
    has_failed = claim.sign * (measured.values - bound) > evidence.rounding
    share = Evidence(has_failed.astype(np.float64), claim.delta, Limits(0, 1), is_share=True)
    return replace(share, alternatives=measured.alternatives)


def _lenient_evidence(
    measured: Measured, statistics: list[str], level: float, seeds: int
) -> Evidence | None:
    """Take the bound that is hardest to refute, over intervals that all hold at this level."""
    claim, runs, x = measured.bound.claim, measured.runs, measured.runs.instance
    tail = level / (2 * len(statistics) * x.comparator_choices)
    points = max(_LEAST_POINTS_EACH, round(_GRID_POINTS ** (1 / len(statistics))))
    grids = []
    for name in statistics:
        ends = interval_from_range(runs.column(name).mean(), x.range_of(name), seeds, tail)
        if not np.isfinite(ends).all():
            return None
        grids.append(np.linspace(*ends, points).tolist())
    values = []
    for point in product(*grids):
        possible = x.with_statistics(dict(zip(statistics, point, strict=True)))
        bound = claim.evaluate(possible, runs.algorithm)
        if not isinstance(bound, Bound):  # where the claim may not apply, nothing can refute it
            return None
        values.append(claim.sign * measured.own_part(bound).value)
    return _evidence_against(measured, claim.sign * max(values))
