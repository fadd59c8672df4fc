"""Watching a run for NaN, for overflow, and for invalid operations that raise no error."""

import math
import sys
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from bandit_cli.checking.findings import DoubtError, FaultError
from bandit_cli.checking.subject import Size, Subject
from bandit_cli.checking.trials.driving import Run
from bandit_cli.checking.trials.inputs import Table
from bandit_cli.execution.backend import OutOfTimeError
from bandit_cli.fingerprints.loaded import is_users_module
from bandit_cli.plugins.attributes import floats_in
from bandit_cli.plugins.foreign.signatures import mentioned_by
from bandit_cli.plugins.tracebacks import is_ours, place

_LOOK_FACTOR = 1.5  # the attributes are looked at in rounds that are this far apart
_FINER_LOOKS = 200  # between two of those, when the run is played again
_HUGE = 1e20  # an attribute that was this large, and is then infinite, has overflowed
_PLACEHOLDER_ROUNDS = 2  # for each arm, after the last one's first play, in which NaN may linger
_MOST_TRACED_LINES = 500


class _State(NamedTuple):
    """By attribute."""

    nan: Counter[str]
    infinite: Counter[str]
    sizes: Counter[str]
    huge: set[str]


class _Trouble(NamedTuple):
    after: int  # the round of the last look that found nothing
    by: int
    attribute: str
    what: str


def _state_of(run: Run) -> _State:
    state = _State(Counter(), Counter(), Counter(), set())
    for path, values in floats_in(run.written):
        state.nan[path] += int(np.isnan(values).sum())
        state.infinite[path] += int(np.isinf(values).sum())
        state.sizes[path] += values.size
        if (np.abs(values[np.isfinite(values)]) > _HUGE).any():
            state.huge.add(path)
    return state


def _is_theirs(frame: FrameType) -> bool:
    file, module = frame.f_code.co_filename, frame.f_globals.get("__name__")
    return not is_ours(file) and is_users_module(module)


class _Watch:
    """One run. What is there before every arm has been played is taken for a placeholder."""

    def __init__(self, subject: Subject, size: Size, table: Table) -> None:
        self.run, self._rows = Run(subject, size, 0, table.words), table.losses.tolist()
        self.means_nan = any("nan" in x.lower() for x in mentioned_by(type(self.run.written)))
        self.invalid: tuple[int, str] | None = None  # the first such operation's round and line
        self._untried, self._settled = set(range(size.arms)), math.inf
        self._first = self._last = _state_of(self.run)
        self._looked = 0

    def _note_invalid(self, *_: Any) -> None:
        frame, t = sys._getframe(1), len(self.run.history) + 1
        if not self.invalid and t > self._settled and _is_theirs(frame):
            line = place(frame.f_code.co_filename, frame.f_lineno)
            self.invalid = None if "where(" in line else (t, line)  # which picks the valid values

    def play_until(self, last: int) -> None:
        run = self.run
        with np.errstate(all="ignore", invalid="call", call=self._note_invalid):
            for row in self._rows[len(run.history) : last]:
                arm = run.step(row)
                if self._untried:
                    self._untried.discard(arm)
                    if not self._untried:
                        self._settled = len(run.history) + _PLACEHOLDER_ROUNDS * run.size.arms

    def _look(self) -> tuple[str, str] | None:
        """Return an attribute that has gone wrong since the last look, and how."""
        now, before, t = _state_of(self.run), self._last, len(self.run.history)
        for path in before.huge:
            if now.infinite[path] > before.infinite[path]:
                return path, f"`{path}` overflowed to infinity."
        for path, count in (+now.nan).items():
            is_whole = count == now.sizes[path] > 1 and self._first.nan[path] < count
            has_risen = self._looked > self._settled and count > before.nan[path]
            is_by_arm = now.sizes[path] == self.run.size.arms and not self._first.nan[path]
            if is_whole and (t > self._settled or t == len(self._rows)):
                return path, f"every entry of `{path}` is NaN."
            if t > self._settled and not self.means_nan and (has_risen or is_by_arm):
                return path, f"`{path}` holds NaN, though every arm has been played."
        self._last, self._looked = now, t
        return None

    def first_trouble(self, looks: list[int]) -> _Trouble | None:
        for t in looks:
            self.play_until(t)
            if found := self._look():
                return _Trouble(self._looked, t, *found)
        return None

    def line_that_spoils(self, attribute: str, t: int) -> str | None:
        """Play round t a line at a time, and return the one that adds NaN or infinity."""

        def spoiled() -> int:
            state = _state_of(self.run)
            return state.nan[attribute] + state.infinite[attribute]

        def trace(frame: FrameType, event: str, _: Any) -> Any:
            if found or len(lines) > _MOST_TRACED_LINES or not _is_theirs(frame):
                return None
            if frame in last_lines and spoiled() > before:
                found.append(place(frame.f_code.co_filename, last_lines[frame]))
            last_lines[frame] = frame.f_lineno
            lines.append(event)
            return trace

        self.play_until(t - 1)
        found, lines, last_lines = list[str](), list[str](), dict[FrameType, int]()
        before, earlier_trace = spoiled(), sys.gettrace()
        sys.settrace(trace)
        try:
            self.play_until(t)
        finally:
            sys.settrace(earlier_trace)
        return found[0] if found else None


def _narrowed(start: Callable[[], _Watch], looks: list[int], trouble: _Trouble) -> _Trouble:
    """Return it with the very round in which it begins, by playing again with finer looks."""
    while trouble.by - trouble.after > 1:
        finer = np.linspace(trouble.after + 1, trouble.by, _FINER_LOOKS).astype(int).tolist()
        looks = sorted({*(each for each in looks if each <= trouble.after), *finer})
        if not (found := start().first_trouble(looks)):
            break  # its runs do not repeat
        trouble = found
    return trouble


def play_watched(subject: Subject, size: Size, table: Table) -> None:
    """Raise FaultError for an error, NaN or overflow, and DoubtError for an invalid operation."""

    def start() -> _Watch:
        return _Watch(subject, size, table)

    rounds = np.ceil(_LOOK_FACTOR ** np.arange(4, 60)).clip(0, len(table.losses))
    watch, looks = start(), np.unique(rounds.astype(int)).tolist()
    if trouble := watch.first_trouble(looks):
        line = watch.invalid[1] if watch.invalid else None
        with suppress(OutOfTimeError):  # the fault stands without these details
            trouble = _narrowed(start, looks, trouble)
            line = start().line_that_spoils(trouble.attribute, trouble.by) or line
        raise FaultError(watch.run.finding(trouble.what, "finite numbers", trouble.by, line=line))
    if watch.invalid and not watch.means_nan:
        what = "an invalid operation gave NaN, as 0/0 or the root of a negative number does."
        expected = "no such operation once every arm has been played"
        raise DoubtError(watch.run.finding(what, expected, watch.invalid[0], line=watch.invalid[1]))
