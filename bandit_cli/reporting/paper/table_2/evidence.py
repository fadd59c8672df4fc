"""An exponent or a ratio from a scaling, and whether it meets its criterion."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, TypeAlias

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.estimation import Estimate, largest_mean, log_contrast, slopes
from bandit_cli.reporting.paper.table_2.criteria import (
    LEAST_ATTACK_FACTOR,
    MOST_OF_UNIFORM,
    Criterion,
)
from bandit_cli.reporting.paper.table_2.fairness import design_flaw, too_short
from bandit_cli.reporting.paper.table_2.scalings import Scaling, worst_of_uniform
from bandit_cli.reporting.study import CellRuns, paired_regrets

Outcome: TypeAlias = Literal["agrees", "disagrees", "inconclusive"]


def worst_cell(rung: list[CellRuns]) -> CellRuns:
    return max(rung, key=lambda cell: cell.regret.value)


def _worst_regret(rung: list[CellRuns]) -> Estimate:
    return largest_mean([(cell.regrets, cell.limits) for cell in rung])


def _correlations(cells: list[CellRuns]) -> Floats:
    """Return the correlations between the cells' means, which share their first seeds."""
    matrix = np.eye(len(cells))
    for i, j in combinations(range(len(cells)), 2):
        paired = paired_regrets([cells[i], cells[j]])
        if len(paired) > 2 and np.ptp(paired, axis=0).all():
            overlap = len(paired) / math.sqrt(len(cells[i].rows) * len(cells[j].rows))
            matrix[i, j] = matrix[j, i] = overlap * np.asarray(np.corrcoef(paired.T))[0, 1]
    return matrix


def _contrast(rungs: list[list[CellRuns]], weights: Floats) -> Estimate | None:
    correlations = _correlations(list(map(worst_cell, rungs)))
    return log_contrast(list(map(_worst_regret, rungs)), weights, correlations)


def _ratio(above: list[CellRuns], below: list[CellRuns]) -> Estimate | None:
    logs = _contrast([above, below], np.array([1.0, -1.0]))
    return logs and Estimate(*np.exp([logs.value, logs.low, logs.high]).tolist())


def _share_of_uniform(rung: list[CellRuns]) -> Estimate | None:
    worst = worst_of_uniform(rung)
    return _worst_regret(rung) / worst if worst > 0 else None


@dataclass(frozen=True)
class Evidence:
    estimate: Estimate | None
    share_of_uniform: Estimate | None  # at the rung where it is largest
    attack_factor: Estimate | None  # the worst regret at the top rung, over that with no attack
    # Whether the share is too large where regret is largest, and not only in a short run.
    is_saturated: bool = False
    # Why an algorithm that has the tick could fail on these runs, if it could.
    too_short: str | None = None
    design_flaw: str | None = None

    @property
    def obstacle(self) -> str | None:
        """This is why the runs are no fair test. Regret near uniform play's needs no scaling."""
        return self.too_short or (None if self.is_saturated else self.design_flaw)

    def judge(self, criterion: Criterion) -> tuple[Outcome, str]:
        """Return the outcome, and the reason unless it agrees."""
        outcome, reason = self._compare(criterion)
        if self.obstacle and outcome != "agrees":
            return "inconclusive", self.obstacle
        return outcome, reason

    def _compare(self, criterion: Criterion) -> tuple[Outcome, str]:
        """Return the outcome on the numbers alone. An end that is NaN fails every comparison."""
        found, share, factor = self.estimate, self.share_of_uniform, self.attack_factor
        if share and self.is_saturated:
            return "disagrees", f"R is {share.value:.2f} of uniform play's worst"
        if found is None:
            return "inconclusive", "regret is not clearly positive"
        if criterion.regime == "corrupted" and not (factor and factor.low >= LEAST_ATTACK_FACTOR):
            if factor is None:
                return "inconclusive", "the same losses without an attack are not in these results"
            return "inconclusive", f"the attacks raise R {factor.value:.2f} times, not clearly 2"
        if found.high < criterion.least or found.low > criterion.most:
            return "disagrees", f"it is not {criterion}"
        if not (criterion.least <= found.low and found.high <= criterion.most):
            return "inconclusive", f"only part of the interval is {criterion}"
        if found.low < criterion.failed_below:
            return "inconclusive", f"below {criterion.failed_below:g} the search has failed"
        if not (share and share.high <= MOST_OF_UNIFORM):
            return "inconclusive", "R is not clearly within a quarter of uniform play's worst"
        return "agrees", ""


def weigh(scaling: Scaling, criterion: Criterion) -> Evidence:
    rungs = list(scaling.rungs.values())
    if criterion.is_ratio:
        estimate = _ratio(rungs[0], rungs[-1])
    else:
        estimate = _contrast(rungs, slopes(np.log(list(scaling.rungs)), np.eye(len(rungs))))
    shares = list(filter(None, map(_share_of_uniform, rungs)))
    share, is_saturated = None, False
    if len(shares) == len(rungs):
        share = Estimate(*np.max([(s.value, s.low, s.high) for s in shares], axis=0).tolist())
        highest = np.argmax([worst_cell(rung).regret.value for rung in rungs])
        is_saturated = shares[highest].low > MOST_OF_UNIFORM
    factor = _ratio(rungs[-1], scaling.unattacked) if scaling.unattacked else None
    obstacles = too_short(scaling, criterion), design_flaw(scaling, criterion)
    return Evidence(estimate, share, factor, is_saturated, *obstacles)
