"""Running candidates in batches, and counting what they cost."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeAlias, TypeVar

import numpy as np
from loky import cpu_count

from bandit_cli.checking.candidates import Candidate, CandidateRuns, make_candidate
from bandit_cli.checking.clock import Clock
from bandit_cli.checking.effort import Effort
from bandit_cli.checking.families import Family
from bandit_cli.checking.question import Question
from bandit_cli.checking.subject import Size
from bandit_cli.execution.executor import Executor
from bandit_cli.execution.plan import Cell, make_cell
from bandit_cli.execution.progress import Forecast, Reporter
from bandit_cli.lanes import WIDTH
from bandit_cli.search.sampling import SEARCH_SEEDS, Sample, Sampler, sample_in_step
from bandit_cli.simulation.block import UNCHECKED
from bandit_cli.simulation.recorders import Recording

T = TypeVar("T")
Request: TypeAlias = tuple[Candidate, int]  # and its number of seeds

_CORES, _USEFUL_SHARE = 2, 0.79  # of their time goes to rounds, and the rest to waiting
_LEAST_TIMED_SECONDS = 0.01  # a shorter time is mostly noise
_TIMED_HORIZON_STEP = 4
_FALLBACK_ROUND_SECONDS = 1e-6  # if no family can be timed


class Simulator:
    """It plays the question's algorithm. Its executor raises at a failure or a deadline."""

    def __init__(self, question: Question, executor: Executor, rounds: int = 0) -> None:
        self.question, self.executor = question, executor
        delta = question.claim.delta if question.claim else None
        self.effort = Effort(question.subject, rounds, delta)
        self._recording = Recording(1, draws=bool(delta))
        self._paid_seeds: dict[tuple[str, int, int], int] = {}  # by label, horizon and first seed

    def sampler(self, requests: Sequence[Request], first_seed: int) -> Sampler[list[CandidateRuns]]:
        """Ask for these runs, on seeds that no result reports. `run_together` provides them."""
        cells, algorithm = [], self.question.subject.variant
        first_seed += self.question.options.first_seed
        for candidate, count in requests:
            horizon = candidate.size.horizon
            key = candidate.environment.label, horizon, first_seed
            if (unpaid := count - self._paid_seeds.get(key, 0)) > 0:
                self._paid_seeds[key] = count
                self.effort.spent += self.effort.cost(candidate.size, unpaid)
            seeds = range(first_seed, first_seed + count)
            cell = make_cell(candidate.environment, algorithm, horizon, self._recording, seeds)
            # Comparing a compiled class with its plain self would cost more than these runs.
            cells.append(replace(cell, match=replace(cell.match, checked_seed=UNCHECKED)))
        samples = yield cells
        pairs = zip(requests, samples, strict=True)
        return [CandidateRuns(candidate, sample) for (candidate, _), sample in pairs]

    def run_together(self, samplers: Sequence[Sampler[T]]) -> list[T]:
        """Return the samplers' results. They advance in step, so that the workers stay busy."""
        results, _ = sample_in_step(self.executor, dict(enumerate(samplers)), "check")
        return list(results.values())

    def run(self, requests: Sequence[Request], first_seed: int) -> list[CandidateRuns]:
        return self.run_together([self.sampler(requests, first_seed)])[0]

    def run_cells(self, cells: list[Cell]) -> list[Sample]:
        """Return the runs of cells as they are, without counting them against the effort."""

        def sampler() -> Sampler[list[Sample]]:
            return (yield cells)

        return self.run_together([sampler()])[0]


def cores_for(question: Question) -> float:
    """Return how many cores' worth of time a check counts on."""
    return _USEFUL_SHARE * min(question.options.jobs or cpu_count(), _CORES)


def rounds_in(seconds: float, question: Question, executor: Executor) -> int:
    """Return the rounds that can be played in that time, to two digits, by timing a few runs.

    Those runs are cached with their times, so a check in the same folder gets the same answer.
    """
    simulator = Simulator(replace(question, claim=None), executor)
    timed = simulator.run_together([_round_seconds(simulator, each) for each in question.families])
    each_round = np.mean([each for each in timed if each] or [_FALLBACK_ROUND_SECONDS])
    return max(1, int(float(f"{seconds * cores_for(question) / each_round:.1e}")))


def _round_seconds(simulator: Simulator, family: Family) -> Sampler[float | None]:
    question, reading = simulator.question, simulator.question.subject.reading
    size = Size(question.size_for_trials.arms, question.options.smallest.horizon)
    while True:
        try:
            candidate = make_candidate(question, family, family.start, size)
        except ValueError:
            return None
        (runs,) = yield from simulator.sampler([(candidate, WIDTH)], SEARCH_SEEDS)
        is_longest = size.horizon * _TIMED_HORIZON_STEP > (
            (reading and reading.longest_horizon) or math.inf
        )
        if runs.sample.cpu_seconds >= _LEAST_TIMED_SECONDS or is_longest:
            return runs.sample.cpu_seconds / (WIDTH * simulator.effort.playing_cost(size))
        size = Size(size.arms, size.horizon * _TIMED_HORIZON_STEP)


class _EffortSpent(Forecast):
    """A check ends when its rounds are spent or its time is up, whichever comes first."""

    def __init__(self, effort: Effort, clock: Clock) -> None:
        self._effort, self._clock, self._begun = effort, clock, clock.elapsed

    def fraction_done(self) -> float:
        passed, left = self._clock.elapsed - self._begun, max(self._clock.left, 1)
        return min(max(self._effort.spent / self._effort.rounds, passed / (passed + left)), 0.99)


class Progress(Reporter):
    """It shows one bar for a whole check, in place of one for each batch."""

    _spent: _EffortSpent | None = None
    is_silent = False

    def warn(self, message: str) -> None:
        if not self.is_silent:
            super().warn(message)

    @contextmanager
    def following(self, simulator: Simulator, clock: Clock) -> Iterator[None]:
        self._spent = _EffortSpent(simulator.effort, clock)
        with super().tracking(simulator.question.subject.label):
            yield

    @contextmanager
    def tracking(self, name: str) -> Iterator[None]:
        yield

    def show(self, forecast: Forecast) -> None:
        if self._spent:
            super().show(self._spent)

    def note_slow(self, cell: Cell, round_seconds: float, seconds_left: float) -> None:
        """Say nothing, since the answer says what a plain class left untried."""

    def note_stale(self, explanation: str) -> None:
        """Say nothing, since the check itself may switch between machine code and Python."""
