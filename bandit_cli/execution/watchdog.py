"""Watching a worker from outside, for a user's code that spins, exits, crashes or eats memory."""

import faulthandler
import linecache
import os
import re
import signal
import sys
import threading
import time
import warnings
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from bandit_cli import pulse
from bandit_cli.execution.backend import WorkerLostError
from bandit_cli.plugins.tracebacks import is_ours

_POLL_SECONDS, _SUSPECT_SECONDS = 0.05, 0.4
_STACK_SECONDS = 0.15  # for a worker to write its stack
# Setting up may fairly take long, as may a call that loads a library or compiles with numba.
_LEAST_PATIENCE = {pulse.IMPORTING: 30, pulse.CREATING: 10, 1: 10}
_LOADING, _LOADING_PATIENCE = re.compile(r"importlib|numba.core|llvmlite"), 120
_NOTABLE_BYTES, _MOST_BYTES, _MOST_OF_MEMORY = 2**30, 4 * 2**30, 0.25
_FRAME = re.compile(r'File "(.+)", line (\d+) in (.*)')  # as `faulthandler` writes it
_STACK_SIGNAL = getattr(signal, "SIGUSR1", None)  # Windows has none, so no line is known there


class MishapError(WorkerLostError):
    """The user's code cost a worker its life. The message says how, and where."""

    def __init__(self, message: str, t: int, note: str) -> None:
        super().__init__(message)
        self.round, self.note = t, note


def submit_to_watch(folder: Path) -> None:
    """Run in the worker. What the user's code prints is dropped, as it may print in every round."""
    stack, leave = (folder / "stack").open("a", buffering=1), os._exit
    pulse.share(folder / "pulse", os.getpid())
    faulthandler.enable(stack, all_threads=False)
    if _STACK_SIGNAL:
        faulthandler.register(_STACK_SIGNAL, stack, all_threads=False)

    def leave_a_trace(status: int) -> None:
        stack.write(f"Exit: os._exit({status})\n")
        faulthandler.dump_traceback(stack, all_threads=False)
        leave(status)

    os._exit = leave_a_trace  # type: ignore[assignment]
    sys.stdin = sys.stdout = Path(os.devnull).open("r+", errors="ignore")  # noqa: SIM115
    warnings.simplefilter("ignore")


class Watchdog:
    """It kills its worker if one call takes more than `patience` seconds, or too much memory."""

    def __init__(self, patience: float) -> None:
        self._scratch = TemporaryDirectory(prefix="bandit-", ignore_cleanup_errors=True)
        self.folder, self._patience = Path(self._scratch.name), patience
        (self.folder / "pulse").write_bytes(bytes(pulse.SIZE))
        (self.folder / "stack").touch()
        self._memory = pulse.mapped(self.folder / "pulse")
        self._cells, self._cause = self._memory.cast("q"), ""
        self._most_bytes = min(_MOST_BYTES, _MOST_OF_MEMORY * psutil.virtual_memory().total)
        self._waited = 0.0  # for the call that is under way
        self._closed = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    @property
    def is_waiting(self) -> bool:
        """This is true while a call is so slow that it may turn out to be stuck."""
        return self._waited > _SUSPECT_SECONDS

    @property
    def _beats(self) -> tuple[int, int]:
        return self._cells[pulse.BEATS], self._cells[pulse.ROUND]

    def _watch(self) -> None:
        cells, beats, excused = self._cells, self._beats, 0.0
        with suppress(psutil.Error, OSError):
            while not self._closed.wait(_POLL_SECONDS) and not self._cause:
                # Polls are counted, and not the time, since the whole machine may have slept.
                self._waited += _POLL_SECONDS
                if not cells[pulse.IS_RUNNING] or self._beats != beats:
                    beats, self._waited, excused = self._beats, 0, 0
                if not cells[pulse.IS_RUNNING]:
                    continue
                worker = psutil.Process(cells[pulse.PROCESS])
                patience = max(self._patience, _LEAST_PATIENCE.get(cells[pulse.ROUND], 0))
                held = worker.memory_info().rss
                if held > self._most_bytes or self._waited > patience + excused:
                    is_loading = bool(_LOADING.search(str(self._ask_for_stack(worker))))
                    is_alive = self._beats != beats or (
                        is_loading and self._waited < _LOADING_PATIENCE
                    )
                    if is_alive and held <= self._most_bytes:
                        excused = self._waited
                        (self.folder / "stack").write_text("")
                    else:
                        self._kill(worker, held)

    def _kill(self, worker: psutil.Process, held: int) -> None:
        causes = [f"it had taken {held / 2**30:.1f} GB of memory"] if held > _NOTABLE_BYTES else []
        if held <= self._most_bytes:
            causes.insert(0, f"one call had not returned after {self._waited:.0f} s")
        self._cause = ", and ".join(causes) or "it had taken too much memory"
        worker.kill()

    def _ask_for_stack(self, worker: psutil.Process) -> list[tuple[str, str, str]]:
        if _STACK_SIGNAL:
            worker.send_signal(_STACK_SIGNAL)
            time.sleep(_STACK_SECONDS)
        return self._frames()

    def _report(self) -> str:
        return (self.folder / "stack").read_text("unicode_escape" if _STACK_SIGNAL else "ascii")

    def _frames(self) -> list[tuple[str, str, str]]:
        """Return the frames inside our last call of the user's code, the outermost first."""
        frames = [each for each in _FRAME.findall(self._report()) if each[2] != "leave_a_trace"]
        return list(takewhile(lambda each: not is_ours(each[0]), frames))[::-1]

    def mishap(self) -> MishapError | None:
        """Return why the worker died, unless the user's code was not running."""
        if not self._cells[pulse.IS_RUNNING]:
            return None
        cause = self._cause or "its process died"
        if ending := re.search(r"(Exit|Fatal Python error|fatal exception): (.*)", self._report()):
            cause = f"it ended its process ({ending[2]})"
        lines = [f"{pulse.when(t := self._cells[pulse.ROUND])}, {cause}."]
        for file, line, function in self._frames():
            code = linecache.getline(file, int(line)).strip()
            lines += [f'  File "{file}", line {line}, in {function}', f"    {code}".rstrip()]
        note = bytes(self._memory[pulse.NOTE_START :]).decode(errors="ignore").strip(" \0")
        return MishapError("\n".join(filter(None, lines)), t, note)

    def close(self) -> None:
        self._closed.set()
        self._scratch.cleanup()
