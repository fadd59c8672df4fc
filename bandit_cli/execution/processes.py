"""Worker processes on this machine.

Each has an executor to itself, so that one death does not break the others. loky starts them
without importing the caller's main module, so scripts need no main guard.
"""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from loky import BrokenProcessPool, ProcessPoolExecutor

from bandit_cli import snapshot
from bandit_cli.environments.dataset import Dataset
from bandit_cli.execution.backend import (
    SLICE_SECONDS,
    Backend,
    Deliver,
    WorkerLostError,
    request_for,
)
from bandit_cli.execution.descriptors import room_for_workers
from bandit_cli.execution.plan import Task
from bandit_cli.execution.watchdog import MishapError, Watchdog, submit_to_watch
from bandit_cli.execution.work import Reply, advance_remotely
from bandit_cli.execution.worker_setup import ONE_THREAD, initialise
from bandit_cli.storage.atomic import DRAFT_SUFFIX, remove_draft

T = TypeVar("T")


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker that starts now inherits the mask, so a signal cannot hit it while it imports."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it later would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class LocalWorkers(Backend):
    """With a `patience`, each has a watchdog, which waits so many seconds for one call."""

    def __init__(self, jobs: int, scratch: Path, patience: float | None = None) -> None:
        self._jobs, self._scratch, self._patience = room_for_workers(jobs), scratch, patience
        self._idle: list[Any] = []
        self._all: dict[Any, Watchdog | None] = {}
        self._tables: dict[str, str] = {}

    def slots(self) -> int:
        return self._jobs

    def _share(self, dataset: Dataset) -> str:
        """All workers map one file, so a table is in memory once."""
        if dataset.digest not in self._tables:
            path = (self._scratch / f".{dataset.digest[:16]}{DRAFT_SUFFIX}").absolute()
            self._tables[dataset.digest] = str(path)
            with path.open("wb") as file:
                np.save(file, dataset.losses)
        return self._tables[dataset.digest]

    def _new_worker(self) -> Any:
        setup = {"initializer": initialise, "initargs": (os.getpid(), snapshot.FILES)}
        executor = ProcessPoolExecutor(1, env=ONE_THREAD, **setup)
        self._all[executor] = watchdog = Watchdog(self._patience) if self._patience else None
        if watchdog:
            with _interrupts_held():
                executor.submit(submit_to_watch, watchdog.folder)
        return executor

    def _send(self, function: Callable[..., T], *arguments: Any) -> tuple[Any, Callable[[], T]]:
        """Return the future, and a function that waits for its result."""
        while True:
            executor = self._idle.pop() if self._idle else self._new_worker()
            with suppress(BrokenProcessPool), _interrupts_held():  # it died while idle
                future = executor.submit(function, *arguments)
                break

        def result() -> T:
            if isinstance(error := future.exception(), BrokenProcessPool):
                mishap = watchdog.mishap() if (watchdog := self._all[executor]) else None
                self._stop(executor)
                raise mishap or WorkerLostError("its worker process died") from error
            self._idle.append(executor)
            return cast(T, future.result())

        return future, result

    def start(self, function: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        """Return a function that waits for its result. That raises its error or WorkerLostError."""
        return self._send(function, *arguments)[1]

    def submit(self, task: Task, deliver: Deliver) -> None:
        request, datasets = request_for(task, SLICE_SECONDS)
        tables = {dataset.digest: self._share(dataset) for dataset in datasets}
        future, result = self._send(advance_remotely, request, tables)

        def reply() -> Reply:
            try:
                return cast(Reply, pickle.loads(result()))
            except MishapError as mishap:
                return Reply(failure=str(mishap))

        future.add_done_callback(lambda _: deliver(reply))

    @property
    def may_be_stuck(self) -> bool:
        return any(each and each.is_waiting for each in self._all.values())

    def abandon(self) -> None:
        for executor in self._all.keys() - self._idle:
            self._stop(executor)

    def _stop(self, executor: Any) -> None:
        executor.shutdown(wait=True, kill_workers=True)
        if watchdog := self._all.pop(executor):
            watchdog.close()

    def close(self) -> None:
        self._idle.clear()
        self.abandon()
        for path in self._tables.values():
            remove_draft(Path(path))
