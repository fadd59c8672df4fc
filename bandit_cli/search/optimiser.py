"""Maximising a score over a space: a Sobol sample covers it, and CMA-ES refines around the leader.

Nothing depends on timing, so the trials are the same on every back end and after an interruption.
"""

import math
from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from bandit_cli.config.spaces import Dimension, Point, sobol_points
from bandit_cli.config.variants import Variant

_POPULATION = 6
_CHOICE_SWAPS = 2  # in each generation, the leader also tries this many other choices
_DRAWS_A_TRIAL, _LEAST_DRAWS = 16, 256  # to find valid and new candidates in a space that has few
_PATIENCE = 20  # generations in a row with no valid and new candidate


@dataclass(eq=False)
class Trial:
    point: Point
    candidate: Variant[Any]
    score: float = -math.inf  # if it has none


# It scores a batch. What it yields meanwhile is passed on, so that many searches can share workers.
Score: TypeAlias = Callable[[list[Trial]], Generator[Any, Any, list[float]]]


class Optimiser:
    """`candidate` raises ValueError at an invalid point. Points with one label are one trial."""

    def __init__(
        self, dimensions: Sequence[Dimension], candidate: Callable[[Point], Variant[Any]]
    ) -> None:
        self._dimensions, self._candidate = dimensions, candidate
        self._ranges = [n for n, each in enumerate(dimensions) if each.span]
        self._strategies: dict[str, Any] = {}  # each set of choices has a CMA-ES of its own
        self.trials: dict[str, Trial] = {}  # by label
        self.coverage: list[Trial] = []  # the Sobol sample, which does not depend on the score
        self.skipped: dict[str, str] = {}  # why each candidate was passed over

    def maximise(self, score: Score, budget: int) -> Generator[Any, Any, None]:
        share = math.ceil(budget / 2) if self._ranges else budget
        draws = max(_LEAST_DRAWS, _DRAWS_A_TRIAL * share)
        self._add(sobol_points(len(self._dimensions), draws), share)
        self.coverage = yield from self._score_after(0, score)
        barren = 0
        while self._ranges and len(self.trials) < budget and barren < _PATIENCE:
            leader = max(self.trials.values(), key=lambda each: each.score, default=None)
            if leader is None or leader.score == -math.inf:
                break
            barren = 0 if (yield from self._refine(leader, score, budget)) else barren + 1

    def trial(self, point: Point) -> Trial | None:
        try:
            found = self._candidate(point)
        except ValueError as error:
            values = [d.value(at) for d, at in zip(self._dimensions, point, strict=True)]
            self.skipped[repr(values)] = str(error)
            return None
        return self.trials.setdefault(found.label, Trial(point, found))

    def _add(self, points: Iterable[Point], limit: int) -> list[Trial | None]:
        """Return a trial for each point, while there are fewer than `limit` in all."""
        return [self.trial(point) if len(self.trials) < limit else None for point in points]

    def _score_after(self, known: int, score: Score) -> Generator[Any, Any, list[Trial]]:
        new = list(self.trials.values())[known:]
        for trial, value in zip(new, (yield from score(new)), strict=True):
            trial.score = value
        return new

    def _refine(self, leader: Trial, score: Score, budget: int) -> Generator[Any, Any, list[Trial]]:
        """Run one generation, and return its new trials."""
        from cmaes import CMA  # it loads slowly

        centre, known = np.array(leader.point)[self._ranges], len(self.trials)
        chosen = repr([leader.candidate.searched.get(d.key) for d in self._dimensions if d.choices])
        if chosen not in self._strategies:
            step = min(len(self.coverage) ** (-1 / len(self._ranges)), 0.25)
            self._strategies[chosen] = CMA(centre.copy(), step, population_size=_POPULATION, seed=0)
        strategy = self._strategies[chosen]
        self._add(self._swaps(leader.point), known + min(_CHOICE_SWAPS, (budget - known) // 2))
        asked = np.array([strategy.ask() for _ in range(_POPULATION)])
        points = np.tile(leader.point, (_POPULATION, 1))
        points[:, self._ranges] = asked.clip(0, 1)  # so that an edge can be reached
        offspring = self._add(map(tuple, points.tolist()), budget)
        new = yield from self._score_after(known, score)
        costs = [-each.score if each else math.inf for each in offspring]
        if min(costs) == math.inf:  # nothing to learn from, so draw back towards the leader
            costs = [math.dist(each, centre) for each in asked]
        ranks = np.argsort(np.argsort(costs, kind="stable"))
        strategy.tell(list(zip(asked.clip(0, 1), map(float, ranks), strict=True)))
        return new

    def _swaps(self, point: Point) -> list[Point]:
        """Return the other choices, in an order that changes, so that each gets a turn."""
        swaps = [
            (*point[:index], position, *point[index + 1 :])
            for index, each in enumerate(self._dimensions)
            for position in each.positions
        ]
        return [swaps[n] for n in np.random.default_rng(len(self.trials)).permutation(len(swaps))]
