"""The worst ratio at each of several sizes, measured on seeds that did not choose its instance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

from bandit_cli import limits
from bandit_cli.checking.attack import Attack
from bandit_cli.checking.candidates import Candidate, CandidateRuns
from bandit_cli.checking.effort import Effort
from bandit_cli.checking.rates.directions import directions_of
from bandit_cli.checking.rates.paths import (
    Path,
    Variable,
    at_fewest_arms,
    leader_near,
    path_of,
    paths_in_arms,
    paths_in_horizon,
    surest,
)
from bandit_cli.checking.simulator import Simulator
from bandit_cli.checking.subject import Size
from bandit_cli.search.sampling import PILOT_SEEDS, SEARCH_SEEDS

Curve: TypeAlias = dict[int, CandidateRuns]  # by ascending size
Rung: TypeAlias = dict[Path, CandidateRuns]

_STEP = {"T": 10, "K": 4}  # a ladder goes on beyond the search by this factor, while it can
_MOST_FURTHER_RUNGS = 2
_DEAREST_RUNG = 0.1  # of a ladder's rounds, for one look at one instance
# With fewer rounds for each arm, T limits the regret. The second is for going beyond the search.
_ROUNDS_AN_ARM, _AMPLE_ROUNDS_AN_ARM = 30, 300
_MEASURED_AGAIN = 2  # of the paths, at each size
_SCREENING_SHARE, _FRESH_SHARE = 0.4, 0.6  # of a ladder's rounds: at most, and at least
_MOST_SEEDS = 1024
_HELD_FOR = 4  # horizons, over which one instance has time to level off
_FRESH_SEEDS = PILOT_SEEDS + 2**59
_INSTANCE_STEP = 4
_LOCK_IN_HORIZONS = (100, 1_000, 10_000)


@dataclass(frozen=True)
class Ladder:
    rungs: dict[int, Rung]  # by ascending size
    held: Path | None = None  # the leader as it was some horizons before the last

    @property
    def worst(self) -> Curve:
        return {size: surest(rung.values()) for size, rung in self.rungs.items()}

    @property
    def leader(self) -> Path:
        last = self.rungs[max(self.rungs)]
        return next(path for path in last if last[path] is surest(last.values()))

    def along(self, path: Path | None) -> Curve:
        return {size: rung[path] for size, rung in self.rungs.items() if path in rung and path}


def _ranked(rung: Rung) -> list[Path]:
    """Return the paths from the worst for the claim, without those that repeat an instance."""
    first: dict[tuple[str, Size], Path] = {}
    for path in sorted(rung, key=lambda each: -rung[each].cautious_score):
        candidate = rung[path].candidate
        first.setdefault((candidate.environment.label, candidate.size), path)
    return list(first.values())


def climb_horizons(attack: Attack, rounds: float) -> Iterator[Ladder]:
    """Yield the ladder in T, on as few arms as there can be."""
    arms = min(search.size.arms for search in attack.searches)
    sizes = sorted({Size(arms, search.size.horizon) for search in at_fewest_arms(attack)})
    followed = [path_of(attack.lock_in)] if attack.lock_in else []  # only many seeds show it
    return _Climb(attack.simulator, "T", sizes, rounds).ladder(paths_in_horizon(attack), followed)


def climb_arms(attack: Attack, rounds: float) -> Iterator[Ladder]:
    """Yield the ladder in K, over the horizons that its last rung can afford too."""
    effort, most = attack.simulator.effort, max(search.size.arms for search in attack.searches)
    horizons = sorted({x.size.horizon for x in attack.searches if x.size.arms == most})
    costs = {x: effort.screening_cost(Size(most * _STEP["K"], x)) for x in horizons}
    cheap = [x for x in horizons if costs[x] <= _DEAREST_RUNG * rounds]
    enough = [x for x in horizons if x >= _ROUNDS_AN_ARM * most]
    longest = max([*cheap, *enough[:1]], default=horizons[-1])
    sizes = sorted({Size(search.size.arms, longest) for search in attack.searches})
    return _Climb(attack.simulator, "K", sizes, rounds).ladder(paths_in_arms(attack, longest), [])


def climb_both(attack: Attack, rounds: float) -> Ladder:
    """Return the ladder in K while T grows as K², at which rate K log T keeps up with √T.

    At a fixed T, such a term of lower order hides a K that the leading term has lost.
    """
    question, top = attack.simulator.question, max(search.size for search in attack.searches)
    last, places = leader_near(attack, top), {}
    for arms in sorted({search.size.arms for search in attack.searches}):
        size = question.options.within(Size(arms, round(top.horizon * (arms / top.arms) ** 2)))
        for path in [last] if size == top else [last, leader_near(attack, size)]:
            if candidate := replace(path, size=size).at(question, "K", arms):
                places[candidate] = path
    rungs: dict[int, Rung] = {}
    for runs in _afresh(attack.simulator, list(places), rounds):
        rungs.setdefault(runs.candidate.size.arms, {})[places[runs.candidate]] = runs
    return Ladder(rungs)


def climb_with_lock_in(attack: Attack, rounds: float) -> Ladder:
    """Return the instance whose rare runs lock in, at horizons short enough for many seeds."""
    if not attack.lock_in:
        return Ladder({})
    path, question = path_of(attack.lock_in), attack.simulator.question
    horizons = (x for x in _LOCK_IN_HORIZONS if question.options.covers(Size(path.size.arms, x)))
    candidates = list(filter(None, (path.at(question, "T", each) for each in horizons)))
    measured = _afresh(attack.simulator, candidates, rounds)
    return Ladder({runs.candidate.size.horizon: {path: runs} for runs in measured})


def _afresh(
    simulator: Simulator, candidates: list[Candidate], rounds: float
) -> list[CandidateRuns]:
    if not candidates:
        return []
    seeds = _seeds(simulator.effort, [each.size for each in candidates], rounds)
    found = simulator.run([(each, seeds[each.size]) for each in candidates], _FRESH_SEEDS)
    return [each for each in found if each.is_relevant]


class _Climb:
    def __init__(
        self, simulator: Simulator, variable: Variable, searched: list[Size], rounds: float
    ) -> None:
        self._simulator, self._effort, self._rounds = simulator, simulator.effort, rounds
        self._variable: Variable = variable
        self._sizes = {self._along(size): size for size in searched}
        self._searched = list(self._sizes)
        for _ in range(_MOST_FURTHER_RUNGS):
            if further := self._beyond(self._sizes[max(self._sizes)]):
                self._sizes[self._along(further)] = further

    def _along(self, size: Size) -> int:
        return size.horizon if self._variable == "T" else size.arms

    def _beyond(self, last: Size) -> Size | None:
        question, (arms, horizon), step = self._simulator.question, last, _STEP[self._variable]
        size = Size(arms, horizon * step) if self._variable == "T" else Size(arms * step, horizon)
        if size.arms > limits.ARMS or size.horizon > limits.HORIZON:
            return None
        is_telling = size.horizon >= _AMPLE_ROUNDS_AN_ARM * size.arms
        is_cheap = self._effort.screening_cost(size) <= _DEAREST_RUNG * self._rounds
        is_claimed = question.options.covers(size) and question.is_claimed_at(size)
        return size if is_telling and is_cheap and is_claimed else None

    def _run(
        self, plan: dict[int, list[Path]], seeds: dict[int, int], first_seed: int
    ) -> dict[int, Rung]:
        question, rungs = self._simulator.question, dict[int, Rung]()
        places = {(x, path): path.at(question, self._variable, x) for x in plan for path in plan[x]}
        requests = {key: (each, seeds[key[0]]) for key, each in places.items() if each}
        found = self._simulator.run(list(requests.values()), first_seed)
        for (value, path), runs in zip(requests, found, strict=True):
            if runs.is_relevant:
                rungs.setdefault(value, {})[path] = runs
        return rungs

    def _screen(self, paths: list[Path]) -> dict[int, Rung]:
        """Take a first look at the paths, size by size. Where that is dear, only the best go on."""
        rungs: dict[int, Rung] = {}
        for value in self._searched:
            size = self._sizes[value]
            most = _SCREENING_SHARE * self._rounds // self._effort.screening_cost(size)
            plan = {value: paths[: max(int(most), _MEASURED_AGAIN)]}
            rungs |= self._run(plan, {value: self._effort.screening_seeds(size)}, SEARCH_SEEDS)
            paths = list(dict.fromkeys([*_promising(rungs), *paths]))
        return rungs

    def ladder(self, paths: list[Path], followed: list[Path]) -> Iterator[Ladder]:
        """Yield it after each rung, so that a deadline costs only the last ones.

        The paths that are `followed` are measured again at every size.
        """
        until = self._effort.spent + self._rounds
        if not (screened := self._screen(paths)):
            return
        leader, held = _ranked(screened[max(screened)])[0], None
        start = list(self._sizes)[-_HELD_FOR:][0]
        first = leader.at(self._simulator.question, self._variable, start)
        if first and self._variable == "T" and first.record.gaps:
            held = path_of(first, is_held=True)
        everywhere = [leader, *_promising(screened)[:_MEASURED_AGAIN], *followed]
        everywhere += [held] if held else []
        best = {value: _ranked(rung)[:_MEASURED_AGAIN] for value, rung in screened.items()}
        plan = {x: list(dict.fromkeys([*best.get(x, []), *everywhere])) for x in self._sizes}
        left = max(until - self._effort.spent, _FRESH_SHARE * self._rounds)
        seeds = _seeds(self._effort, [self._sizes[x] for x in plan for _ in plan[x]], left)
        by_value = {value: seeds[size] for value, size in self._sizes.items()}
        rungs: dict[int, Rung] = {}
        for value, own in plan.items():
            rungs = rungs | self._run({value: own}, by_value, _FRESH_SEEDS)
            yield Ladder(rungs, held)


def _promising(rungs: dict[int, Rung]) -> list[Path]:
    """Return the last rung's paths, by what they would reach if they made their last gain again."""
    if not rungs:
        return []
    *earlier, last = rungs.values()

    def forecast(path: Path) -> float:
        before = (earlier[-1] if earlier else last).get(path, last[path])
        return last[path].cautious_score + max(last[path].cautious_score - before.scores.mean(), 0)

    return sorted(_ranked(last), key=lambda path: -forecast(path))


def _seeds(effort: Effort, sizes: list[Size], rounds: float) -> dict[Size, int]:
    """Share the rounds among runs of these sizes. Seeds fall with the root of their cost."""
    weights = {size: math.sqrt(effort.playing_cost(size)) for size in sizes}
    each = rounds / sum(map(weights.__getitem__, sizes))
    return {
        x: effort.seeds_for(x, each * weights[x], effort.least_seeds, _MOST_SEEDS) for x in sizes
    }


def worst_by_instance(attack: Attack, in_horizon: Ladder, rounds: float) -> dict[str, Curve]:
    """Return, for each direction and size, the worst instance of at most that size, at any T."""
    simulator = attack.simulator
    directions = directions_of(simulator.question)
    tried = [runs for search in at_fewest_arms(attack) for runs in search.tried]
    fresh = [runs for rung in in_horizon.rungs.values() for runs in rung.values()]
    chosen = []
    for direction in directions:
        levels = {x: _level(direction.size_of(x.instance)) for x in [*tried, *fresh]}
        chosen += [
            surest(x for x in levels if levels[x] <= size) for size in sorted({*levels.values()})
        ]
    unconfirmed = [each.candidate for each in dict.fromkeys(chosen) if each not in fresh]
    fresh += _afresh(simulator, unconfirmed, rounds)
    curves = {}
    for direction in directions:
        levels = {x: _level(direction.size_of(x.instance)) for x in fresh}
        sizes = sorted(set(levels.values()))
        curves[direction.name] = {n: surest(x for x in fresh if levels[x] <= n) for n in sizes}
    return {name: curve for name, curve in curves.items() if len(curve) > 1}


def _level(size: float) -> int:
    return int(_INSTANCE_STEP ** max(math.ceil(round(math.log(size, _INSTANCE_STEP), 9)), 0))
