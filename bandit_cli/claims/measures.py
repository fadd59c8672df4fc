"""What a bound is about in each of a cell's runs: their regret, or an arm's pulls."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.claims import quantiles
from bandit_cli.claims.claim import Bound, Claim
from bandit_cli.estimation import TAIL, Estimate, Limits, estimate
from bandit_cli.records import AlgorithmRecord
from bandit_cli.theory.instance import Instance

# A bound of zero or less has no ratio. Dividing by this ranks such instances by their excess.
_LEAST_DIVISOR = 1e-9


class Runs(Protocol):
    """The runs of one algorithm on one instance, from stored results or from a search."""

    @property
    def algorithm(self) -> AlgorithmRecord: ...

    @property
    def instance(self) -> Instance: ...

    @property
    def regrets(self) -> Floats: ...

    def column(self, name: str) -> Floats:
        """Return a column of runs.parquet, with a row for each seed."""


def range_of_one_run(claim: Claim, x: Instance) -> Limits:
    if claim.of == "pulls":
        return Limits(0, x.horizon)
    if claim.is_on_the_draws(x):
        most = x.horizon if x.environment.support == "unit" else np.inf
        return Limits(-most, most)
    return x.regret_range


@dataclass(frozen=True)
class Measured:
    """The values whose mean is bounded, or under `delta` whose quantile is."""

    bound: Bound
    runs: Runs
    values: Floats  # one for each seed
    position: int | None = None  # among the worse arms, of the one whose pulls they are
    alternatives: int = 1  # how many such measures the claim has here

    def own_part(self, bound: Bound) -> Bound:
        return bound if self.position is None else bound.by_arm[self.position]

    @property
    def arm(self) -> int | None:
        worse = np.flatnonzero(self.runs.instance.is_worse)
        return None if self.position is None else int(worse[self.position])

    @property
    def name(self) -> str:
        name = "regret" if self.arm is None else f"arm {self.arm}'s pulls"
        return f"the {self._level:.10g} quantile of {name}" if self._level else name

    @property
    def limits(self) -> Limits:
        return range_of_one_run(self.bound.claim, self.runs.instance)

    @property
    def _level(self) -> float | None:
        claim = self.bound.claim
        return claim.delta and (1 - claim.delta if claim.sign > 0 else claim.delta)

    @cached_property
    def estimate(self) -> Estimate:
        """Its interval allows for its having been chosen among the alternatives."""
        tail = TAIL / self.alternatives
        if self._level:
            return quantiles.estimate(self.values, self._level, self.limits, tail)
        return estimate(self.values, self.limits, tail)

    @property
    def is_beyond_bound(self) -> bool:
        """This is true if the estimate is on the wrong side, however little that proves."""
        return (
            not self.bound.claim.hides_a_constant
            and self.bound.claim.sign * (self.estimate.value - self.bound.value) > 0
        )

    def excess(self, value: Any) -> Any:
        """Return how far a value goes against the claim.

        That is a share of the bound, which is above 0 if it breaks it. Under O(·), it is the
        constant that the value needs.
        """
        bound, sign = self.bound, self.bound.claim.sign
        if bound.claim.hides_a_constant:
            return sign * (value - bound.stated) / bound.hidden
        most = bound.regret(self.runs.instance.horizon)
        return sign * (value - most) / max(most, _LEAST_DIVISOR)

    def ratio_at(self, excess: Any) -> Any:
        """Return the `ratio` that goes with an excess."""
        claim = self.bound.claim
        return excess if claim.hides_a_constant else 1 + claim.sign * excess

    @property
    def ratio(self) -> float | None:
        """This is the estimate over the bound, or under O(·) the constant that it needs."""
        if self.bound.claim.hides_a_constant:
            return float(self.excess(self.estimate.value))
        return self.estimate.value / self.bound.value if self.bound.value > 0 else None

    @property
    def least_constant(self) -> float:
        """This is a lower confidence limit for the constant that O(·) hides."""
        end = self.estimate.low if self.bound.claim.sign > 0 else self.estimate.high
        return max(0.0, float(self.excess(end)))  # 0 too for a single seed, which has no interval

    @cached_property
    def scores(self) -> Floats:
        """A search maximises their mean, which is the excess. There is one for each seed."""
        parts = quantiles.parts(self.values, self._level) if self._level else self.values
        scores: Floats = self.excess(parts)
        return scores


def measures(bound: Bound, runs: Runs) -> list[Measured]:
    """Return all that the claim says something about, the tightest first."""
    if bound.claim.of == "regret":
        is_on_the_draws = bound.claim.is_on_the_draws(runs.instance)
        values = runs.column("drawn_regret") if is_on_the_draws else runs.regrets
        return [Measured(bound, runs, values)]
    pulls, groups = runs.column("pulls")[:, runs.instance.is_worse], _alike(bound, runs.instance)
    found = (
        Measured(bound.by_arm[each[0]], runs, pulls[:, each].mean(axis=1), each[0], len(groups))
        for each in groups
    )
    return sorted(found, key=lambda each: -each.scores.mean())


def _alike(bound: Bound, x: Instance) -> list[list[int]]:
    """Group the worse arms whose expected pulls are the same, since their average is less noisy.

    That is so if they have one law, and each seed shows them in an order of its own.
    """
    environment, groups = x.environment, defaultdict(list)
    has_two_moment_laws = environment.type == "stochastic" and not (
        environment.parameters.keys() & {"probabilities", "laws"}
    )
    if bound.claim.delta or not (x.is_stochastic and environment.shuffled and has_two_moment_laws):
        return [[n] for n in range(len(x.gaps))]
    for n, law in enumerate(zip(x.gaps, x.variances, strict=True)):
        groups[law].append(n)
    return list(groups.values())
