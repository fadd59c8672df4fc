"""CSV and TSV, read a batch at a time so that a large file is never held as text."""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

import numpy as np
import pyarrow as pa

from bandit_cli.datafiles.grid import Batch, Grid, TableError
from bandit_cli.datafiles.layout import Header, Layout, Row, find_layout, split, trimmed
from bandit_cli.text import WINDOWS, counted, encoding_of

_SAMPLE_LINES = 200
_BATCH_CELLS = 200_000


def open_delimited(path: Path, head: bytes, header: Header) -> Grid:
    encoding = encoding_of(head)

    def reopen() -> TextIO:
        return path.open(encoding=encoding, errors="replace")

    with reopen() as file:
        sample = list(islice(file, _SAMPLE_LINES))
    if any("\0" in line for line in sample):
        raise TableError("this is not a text file; save the table as CSV, TSV or parquet")
    layout = find_layout(sample, header)
    notes = []
    if encoding == WINDOWS:
        notes.append("the file is not UTF-8, so column names were read as Windows-1252")
    if layout.title_rows:
        notes.append(f"skipped {counted(layout.title_rows, 'line')} of text above the table")
    if layout.numeric_header:
        notes.append("took the first row as the header; set `header: false` if it is data")

    def batches() -> Iterator[Batch]:
        with reopen() as file:
            rows = _data_rows(file, layout, notes)
            while batch := list(islice(rows, max(_SAMPLE_LINES, _BATCH_CELLS // layout.width))):
                numbers, cells = zip(*batch, strict=True)
                flat = pa.array(list(chain.from_iterable(cells)), pa.string())
                starts = np.arange(0, len(flat), layout.width)
                yield Batch(numbers, [flat.take(starts + j) for j in range(layout.width)])

    names = layout.names or [str(position) for position in range(layout.width)]
    return Grid(names, batches(), bool(layout.names), layout.decimal_comma, notes)


def _data_rows(file: TextIO, layout: Layout, notes: list[str]) -> Iterator[tuple[int, Row]]:
    """Rows of equal width. Blank rows may end the file, and empty lines may stand anywhere."""
    width, started = layout.width, False
    waiting_blank, waiting_empty, empty_lines = 0, 0, 0
    for line, row in split(file, layout.delimiter):
        if line < layout.first_line:
            continue
        if len(row) != width or not row[-1]:
            cells = trimmed(row)
            if cells in ([], ["\x1a"]):
                waiting_blank = waiting_blank or (line if len(row) > 1 and started else 0)
                waiting_empty += started
                continue
            if len(cells) > width:
                raise TableError(
                    f"row {line} has {len(cells)} cells, but the table has {width} columns"
                )
            row = cells + [""] * (width - len(cells))
        if waiting_blank:
            yield waiting_blank, [""] * width
        empty_lines, waiting_empty, started = empty_lines + waiting_empty, 0, True
        yield line, row
    if empty_lines:
        notes.append(f"passed over {counted(empty_lines, 'empty line')} between rows")
