"""Where a user's code has got to, kept in memory that another process can watch.

execution/watchdog.py reads it. In a process that nobody watches, it costs next to nothing.
"""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# The cells: the process, the beats so far, the last one's round, and whether that code is running.
PROCESS, BEATS, ROUND, IS_RUNNING = range(4)
IMPORTING, CREATING = -1, 0  # as rounds
NOTE_START, SIZE = 32, 1024  # in bytes; the note says what the code is being given

_memory = memoryview(bytearray(SIZE))
_cells = _memory.cast("q")


def mapped(path: Path) -> memoryview:
    with path.open("r+b") as file:
        return memoryview(mmap.mmap(file.fileno(), SIZE))


def share(path: Path, process: int) -> None:
    global _memory, _cells
    _memory = mapped(path)
    _cells = _memory.cast("q")
    _cells[PROCESS] = process


def cells() -> memoryview:
    """Within `watched`, a new value in the cell `ROUND` counts as a beat, and costs no call."""
    return _cells


def watched_round() -> int | None:
    """Return the round of the last beat, or None if nobody watches this process."""
    return _cells[ROUND] if _cells[PROCESS] else None


def beat(t: int) -> None:
    """A user's code runs from now on, and is taken to be stuck unless a beat or `rest` follows."""
    _cells[ROUND], _cells[IS_RUNNING] = t, 1
    _cells[BEATS] += 1


def rest() -> None:
    _cells[IS_RUNNING] = 0


@contextmanager
def watched(t: int = CREATING) -> Iterator[None]:
    was_running = _cells[IS_RUNNING]
    beat(t)
    try:
        yield
    finally:
        _cells[IS_RUNNING] = was_running


def when(t: int) -> str:
    stages = {IMPORTING: "While its file was run", CREATING: "While it was set up"}
    return stages.get(t, f"In round {t:,}")


def note(text: str) -> None:
    room = SIZE - NOTE_START
    _memory[NOTE_START:] = text.encode()[:room].ljust(room)
