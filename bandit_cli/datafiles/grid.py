"""What every file format is reduced to: named columns, in batches of rows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from bandit_cli.datafiles.names import tidy
from bandit_cli.records import Sample
from bandit_cli.text import counted, folded, shortened, suggestion

Header: TypeAlias = bool | Literal["auto"]
Tally: TypeAlias = tuple[str, int, float]  # an arm, its count, and its mean before scaling
EACH_SHEET = "each"
SHEET = "sheet"  # the last column of several sheets
SAMPLE_ROWS = 200  # that the first batch has at least, and that guesses look at


class TableError(ValueError):
    """A fault in a data file. The config's loader adds the file's name."""


class UnsettledError(TableError):
    """The file can be read in several ways. `key` settles it, and `guess` is a likely value."""

    def __init__(self, cause: str, key: str, guess: Any) -> None:
        super().__init__(cause)
        self.key, self.guess = key, guess


class Marks(NamedTuple):
    decimal: str
    thousands: str
    groups: bool = False  # whether the file shows that it separates thousands


class Doubt(NamedTuple):
    """A reason why the arms' means may not say which is best."""

    text: str
    kind: Literal["pooled", "levels", "frequencies", "pairs"]
    column: str = ""  # whose groups were pooled, or that may hold frequencies
    example: str = ""  # of one such group


@dataclass
class Batch:
    rows: Sequence[int]  # the number that the user's editor shows for each row
    columns: list[Any]  # Arrow arrays; from `open_grid`, only of numbers, text or times

    def part(self, start: int, end: int) -> "Batch":
        return Batch(self.rows[start:end], [column[start:end] for column in self.columns])

    def text(self, row: int, column: int) -> str:
        cell = self.columns[column][int(row)].as_py()
        return "" if cell is None else str(cell).strip()


@dataclass
class Grid:
    names: list[str]
    batches: Iterator[Batch]
    named: bool = True  # else the names are positions from 0
    marks: Marks = Marks(".", ",")  # noqa: RUF009
    notes: list[str] = field(default_factory=list)
    index: list[str] = field(default_factory=list)  # columns that the file itself marks as such
    hidden: set[int] = field(default_factory=set)
    narrowed: set[int] = field(default_factory=set)  # columns whose values `where` has chosen
    has_sheets: bool = False
    first: Batch = field(init=False)  # which `batches` gives too
    drops_missing: bool = False
    tallies: list[Tally] = field(default_factory=list)  # once it has been read
    sample: Sample | None = None  # likewise
    doubts: list[Doubt] = field(default_factory=list)  # likewise

    def find(self, name: str) -> int:
        """A column by its name, or else by its position."""
        if self.names.count(name) > 1:
            raise TableError(f"{self.names.count(name)} columns are named `{name}`")
        if name in self.names:
            return self.names.index(name)
        alike = [j for j, each in enumerate(self.names) if folded(tidy(each)) == folded(tidy(name))]
        if len(alike) == 1:
            return alike[0]
        if name.isdecimal() and int(name) < len(self.names):
            return int(name)
        raise TableError(f"there is no column `{name}`; {suggestion(name, self.names)}")

    def called(self, column: int) -> str:
        if not self.named:
            return f"column {column + 1} (from 1)"
        name = self.names[column]
        return f"column `{shortened(name)}`" if name else "the unnamed column"

    def at(self, batch: Batch, row: int, column: int) -> str:
        sheet = f"sheet `{batch.text(row, -1)}`, " if self.has_sheets else ""
        return f"{sheet}row {batch.rows[row]}, {self.called(column)}"

    def note_gaps(self, rows: int, lost: Counter[str]) -> None:
        if rows:
            each = ", ".join(f"{n:,} of `{shortened(arm)}`" for arm, n in (+lost).most_common())
            cause = f"for missing values: {shortened(each, 1000)}"
            self.notes.append(f"dropped {counted(rows, 'row')} {cause}")


def choose_part(key: str, wanted: str | None, names: list[str]) -> str:
    """The sheet or variable to read."""
    if not names:
        raise TableError(f"it has no {key} with a table of numbers in it")
    if wanted is None and len(names) > 1:
        listed = shortened(", ".join(names), 300)
        raise UnsettledError(f"it has several {key}s ({listed}); set `{key}`", key, names[0])
    if wanted is not None and wanted not in names:
        raise TableError(f"it has no {key} `{wanted}` to read; {suggestion(wanted, names)}")
    return wanted or names[0]
