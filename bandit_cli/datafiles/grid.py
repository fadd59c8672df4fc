"""What every file format is reduced to: named columns, in batches of rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any


class TableError(ValueError):
    """A fault in a data file. The config's loader adds the file's name."""


@dataclass
class Batch:
    rows: Sequence[int]  # the number that the user's editor shows for each row
    columns: list[Any]  # Arrow arrays


@dataclass
class Grid:
    names: list[str]
    batches: Iterator[Batch]
    named: bool = True  # else the names are positions from 0
    decimal_comma: bool = False
    notes: list[str] = field(default_factory=list)
    index: list[str] = field(default_factory=list)  # columns that the file itself marks as such
