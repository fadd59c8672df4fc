"""Which columns are arms."""

import re
from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa

from bandit_cli.datafiles.cells import is_date, to_floats
from bandit_cli.datafiles.grid import Batch, Grid, TableError
from bandit_cli.text import suggestion

_ALWAYS_INDEX = re.compile(r"date|datetime|timestamp|unnamed: \d+|__index_level_\d+__")
# These can also be arms (T is a stock), so their values must look like an index too.
INDEX_NAMES = {
    *("", "#", "date", "datetime", "timestamp", "time", "t", "index", "idx", "id", "i", "n", "no"),
    *("round", "step", "trial", "iteration", "row", "period", "day", "week", "month", "year"),
}
_SAMPLE_ROWS = 200


def _is_index(name: str, column: Any, position: int, grid: Grid) -> bool:
    if name in grid.index:
        return True
    name, column = name.lower(), column[:_SAMPLE_ROWS]
    if pa.types.is_temporal(column.type) or _ALWAYS_INDEX.fullmatch(name):
        return True
    if position == 0 and name == "":
        return True
    values = to_floats(column, grid.decimal_comma)
    if np.isnan(values).mean() > 0.5:
        dates = sum(is_date(str(cell)) for cell in column.to_pylist())
        return name in INDEX_NAMES or dates > len(column) / 2
    values = values[~np.isnan(values)]
    steps, whole = np.diff(values), bool((values % 1 == 0).all()) and values.max() > 1
    if name in INDEX_NAMES:
        return bool(len(steps) > 1 and (steps > 0).all()) or (whole and bool((steps >= 0).all()))
    return position == 0 and whole and len(steps) > 1 and bool((steps == 1).all())


def choose_columns(grid: Grid, first: Batch, wanted: tuple[str, ...] | None) -> list[int]:
    if wanted is not None:
        chosen = [_find(name, grid.names) for name in wanted]
    else:
        columns = enumerate(zip(grid.names, first.columns, strict=True))
        skipped = [j for j, (name, column) in columns if _is_index(name, column, j, grid)]
        chosen = sorted(set(range(len(grid.names))) - set(skipped))
        for j in skipped:
            what = f"column `{grid.names[j]}`" if grid.names[j] else "the unnamed column"
            grid.notes.append(f"skipped {what} as a date, time or index")
    name, uses = Counter(grid.names[j] for j in chosen).most_common(1)[0] if chosen else ("", 0)
    if uses > 1:
        raise TableError(f"column `{name}` appears {uses} times; each arm needs its own name")
    return chosen


def _find(name: str, names: list[str]) -> int:
    if names.count(name) > 1:
        raise TableError(f"{names.count(name)} columns are named `{name}`")
    if name in names:
        return names.index(name)
    if name.isdecimal() and int(name) < len(names):
        return int(name)
    raise TableError(f"there is no column `{name}`; {suggestion(name, names)}")
