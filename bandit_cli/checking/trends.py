"""Noticing a bound that holds at the sizes tried, but has the wrong rate in T or in K.

A true bound's ratio also rises, while the bound's lesser terms fade and the regret's own rate
settles. So the regret's measured exponent, less what it may yet lose, is compared with the
exponent that the formula has at the largest sizes there are. This is an extrapolation, and its
thresholds were set so that the built-ins' true bounds raise no doubt.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from bandit_cli import limits
from bandit_cli.checking.attack import Attack
from bandit_cli.checking.candidates import Candidate, CandidateRuns, bound_on, make_candidate
from bandit_cli.checking.effort import Effort
from bandit_cli.checking.question import Options
from bandit_cli.checking.subject import Size
from bandit_cli.estimation import standard_error
from bandit_cli.execution.describing import environment_record
from bandit_cli.lanes import WIDTH
from bandit_cli.search.race import mean_plus_errors
from bandit_cli.search.sampling import PILOT_SEEDS
from bandit_cli.theory.instance import Instance

Variable: TypeAlias = Literal["T", "K"]

# The three sizes, and their runs.
_LEAST_STEP, _MOST_STEP = {"T": 3, "K": 2}, {"T": 10, "K": 4}  # from one size to the next
_ROUNDS_AN_ARM = 30  # with fewer, regret is limited by T and says nothing about K
_ENOUGH_SEEDS, _DEAREST_SIZE = 128, 0.05  # so many seeds must cost at most this share of the effort
_VARIABLE_SHARES, _SIZE_SHARES = {"T": 0.7, "K": 0.3}, (0.1, 0.25, 0.65)  # of the rounds
_LEAST_SEEDS, _MOST_SEEDS = 2 * WIDTH, 1024
_TREND_SEEDS = PILOT_SEEDS + 2**59
_LOCK_IN_HORIZONS = [100, 1_000, 10_000]  # short enough for the many seeds that rare runs need
_SURE = -2  # standard errors, by which an instance must lead the search to be followed

# The exponents.
_FAR_STEP = {"K": 4, "T": 100}  # between the two sizes at which the formula's own is taken
_SETTLING = 1.15  # a falling exponent may go on falling for this many e-folds of the size
_MOST_IN_K = 0.5  # up to 32 arms, even √K often shows as a higher power
_LEAST_EXCESS = {"T": 0.15, "K": 0.2}  # of the regret's exponent over the formula's
_LOGARITHMS = 1.3  # in T it must also be more than this power of log T explains
_LEAST_GROWTH = 0.12  # of the ratio, in each step
_NEARLY_LINEAR, _LEAST_BEND = 0.8, 0.05
_LOOSE_IN_T = 0.62  # between the exponents of √T·log T and T^⅔
_SMALLER_SIZES = 1.3  # times the middle size, which allows for its rounding
_MOST_LOG_REACH = 230  # beyond it the size would overflow


@dataclass(frozen=True)
class Trend:
    variable: Variable
    sizes: list[int]
    ratios: list[float]  # of regret to bound
    reaches_one: float  # the size at which the ratio would, roughly
    family: str
    is_within_claim: bool  # whether the claim is made for that size


def sizes_for_rates(attack: Attack) -> dict[Variable, list[Size]]:
    """Return three sizes for each variable whose rate can be tested. The last was searched."""
    effort, smallest = attack.simulator.effort, attack.simulator.question.options.smallest
    searched, found = (
        sorted({search.size for search in attack.searches}),
        dict[Variable, list[Size]](),
    )

    fewest_arms = [size for size in searched if size.arms == searched[0].arms]
    full_span = _MOST_STEP["T"] ** 2 * smallest.horizon
    long_enough = [size for size in fewest_arms if size.horizon >= full_span]
    last = _longest_affordable(effort, long_enough or fewest_arms[-1:])
    step = min(_MOST_STEP["T"], math.sqrt(last.horizon / smallest.horizon))
    if step >= _LEAST_STEP["T"]:
        found["T"] = [Size(last.arms, round(last.horizon / step**n)) for n in (2, 1, 0)]

    arms = searched[-1].arms
    most_arms = [x for x in searched if x.arms == arms and x.horizon >= _ROUNDS_AN_ARM * arms]
    step = min(_MOST_STEP["K"], math.sqrt(arms / smallest.arms))
    if most_arms and step >= _LEAST_STEP["K"]:
        horizon = _longest_affordable(effort, most_arms).horizon
        found["K"] = [Size(round(arms / step**n), horizon) for n in (2, 1, 0)]
    return found


def _longest_affordable(effort: Effort, sizes: list[Size]) -> Size:
    dearest = effort.share(_DEAREST_SIZE)
    return max((x for x in sizes if effort.cost(x, _ENOUGH_SEEDS) <= dearest), default=sizes[0])


def find_trend(attack: Attack, rounds: float) -> Trend | None:
    """Return a wrong rate, if there is one: by preference, one that is within the claim."""
    outside = None
    for variable, sizes, leader in _leaders(attack):
        runs = _follow(attack, leader, sizes, rounds * _VARIABLE_SHARES[variable])
        trend = runs and _Growth(attack, variable, runs).trend()
        if trend and trend.is_within_claim:
            return trend
        outside = outside or trend or None
    return outside


def _leaders(attack: Attack) -> Iterator[tuple[Variable, list[Size], Candidate]]:
    """Yield the best instance at each variable's last size, and one whose runs may lock in."""
    for variable, sizes in sizes_for_rates(attack).items():
        tried = [runs for each in attack.searches if each.size == sizes[-1] for runs in each.tried]
        yield variable, sizes, max(tried, key=lambda x: mean_plus_errors(x.scores, _SURE)).candidate
    sizes = [attack.simulator.question.options.within(Size(2, t)) for t in _LOCK_IN_HORIZONS]
    if attack.lock_in and [size.horizon for size in sizes] == _LOCK_IN_HORIZONS:
        yield "T", sizes, attack.lock_in


def _follow(
    attack: Attack, leader: Candidate, sizes: list[Size], rounds: float
) -> list[CandidateRuns]:
    """Return the runs of its point at each size, or none if it has no ratios."""
    simulator = attack.simulator
    requests = []
    for size, share in zip(sizes, _SIZE_SHARES, strict=True):
        try:
            candidate = make_candidate(leader.question, leader.family, leader.point, size)
        except ValueError:
            return []
        seeds = simulator.effort.seeds_for(size, rounds * share, _LEAST_SEEDS, _MOST_SEEDS)
        requests.append((candidate, seeds))
    found = simulator.run(requests, _TREND_SEEDS)
    has_ratios = all(x.bound and x.bound.value > 0 and x.regrets.mean() > 0 for x in found)
    return found if has_ratios else []


class _Growth:
    """How regret and bound grow over three sizes. Exponents count towards breaking the claim."""

    def __init__(self, attack: Attack, variable: Variable, runs: list[CandidateRuns]) -> None:
        self._attack, self._variable, self._runs = attack, variable, runs
        self._question = attack.simulator.question
        self._sign = self._question.claim.sign if self._question.claim else 1
        self._sizes = [self._along(each.candidate.size) for each in runs]
        self._regrets = np.array([each.regrets.mean() for each in runs])
        self._bounds = np.array([each.bound.value for each in runs if each.bound])
        self._ratios = self._regrets / self._bounds
        # Regret comes from the K − 1 worse arms.
        self._steps = np.diff(np.log(np.subtract(self._sizes, 1 if variable == "K" else 0)))
        self._earlier, self._later = self._exponents(self._regrets)
        noise = [standard_error(each.regrets) / each.regrets.mean() for each in runs[1:]]
        self._error = math.hypot(*noise) / self._steps[1]  # of the later exponent

    def _along(self, size: Size) -> int:
        return size.arms if self._variable == "K" else size.horizon

    def _exponents(self, values: np.ndarray) -> np.ndarray:
        exponents: np.ndarray = self._sign * np.diff(np.log(values)) / self._steps
        return exponents

    def trend(self) -> Trend | None:
        near, far = self._far_bounds()
        is_broken_already = self._sign * (self._ratios[-1] - 1) > 0
        if is_broken_already or not (near > 0 and far > 0):
            return None
        of_formula = self._sign * math.log(far / near) / math.log(_FAR_STEP[self._variable])
        excess = self._settled_exponent() - of_formula
        least_excess = _LEAST_EXCESS[self._variable]
        if self._variable == "T":
            least_excess = max(least_excess, _LOGARITHMS / math.log(self._sizes[-1]))
        first, second = self._exponents(self._ratios)
        is_growing = min(first, second - self._error) > _LEAST_GROWTH
        if not (is_growing and excess - self._error > least_excess):
            return None
        log_reach = math.log(self._sizes[-1]) + abs(math.log(self._ratios[-1])) / min(
            second, excess
        )
        if self._is_late_start() or self._is_catching_up() or self._is_capped(near, log_reach):
            return None
        reach = math.exp(min(log_reach, _MOST_LOG_REACH))
        is_within = _is_within_claim(self._question.options, self._variable, reach)
        family = self._runs[-1].candidate.family.name
        return Trend(self._variable, self._sizes, self._ratios.tolist(), reach, family, is_within)

    def _settled_exponent(self) -> float:
        fall = max(self._earlier - self._later, 0) * min(_SETTLING / self._steps[1], 1)
        settled = float(self._later - fall)
        return min(settled, _MOST_IN_K) if self._variable == "K" and self._sign > 0 else settled

    def _is_late_start(self) -> bool:
        """Return whether linear regret is bending, or if any play would meet the bound."""
        x = self._runs[-1].instance
        is_vacuous = self._bounds[-1] >= x.horizon * max(x.environment.gaps or [1])
        is_bending = self._earlier - self._later > _LEAST_BEND + 2 * self._error
        return (
            self._variable == "T" and self._earlier > _NEARLY_LINEAR and (is_vacuous or is_bending)
        )

    def _is_catching_up(self) -> bool:
        """Return whether other instances were about as tight at the smaller sizes."""
        last, sign = self._runs[-1].candidate.size, self._sign
        in_line = (
            each
            for each in self._attack.searches
            if (
                each.size.horizon == last.horizon
                if self._variable == "K"
                else each.size.arms == last.arms
            )
        )
        smaller = (x for x in in_line if self._along(x.size) <= _SMALLER_SIZES * self._sizes[1])
        excesses = [mean_plus_errors(each.best.scores, _SURE) for each in smaller]
        tightest = 1 + sign * max(excesses) if excesses else self._ratios[1]
        grown = tightest * math.exp(sign * _LEAST_GROWTH * self._steps[1])
        return bool(sign * self._ratios[-1] <= sign * grown)

    def _is_capped(self, far_bound: float, log_reach: float) -> bool:
        """Return whether regret would pass T/2 first. A bound that is loose in T may lack a K."""
        if self._variable != "K" or self._sign < 0:
            return False
        horizon = self._runs[-1].candidate.size.horizon
        is_loose = far_bound / self._bounds[-1] > (limits.HORIZON / horizon) ** _LOOSE_IN_T
        log_regret = math.log(self._regrets[-1]) + self._later * (
            log_reach - math.log(self._sizes[-1])
        )
        return bool(is_loose and log_regret > math.log(horizon / 2))

    def _far_bounds(self) -> list[float]:
        """Return the bound at two far sizes, or NaN where there is none."""
        arms, step = self._runs[-1].candidate.size.arms, _FAR_STEP[self._variable]
        sizes = [Size(arms, limits.HORIZON // step), Size(arms, limits.HORIZON)]
        if self._variable == "K":
            sizes = [Size(arms * step**n, limits.HORIZON) for n in (1, 2)]
        bounds = []
        for size in sizes:
            try:
                bound = bound_on(self._question, self._far_instance(size))
            except ValueError:
                bound = None
            bounds.append(bound.value if bound else math.nan)
        return bounds

    def _far_instance(self, size: Size) -> Instance:
        """Return the last instance carried to this size.

        Its statistics, and along T its gaps, go on as the powers that they were in the last step.
        """
        middle, last = self._runs[1:]
        steps = math.log(self._along(size) / self._sizes[2], self._sizes[2] / self._sizes[1])

        def continued(before: float, value: float, most: float) -> float:
            return float(min(value * (value / before) ** steps, most)) if before else value

        statistics = {
            name: continued(middle.statistics[name], value, size.horizon)
            for name, value in last.statistics.items()
        }
        record, family = last.candidate.record, last.candidate.family
        if self._variable == "K":
            entry = family.entry(size, last.candidate.point)
            record = environment_record(family.variant(entry, self._question.catalogue), [])
        elif record.gaps and record.means:
            pairs = zip(middle.candidate.record.gaps or (), record.gaps, strict=True)
            gaps = [continued(before, gap, gap) for before, gap in pairs]
            means = [min(record.means) + gap for gap in gaps]
            record = record.model_copy(update={"gaps": gaps, "means": means})
        return Instance.measured(record, size.horizon, statistics)


def _is_within_claim(options: Options, variable: Variable, reach: float) -> bool:
    """Return whether the claim is made for this size. With no range given, it is made for all.

    More arms need longer horizons to show their cost, so a limit on T is taken to limit K too.
    """
    if variable == "T":
        return options.horizons is None or reach <= options.largest.horizon
    return (options.arms is None and options.horizons is None) or reach <= options.largest.arms
