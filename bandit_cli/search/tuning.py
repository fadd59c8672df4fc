"""The search for one algorithm's best setting at one horizon: an optimiser, and then a race."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from bandit_cli.algorithms import Algorithm
from bandit_cli.arrays import Floats
from bandit_cli.config.experiment import Experiment
from bandit_cli.config.spaces import Point
from bandit_cli.config.variants import Variant
from bandit_cli.environments import Environment
from bandit_cli.execution.plan import Cell, make_cell
from bandit_cli.search.optimiser import Optimiser, Trial
from bandit_cli.search.race import (
    count_finalists,
    mean_plus_errors,
    most_later_runs,
    race,
    shortlist,
)
from bandit_cli.search.sampling import SEARCH_SEEDS, Sampler, unreported_seeds
from bandit_cli.storage.manifest import TuningRecord


def most_tuning_runs(trials: int, seeds: int) -> int:
    """Return the most runs that a tuning makes in each environment."""
    return trials * seeds + most_later_runs(count_finalists(trials), seeds)


class Tuning:
    """It minimises the regret, averaged over its environments."""

    def __init__(
        self,
        experiment: Experiment,
        algorithm: Variant[Algorithm],
        environments: list[Variant[Environment]],
        horizon: int,
    ) -> None:
        self._experiment, self._algorithm = experiment, algorithm
        self._environments, self._horizon = [each.at(horizon) for each in environments], horizon
        arms = min(each.world.arms for each in self._environments)
        self._space = experiment.tuned[algorithm.label].at(horizon, arms)
        self._optimiser = Optimiser(self._space.dimensions, self._candidate)
        self._regrets: dict[Trial, Floats] = {}  # [environment, seed], on the most seeds it has met
        self._scores: dict[Trial, Floats] = {}
        self._winner: Trial

    def run(self) -> Sampler[None]:
        budget, seeds = self._experiment.tune.trials, self._experiment.tune.seeds
        yield from self._optimiser.maximise(self._cautious_scores, budget)
        scores = yield from self._seed_scores(list(self._scores), seeds)
        candidates = shortlist(list(scores), scores, count_finalists(budget))
        self._winner = yield from race(candidates, self._seed_scores, seeds)

    def _candidate(self, point: Point) -> Variant[Algorithm]:
        found = self._space.candidate(point)
        self._experiment.check_setting(found, self._environments, self._horizon)
        return found

    def _cautious_scores(self, trials: list[Trial]) -> Sampler[list[float]]:
        scores = yield from self._seed_scores(trials, self._experiment.tune.seeds)
        return [mean_plus_errors(scores[each]) for each in trials]

    def _seed_scores(self, trials: list[Trial], count: int) -> Sampler[dict[Trial, Floats]]:
        """Return the scores on the first `count` seeds, so that all are compared on the same."""
        experiment, environments = self._experiment, self._environments
        due = [each for each in trials if len(self._scores.get(each, ())) < count]
        seeds = unreported_seeds(SEARCH_SEEDS + experiment.first_seed, count, experiment.seeds)
        samples = yield [
            make_cell(environment, trial.candidate, self._horizon, 1, seeds)
            for trial, environment in product(due, environments)
        ]
        for n, trial in enumerate(due):
            own = samples[n * len(environments) : (n + 1) * len(environments)]
            self._regrets[trial] = np.array([each.regrets for each in own])
            self._scores[trial] = -np.mean([each.steady_regrets for each in own], axis=0)
        return {each: self._scores[each][:count] for each in trials}

    def cells(self) -> list[Cell]:
        """Return the winner's cells.

        It goes by its entry's label, so results show one algorithm.
        """
        winner = replace(self._winner.candidate, label=self._algorithm.label)
        recording, seeds = self._experiment.recording(winner), self._experiment.seeds
        return [make_cell(e, winner, self._horizon, recording, seeds) for e in self._environments]

    def _labels(self) -> list[dict[str, Any]]:
        common = {"algorithm": self._algorithm.label, "horizon": self._horizon}
        return [{"environment": each.label} | common for each in self._environments]

    def rows(self) -> list[dict[str, Any]]:
        """Return this tuning's rows of search.parquet."""
        return [
            labels
            | {"searched": trial.candidate.searched, "seeds": len(scores)}
            | {"regret": float(self._regrets[trial][n].mean()), "score": float(-scores.mean())}
            for n, labels in enumerate(self._labels())
            for trial, scores in self._scores.items()
        ]

    def records(self) -> list[TuningRecord]:
        skipped = self._optimiser.skipped
        return [
            TuningRecord(
                **labels,
                trials=len(self._scores),
                skipped=len(skipped),
                skipped_example=next(iter(skipped.values()), None),
                edges=self._space.edges(self._winner.candidate),
            )
            for labels in self._labels()
        ]
