"""What the driver needs from a place that runs tasks, and the simplest such place."""

import pickle
from collections.abc import Callable
from typing import TypeAlias

from bandit_cli.environments.dataset import Dataset
from bandit_cli.errors import RunError
from bandit_cli.execution import work
from bandit_cli.execution.plan import Task
from bandit_cli.execution.work import Reply

# Called from any thread, with a function that gives the reply or raises WorkerLostError.
Deliver: TypeAlias = Callable[[Callable[[], Reply]], None]

SLICE_SECONDS = 1.0


class WorkerLostError(RunError):
    """A worker died while it held the task, which may be the task's doing."""


class WorkLostError(Exception):
    """The task never ran, through no fault of its own."""


class OutOfTimeError(Exception):
    """The work was stopped at its deadline."""


class Backend:
    compiles_here = True

    def slots(self) -> int:
        """How many tasks may be under way at once."""
        raise NotImplementedError

    def processes(self) -> int:
        """How many of them run at once."""
        return self.slots()

    def submit(self, task: Task, deliver: Deliver) -> None:
        raise NotImplementedError

    @property
    def may_be_stuck(self) -> bool:
        """Whether a watchdog will soon know if a user's code is stuck, which is worth the wait."""
        return False

    def abandon(self) -> None:
        """Give up the tasks that are under way, and stay ready for others."""

    def close(self) -> None:
        """Stop all work at once."""


class InProcess(Backend):
    def slots(self) -> int:
        return 1

    def submit(self, task: Task, deliver: Deliver) -> None:
        reply = work.advance(lambda: task.cell.match, task.seeds, task.saved, SLICE_SECONDS / 2)
        deliver(lambda: reply)


def request_for(task: Task, seconds: float) -> tuple[bytes, list[Dataset]]:
    """The first argument of `work.advance_remotely`, and the tables that the second must give."""
    bundles = [entry.bundle for entry in task.cell.entries if entry.bundle]
    parcel, datasets = work.pack(task.cell.match, bundles)
    return pickle.dumps((parcel, task.seeds, task.saved, seconds)), datasets
