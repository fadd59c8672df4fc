"""From the worst ratio at each size to a doubt about the claim's rate."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bandit_cli import limits
from bandit_cli.checking.attack import Attack
from bandit_cli.checking.candidates import CandidateRuns
from bandit_cli.checking.pacing import Pace
from bandit_cli.checking.rates.ladders import (
    Curve,
    Ladder,
    climb_arms,
    climb_both,
    climb_horizons,
    climb_with_lock_in,
    worst_by_instance,
)
from bandit_cli.checking.rates.paths import Variable
from bandit_cli.checking.subject import Size
from bandit_cli.claims.growth import (
    Course,
    Rung,
    course,
    grows_as_a_root,
    keeps_growing,
    size_at_one,
)
from bandit_cli.estimation import standard_error

_STEP = "the test of the rate"
_IN_T, _IN_K, _IN_BOTH, _IN_THE_INSTANCE = 0.6, 0.28, 0.06, 0.06  # shares of the rounds
_TIME_FOR_T = 0.6  # of what is left
_LEAST_RISE = 2  # of the worst ratio over a size of the instance, for that to be named
_NEARLY_LINEAR, _LEAST_BEND = 0.8, 0.15  # as powers of T in the regret


@dataclass(frozen=True)
class Trend:
    variable: Variable  # along which the worst ratio keeps growing
    sizes: list[int]
    ratios: list[float]
    reaches_one: float | None  # the size at which the ratio would, roughly; None under O(·)
    family: str
    is_within_claim: bool  # whether the claim is made for that size
    grows_with: list[str]  # that variable, or else the sizes of the instance that T lets grow


@dataclass
class Rates:
    growth: list[dict[str, Any]] = field(default_factory=list)  # a curve for each size
    trend: Trend | None = None
    worst: list[CandidateRuns] = field(default_factory=list)  # the runs behind those curves

    def add(self, variable: str, curve: Curve, found: Course | None) -> None:
        ratios, errors = zip(*map(_ratio, curve.values()), strict=True)
        row = {"variable": variable, "sizes": list(curve), "ratios": list(ratios)}
        self.growth.append(row | {"standard_errors": list(errors), "course": found})
        self.worst += curve.values()


def _ratio(runs: CandidateRuns) -> tuple[float, float]:
    """Return the ratio of what was measured to the formula, and its standard error."""
    return runs.measured.ratio_at(float(runs.scores.mean())), standard_error(runs.scores)


def _rungs(curve: Curve) -> list[Rung]:
    """Return the ratios. Those to a lower bound are turned over, so that growth goes against it."""
    rungs = []
    for size, runs in curve.items():
        (ratio, error), claim = _ratio(runs), runs.measured.bound.claim
        if claim.sign > 0 or claim.hides_a_constant:
            rungs.append(Rung(size, ratio, error))
        elif ratio > 0:
            rungs.append(Rung(size, 1 / ratio, error / ratio**2))
    return rungs


def _outgrows_each_term(ladder: Ladder, grows: Callable[[list[Rung]], bool]) -> bool:
    """Return whether the leader's regret does. A ratio also rises as the lesser terms fade."""
    curve = ladder.along(ladder.leader)
    rungs, terms = _rungs(curve), []
    for runs in curve.values():
        bound, position = runs.measured.bound, runs.measured.position
        values = bound.claim.values_of_terms(runs.instance, runs.algorithm.parameters)
        whole = bound.hidden if bound.claim.hides_a_constant else bound.value
        terms.append([(np.ravel(x)[position if np.ndim(x) else 0] / whole) for x in values])
    if bound.claim.sign < 0 or len(rungs) < 3:
        return True
    return all(
        grows([Rung(x.size, x.ratio / share, x.error / share) for x, share in pairs])
        for pairs in (list(zip(rungs, shares, strict=True)) for shares in np.transpose(terms))
        if all(share > 0 for _, share in pairs)
    )


def _is_late_start(curve: Curve) -> bool:
    """Return whether linear regret is bending, or is still allowed by a bound with constants."""
    sizes, runs = list(curve)[-3:], list(curve.values())[-3:]
    values, last = [each.measured.estimate.value for each in runs], runs[-1].measured
    if min(values) <= 0 or last.bound.claim.sign < 0:
        return False
    earlier, later = np.diff(np.log(values)) / np.diff(np.log(sizes))
    is_allowed = not last.bound.claim.hides_a_constant and last.bound.value >= last.limits.most
    return bool(earlier > _NEARLY_LINEAR and (is_allowed or earlier - later > _LEAST_BEND))


def _course_of(ladder: Ladder, is_in_t: bool = False) -> Course | None:
    if (found := course(_rungs(ladder.worst))) != "grows":
        return found
    if is_in_t and _is_late_start(ladder.worst):
        return "unsettled"
    return found if _outgrows_each_term(ladder, keeps_growing) else "unsettled"


def _hides_a_lost_k(in_t: Ladder, in_both: Ladder) -> bool:
    """Return whether that ladder grows as a root of K, beyond all that the fewest arms reach."""
    rungs = _rungs(in_both.worst)
    if not (grows_as_a_root(rungs) and _outgrows_each_term(in_both, grows_as_a_root)):
        return False
    on_few = [runs for rung in in_t.rungs.values() for runs in rung.values()]
    fewest = min(each.candidate.size.arms for each in on_few)
    others = _rungs(dict(enumerate(x for x in on_few if x.candidate.size.arms == fewest)))
    return all(rungs[-1].ratio > each.ratio for each in others)


def _trend(ladder: Ladder, variable: Variable, grows_with: list[str]) -> Trend:
    worst, rungs = ladder.worst, _rungs(ladder.worst)
    last, sizes = worst[max(worst)].candidate, [each.size for each in rungs[-3:]]
    question, reach, is_within = last.question, None, True
    if question.claim and not question.claim.hides_a_constant:
        reach = size_at_one(rungs)
        far = last.size._replace(**{"horizon" if variable == "T" else "arms": int(reach)})
        nearest = Size(min(far.arms, limits.ARMS), min(far.horizon, limits.HORIZON))
        is_within = question.options.covers(far) and not question.conditions.unmet_at(nearest)
    ratios = [_ratio(worst[size])[0] for size in sizes]
    return Trend(variable, sizes, ratios, reach, last.family.name, is_within, grows_with)


def _add_sizes_of_the_instance(
    rates: Rates, curves: dict[str, Curve], explain_growth: bool
) -> list[str]:
    """Return those with which the ratio grows, if they are to explain its growth with T."""
    named = []
    for name, curve in curves.items():
        rungs = _rungs(curve)
        top = max(rungs, key=lambda each: each.ratio, default=None)
        grows = explain_growth and top and top.ratio >= _LEAST_RISE * rungs[0].ratio
        if grows and top:
            named.append(name)
            curve = {size: runs for size, runs in curve.items() if size <= top.size}  # T limits it
        rates.add(name, curve, "grows" if grows else None)
    return named


def _as_far_as_time_allows(climb: Iterator[Ladder], pace: Pace, share: float) -> Ladder:
    reached = [Ladder({})]
    with pace.step(_STEP, share):
        reached.extend(climb)
    return reached[-1]


def measure_rates(attack: Attack, pace: Pace, rounds: float) -> Rates:
    """Return the worst ratio at each size, and a trend: by preference, one within the claim."""
    rates, trends, claim = Rates(), list[Trend](), attack.simulator.question.claim
    in_t = _as_far_as_time_allows(climb_horizons(attack, _IN_T * rounds), pace, _TIME_FOR_T)
    in_k = _as_far_as_time_allows(climb_arms(attack, _IN_K * rounds), pace, 1)
    for variable, ladder in (("T", in_t), ("K", in_k)):
        if len(ladder.rungs) > 1:
            rates.add(variable, ladder.worst, _course_of(ladder, variable == "T"))
    grows = {each["variable"] for each in rates.growth if each["course"] == "grows"}
    named: list[str] = []
    if "T" in grows or (claim and claim.hides_a_constant):
        is_by_instance = "T" in grows and not keeps_growing(_rungs(in_t.along(in_t.held)))
        with pace.step(_STEP):
            curves = worst_by_instance(attack, in_t, _IN_THE_INSTANCE * rounds)
            named = _add_sizes_of_the_instance(rates, curves, is_by_instance)
    if "T" in grows:
        trends.append(_trend(in_t, "T", named or ["T"]))
    if "K" in grows:
        trends.append(_trend(in_k, "K", ["K"]))
    if not grows and in_t.rungs and in_k.rungs:
        with pace.step(_STEP):
            if _hides_a_lost_k(in_t, in_both := climb_both(attack, _IN_BOTH * rounds)):
                rates.add("K, with T as K²", in_both.worst, "grows")
                trends.append(_trend(in_both, "K", ["K"]))
    if not trends and claim and not claim.hides_a_constant:  # which leaves its ladders fewer seeds
        with pace.step(_STEP):
            if _course_of(rare := climb_with_lock_in(attack, _IN_T * rounds), True) == "grows":
                rates.add("T, with rare runs", rare.worst, "grows")
                trends.append(_trend(rare, "T", ["T"]))
    rates.trend = max(trends, key=lambda each: each.is_within_claim, default=None)
    return rates
