"""Which columns of a table are arms."""

import re
from collections import Counter
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from bandit_cli.arrays import Floats
from bandit_cli.datafiles.cells import is_date, is_flag, is_missing, is_quantity, to_floats
from bandit_cli.datafiles.grid import SAMPLE_ROWS, Grid, TableError, UnsettledError
from bandit_cli.datafiles.names import INDEX_NAMES, bare, unit_of, words_of
from bandit_cli.text import as_yaml, shortened

_ALWAYS_INDEX = re.compile(r"date|datetime|timestamp|unnamed: \d+|__index_level_\d+__")
_ID_WORDS = {
    *("id", "uid", "key", "code", "number", "no", "nr", "sku", "zip", "seed", "run", "episode"),
    *("customer", "user", "account", "subject", "participant", "respondent", "patient", "session"),
}
_TOTALS = (np.sum, np.mean)
_SUMMARIES: dict[str, tuple[Any, ...]] = {
    **dict.fromkeys(("total", "totals", "sum", "all", "overall"), _TOTALS),
    **dict.fromkeys(("mean", "average", "avg"), (np.mean,)),
    **dict.fromkeys(("min", "max", "minimum", "maximum", "best", "worst"), (np.min, np.max)),
    "median": (np.median,),
    **dict.fromkeys(("sd", "std", "stdev"), (np.std, partial(np.std, ddof=1))),
    **dict.fromkeys(
        ("diff", "difference", "delta", "change", "lift"),
        (lambda x, axis: x[:, -1] - x[:, 0], lambda x, axis: x[:, 0] - x[:, -1]),
    ),
}


class Sample:
    """The first rows of each column."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.columns = grid, grid.first.part(0, SAMPLE_ROWS).columns
        self.values = [to_floats(column, grid.marks) for column in self.columns]

    def cells(self, j: int) -> list[str]:
        return ["" if cell is None else str(cell).strip() for cell in self.columns[j].to_pylist()]

    def numbers(self, j: int) -> Floats:
        return self.values[j][np.isfinite(self.values[j])]

    def is_whole(self, j: int) -> bool:
        return bool(len(self.numbers(j))) and bool((self.numbers(j) % 1 == 0).all())

    def is_index(self, j: int) -> bool:
        if self.grid.names[j] in self.grid.index:
            return True
        name = bare(self.grid.names[j])
        if pa.types.is_temporal(self.columns[j].type) or _ALWAYS_INDEX.fullmatch(name):
            return True
        if j == 0 and name == "":
            return True
        if np.isnan(self.values[j]).mean() > 0.5:
            return name in INDEX_NAMES or sum(map(is_date, self.cells(j))) > len(self.values[j]) / 2
        steps, whole = np.diff(self.numbers(j)), self.is_whole(j) and self.numbers(j).max() > 1
        if name in INDEX_NAMES:
            return bool((len(steps) > 1 and (steps > 0).all()) or (whole and (steps >= 0).all()))
        return j == 0 and whole and len(steps) > 1 and bool((steps == 1).all())

    def is_text(self, j: int) -> bool:
        """A column of gaps, or of amounts such as $5, is an arm that cannot be read."""
        if len(self.numbers(j)):
            return False
        cells = [cell for cell in self.cells(j) if not is_missing(cell)]
        return sum(map(is_quantity, cells)) < len(cells) / 2


def _is_id(sample: Sample, j: int, largest_other: float) -> bool:
    words, values = words_of(sample.grid.names[j]), sample.numbers(j)
    if not (words and words[-1] in _ID_WORDS and sample.is_whole(j)):
        return False
    is_distinct = len(set(values)) == len(values) > 9
    least = 1 if is_distinct or words[-1] == "id" else 2 * max(largest_other, 1)
    return bool(values.max() > least)


def _rounding(values: Floats) -> float:
    """The last decimal place that these values use."""
    return next((10.0**-n for n in range(9) if (values.round(n) == values).all()), 0.0)


def _is_summary(values: Floats, arms: Floats, statistics: tuple[Any, ...], exact: bool) -> bool:
    """Whether a column is a statistic of the `arms`, up to rounding unless `exact`."""
    rows = np.isfinite(values) & np.isfinite(arms).all(axis=1)
    if arms.shape[1] < 2 or not rows.any():
        return False
    values, arms = values[rows], arms[rows]
    size = abs(values).max()
    for statistic in statistics:
        roundings = (arms.shape[1] + 1) / 2 if statistic is np.sum else 1
        slack = 0 if exact else min(roundings * _rounding(values), 0.1 * size)
        if abs(statistic(arms, axis=1) - values).max() <= slack + 1e-6 * size:
            return True
    return False


def _sizes(sample: Sample, columns: list[int]) -> dict[int, float]:
    """For each column, the largest magnitude in the others."""
    own = {j: float(abs(sample.numbers(j)).max(initial=0)) for j in columns}
    second, first = sorted([0.0, 0.0, *own.values()])[-2:]
    return {j: second if size == first else first for j, size in own.items()}


def skipped_columns(sample: Sample) -> dict[int, str]:
    """Why each column that is not an arm is not."""
    names, reasons = sample.grid.names, {}

    def rest() -> list[int]:
        return [j for j in range(len(names)) if j not in reasons]

    for j in rest():
        if j in sample.grid.hidden:
            reasons[j] = "hidden"
        elif j in sample.grid.narrowed:
            reasons[j] = "a key of `where`"
        elif sample.is_index(j):
            reasons[j] = "a date, time or index"
        elif sample.is_text(j):
            reasons[j] = "text"
    for j, largest_other in _sizes(sample, rest()).items():
        if _is_id(sample, j, largest_other):
            reasons[j] = "an identifier"
    graded = [j for j in rest() if not np.isin(sample.numbers(j), (0, 1)).all()]
    for j in rest() if len(graded) > 1 else ():
        if is_flag(next(filter(None, sample.cells(j)), "")):
            reasons[j] = "yes or no, beside columns of numbers"
    statistics = {
        j: sum((_SUMMARIES.get(word, ()) for word in words), ())
        for j in rest()
        if len(words := words_of(names[j])) <= 2
    }
    arms = [sample.values[j] for j in rest() if not statistics.get(j)]
    for j in filter(statistics.get, statistics) if arms else ():
        if _is_summary(sample.values[j], np.column_stack(arms), statistics[j], exact=False):
            reasons[j] = "a summary of the others"
    return reasons


def _doubt(sample: Sample, chosen: list[int]) -> tuple[int, str] | None:
    """A column that may not be an arm, though its name does not say so."""
    if len(chosen) < 3 or len(sample.values[0]) < 5:
        return None
    for j, largest_other in _sizes(sample, chosen).items():
        values = sample.numbers(j)
        is_key = sample.is_whole(j) and len(set(values)) > 0.9 * len(values)
        if is_key and np.median(values) > 100 * max(largest_other, 1):
            return j, "looks like an identifier"
    for j in (chosen[0], chosen[-1]):
        arms = np.column_stack([sample.values[other] for other in chosen if other != j])
        varies = len(set(sample.numbers(j))) > 2 and np.ptp(arms, axis=0).all()
        if varies and _is_summary(sample.values[j], arms, (np.sum,), exact=True):
            return j, "is the sum of the others"
    return None


def default_columns(sample: Sample) -> list[int]:
    grid, reasons = sample.grid, skipped_columns(sample)
    chosen = [j for j in range(len(grid.names)) if j not in reasons]
    if doubt := _doubt(sample, chosen):
        arms = [grid.names[j] for j in chosen if j != doubt[0]]
        fix = f"list the arms, as in `columns: {shortened(as_yaml(arms), 200)}`"
        raise UnsettledError(f"{grid.called(doubt[0])} {doubt[1]}; {fix}", "columns", arms)
    grid.notes += [f"skipped {grid.called(j)} as {reasons[j]}" for j in sorted(reasons)]
    for j in chosen:
        if bare(grid.names[j]) in ("total", "sum", "mean", "average"):
            grid.notes.append(f"kept {grid.called(j)} as an arm; `columns` can leave it out")
    return chosen


def check_arms(grid: Grid, chosen: list[int]) -> None:
    name, uses = Counter(grid.names[j] for j in chosen).most_common(1)[0] if chosen else ("", 0)
    if uses > 1:
        raise TableError(f"column `{name}` appears {uses} times; each arm needs its own name")
    units = sorted({unit for j in chosen if (unit := unit_of(grid.names[j]))})
    if len(units) > 1:
        grid.notes.append(f"the arms' units differ ({', '.join(units)}), and were not converted")
