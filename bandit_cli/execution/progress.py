"""The progress bar and messages, on standard error."""

import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from bandit_cli.execution.plan import Cell, Task
from bandit_cli.plugins.output import discard
from bandit_cli.terminal import fitted
from bandit_cli.text import one_line, printable, shortened

_BAR_SECONDS, _LOG_SECONDS = 0.2, 15


class Forecast:
    """CPU time done and left. Each algorithm's measured speed corrects its rough cost."""

    def __init__(self, tasks: Iterable[Task]) -> None:
        self.left: dict[str, float] = defaultdict(float)
        self.expected: dict[str, float] = defaultdict(float)
        self.spent: dict[str, float] = defaultdict(float)
        for task in tasks:
            self.left[task.cell.algorithm.label] += task.rounds_left * task.cell.match.round_seconds

    def count(self, cell: Cell, rounds: int, seconds: float | None) -> None:
        """With no `seconds`, the rounds were dropped and not played."""
        label, cost = cell.algorithm.label, rounds * cell.match.round_seconds
        self.left[label] -= cost
        if seconds is not None:
            self.expected[label] += cost
            self.spent[label] += seconds

    def seconds(self, task: Task) -> float:
        label = task.cell.algorithm.label
        slowness = self.spent[label] / self.expected[label] if label in self.expected else 1
        return slowness * task.rounds_left * task.cell.match.round_seconds

    def seconds_left(self, label: str) -> float:
        """Of an algorithm that has been timed."""
        return self.left[label] * self.spent[label] / self.expected[label]

    def fraction_done(self) -> float:
        spent = sum(self.spent.values())
        if not spent:
            return 0.0
        usual = spent / sum(self.expected.values())
        rates = {label: self.spent[label] / cost for label, cost in self.expected.items()}
        left = sum(cost * rates.get(label, usual) for label, cost in self.left.items())
        return spent / (spent + max(left, 0))


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """The work goes on when nobody is listening."""
        self.quiet = True
        discard(sys.stderr)


class Reporter:
    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._console = _Console(
            stderr=True, markup=False, highlight=False, emoji=False, force_jupyter=False
        )
        self._bar: Progress | None = None
        self._said: set[str] = set()
        self._name, self._started, self._shown = "", 0.0, time.monotonic()

    def warn(self, message: str) -> None:
        self._console.print(fitted(printable(message), sys.stderr), soft_wrap=True)

    def say(self, message: str) -> None:
        if not self._quiet:
            self.warn(message)

    def once(self, message: str, is_progress: bool = False) -> None:
        if message not in self._said:
            self._said.add(message)
            (self.say if is_progress else self.warn)(message)

    def note_stale(self, explanation: str) -> None:
        self.once(explanation)

    def note_slow(self, cell: Cell, round_seconds: float, seconds_left: float) -> None:
        names = " and ".join(each.__name__ for each in cell.match.interpreted)
        if names not in self._said:
            self._said.add(names)
            self.warn(
                f"note: {names} takes {1e9 * round_seconds:,.0f} ns a round in plain Python, so "
                f"about {timedelta(seconds=round(seconds_left))} is left. `@bandit_cli.compiled` "
                "above the class turns it into machine code"
            )

    @contextmanager
    def tracking(self, name: str) -> Iterator[None]:
        self._name = shortened(one_line(name), 30)
        self._started = time.monotonic()
        if self._quiet or not self._console.is_terminal:
            yield
            return
        columns = (
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TextColumn("{task.fields[time]}"),
        )
        self._bar = Progress(*columns, console=self._console, transient=True, redirect_stdout=False)
        self._bar.add_task(self._name, total=1, time="starting")
        try:
            with self._bar:
                yield
        finally:
            self._bar = None

    def show(self, forecast: Forecast) -> None:
        """A bar on a terminal; in a log or a notebook, a line now and then."""
        now = time.monotonic()
        if now - self._shown < (_BAR_SECONDS if self._bar else _LOG_SECONDS):
            return
        self._shown, done = now, forecast.fraction_done()
        if not done:
            return
        left = f"about {timedelta(seconds=round((now - self._started) * (1 / done - 1)))} left"
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=done, time=left)
        else:
            self.say(f"{self._name}: {done:.0%}, {left}")
