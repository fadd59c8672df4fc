"""Keeping a check within its minutes.

The effort is planned in rounds (effort.py). The clock only steps in where that plan proves too
slow, and a check whose effort is given in rounds has no deadline at all.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bandit_cli.execution.backend import OutOfTimeError

_OVERRUN, _SPARE_SECONDS = 1.45, 2.5  # the spare is for starting Python and writing the results
_LEAST_SECONDS = 6.0  # starting a worker takes two of them
_PATIENCE_SHARE, _LEAST_PATIENCE, _MOST_PATIENCE = 0.25, 2.0, 15.0

_deadline = math.inf


class Clock:
    def __init__(self, seconds: float) -> None:
        self.asked, self.allowed = seconds, max(_OVERRUN * seconds - _SPARE_SECONDS, _LEAST_SECONDS)
        self._started = time.monotonic()
        self._excused: Callable[[], float] = lambda: 0

    def excuse(self, seconds: Callable[[], float]) -> None:
        """Leave these out of the time: those that go to compiling, which later checks reuse."""
        self._excused = seconds

    @contextmanager
    def paused(self) -> Iterator[None]:
        started = time.monotonic()
        yield
        self._started += time.monotonic() - started

    @property
    def patience(self) -> float:
        """This is how many seconds one call of the user's code may take."""
        return min(max(_PATIENCE_SHARE * self.asked, _LEAST_PATIENCE), _MOST_PATIENCE)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started - self._excused()

    @property
    def left(self) -> float:
        return self.allowed - self.elapsed

    def left_of(self, had: float, share: float) -> float:
        """Return what is left of a share of the seconds that there were."""
        return had if math.isinf(had) else self.left - (1 - share) * had


@contextmanager
def at_most(seconds: float) -> Iterator[None]:
    """Within this, `keep_time` raises OutOfTimeError once so many seconds have passed."""
    global _deadline
    before, _deadline = _deadline, time.monotonic() + seconds
    try:
        yield
    finally:
        _deadline = before


def keep_time() -> None:
    if time.monotonic() > _deadline:
        raise OutOfTimeError
