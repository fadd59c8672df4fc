"""Which blocks of seeds are still to be played."""

import functools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from bandit_cli.algorithms import Algorithm
from bandit_cli.arrays import Arrays
from bandit_cli.config.entries import Entry
from bandit_cli.config.experiment import Experiment
from bandit_cli.config.variants import Variant
from bandit_cli.environments import Environment
from bandit_cli.fingerprints import digest
from bandit_cli.fingerprints.libraries import deciding_versions
from bandit_cli.fingerprints.syntax import package_parts
from bandit_cli.lanes import WIDTH
from bandit_cli.plugins.ingredients import Parts, combined
from bandit_cli.simulation.block import Block, Match
from bandit_cli.simulation.recorders import Recording
from bandit_cli.storage.cache import Cache
from bandit_cli.storage.manifest import CellRecord

_SMALL_BLOCK_SECONDS = 0.05
_BRIEF_RUN = 1000  # rounds
_BLOCK_VALUES = 4_000_000  # 32 MB of windows and histories, unless one pack needs more


@dataclass(frozen=True, eq=False)
class Cell:
    environment: Variant[Environment]
    algorithm: Variant[Algorithm]
    match: Match
    key: str  # of its content: no label, order or seed goes in
    seeds: Sequence[int]  # in ascending order

    @property
    def entries(self) -> tuple[Entry[Any], Entry[Any]]:
        return self.environment.entry, self.algorithm.entry

    @property
    def has_plugin(self) -> bool:
        return any(entry.is_plugin for entry in self.entries)

    def record(self, **facts: Any) -> CellRecord:
        facts |= {"environment": self.environment.label, "algorithm": self.algorithm.label}
        return CellRecord(**facts, horizon=self.match.horizon, key=self.key)

    def __str__(self) -> str:
        return f"{self.algorithm.label} on {self.environment.label} at T = {self.match.horizon:,}"


@dataclass(eq=False)
class Task:
    cell: Cell
    seeds: list[int]
    saved: Arrays | None = None
    worker_deaths: int = 0  # in a row, while they held this task

    @property
    def rounds_left(self) -> int:
        played = int(self.saved["t"]) if self.saved else 0
        return len(self.seeds) * (self.cell.match.horizon - played)

    @property
    def seconds_left(self) -> float:
        if self.saved is None:
            return self.rounds_left * self.cell.match.round_seconds
        played = int(self.saved["t"])
        return float(self.saved["cpu_seconds"]) * (self.cell.match.horizon - played) / played


@dataclass
class Plan:
    cells: list[Cell]
    finished: dict[str, set[int]]  # the seeds that the cache holds, by key
    tasks: list[Task] = field(default_factory=list)

    def missing(self, cell: Cell) -> list[int]:
        return [seed for seed in cell.seeds if seed not in self.finished[cell.key]]

    @property
    def runs(self) -> int:
        return sum(len(cell.seeds) for cell in self.cells)

    @property
    def missing_runs(self) -> int:
        return sum(len(self.missing(cell)) for cell in self.cells)


@functools.cache
def simulator_parts() -> Parts:
    versions = {name: f"{name} {version}" for name, version in deciding_versions().items()}
    return package_parts(Block.__module__) | versions


@functools.cache
def _simulator_digest() -> str:
    return combined(simulator_parts())


def make_cell(
    environment: Variant[Environment],
    algorithm: Variant[Algorithm],
    horizon: int,
    checkpoints: int | Recording,
    seeds: Sequence[int],
) -> Cell:
    recording = Recording(checkpoints) if isinstance(checkpoints, int) else checkpoints
    environment = environment.at(horizon)
    algorithm = algorithm.at(horizon, environment.world.arms)
    learner, world = algorithm.entry, environment.entry
    sides = learner.model, learner.code, environment.world, world.code
    flips = bool(learner.wrapping.clip) and world.model.states_rewards
    wrapping = learner.wrapping.for_rewards() if flips else learner.wrapping
    match = Match(*sides, horizon, recording, wrapping, learner.shuffle_arms, seeds[0])
    key = digest(_simulator_digest(), world.key, learner.key, flips, horizon, *recording)
    return Cell(environment, algorithm, match, key, seeds)


def cells_of(experiment: Experiment) -> list[Cell]:
    """Those that need no search or tuning."""
    algorithms = [each for each in experiment.algorithms if each.label not in experiment.tuned]
    grid = product(experiment.environments, algorithms, experiment.horizons)
    return [make_cell(*each, experiment.recording(each[1]), experiment.seeds) for each in grid]


def make_plan(cells: list[Cell], cache: Cache | None, workers: int) -> Plan:
    by_key = {cell.key: cell for cell in cells}
    plan = Plan(cells, {key: cache.finished_seeds(key) if cache else set() for key in by_key})
    wanted, fresh = defaultdict[str, set[int]](set), []
    for cell in cells:
        wanted[cell.key].update(plan.missing(cell))
    for key, cell in by_key.items():
        seeds = sorted(wanted[key])
        for saved in cache.paused_blocks(key) if cache and seeds else ():
            paused = saved["seeds"].tolist()
            if not set(paused).isdisjoint(seeds):
                plan.tasks.append(Task(cell, paused, saved))
                seeds = [seed for seed in seeds if seed not in paused]
        fresh.append(Task(cell, seeds))
    share = sum(task.seconds_left for task in [*fresh, *plan.tasks]) / workers
    for task in fresh:
        size = _block_size(task.cell, share)
        starts = range(0, len(task.seeds), size)
        plan.tasks += [Task(task.cell, task.seeds[first : first + size]) for first in starts]
    return plan


def _block_size(cell: Cell, share: float) -> int:
    """Several packs hide each other's latency, as long as they fit the processor's first cache.

    Short runs go in larger blocks, to make fewer files. No block exceeds one worker's share.
    """
    if cell.match.is_foreign:  # only a single run can pause, and a recorded value can be missing
        return WIDTH if cell.match.horizon <= _BRIEF_RUN and not cell.match.recording.names else 1
    if cell.match.interpreted:
        return WIDTH
    match = cell.match
    pack_seconds = WIDTH * match.horizon * match.round_seconds
    packs = min(8, 64 // match.world.arms)
    packs = min(packs, _BLOCK_VALUES // (WIDTH * match.stored_values + 1))
    if match.stored_values < 10_000:
        packs = max(packs, min(32, int(_SMALL_BLOCK_SECONDS / pack_seconds)))
    return WIDTH * max(1, min(packs, round(share / pack_seconds)))
