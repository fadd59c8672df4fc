"""Running instances against a claim, and counting the effort.

Effort is in rounds, by a fixed model of what a run costs. So a check depends on its number of
rounds, and not on the machine, its load, the workers or the cache.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple, TypeVar

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.families import Config, Family
from bandit_cli.checking.question import Question
from bandit_cli.config.spaces import Point
from bandit_cli.config.variants import Variant
from bandit_cli.environments import Environment
from bandit_cli.execution.describing import environment_record
from bandit_cli.execution.executor import Executor
from bandit_cli.execution.plan import Cell, make_cell
from bandit_cli.lanes import WIDTH
from bandit_cli.records import EnvironmentRecord
from bandit_cli.search.race import standing
from bandit_cli.search.sampling import SEARCH_SEEDS, Sample, Sampler, sample_in_step
from bandit_cli.simulation import forms
from bandit_cli.simulation.block import UNCHECKED
from bandit_cli.theory.formula import Formula

T = TypeVar("T")

_MEASURED = {"C", "L_star", "Q_inf", "V1", "S", "V_mean"}
_LEAST_BOUND = 1e-9  # dividing by it ranks bounds of zero or less by their excess
_LEAST_CELLS = 400  # a small effort still pays for so many
_CPU_SECONDS = 95  # what two cores have for rounds in a minute, after starting and waiting
_TIMED_SECONDS = 0.01


class Costs(NamedTuple):
    """In rounds on two arms."""

    arm: float  # of each further arm, in each round
    run: float
    cell: float


_VECTOR, _COMPILED, _PLAIN = Costs(0.12, 500, 3e5), Costs(0.05, 2500, 1.2e5), Costs(0.01, 20, 200)


class RunFailedError(Exception):
    def __init__(self, cell: Cell, cause: str) -> None:
        self.cell, self.cause = cell, cause


@dataclass(frozen=True, eq=False)
class Case:
    """An instance at a horizon, and the point of its family that it came from."""

    family: Family
    point: Point
    entry: Config
    environment: Variant[Environment]
    horizon: int
    question: Question

    @property
    def arms(self) -> int:
        return self.environment.world.arms

    @cached_property
    def record(self) -> EnvironmentRecord:
        return environment_record(self.environment, [self.question.subject.variant])

    def bound(self, statistics: dict[str, float]) -> float:
        return self.question.bound(self.record, self.horizon, statistics)


@dataclass(frozen=True, eq=False)
class Reading:
    case: Case
    sample: Sample

    @cached_property
    def statistics(self) -> dict[str, float]:
        return self.sample.statistics if _needs_statistics(self.case.question) else {}

    @cached_property
    def bound(self) -> float:
        return self.case.bound(self.statistics)

    @cached_property
    def lenient_bound(self) -> float:
        """With the statistics that it is made of up to four standard errors in its favour."""
        columns, sign = self.sample.columns if self.statistics else {}, self.case.question.sign
        ends = [
            {max(standing(columns[name], n), 0) for n in (-4, 4)} if np.ptp(columns[name]) else {x}
            for name, x in self.statistics.items()
        ]
        corners = (dict(zip(self.statistics, each, strict=True)) for each in product(*ends))
        return sign * float(
            np.nanmax([sign * x for x in (self.bound, *map(self.case.bound, corners))])
        )

    @property
    def applies(self) -> bool:
        return self.case.question.claim is None or not math.isnan(self.bound)

    @cached_property
    def merits(self) -> Floats:
        """What a search maximises, for each seed: the regret, or its share beyond the bound."""
        regrets, question = self.sample.steady_regrets, self.case.question
        if question.claim is None:
            return regrets
        return question.sign * (regrets - self.bound) / max(self.bound, _LEAST_BOUND)

    @cached_property
    def score(self) -> float:
        return standing(self.merits) if self.applies else -math.inf


def _needs_statistics(question: Question) -> bool:
    if (claim := question.claim) is None:
        return False
    return not claim.is_claim or not _MEASURED.isdisjoint(Formula(claim.formula).names)


class Lab:
    def __init__(self, question: Question, executor: Executor) -> None:
        self.question, self.executor = question, executor
        model = question.subject.variant.entry.model
        self.is_plain = bool(forms.interpreted(model))
        self._costs = _PLAIN if self.is_plain else _COMPILED if forms.classes(model) else _VECTOR
        self.rounds, self.spent = 0, 0.0
        self.trifle = 100 * self._costs.cell  # by so much, any effort may be overrun
        self._paid: dict[tuple[str, int, int], int] = {}  # the seeds, by instance and first seed

    def allow(self, rounds: int) -> None:
        """What was run before is not counted."""
        self.rounds, self.spent, self._paid = rounds, 0.0, {}
        self._costs = self._costs._replace(cell=min(self._costs.cell, rounds / _LEAST_CELLS))

    @property
    def left(self) -> float:
        return self.rounds - self.spent

    def _run_cost(self, arms: int, horizon: int) -> float:
        setting_up = min(self._costs.run, self._costs.cell / WIDTH)
        return setting_up + horizon * (1 + self._costs.arm * (arms - 2))

    def cost(self, arms: int, horizon: int, seeds: int) -> float:
        return self._costs.cell + seeds * self._run_cost(arms, horizon)

    def seeds_for(self, arms: int, horizon: int, rounds: float, least: int, most: int) -> int:
        """As many whole packs as those rounds pay for, within the limits."""
        packs = (rounds - self._costs.cell) // (WIDTH * self._run_cost(arms, horizon))
        return max(least, min(WIDTH * int(packs), most))

    def trial_seeds(self, arms: int, horizon: int) -> int:
        """Short runs get more, since they cost little beside their cell."""
        return self.seeds_for(arms, horizon, 1.5 * self._costs.cell, WIDTH, 8 * WIDTH)

    def trial_cost(self, arms: int, horizon: int) -> float:
        return self.cost(arms, horizon, self.trial_seeds(arms, horizon))

    def case(
        self, family: Family, point: Point, arms: int, horizon: int, entry: Config | None = None
    ) -> Case:
        """Raises ValueError if it cannot be run, or if the claim is known not to apply."""
        question = self.question
        if not question.subject.fits(arms, horizon):
            raise ValueError("it does not exist at this size")
        entry = entry or family.entry(arms, horizon, point)
        environment = family.variant(entry, question.catalogue)
        environment.world.check(horizon)
        case = Case(family, point, entry, environment, horizon, question)
        if (case.record.gaps or []).count(0) > 1:
            raise ValueError("most theorems assume one best arm")
        if question.claim and not _needs_statistics(question) and math.isnan(case.bound({})):
            raise ValueError("the claim does not apply")
        return case

    def cell(self, environment: Variant[Environment], horizon: int, seeds: range) -> Cell:
        return make_cell(environment, self.question.subject.variant, horizon, 1, seeds)

    def read(self, wanted: Sequence[tuple[Case, int]], first: int) -> Sampler[list[Reading]]:
        """Each case on so many seeds, which no result reports."""
        cells, first = [], first + self.question.options.first_seed
        for case, count in wanted:
            key = case.environment.label, case.horizon, first
            if (more := count - self._paid.get(key, 0)) > 0:
                self._paid[key] = count
                self.spent += self.cost(case.arms, case.horizon, more)
            cell = self.cell(case.environment, case.horizon, range(first, first + count))
            # Comparing a compiled class with its plain self would cost more than these runs.
            cells.append(replace(cell, match=replace(cell.match, checked_seed=UNCHECKED)))
        samples = yield cells
        return [Reading(case, sample) for (case, _), sample in zip(wanted, samples, strict=True)]

    def run(self, samplers: Sequence[Sampler[T]]) -> list[T]:
        """Raises RunFailedError."""
        results, failed = sample_in_step(self.executor, dict(enumerate(samplers)), "check")
        if failed:
            cell = min(failed.values(), key=lambda each: each.match.horizon)
            raise RunFailedError(cell, self.executor.failures[cell.key])
        return list(results.values())

    def samples(self, cells: list[Cell]) -> list[Sample]:
        def sampler() -> Sampler[list[Sample]]:
            return (yield cells)

        return self.run([sampler()])[0]

    def rounds_in(self, minutes: float) -> int:
        """On two cores, by the CPU time of a few runs. Those are cached, so the answer is too."""
        arms = self.question.small_size[0]
        timer = Lab(replace(self.question, claim=None), self.executor)
        samplers = [timer._timed(family, arms) for family in self.question.families]
        seconds = np.mean([each for each in timer.run(samplers) if each] or [1e-6])
        return int(float(f"{minutes * _CPU_SECONDS / seconds:.1e}"))

    def _timed(self, family: Family, arms: int) -> Sampler[float | None]:
        """The seconds of a round."""
        horizon = self.question.options.horizons[0]
        while True:
            try:
                case = self.case(family, family.start, arms, horizon)
            except ValueError:
                return None
            (reading,) = yield from self.read([(case, WIDTH)], SEARCH_SEEDS)
            seconds = reading.sample.cpu_seconds
            if seconds >= _TIMED_SECONDS:
                return seconds / (WIDTH * horizon * (1 + self._costs.arm * (arms - 2)))
            horizon *= 4
