"""Handing tasks to a back end, and keeping what comes back."""

import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

from bandit_cli.execution.backend import (
    Backend,
    InProcess,
    OutOfTimeError,
    WorkerLostError,
    WorkLostError,
)
from bandit_cli.execution.plan import Cell, Task
from bandit_cli.execution.precompiling import Precompiler
from bandit_cli.execution.progress import Forecast, Reporter
from bandit_cli.execution.work import Reply, failure_of
from bandit_cli.lanes.compiler import when_compiling
from bandit_cli.storage.cache import Cache

_SAVE_SECONDS = 5.0
_SAVE_BYTES_PER_SECOND = 2e6  # large states are saved less often
_MOST_DEATHS = 3
_GRACE_SECONDS = 0.5  # for the tasks under way at a deadline, since a new worker is slow to start
_SENDING_SECONDS = 1e-3  # what it costs the driver to have a worker play a task
_LONG_ENOUGH_TO_TIME, _SLOW_SECONDS = 0.05, 5


def _pairing(cell: Cell) -> tuple[int, int]:
    return id(cell.match.algorithm), id(cell.match.world)


class Driver:
    def __init__(
        self,
        tasks: list[Task],
        backend: Backend,
        cache: Cache,
        reporter: Reporter,
        failures: dict[str, str],
    ) -> None:
        self.backend, self.cache, self.reporter = backend, cache, reporter
        self.waiting = sorted(tasks, key=lambda task: task.seconds_left)  # taken from the end
        self.forecast = Forecast(tasks)
        self.replies: SimpleQueue[tuple[Task, Callable[[], Reply]]] = SimpleQueue()
        self.unsaved_since: dict[Task, float] = {}
        self.failures = failures  # by cell key
        self.failed: dict[Cell, Reply] = {}  # those that failed here
        self.has_compiled = False

    def compile(self) -> None:
        """Once, so that workers at play only load machine code. Idle ones take a share."""
        cells = {_pairing(task.cell): task.cell for task in self.waiting}
        precompiler, faults = Precompiler(self.backend, list(cells.values())), {}

        def on_compiling() -> None:
            self.reporter.once("Compiling kernels, which later runs reuse", True)
            self.has_compiled = True
            precompiler.hand_out()

        with when_compiling(on_compiling):
            for cell in precompiler.own_share():
                try:
                    cell.match.compile()
                except Exception as error:
                    faults[_pairing(cell)] = failure_of(error.with_traceback(None))
        for task in self.waiting:
            if fault := faults.get(_pairing(task.cell)):
                self._fail(task.cell, fault)

    def _fail(self, cell: Cell, reply: Reply) -> None:
        if cell.key not in self.failures:
            self.failures[cell.key] = str(reply.failure)
            self.failed[cell] = reply

    def run(self, seconds_left: Callable[[], float], stops_at_a_failure: bool) -> None:
        """Raises OutOfTimeError if the time runs out."""
        running = 0
        try:
            while self.waiting or running:
                if stops_at_a_failure and self.failed:
                    self.backend.abandon()
                    return
                left = seconds_left()
                if left < (-_GRACE_SECONDS if running else 0) and not self.backend.may_be_stuck:
                    self.backend.abandon()
                    raise OutOfTimeError
                slots = self.backend.slots() if left >= 0 else 0
                while self.waiting and running < slots:
                    running += self._submit(self.waiting.pop())
                with suppress(Empty):
                    task, reply = self.replies.get(timeout=0.1 if running else 0)
                    running -= 1
                    self._receive(task, reply)
                self.reporter.show(self.forecast)
        finally:
            with suppress(OSError):  # a full disk is what ended the run, and is being reported
                for task in list(self.unsaved_since):
                    self._save(task)

    def _submit(self, task: Task) -> bool:
        if task.cell.key in self.failures:
            self._save(task)
            self.forecast.count(task.cell, task.rounds_left, None)
            return False
        is_brief = self.forecast.seconds(task) < _SENDING_SECONDS and not task.cell.has_plugin
        backend = InProcess() if is_brief and self.backend.compiles_here else self.backend
        backend.submit(task, lambda reply: self.replies.put((task, reply)))
        return True

    def _receive(self, task: Task, fetch: Callable[[], Reply]) -> None:
        try:
            reply, task.worker_deaths = fetch(), 0
        except WorkLostError:
            self.waiting.append(task)
            return
        except WorkerLostError as error:
            task.worker_deaths += 1
            if task.worker_deaths < _MOST_DEATHS:
                self.reporter.warn(f"{task.cell}: {error}; trying again")
                self.waiting.append(task)
                return
            reply = Reply(failure=f"{error}, {_MOST_DEATHS} times in a row")
        if reply.restarted:
            self.reporter.once(f"{task.cell}: its paused runs cannot be read; they start again")
            task.saved = None
        rounds = task.rounds_left
        before = float(task.saved["cpu_seconds"]) if task.saved else 0.0
        if reply.outcome:
            self.cache.add(task.cell.key, reply.outcome)
            self._count(task.cell, rounds, reply.outcome["cpu_seconds"].sum() - before)
            self.unsaved_since.pop(task, None)
            task.saved = None
        elif reply.saved:
            task.saved = reply.saved
            seconds = float(reply.saved["cpu_seconds"]) - before
            self._count(task.cell, rounds - task.rounds_left, seconds)
            self._continue(task, sum(array.nbytes for array in reply.saved.values()))
        else:
            self._fail(task.cell, reply)
            self.waiting.append(task)  # to be counted out with the rest of its cell

    def _count(self, cell: Cell, rounds: int, seconds: float) -> None:
        self.forecast.count(cell, rounds, seconds)
        if cell.match.interpreted and seconds > _LONG_ENOUGH_TO_TIME:
            left = self.forecast.seconds_left(cell.algorithm.label) / self.backend.processes()
            if left > _SLOW_SECONDS:
                self.reporter.note_slow(cell, seconds / rounds, left)

    def _continue(self, task: Task, size: int) -> None:
        unsaved = time.monotonic() - self.unsaved_since.setdefault(task, time.monotonic())
        if unsaved > max(_SAVE_SECONDS, size / _SAVE_BYTES_PER_SECOND):
            self._save(task)
        self.waiting.append(task)
        slots = self.backend.slots()
        if slots > 1 and len(self.waiting) <= 2 * slots:
            # Near the end, the longest remainder goes first, so that all workers finish together.
            self.waiting.sort(key=lambda each: each.seconds_left)

    def _save(self, task: Task) -> None:
        if self.unsaved_since.pop(task, None) is not None and task.saved:
            self.cache.pause(task.cell.key, task.saved)
