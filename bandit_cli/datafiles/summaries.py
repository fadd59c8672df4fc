"""Rows that sum up the others, and so are not data."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import repeat

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bandit_cli.arrays import Floats
from bandit_cli.datafiles.cells import is_date, is_number, to_floats
from bandit_cli.datafiles.grid import Batch, Grid, TableError

TOTAL = r"(grand |sub-?)?totals?|sum|gesamt|summe|totale|totaal|итого|合計|合计"
EVERYONE = "all|overall|combined|both|everyone|alle|tous"
_MEAN = "(grand |overall )?(mean|average|avg|moyenne|media|promedio|mittelwert|durchschnitt)s?"
_SPREAD = r"(std?|standard)[ ._]*(dev|deviation|err|error)?(\.[sp]?)?|stdabw"
STATISTIC = rf"{TOTAL}|{_MEAN}|{_SPREAD}|median|min|max|all|overall"
# Alone, these could name a state or a person. Beside a row that is surely a summary, they do not.
_ANY_STATISTIC = re.compile(
    rf"({STATISTIC}|s\.?[de]\.?|sem|var|variance|minimum|maximum|range|count|n|mode|iqr|cv|q[1-3]"
    r"|\d\d?%|(95% )?ci)\W*(\(.*\))?",
    re.IGNORECASE,
)
_CLOSING_ROWS = 12
_ROUNDING = 0.02  # relative, in a statistic that was typed or rounded


def _labels(batch: Batch, columns: list[int], words: str) -> dict[int, str]:
    found: dict[int, str] = {}
    for j in columns:
        if pa.types.is_string((column := batch.columns[j]).type):
            marks = pc.match_substring_regex(column, rf"^\s*({words}):?\s*$", ignore_case=True)
            found |= {row: batch.text(row, j) for row in pc.indices_nonzero(marks).to_pylist()}
    return found


def _is_statistic(grid: Grid, batch: Batch, row: int, above: int) -> bool:
    """Whether in most columns its number is the mean, median or deviation of the first rows."""
    agrees = []
    for values in (to_floats(column, grid.marks) for column in batch.columns):
        body = values[:above][np.isfinite(values[:above])]
        if np.isfinite(values[row]) and len(body) > 1:
            possible = body.mean(), np.median(body), body.std(), body.std(ddof=1)
            slack = 0.5 if values[row] % 1 == 0 and values[row] > 1 else 0.005
            agrees.append(bool(np.isclose(values[row], possible, _ROUNDING, slack).any()))
    return 2 * sum(agrees) > len(agrees)


def _closing_rows(grid: Grid, batch: Batch, column: int, is_whole_file: bool) -> dict[int, str]:
    """Return the last rows and their labels, if they are statistics such as Mean and SD.

    Among names, one of them must be borne out by its numbers, since an arm can be called `mean`.
    """
    count = len(batch.rows)
    labels = {row: batch.text(row, column) for row in range(max(count - _CLOSING_ROWS, 2), count)}
    known = [row for row, label in labels.items() if _ANY_STATISTIC.fullmatch(label)]
    if not known:
        return {}
    every = batch.columns[column].to_pylist()
    if not (known := [row for row in known if every.count(every[row]) == 1]):
        return {}
    first, others = known[0], [row for row in labels if row > known[0] and row not in known]
    if all(is_number(x) or is_date(x) for x in map(batch.text, range(first), repeat(column))):
        has_data = any(is_number(labels[row]) or is_date(labels[row]) for row in others)
        return {} if has_data else {row: labels[row] for row in labels if row >= first}
    named = [x for x in known if re.fullmatch(f"(?i)({_MEAN}|{_SPREAD}|median)\\W*", labels[x])]
    if not any(not is_whole_file or _is_statistic(grid, batch, row, first) for row in named):
        return {}
    if others:
        cause = f"row {batch.rows[named[0]]} (`{labels[named[0]]}`) sums up the rows above it"
        raise TableError(f"{cause}, but `{labels[others[0]]}` may be data; remove the summaries")
    return {row: labels[row] for row in known}


def without_summaries(
    grid: Grid, columns: list[int], words: str, leading: bool, refuses_subtotals: bool = False
) -> Iterator[Batch]:
    """The batches, less the last and `leading` rows that a column marks with one of the `words`.

    A word that also stands in between is a category, as Average is beside Good and Poor.
    """
    seen: set[str] = set()
    batch, is_first = next(batches := grid.batches, None), True
    while batch:
        following, labels = next(batches, None), _labels(batch, columns, words)
        for j in () if following else columns:
            if pa.types.is_string(batch.columns[j].type):
                labels |= _closing_rows(grid, batch, j, is_first)
        start, end = 0, len(batch.rows)
        while following is None and end - 1 in labels:
            end -= 1
        uses = Counter(label for row, label in labels.items() if row < end)
        while leading and is_first and start < end and uses[labels.get(start, "")] == 1:
            start += 1
        seen |= {label for row, label in labels.items() if start <= row < end}
        end = max([end, *(row + 1 for row, label in labels.items() if label in seen)])
        for row, label in sorted(labels.items()):
            where = f"row {batch.rows[row]}"
            if not start <= row < end:
                grid.notes.append(f"skipped {where}, which is marked `{label}`")
            elif refuses_subtotals and "total" in label.lower():
                fix = "remove it, or list the arms under `columns` if it is a round"
                raise TableError(f"{where} is marked `{label}`; {fix}")
        if start < end:
            yield batch.part(start, end)
        batch, is_first = following, False


def is_total(row: Floats, others: Floats) -> bool:
    """Whether it is each column's sum, up to rounding, and larger than a row can be."""
    if len(others) < 3:
        return False
    stands_out = (row > np.fmax.reduce(others)) | (row < np.fmin.reduce(others))
    sums = others.sum(axis=0, where=~np.isnan(others)) if stands_out.mean() > 0.5 else np.nan
    return bool(np.allclose(sums, row, rtol=0.005, atol=1e-9))


def total_arms(grid: Grid, names: list[str], counts: Floats, rows: dict[int, int]) -> list[int]:
    """The arms of counts that are the total of the others, by both their name and their counts."""
    found, rest = [], counts.sum(axis=0) - counts
    is_large = (counts.sum(axis=1) > 0.8 * rest.sum(axis=1)) & (len(names) > 2)
    for arm in np.flatnonzero(is_large).tolist():
        name, what = names[arm].lower().strip(":()*"), f"row {rows[arm]} (`{names[arm]}`)"
        is_sum = (counts[arm] == rest[arm]).all()
        is_named = re.search(rf"^$|\b({TOTAL}|{EVERYONE})\b", name)
        # A plain `Total` need not add up: exports count a visitor once, and leave out small arms.
        if re.fullmatch(TOTAL, name) or (is_sum and is_named):
            grid.notes.append(f"skipped {what}, which is the total of the other arms")
            found.append(arm)
        elif is_sum or is_named:
            grid.notes.append(f"kept {what} as an arm; remove it if it is the total of the others")
    return found
