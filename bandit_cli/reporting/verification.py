"""Finite bounds, claims and accounts, checked against results."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.estimation import (
    UNLIMITED,
    Limits,
    estimate,
    mean_over_seeds,
    p_above_zero,
    p_by_betting,
    seeds_wanted,
)
from bandit_cli.limits import SEEDS
from bandit_cli.profiles import profile_of
from bandit_cli.reporting.study import CellRuns, Study
from bandit_cli.reporting.tables.model import estimate_text, number
from bandit_cli.theory.guarantees import Bound, Guarantee
from bandit_cli.theory.lower_bounds import MINIMAX

FAMILY_ERROR = 0.01
_SHUFFLE_SEEDS = 32  # the minimax bound is an average over the order of the arms
_USUAL_SEEDS = 32  # advised after a single run, which shows no spread to forecast from
# A sample that lacks the rare large regrets seems to break a true lower bound, whatever its skew.
_MISSED_TAIL = 100
ROUNDING = 1e-9
_ROUNDING_A_ROUND = 1e-10  # a charge ⟨p, ℓ⟩ is only as exact as the sum of p

Verdict: TypeAlias = Literal["holds", "violated", "inconclusive", "not applicable"]


NEGATIVE_REGRET = (
    "only because regret against one fixed arm is negative here; for changing means, "
    "give the environment `comparator: dynamic`"
)


@dataclass
class Finding:
    claim: str
    verdict: Verdict
    detail: str
    kind: str = "finite"
    measured: float | None = None
    bound: float | None = None
    caveat: str | None = None
    experiment: str | None = None
    environment: str | None = None
    algorithm: str | None = None
    horizon: int | None = None
    ratio: float | None = None  # measured over bound
    vacuous: bool | None = None  # whether uniform play would pass too; None if that is not known
    side: str = "upper"
    seeds_needed: int | None = None  # a forecast of how many would settle an inconclusive test

    def compare(self, measured: float, bound: float, uniform: float | None = None) -> Self:
        """`uniform` is what uniform play would measure."""
        self.measured, self.bound, self.ratio = measured, bound, measured / bound if bound else None
        if uniform is not None:
            margin = uniform - bound if self.side == "lower" else bound - uniform
            self.vacuous = margin >= -ROUNDING * abs(bound)
        return self


def judged(holds: Any) -> Verdict:
    return "holds" if holds else "violated"


@dataclass(frozen=True)
class MeanTest:
    """A claim about expectations, to be judged once the size of its family is known."""

    claim: str
    measured: Floats
    bound: Floats | float
    is_lower: bool = False
    least_seeds: int = 0
    uniform_regret: float | None = None
    limits: Limits = UNLIMITED  # of one run's measurement
    rounds: int = 0  # that a measurement sums over

    @property
    def _mean_bound(self) -> float:
        return float(self.bound.mean() if isinstance(self.bound, np.ndarray) else self.bound)

    def verdict(self, family: int, seeds: int) -> Verdict:
        """Of that many runs like these. Two tests look for a violation, at half the level each."""
        excess = self.bound - self.measured if self.is_lower else self.measured - self.bound
        bound, mean_excess = self._mean_bound, mean_over_seeds(excess)
        slack = max(ROUNDING * abs(bound), _ROUNDING_A_ROUND * self.rounds)
        level = FAMILY_ERROR / family / 2
        if seeds < max(2, self.least_seeds):
            return "inconclusive"
        if mean_excess <= slack:  # touching the bound is not enough to hold
            is_clear = p_above_zero(-slack - excess, seeds) <= FAMILY_ERROR
            return "holds" if is_clear else "inconclusive"
        if np.ptp(excess) > slack:
            p = p_above_zero(excess - slack, seeds) * (_MISSED_TAIL if self.is_lower else 1)
        else:  # runs that are all alike may hide a rare one, as far from the bound as 0 is
            p = (abs(bound) / (abs(bound) + mean_excess)) ** seeds
        depth = self.limits[1] - bound if self.is_lower else bound - self.limits[0]
        if np.isscalar(self.bound):  # one that differs from run to run has no known range
            p = min(p, p_by_betting(excess - slack, depth + slack, seeds))
        return "violated" if p < level else "inconclusive"

    def _seeds_needed(self, family: int) -> int | None:
        """Twice the least power of two that would do, since new runs will differ from these."""
        if len(self.measured) < 2:
            return _USUAL_SEEDS
        counts = (2**n for n in range(len(self.measured).bit_length(), SEEDS.bit_length() - 1))
        enough = next((n for n in counts if self.verdict(family, n) != "inconclusive"), None)
        if enough is None or enough == self.least_seeds:
            return enough
        return max(2 * enough, seeds_wanted(self.measured) or 0)

    def finding(self, family: int) -> Finding:
        mean, bound = estimate(self.measured, self.limits), self._mean_bound
        verdict, needed = self.verdict(family, len(self.measured)), None
        detail = f"{estimate_text(mean)} against {number(bound)}"
        if verdict == "inconclusive":
            needed = self._seeds_needed(family)
            detail += f"; {seeds_advice(needed)}"
        side = "lower" if self.is_lower else "upper"
        finding = Finding(self.claim, verdict, detail, side=side, seeds_needed=needed)
        if verdict == "holds" and mean.value < 0 and not self.is_lower:
            finding.caveat = NEGATIVE_REGRET
        return finding.compare(mean.value, bound, self.uniform_regret)


Checks: TypeAlias = Callable[[CellRuns], Iterator[Finding | MeanTest]]


def seeds_advice(needed: int | None) -> str:
    if needed is None:
        return "the mean is so near the bound that no number of seeds is likely to settle it"
    return f"about {needed:,} seeds should settle it"


def _title(guarantee: Guarantee, name: str | None) -> str:
    if guarantee.is_claim:
        return f"{name}: {guarantee.side} bound {guarantee.formula}"
    return f"{guarantee.side} bound, {name}: {guarantee.formula}"


def check_of(cell: CellRuns, bound: Bound) -> Finding | MeanTest:
    claim, side = _title(bound.guarantee, bound.name), bound.guarantee.side
    claim += ", on dynamic regret" if cell.environment.is_dynamic else ""
    uniform, limits = cell.uniform_regret, cell.instance.regret_range
    if bound.kind == "finite":
        least = _SHUFFLE_SEEDS if bound.guarantee is MINIMAX else 0
        regrets, is_lower = cell.regrets, side == "lower"
        return MeanTest(claim, regrets, bound.value, is_lower, least, uniform, limits, cell.horizon)
    is_limit = bound.kind == "asymptotic"
    unit, name = (cell.instance.log_t, "R(T)/log T") if is_limit else (1, "R(T)")
    measured = cell.regret / unit
    numbers = f"{name} is {estimate_text(measured)} against {number(bound.value)}"
    detail = f"{bound.kind}, so reported and not judged; {numbers}"
    finding = Finding(claim, "not applicable", detail, bound.kind, side=side)
    return finding.compare(measured.value, bound.value, uniform and uniform / unit)


def _bounds(cell: CellRuns) -> Iterator[Finding | MeanTest]:
    x = cell.instance
    for bound in cell.lower_bounds:
        if bound.kind == "finite" or cell is cell.study.last_cells(cell.environment)[0]:
            yield check_of(cell, bound)
    yield from (check_of(cell, bound) for bound in cell.bounds)
    for claim in cell.claims:
        if isinstance(lack := claim.evaluate(x, cell.algorithm), str):
            title = _title(claim, claim.name)
            yield Finding(title, "not applicable", lack, claim.kind, side=claim.side)
    if not cell.claims and not cell.least_finite():
        reason = profile_of(cell.algorithm).obstacle(cell.algorithm, x)
        reason = reason or "none is proved for this algorithm on this instance"
        yield Finding("finite upper bound", "not applicable", reason)


def _accounts(cell: CellRuns) -> Iterator[Finding]:
    """Identities that need no statistics. They catch result files that were changed."""
    pulls, tolerance = cell.column("pulls"), ROUNDING * cell.horizon
    identities: dict[str, tuple[Floats, Floats | int]] = {
        "the pulls sum to T": (pulls.sum(axis=1), cell.horizon),
        "the curves end at the runs' regret": (cell.curves()[1][:, -1], cell.regrets),
    }
    corrupted = cell.environment.regime == "corrupted"
    if cell.environment.gaps:
        clean = cell.column("clean_regret") if corrupted else cell.regrets
        identities["clean regret is Σ Δ·pulls"] = (clean, pulls @ cell.environment.gaps)
    broken = [name for name, (a, b) in identities.items() if not abs(a - b).max() <= tolerance]
    detail = f"it is not true that {' or that '.join(broken)}" if broken else "; ".join(identities)
    yield Finding("accounting", judged(not broken), detail)
    if corrupted:
        spent, level = cell.column("corruption"), cell.instance.budget
        for claim, value, bound in (
            ("no run spends more than its budget", spent.max(), level),
            ("|R − R′| ≤ 2C", abs(cell.regret.value - clean.mean()), 2 * spent.mean()),
        ):
            detail = f"{number(value)} against {number(bound)}"
            finding = Finding(claim, judged(value <= bound + tolerance), detail)
            yield finding.compare(float(value), float(bound))


def family_size(studies: list[Study], lemmas: Checks) -> int:
    """The number of statistical tests that `judge_cells` makes."""
    cells = (cell for study in studies for cell in study.cells)
    return sum(isinstance(each, MeanTest) for c in cells for each in (*_bounds(c), *lemmas(c)))


def judge_cells(studies: list[Study], lemmas: Checks) -> list[Finding]:
    """Bonferroni's correction holds the chance of any false violation to FAMILY_ERROR."""
    checks = [
        (cell, check)
        for study in studies
        for cell in study.cells
        for check in (*_bounds(cell), *lemmas(cell), *_accounts(cell))
    ]
    family = sum(isinstance(check, MeanTest) for _, check in checks)
    findings = []
    for cell, check in checks:
        finding = check.finding(family) if isinstance(check, MeanTest) else check
        finding.experiment, finding.environment = cell.study.name, cell.environment.label
        finding.algorithm, finding.horizon = cell.algorithm.label, cell.horizon
        findings.append(finding)
    return findings
