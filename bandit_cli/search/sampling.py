"""Runs that guide a choice and are never reported, on seeds of their own."""

from collections.abc import Generator, Sequence
from functools import cached_property
from itertools import count, islice
from typing import Any, TypeAlias, TypeVar

from bandit_cli.execution.executor import Executor
from bandit_cli.execution.plan import Cell
from bandit_cli.simulation.regret import Measurement
from bandit_cli.theory.instance import STATISTICS

SEARCH_SEEDS, PILOT_SEEDS = 2**62, 2**62 + 2**61  # the first of each

K = TypeVar("K")
T = TypeVar("T")


class Sample(Measurement):
    @property
    def cpu_seconds(self) -> float:
        return float(self._outcome["cpu_seconds"].sum())

    @cached_property
    def statistics(self) -> dict[str, float]:
        """These are the means of the columns that bounds use. They can cost more than the runs."""
        columns = self.columns
        names = columns.keys() & STATISTICS
        return {name: float(columns[name].mean()) for name in names}


# It yields the cells that it wants, and is sent their samples.
Sampler: TypeAlias = Generator[list[Cell], list[Sample], T]


def unreported_seeds(first: int, number: int, reported: Sequence[int]) -> list[int]:
    taken = {seed for seed in reported if seed >= first} if reported[-1] >= first else ()
    return list(islice((seed for seed in count(first) if seed not in taken), number))


def sample_in_step(
    executor: Executor, samplers: dict[K, Sampler[T]], title: str
) -> tuple[dict[K, T], dict[K, Cell]]:
    """Advance all samplers together, so that each round is one batch for the workers.

    Returns the results of those that finish, and the failed cell that ended each of the others.
    """
    answers: dict[K, Any] = dict.fromkeys(samplers)
    results, failed = {}, dict[K, Cell]()
    for round_number in count(1):
        requests = {}
        for key, answer in answers.items():
            try:
                requests[key] = samplers[key].send(answer)
            except StopIteration as end:
                results[key] = end.value
        if not requests:
            break
        plan = executor.plan([cell for cells in requests.values() for cell in cells])
        executor.compute(plan, f"{title}, round {round_number}")
        answers, collect = {}, executor.cache.collect
        for key, cells in requests.items():
            if fault := next((cell for cell in cells if cell.key in executor.failures), None):
                failed[key] = fault
            else:
                answers[key] = [Sample(c.match, collect(c.key, c.seeds).outcome) for c in cells]
    return {key: results[key] for key in samplers if key in results}, failed
