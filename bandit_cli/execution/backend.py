"""What the driver needs from a place that runs tasks, and the simplest such place."""

import pickle
from collections.abc import Callable
from typing import TypeAlias

from bandit_cli.environments.dataset import Dataset
from bandit_cli.execution import work
from bandit_cli.execution.plan import Cell, Task
from bandit_cli.execution.work import Reply
from bandit_cli.plugins.bundle import Bundle

# Called from any thread, with a function that gives the reply or raises WorkerLostError.
Deliver: TypeAlias = Callable[[Callable[[], Reply]], None]

SLICE_SECONDS = 1.0


class WorkerLostError(Exception):
    pass


class Backend:
    compiles_here = True

    def slots(self) -> int:
        """How many tasks may be under way at once."""
        raise NotImplementedError

    def submit(self, task: Task, deliver: Deliver) -> None:
        raise NotImplementedError

    def close(self) -> None:
        """Stop all work at once."""


class InProcess(Backend):
    def slots(self) -> int:
        return 1

    def submit(self, task: Task, deliver: Deliver) -> None:
        activate(task.cell)
        reply = work.advance(lambda: task.cell.match, task.seeds, task.saved, SLICE_SECONDS / 2)
        deliver(lambda: reply)


def activate(cell: Cell) -> list[Bundle]:
    """Two plug-ins may each have a `helpers.py`; this cell's must be the one that imports find."""
    entries = (cell.environment.entry, cell.algorithm.entry)
    bundles = [entry.bundle for entry in entries if entry.bundle]
    for bundle in bundles:
        bundle.activate()
    return bundles


def request_for(task: Task) -> tuple[bytes, list[Dataset]]:
    """The first argument of `work.advance_remotely`, and the tables that the second must give."""
    parcel, datasets = work.pack(task.cell.match, activate(task.cell))
    return pickle.dumps((parcel, task.seeds, task.saved, SLICE_SECONDS)), datasets
