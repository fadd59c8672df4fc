"""Looking for the instance that goes furthest against a claim.

The survey climbs from short horizons to long ones, and gives most tries to the families that did
best so far. The leaders are then refined on more seeds, and the finalists race.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.candidates import Candidate, CandidateRuns, NotClaimedError, make_candidate
from bandit_cli.checking.families import Family
from bandit_cli.checking.options import Options
from bandit_cli.checking.simulator import Simulator
from bandit_cli.checking.subject import Size
from bandit_cli.config.spaces import Point, sobol_points
from bandit_cli.config.variants import Variant
from bandit_cli.environments import Environment
from bandit_cli.errors import InputError
from bandit_cli.lanes import WIDTH
from bandit_cli.search.optimiser import Optimiser, Trial
from bandit_cli.search.race import race, shortlist
from bandit_cli.search.sampling import SEARCH_SEEDS, Sampler

# The sizes.
_HORIZON_STEP, _ARMS_STEP = 10, 4
_DEAREST_SIZE = 0.025  # of the effort, for one look at one instance; dearer sizes are left out
_DEAREST_FIRST_SIZE = 0.25  # likewise for the smallest size, without which there is no check

# The survey.
_MOST_TRIES = 100  # of one family at one size; its optimiser has settled by then
_FIRST_TURNS_SHARE = 0.1  # of the effort, which may be overrun to give every family a turn
_RANK_POWER = 1.5  # a family's share of the tries falls with this power of its rank
_TRIES_A_CARRIED_POINT, _MOST_CARRIED_POINTS = 6, 4  # best points that a new size starts from
_NEARNESS_WEIGHTS = (2, 1)  # a good point carries over to another T better than to another K
_SOBOL_POINTS = 2048
_SOBOL_STARTS = 997  # `first_seed` picks one, so that fresh seeds also bring fresh points

# Refining and the race.
_REFINED_SEARCHES, _REFINING_TRIES, _REFINING_STARTS, _MOST_REFINING_SEEDS = 6, 40, 10, 1024
_FINALISTS, _FINALISTS_A_SEARCH = 12, 2
_FIRST_LAP_SHARE = 0.25  # of the race's rounds, at most
_LAPS_PAID_FOR, _MOST_FIRST_LAP_SEEDS = 6, 128
_RACE_SEEDS = SEARCH_SEEDS + 2**59  # the candidates have been fitted to the search's own seeds


class TooDearError(InputError):
    """The effort does not pay for one instance of the smallest size."""


def ladder(least: int, most: int, factor: float) -> list[int]:
    """Return round numbers from `least` to `most`, about `factor` apart: three if there is room."""
    steps = max(2, round(math.log(most / least, factor)))
    inner = (int(float(f"{x:.1g}")) for x in np.geomspace(least, most, steps + 1)[1:-1])
    return sorted({least, most, *(each for each in inner if least < each < most)})


def all_sizes(options: Options) -> list[Size]:
    smallest, largest = options.smallest, options.largest
    return [
        Size(arms, horizon)
        for horizon in ladder(smallest.horizon, largest.horizon, _HORIZON_STEP)
        for arms in ladder(smallest.arms, largest.arms, _ARMS_STEP)
    ]


def affordable_sizes(simulator: Simulator) -> list[Size]:
    """Return the sizes to attack, from the smallest. Raises InputError if even that is too dear."""
    question, effort = simulator.question, simulator.effort
    first, *others = filter(question.is_claimed_at, all_sizes(question.options))
    cost = effort.screening_cost(first)
    if cost > max(effort.share(_DEAREST_FIRST_SIZE), effort.trifle):
        cause = f"one instance at T = {first.horizon:,} takes {cost:,.0f} rounds"
        raise TooDearError(
            f"{cause}, and the effort is {effort.rounds:,}; allow more, or shorter horizons"
        )
    dearest = effort.share(_DEAREST_SIZE)
    return [first, *(size for size in others if effort.screening_cost(size) <= dearest)]


class FamilySearch:
    """The search of one family at one size, with so many seeds for each candidate."""

    def __init__(self, simulator: Simulator, family: Family, size: Size, seeds: int) -> None:
        self._simulator, self.family, self.size, self.seeds = simulator, family, size, seeds
        self.tried: list[CandidateRuns] = []  # those that the claim applies to, the best first
        self.skipped: dict[str, str] = {}  # why it does not apply to the others, by their labels
        self._candidates: dict[str, Candidate] = {}

    @property
    def best(self) -> CandidateRuns:
        return self.tried[0]

    def explore(self, starts: list[Point], tries: int) -> Sampler[None]:
        """Try the starting points for up to half of the tries, and let the optimiser go on."""
        optimiser = Optimiser(self.family.dimensions, self._environment)
        for point in starts:
            if len(optimiser.trials) < math.ceil(tries / 2):
                optimiser.trial(point)
        yield from optimiser.maximise(self._scores, tries)

    def _environment(self, point: Point) -> Variant[Environment]:
        try:
            candidate = make_candidate(self._simulator.question, self.family, point, self.size)
        except NotClaimedError as error:
            self.skipped[error.label] = str(error)
            raise
        self._candidates.setdefault(candidate.environment.label, candidate)
        return replace(candidate.environment, searched=self.family.chosen(point))

    def _scores(self, trials: list[Trial]) -> Sampler[list[float]]:
        requests = [(self._candidates[each.candidate.label], self.seeds) for each in trials]
        measured = yield from self._simulator.sampler(requests, SEARCH_SEEDS)
        for each in measured:
            if each.is_relevant:
                self.tried.append(each)
            else:
                self.skipped[each.candidate.environment.label] = str(each.bound_or_reason)
        self.tried.sort(key=lambda each: -each.cautious_score)
        return [each.cautious_score for each in measured]


class Attack:
    """The searches of one check, over all its families and sizes."""

    def __init__(self, simulator: Simulator, families: list[Family]) -> None:
        self.simulator, self.families, self._effort = simulator, families, simulator.effort
        self.searches: list[FamilySearch] = []  # those in which the claim applied somewhere
        self.lock_in: Candidate | None = None  # an instance with rare runs that never recover
        self.skipped: dict[tuple[str, Size], str] = {}  # the reason, by label and size
        self.beyond_search: list[CandidateRuns] = []  # what the test of the rate has added
        self._sobol_used = Counter[Family]()

    @property
    def tried(self) -> list[CandidateRuns]:
        return [*(runs for each in self.searches for runs in each.tried), *self.beyond_search]

    def survey(self, sizes: list[Size], rounds: float) -> Iterator[CandidateRuns]:
        """Search every size. Yield the leader after each horizon, so that the caller can stop."""
        effort, until = self._effort, self._effort.spent + rounds
        for horizon in sorted({size.horizon for size in sizes}):
            share = (until - effort.spent) / sum(size.horizon >= horizon for size in sizes)
            plan = {
                FamilySearch(self.simulator, family, size, effort.screening_seeds(size)): tries
                for size in sizes
                if size.horizon == horizon
                for family, tries in self._share_tries(size, share)
            }
            if searches := self._explore(plan, is_refining=False):
                yield max((each.best for each in searches), key=lambda each: each.cautious_score)

    def _share_tries(self, size: Size, rounds: float) -> list[tuple[Family, int]]:
        """Return each family's tries. At first all get a turn, and later they go by rank."""
        effort = self._effort
        families = [each for each in self.families if each.least_arms <= size.arms]
        same_arms = (each for each in self.searches if each.size.arms == size.arms)
        last_scores = {each.family: each.best.cautious_score for each in same_arms}
        cost = effort.screening_cost(size)
        tries = max(rounds // cost, 1)
        if last_scores:
            families.sort(key=lambda each: -last_scores.get(each, -math.inf))
            weights = np.arange(2.0, len(families) + 2) ** -_RANK_POWER
        else:
            weights = np.array([each.weight for each in families])
            affordable = max(effort.share(_FIRST_TURNS_SHARE), effort.trifle) // cost
            tries = max(tries, min(weights.sum(), affordable))
        # Rounding the running total keeps the sum, and favours the first.
        totals = np.cumsum(weights)
        counts = np.diff(np.ceil(np.round(tries * totals / totals[-1], 6)), prepend=0)
        pairs = zip(families, counts, strict=True)
        return [(family, min(int(count), _MOST_TRIES)) for family, count in pairs if count]

    def _explore(self, plan: dict[FamilySearch, int], is_refining: bool) -> list[FamilySearch]:
        samplers = [
            search.explore(self._starting_points(search, tries, is_refining), tries)
            for search, tries in plan.items()
        ]
        try:
            self.simulator.run_together(samplers)
        finally:  # what was tried counts, also if the time has run out
            fruitful = [each for each in plan if each.tried]
            self.searches += fruitful
            self.skipped |= {
                (x, each.size): why for each in plan for x, why in each.skipped.items()
            }
        return fruitful

    def _starting_points(self, search: FamilySearch, tries: int, is_refining: bool) -> list[Point]:
        """Return the family's best points at the nearest sizes, and points that none has tried."""

        def distance(other: FamilySearch) -> float:
            return float(np.abs(np.log(np.divide(other.size, search.size))) @ _NEARNESS_WEIGHTS)

        family = search.family
        nearest = sorted((each for each in self.searches if each.family is family), key=distance)
        most = max(1, min(_MOST_CARRIED_POINTS, tries // _TRIES_A_CARRIED_POINT))
        if is_refining:
            most = _REFINING_STARTS
        # Each further size gives half as many.
        carried = [
            runs.candidate.point
            for rank, other in enumerate(nearest[: most + 1])
            for runs in other.tried[: max(1, most // 2**rank)]
        ] or [family.start]
        first = (
            self._sobol_used[family] + self.simulator.question.options.first_seed % _SOBOL_STARTS
        )
        count = max(0, math.ceil(tries / 2) - len(carried))
        self._sobol_used[family] += count
        fresh = sobol_points(len(family.dimensions), _SOBOL_POINTS)[first : first + count]
        return [*carried, *fresh]

    def refine(self, rounds: float) -> None:
        """Search again around the leaders, with more seeds for each candidate."""
        effort, share, plan = self._effort, rounds / _REFINED_SEARCHES, {}
        affordable = [x for x in self.searches if WIDTH * effort.screening_cost(x.size) <= share]
        scores = {each: each.best.scores for each in affordable}
        for old in shortlist(affordable, scores, _REFINED_SEARCHES):
            each_try = share / _REFINING_TRIES
            seeds = effort.seeds_for(old.size, each_try, old.seeds, _MOST_REFINING_SEEDS)
            tries = min(int(share / effort.cost(old.size, seeds)), _MOST_TRIES)
            plan[FamilySearch(self.simulator, old.family, old.size, seeds)] = tries
        self._explore(plan, is_refining=True)

    def winner(self, rounds: float) -> Candidate:
        """Return the winner of a race on new seeds."""
        effort, until = self._effort, self._effort.spent + rounds
        finalists = self._finalists(_FIRST_LAP_SHARE * rounds)
        # A race wants as many scores from each. A cheap finalist averages several runs into one.
        each_lap = rounds / (_LAPS_PAID_FOR * _FINALISTS)
        runs_a_score = {
            each: effort.seeds_for(each.size, each_lap, WIDTH, _MOST_FIRST_LAP_SEEDS) // WIDTH
            for each in finalists
        }

        def measure(candidates: list[Candidate], count: int) -> Sampler[dict[Candidate, Floats]]:
            requests = [(each, count * runs_a_score[each]) for each in candidates]
            # The lap before has paid for half of the seeds.
            cost = sum(effort.cost(each.size, seeds // 2) for each, seeds in requests)
            if count > WIDTH and effort.spent + cost > until:
                return {}
            measured = yield from self.simulator.sampler(requests, _RACE_SEEDS)
            relevant = (each for each in measured if each.is_relevant)
            return {x.candidate: x.scores.reshape(count, -1).mean(axis=1) for x in relevant}

        return self.simulator.run_together([race(finalists, measure, WIDTH)])[0]

    def _finalists(self, rounds: float) -> list[Candidate]:
        """Return the best candidates that those rounds can all run once, and at least one."""
        leaders = (runs for each in self.searches for runs in each.tried[:_FINALISTS_A_SEARCH])
        scores, finalists = {each.candidate: each.scores for each in leaders}, list[Candidate]()
        for candidate in shortlist(list(scores), scores, len(scores)):
            cost = self._effort.screening_cost(candidate.size)
            if len(finalists) < _FINALISTS and (cost <= rounds or not finalists):
                finalists.append(candidate)
                rounds -= cost
        return finalists
