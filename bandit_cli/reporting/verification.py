"""`bandit verify`: each cell's claims, lemmas and accounts, as findings that a reader is shown.

The verdicts themselves come from the package `claims`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from bandit_cli.claims.accounts import account_checks
from bandit_cli.claims.claim import Bound, Claim, Side
from bandit_cli.claims.evidence import ROUNDING, Evidence, evidence_for, share_beyond_bound
from bandit_cli.claims.measures import Measured, measures
from bandit_cli.claims.paper_lemmas import REGRET_LEMMA, lemmas_about
from bandit_cli.claims.paper_numbers import numerical_claims
from bandit_cli.claims.testing import ExactCheck, Judgement, Reason, Verdict, judge
from bandit_cli.estimation import Estimate, estimate
from bandit_cli.numerals import estimate_text, number, rounded_down
from bandit_cli.profiles import profile_of
from bandit_cli.reporting.study import CellRuns, Study

NEGATIVE_REGRET = (
    "only because regret against one fixed arm is negative here; for changing means, "
    "give the environment `comparator: dynamic`"
)

_CAUSES_OF_DOUBT: dict[Reason | None, str] = {
    "rare runs": "rare runs that these seeds missed",
    "estimated terms": "an error in the best arm or the bound, which come from the same runs,",
}

_GRAVEST_FIRST = ("violated", "doubtful", "inconclusive", "holds")

Source: TypeAlias = Literal["built-in", "user", "lemma", "accounts", "paper"]


@dataclass
class Finding:
    """One line of `bandit verify`. Its fields are the keys of that command's JSON."""

    claim: str  # its title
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
    side: Side = "upper"
    seeds_needed: int | None = None  # a forecast of how many would settle it
    reason: Reason | None = None  # for the verdict of a statistical test
    source: Source = "built-in"
    name: str | None = None  # of the bound or the lemma
    formula: str | None = None
    arm: int | None = None  # whose pulls were measured
    share: float | None = None  # of the runs that are beyond a bound with `delta`
    constant: float | None = None  # a lower confidence limit for the one that O(·) hides

    def compare(self, measured: float, bound: float, uniform: float | None = None) -> None:
        """Note both sides. `uniform` is what uniform play would measure."""
        self.measured, self.bound = measured, bound
        self.ratio = measured / bound if bound else None
        if uniform is not None:
            margin = uniform - bound if self.side == "lower" else bound - uniform
            self.vacuous = margin >= -ROUNDING * abs(bound)


def advice(judgement: Judgement | Finding) -> str:
    """Return why a test is doubtful or inconclusive, and what would settle it."""
    needed = judgement.seeds_needed
    if judgement.reason == "no range":
        return "one run's regret has no known range here, so no seeds can rule out rare runs"
    if cause := _CAUSES_OF_DOUBT.get(judgement.reason):
        seeds = f"about {needed:,} seeds should settle it" if needed else "too many to rule out"
        return f"{cause} could explain it; {seeds}"
    if needed is None:
        return "the mean is so near the bound that only a run unlike these could settle it"
    return f"about {needed:,} seeds should settle it"


def _unjudged(claim: Claim, name: str | None, detail: str = "") -> Finding:
    """Return a finding that is `not applicable`, until `_add_verdict` gives it a verdict."""
    if claim.is_stated:
        title = f"{name}: {claim.side} bound {claim.formula}"
        title += f"{' on pulls' if claim.of == 'pulls' else ''}{claim.provisos}"
    else:
        title = f"{claim.side} bound, {name}: {claim.formula}"
    finding = Finding(title, "not applicable", detail, claim.kind, side=claim.side)
    finding.source = "user" if claim.is_stated else "built-in"
    finding.name, finding.formula = name, claim.formula
    return finding


def _compare(finding: Finding, measured: Estimate, bound: float, uniform: float | None) -> None:
    finding.detail += f"{estimate_text(measured)} against {number(bound)}"
    finding.compare(measured.value, bound, uniform)


def _add_verdict(finding: Finding, judgement: Judgement) -> None:
    finding.verdict, finding.reason = judgement.verdict, judgement.reason
    finding.seeds_needed = judgement.seeds_needed
    if judgement.verdict in ("doubtful", "inconclusive"):
        finding.detail += f"; {advice(judgement)}"
    if judgement.reason == "negative regret":
        finding.caveat = NEGATIVE_REGRET


def _uniform_play(cell: CellRuns, claim: Claim) -> float | None:
    if claim.delta:
        return None
    return cell.horizon / cell.instance.arms if claim.of == "pulls" else cell.uniform_regret


def _judged(finding: Finding, cell: CellRuns, bound: Bound, tests: int) -> Measured:
    """Give the finding the gravest verdict among the claim's measures, and return that measure."""
    judged = [(judge(evidence_for(each), tests), each) for each in measures(bound, cell)]
    judgement, measured = min(judged, key=lambda pair: _GRAVEST_FIRST.index(pair[0].verdict))
    finding.detail = "" if bound.claim.is_of_mean_regret else f"{measured.name}: "
    _compare(finding, measured.estimate, measured.bound.value, _uniform_play(cell, bound.claim))
    finding.arm, finding.share = measured.arm, share_beyond_bound(measured)
    if finding.share is not None:
        finding.detail += f", and {finding.share:.2%} of {len(cell.rows):,} runs are beyond it"
    _add_verdict(finding, judgement)
    return measured


def bound_finding(cell: CellRuns, bound: Bound, tests: int) -> tuple[Finding, Estimate]:
    """Return the finding on one bound, and what was measured. A finite one is one of the tests."""
    finding, claim = _unjudged(bound.claim, bound.name), bound.claim
    if cell.environment.is_dynamic:
        finding.claim += ", on dynamic regret"
    if bound.kind == "finite":
        return finding, _judged(finding, cell, bound, tests).estimate
    measured, uniform = measures(bound, cell)[0], _uniform_play(cell, claim)
    unit, name = 1.0, "R(T)" if claim.is_of_mean_regret else measured.name
    if bound.kind == "asymptotic":
        unit, name = cell.instance.log_t, "R(T)/log T"
    finding.arm = measured.arm
    finding.detail = f"{bound.kind}, so reported and not judged; {name} is "
    _compare(finding, measured.estimate / unit, measured.bound.value, uniform and uniform / unit)
    if claim.is_stated and claim.hides_a_constant:
        finding.constant, finding.ratio = measured.least_constant, measured.ratio
        finding.vacuous = None
        finding.detail += f"; the constant of O(·) is at least {rounded_down(finding.constant)}"
    return finding, measured.estimate / unit


def _exact_finding(check: ExactCheck, source: Source) -> Finding:
    finding = Finding(check.name, check.verdict, check.detail, caveat=check.caveat)
    finding.source, finding.name = source, check.name
    if source == "paper":
        finding.kind, finding.measured, finding.bound = "numerical", check.measured, check.bound
    elif check.measured is not None and check.bound is not None:
        finding.compare(check.measured, check.bound)
    return finding


def _bounds_of(cell: CellRuns) -> list[Bound]:
    """Return the bounds to report. A limit that holds for every algorithm is reported once."""
    is_first = cell is cell.study.last_cells(cell.environment)[0]
    lower = [each for each in cell.lower_bounds if each.kind == "finite" or is_first]
    return [*lower, *cell.bounds, *(x for x in cell.claimed if not x.claim.is_of_mean_regret)]


def _lemmas_of(cell: CellRuns) -> dict[str, Evidence | ExactCheck | str]:
    has_obstacle = profile_of(cell.algorithm).obstacle(cell.algorithm, cell.instance)
    return {} if has_obstacle else lemmas_about(cell)


def _inapplicable(cell: CellRuns) -> Iterator[Finding]:
    for claim in cell.claims:
        if isinstance(reason := claim.evaluate(cell.instance, cell.algorithm), str):
            yield _unjudged(claim, claim.name, reason)
    if not cell.claims and not cell.least_finite():
        obstacle = profile_of(cell.algorithm).obstacle(cell.algorithm, cell.instance)
        detail = obstacle or "none is proved for this algorithm on this instance"
        yield Finding("finite upper bound", "not applicable", detail)


def _cell_findings(cell: CellRuns, tests: int) -> Iterator[Finding]:
    for bound in _bounds_of(cell):
        yield bound_finding(cell, bound, tests)[0]
    yield from _inapplicable(cell)
    for name, lemma in _lemmas_of(cell).items():
        if isinstance(lemma, ExactCheck):
            yield _exact_finding(lemma, "lemma")
        elif isinstance(lemma, str):
            yield Finding(name, "not applicable", lemma, source="lemma", name=name)
        else:
            finding = Finding(name, "not applicable", "", source="lemma", name=name)  # so far
            uniform = cell.uniform_regret if name == REGRET_LEMMA else None
            _compare(finding, estimate(lemma.values, lemma.limits), lemma.mean_bound, uniform)
            _add_verdict(finding, judge(lemma, tests))
            yield finding
    for check in account_checks(cell, cell.curves()[1][:, -1]):
        yield _exact_finding(check, "accounts")


def count_tests(studies: list[Study]) -> int:
    """Return the number of statistical tests that share the chance of a false violation."""
    count = 0
    for study in studies:
        for cell in study.cells:
            count += sum(each.kind == "finite" for each in _bounds_of(cell))
            count += sum(isinstance(each, Evidence) for each in _lemmas_of(cell).values())
    return count


def verify(studies: list[Study]) -> list[Finding]:
    """Return the findings on the paper's numerical claims, and then on every cell."""
    findings = [_exact_finding(each, "paper") for each in numerical_claims()]
    tests = count_tests(studies)
    for study in studies:
        for cell in study.cells:
            for finding in _cell_findings(cell, tests):
                finding.experiment, finding.environment = study.name, cell.environment.label
                finding.algorithm, finding.horizon = cell.algorithm.label, cell.horizon
                findings.append(finding)
    return findings
