"""Computing batches of cells into one experiment's cache, on workers that stay between batches."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from loky import cpu_count

from bandit_cli.execution.backend import Backend, InProcess
from bandit_cli.execution.cluster import Cluster
from bandit_cli.execution.driver import Driver
from bandit_cli.execution.plan import Cell, Plan, make_plan
from bandit_cli.execution.processes import LocalWorkers
from bandit_cli.execution.progress import Reporter
from bandit_cli.execution.run_warnings import warning_of_python
from bandit_cli.execution.staleness import IngredientLog
from bandit_cli.execution.work import Reply
from bandit_cli.storage.cache import Cache

# Less work than this is over before a worker could start.
_WORTH_WORKERS_SECONDS = 0.25


class Executor:
    """The caller holds the folder's lock, and must call `close`."""

    def __init__(
        self, folder: Path, reporter: Reporter, jobs: int | None, force: bool, client: Any
    ) -> None:
        self.cache, self.reporter = Cache(folder / "cache"), reporter
        self.failures: dict[str, str] = {}  # by cell key
        self.seconds_left: Callable[[], float] = lambda: math.inf  # until it raises OutOfTimeError
        self.compiling_seconds = 0.0
        self._jobs, self._force = jobs or cpu_count(), force
        self._workers: Backend | None = Cluster(client, reporter.warn) if client else None
        self._ingredients = IngredientLog(self.cache.folder)
        self._renewed: set[str] = set()

    def prefer(self, workers: Backend) -> None:
        """Use these workers, unless there is a cluster."""
        self._workers = self._workers or workers

    def plan(self, cells: list[Cell]) -> Plan:
        if self._force:
            # Old and new runs must never meet in one cell, even after an interruption.
            for key in {cell.key for cell in cells} - self._renewed:
                self.cache.drop(key)
                self._renewed.add(key)
        workers = max(self._workers.processes(), 2) if self._workers else self._jobs
        plan = make_plan(list(map(self._as_it_can_run, cells)), self.cache, workers)
        if (explanation := self._ingredients.explanation(plan)) and not self._force:
            self.reporter.note_stale(explanation)
        return plan

    def _as_it_can_run(self, cell: Cell) -> Cell:
        if warning := warning_of_python(cell, self.cache):
            self.reporter.once(f"warning: {warning}")
            return replace(cell, match=cell.match.in_python())
        return cell

    def _drive(self, plan: Plan, title: str, stops_at_a_failure: bool) -> dict[Cell, Reply]:
        """Return the cells that have failed."""
        if not plan.tasks:
            return {}
        driver = Driver(plan.tasks, self._backend(plan), self.cache, self.reporter, self.failures)
        if driver.backend.compiles_here:
            started = time.monotonic()
            driver.compile()
            self.compiling_seconds += (time.monotonic() - started) * driver.has_compiled
        with self.reporter.tracking(title):
            driver.run(self.seconds_left, stops_at_a_failure)
        return driver.failed

    def _leave_to_python(self, cells: list[Cell]) -> Plan:
        for cell in cells:
            self.cache.leave_to_python(cell.key, self.failures.pop(cell.key))
        return self.plan(cells)

    def compute(self, plan: Plan, title: str) -> None:
        """Afterwards each cell is in the cache, or its key is in `failures`."""
        failed = self._drive(plan, title, False).items()
        compiled = ((cell, reply) for cell, reply in failed if cell.match.has_compiled_class)
        if unfit := [cell for cell, reply in compiled if reply.may_suit_python]:
            self.compute(self._leave_to_python(unfit), title)

    def _backend(self, plan: Plan) -> Backend:
        """A plug-in might crash its process, so it gets a worker unless there is just one job."""
        seconds = sum(task.seconds_left for task in plan.tasks)
        is_long = seconds > _WORTH_WORKERS_SECONDS and len(plan.tasks) > 1
        wanted = self._jobs > 1 and (is_long or any(task.cell.has_plugin for task in plan.tasks))
        if self._workers is None and wanted:
            self._workers = LocalWorkers(self._jobs, self.cache.folder)
        return self._workers or InProcess()

    def close(self) -> None:
        if self._workers:
            self._workers.close()


class RunFailedError(Exception):
    def __init__(self, cell: Cell, cause: str) -> None:
        self.cell, self.cause = cell, cause


class StrictExecutor(Executor):
    """It raises RunFailedError at the first failure that Python, and not machine code, has met."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.seconds_to_confirm = self.seconds_left

    def compute(self, plan: Plan, title: str) -> None:
        while failed := list(self._drive(plan, title, True)):
            if plain := [each for each in failed if not each.match.has_compiled_class]:
                raise RunFailedError(plain[0], self.failures[plain[0].key])
            usual, self.seconds_left = self.seconds_left, self.seconds_to_confirm
            try:
                self.compute(self._leave_to_python(failed), title)
            finally:
                self.seconds_left = usual
            plan = self.plan(plan.cells)
