"""CSV and TSV, read a block at a time so that a large file is never held as text.

Arrow splits a block whose lines are all regular. Python takes any other, and names its faults.
"""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from bandit_cli.datafiles.cells import is_date, is_value
from bandit_cli.datafiles.grid import SAMPLE_ROWS, Batch, Grid, Header, Marks, TableError
from bandit_cli.datafiles.headers import Row
from bandit_cli.datafiles.layout import Layout, find_layout, split, trimmed
from bandit_cli.datafiles.summaries import TOTAL
from bandit_cli.text import WINDOWS, counted, open_text

LINE = 2_000_000  # characters
_BLOCK_CHARACTERS = 1 << 20
_FOOTNOTE_LINES = 50
_CAPTION = re.compile(r"(sources?|notes?|footnotes?|n\.?b\.?)\s*:", re.IGNORECASE)
_MARK = re.compile(r"[#*†‡©¹²³]|[(\[]\w[)\]]")


def open_delimited(
    path: Path, encoding: str, header: Header, wanted: tuple[str, ...], delimiter: str | None = None
) -> Grid:
    with open_text(path, encoding) as file:
        sample: list[str] = []
        while len(sample) < SAMPLE_ROWS and (line := file.readline(LINE + 1)):
            if "\0" in line:
                cause = f"this is not text, since row {len(sample) + 1} has a NUL byte"
                raise TableError(f"{cause}; export the table as CSV or parquet")
            sample += _checked([line])
    layout = find_layout(sample, header, wanted, delimiter)
    names, notes = layout.heading.names, layout.heading.notes
    if encoding == WINDOWS:
        fix = "save it as UTF-8 if names look wrong"
        notes.insert(0, f"text that is not UTF-8 was read as Windows-1252; {fix}")

    def batches() -> Iterator[Batch]:
        with open_text(path, encoding) as file:
            yield from _Body(file, layout).batches(notes)

    labels = names or [str(position) for position in range(layout.width)]
    likely = Marks(",", ".") if layout.delimiter == ";" else Marks(".", ",")
    return Grid(labels, batches(), bool(names), likely, notes, layout.heading.index)


def _checked(lines: list[str]) -> list[str]:
    if lines and max(map(len, lines)) > LINE:
        raise TableError(f"a line is longer than the limit of {LINE:,} characters")
    return lines


class _Body:
    """Rows of equal width. Blank rows and footnotes may end it; empty lines may stand anywhere."""

    def __init__(self, file: TextIO, layout: Layout) -> None:
        self.file, self.layout = file, layout
        self.line = sum(1 for _ in islice(file, layout.first_line - 1))  # the last that was read
        self.started = False
        self.empty_lines = 0
        # Since the last row of data:
        self.blank_row, self.gaps = 0, 0
        self.footnotes: list[tuple[int, Row]] = []

    def batches(self, notes: list[str]) -> Iterator[Batch]:
        while lines := self.file.readlines(_BLOCK_CHARACTERS):
            lines += islice(self.file, max(0, SAMPLE_ROWS - len(lines)))
            if batch := self._regular(_checked(lines)) or self._irregular(lines):
                yield batch
        if self.empty_lines:
            notes.append(f"passed over {counted(self.empty_lines, 'empty line')} between rows")
        if self.footnotes:
            what = f"{counted(len(self.footnotes), 'line')} of text"
            notes.append(f"skipped {what} below the table, from row {self.footnotes[0][0]}")

    def _regular(self, lines: list[str]) -> Batch | None:
        delimiter, width, text = self.layout.delimiter, self.layout.width, "".join(lines)
        if not self.started or self.gaps or self.footnotes or lines[-1].count('"') % 2:
            return None
        # Arrow does not skip the spaces that open a cell.
        if delimiter + " " in text and (delimiter == " " or ' "' in text):
            return None
        if text.startswith((" ", "\ufeff")) or "\n " in text or not delimiter.isascii():
            return None
        last = next(split(lines[-1:], delimiter))[1]
        if len(last) < width or _is_blank(last) or self._is_footnote(last):
            return None
        names = list(map(str, range(len(last))))
        try:
            table = csv.read_csv(
                pa.py_buffer(data := text.encode()),
                csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
                csv.ParseOptions(delimiter=delimiter),
                csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
        except pa.ArrowInvalid:
            return None
        columns = [column.combine_chunks() for column in table.columns]
        if len(table) != len(lines) or any(pc.max(extra).as_py() for extra in columns[width:]):
            return None
        self.line += len(lines)
        return Batch(range(self.line - len(lines) + 1, self.line + 1), columns[:width])

    def _irregular(self, lines: list[str]) -> Batch | None:
        before, width = self.line, self.layout.width
        rows: list[tuple[int, Row]] = []
        # A quoted cell may run on past the block's last line.
        for line, row in split(chain(lines, self.file), self.layout.delimiter, before):
            self.line = line
            rows += self._accept(row)
            if self.line >= before + len(lines):
                break
        if not rows:
            return None
        numbers, cells = zip(*rows, strict=True)
        flat = pa.array(list(chain.from_iterable(cells)), pa.string())
        starts = np.arange(0, len(flat), width)
        return Batch(numbers, [flat.take(starts + j) for j in range(width)])

    def _is_footnote(self, row: Row) -> bool:
        """Prose, and not a row that has lost its numbers. It counts only if no data follows."""
        layout = self.layout
        is_spaced = layout.delimiter == " "
        if len(row) == layout.width and row[-1] and " " not in row[0] and not is_spaced:
            return False
        cells = trimmed(row)
        filled = [cell for cell in cells if cell]
        text, values = " ".join(filled), sum(map(is_value, cells))
        is_full = len(cells) == layout.width
        if _CAPTION.match(text) or (_MARK.match(text) and " " in text and not (is_full and values)):
            return values < max(1, layout.width - 1) or not is_full
        if values or (is_date(filled[0]) and filled[0][0].isdigit()):
            return False
        if self.footnotes or (self.gaps and " " in text):
            return True
        if len(row) < layout.width and not is_spaced:
            return " " in text
        return len(text.split()) > 3 and not layout.has_labels

    def _accept(self, row: Row) -> list[tuple[int, Row]]:
        """The rows of data that are settled now that this one has come."""
        width = self.layout.width
        if (len(row) != width or not row[-1].strip()) and _is_blank(row):
            if self.started:
                self.blank_row = self.blank_row or (self.line if len(row) > 1 else 0)
                self.gaps += 1
            return []
        if self.started and len(self.footnotes) < _FOOTNOTE_LINES and self._is_footnote(row):
            self.footnotes.append((self.line, row))
            return []
        blank = [(self.blank_row, [""] * width)] if self.blank_row else []
        settled = sorted([*blank, *self.footnotes, (self.line, row)])
        self.empty_lines += self.gaps
        self.started, self.blank_row, self.gaps, self.footnotes = True, 0, 0, []
        return [(n, each if len(each) == width else _fitted(n, each, width)) for n, each in settled]


def _is_blank(row: Row) -> bool:
    return trimmed(row) in ([], ["\x1a"], ["```"])


def _fitted(line: int, row: Row, width: int) -> Row:
    cells = trimmed(row)
    if len(cells) == width + 1 and not cells[0] and re.fullmatch(TOTAL, cells[-1].lower()):
        return [cells[-1], *cells[1:-1]]  # Google Analytics puts the label beyond the last column
    if len(cells) > width:
        raise TableError(f"row {line} has {len(cells)} cells, but the table has {width} columns")
    return cells + [""] * (width - len(cells))
