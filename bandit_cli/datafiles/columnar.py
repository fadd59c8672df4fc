"""Formats that Arrow reads: parquet, a folder of its parts, Feather and JSON."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from bandit_cli.datafiles.cells import as_cell
from bandit_cli.datafiles.folders import listing_of
from bandit_cli.datafiles.grid import SAMPLE_ROWS, Batch, Grid, TableError
from bandit_cli.text import counted

CELLS = 2_000_000_000  # in a file that compresses its own columns
_BATCH_CELLS = 200_000


def batch_rows(columns: int) -> int:
    return max(SAMPLE_ROWS, _BATCH_CELLS // max(1, columns))


def as_column(values: Any) -> Any:
    """From a list, a NumPy array or a pandas Series. Cells of mixed kinds become text."""
    if isinstance(values, np.ndarray):
        if values.dtype.kind == "f":
            values = values.astype(np.float64)
        values = values.astype(values.dtype.newbyteorder("="), copy=False)
    try:
        return pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        return pa.array([None if cell is None else as_cell(cell) for cell in values], pa.string())


def grid_of(names: list[str], pieces: Iterable[list[Any]], schema: Any = None) -> Grid:
    def batches() -> Iterator[Batch]:
        done = 0
        for columns in filter(None, pieces):
            yield Batch(range(done + 1, (done := done + len(columns[0])) + 1), columns)

    index = ((schema and schema.pandas_metadata) or {}).get("index_columns", [])
    return Grid(names, batches(), index=[name for name in index if isinstance(name, str)])


def _check_cells(cells: int) -> None:
    if cells > CELLS:
        raise TableError(f"it has {cells:,} cells; the limit is {CELLS:,}")


def open_arrow_table(table: Any) -> Grid:
    size = batch_rows(table.num_columns)
    pieces = (table.slice(first, size).columns for first in range(0, table.num_rows, size))
    joined = ([column.combine_chunks() for column in each] for each in pieces)
    return grid_of(table.schema.names, joined, table.schema)


def _open_parquet(folder: Path) -> Grid:
    """One file, or a folder of parts."""
    parts, others, has_log = listing_of(folder)
    if not parts:
        raise TableError("this is a folder with no .parquet files in it")
    schema = pq.read_schema(first := next(iter(parts)))
    own = schema.names
    if has_log:
        own = list(dict.fromkeys(name for part in parts for name in pq.read_schema(part).names))
    extra = [key for key in parts[first] if key not in own]

    def pieces() -> Iterator[list[Any]]:
        for part, keys in parts.items():
            with pq.ParquetFile(part, buffer_size=1 << 18, pre_buffer=False) as file:
                names = file.schema_arrow.names
                if not (has_log or (sorted(names) == sorted(own) and keys.keys() >= set(extra))):
                    raise TableError(f"the part {part.name} has other columns than {first.name}")
                _check_cells(file.metadata.num_rows * len(own))
                for batch in file.iter_batches(batch_rows(len(own)), use_threads=False):
                    held = batch.columns if names == own else []
                    yield held + [
                        batch[name] if name in names else pa.repeat(keys.get(name), len(batch))
                        for name in (own + extra)[len(held) :]
                    ]

    grid = grid_of(own + extra, pieces(), schema)
    if folder.is_dir():
        order = "commits" if has_log else "names"
        grid.notes.append(f"joined {counted(len(parts), 'part')} in the order of their {order}")
    if others:
        grid.notes.append(f"did not read {counted(len(others), 'file')}, such as {others[0].name}")
    return grid


def _open_feather(path: Path) -> Grid:
    def pieces() -> Iterator[list[Any]]:
        cells = 0
        with pa.OSFile(str(path)) as source:
            reader = pa.ipc.open_file(source)
            for batch in map(reader.get_batch, range(reader.num_record_batches)):
                _check_cells(cells := cells + batch.num_rows * batch.num_columns)
                yield batch.columns

    with pa.OSFile(str(path)) as source:
        return grid_of((schema := pa.ipc.open_file(source).schema).names, pieces(), schema)


def _open_json(path: Path) -> Grid:
    """An object on each line, or a list of objects."""
    from pyarrow.json import ParseOptions, ReadOptions, read_json

    options = ReadOptions(use_threads=False, block_size=1 << 22)
    with suppress(pa.ArrowInvalid):
        table = read_json(path, options)
        # Arrow takes text that looks like a date for one, and rounds integers from 2**63.
        if dates := [each.name for each in table.schema if pa.types.is_timestamp(each.type)]:
            fields = [(f.name, pa.string() if f.name in dates else f.type) for f in table.schema]
            del table
            table = read_json(path, options, ParseOptions(explicit_schema=pa.schema(fields)))
        floats = (column for column in table.columns if pa.types.is_floating(column.type))
        if not any(pc.any(pc.greater_equal(pc.abs(each), 2.0**53)).as_py() for each in floats):
            return open_arrow_table(table)
    text, decode = path.read_text("utf-8-sig").strip(), json.JSONDecoder(parse_int=str).decode
    rows = decode(text) if text[0] == "[" else [*map(decode, filter(str.strip, text.split("\n")))]
    names = list(dict.fromkeys(name for row in rows for name in row))
    return grid_of(names, [[as_column([row.get(name) for row in rows]) for name in names]])


OPENERS = {"parquet": _open_parquet, "Feather": _open_feather, "JSON": _open_json}
