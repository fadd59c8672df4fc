"""Keeping the attack to its time, where its rounds prove slower than was planned."""

from collections.abc import Iterator
from contextlib import contextmanager

from bandit_cli.checking.candidates import CandidateRuns
from bandit_cli.checking.clock import Clock
from bandit_cli.checking.confirming import LEAST_SEEDS
from bandit_cli.checking.simulator import Simulator, cores_for, two_digits
from bandit_cli.execution.backend import OutOfTimeError

# A search is given up once it has taken this share of the time that there was at its start, plus
# this many times the share of the effort that it has asked for so far.
_SLACK, _SLOWNESS = 0.25, 0.75
_LEAST_RESERVE = 0.1  # of that time, for the fresh runs or for a smaller search
_RETRY_SHARE = 0.4  # of the rounds that would fit at the speed that was seen
_CAUTION = 1.3  # on a pilot's time for each seed


class Pace:
    """The deadlines of one attempt at the attack."""

    def __init__(self, clock: Clock, simulator: Simulator) -> None:
        self._clock, self._simulator, self._had = clock, simulator, clock.left
        self.cut_short: list[str] = []
        simulator.executor.seconds_left = self._left_for_the_search

    def _left_for_the_search(self) -> float:
        effort = self._simulator.effort
        share = min(_SLACK + _SLOWNESS * effort.spent / effort.rounds, 1 - _LEAST_RESERVE)
        return self._clock.left_of(self._had, share)

    def use_all_time(self) -> None:
        self._simulator.executor.seconds_left = lambda: self._clock.left

    @contextmanager
    def step(self, name: str, share: float = 1) -> Iterator[None]:
        """Within this, work that overruns that share of the time left is dropped, and noted."""
        had = self._clock.left
        self._simulator.executor.seconds_left = lambda: self._clock.left_of(had, share)
        try:
            yield
        except OutOfTimeError:
            self.cut_short.append(name)

    def seeds_in_time(self, pilot: CandidateRuns, wanted: int) -> int:
        """Return the seeds that are wanted, or as many as there is time for."""
        each = _CAUTION * pilot.sample.cpu_seconds / len(pilot.regrets)
        each = max(each, self._simulator.effort.least_run_seconds)
        most = max(self._clock.left * cores_for(self._simulator.question) / each, LEAST_SEEDS)
        if wanted > most:
            self.cut_short.append("the fresh runs")
        return int(min(wanted, most))

    def fewer_rounds(self) -> int:
        """Return the effort for another attempt, after this one has run out of time."""
        effort, left = self._simulator.effort, max(self._clock.left, 0)
        speed = min(effort.spent, effort.rounds) / (self._had - left)
        return two_digits(min(_RETRY_SHARE * speed * left, effort.rounds / 3))
