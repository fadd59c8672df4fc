"""Batches of any format, made alike: plain columns, enough rows, and one way to write numbers."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from bandit_cli.datafiles.cells import STORED_POINT, as_cells, marks_of
from bandit_cli.datafiles.grid import SAMPLE_ROWS, Batch, Grid, TableError


def _plain(column: Any) -> Any:
    """Whatever is neither a number nor a time becomes the text that a CSV file would have."""
    if pa.types.is_dictionary(column.type):
        return _plain(column.dictionary).take(column.indices)
    is_number = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
    if is_number or pa.types.is_temporal(column.type):
        return column
    try:
        text = column.cast(pa.string())
    except pa.ArrowException:
        return pa.repeat(f"<{column.type}>", len(column))
    # A whole decimal stays text, since it may be an id with more digits than a float holds.
    is_fraction = pa.types.is_decimal(column.type) and column.type.scale
    return text.cast(pa.float64()) if is_fraction else text


def _joined(pieces: tuple[Any, ...]) -> Any:
    is_mixed = len({piece.type for piece in pieces}) > 1
    return pa.concat_arrays([as_cells(piece) if is_mixed else piece for piece in pieces])


def uniform(batches: Iterator[Batch]) -> Iterator[Batch]:
    """With plain columns, and enough rows in a batch however the file was cut up."""
    for batch in batches:
        rows, columns = batch.rows, list(map(_plain, batch.columns))
        while len(rows) < SAMPLE_ROWS and (more := next(batches, None)):
            pairs = zip(columns, map(_plain, more.columns), strict=True)
            rows, columns = [*rows, *more.rows], list(map(_joined, pairs))
        if len(rows):
            yield Batch(rows, columns)


def start(grid: Grid, batches: Iterator[Batch]) -> None:
    """Give the grid these batches, and a look at the first."""
    if (first := next(batches, None)) is None:
        raise TableError("the table has no rows of data")
    grid.first, grid.batches = first, chain([first], batches)


def settle_marks(grid: Grid, stores_numbers: bool) -> None:
    """Find how the text writes numbers, and write the stored numbers among it in that way too."""
    texts = (each[:SAMPLE_ROWS] for each in grid.first.columns if pa.types.is_string(each.type))
    cells = (cell for each in texts for cell in each.to_pylist() if cell)
    grid.marks = marks_of(cells, prefers_comma=grid.marks.decimal == ",")

    def respelled(column: Any) -> Any:
        if not pa.types.is_string(column.type):
            return column
        return pc.replace_substring(column, STORED_POINT, grid.marks.decimal)

    if stores_numbers:
        start(grid, (Batch(x.rows, list(map(respelled, x.columns))) for x in grid.batches))
        grid.names = [name.replace(STORED_POINT, ".") for name in grid.names]
