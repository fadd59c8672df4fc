"""A table, and how its values read."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby
from typing import Any

from bandit_cli.estimation import Estimate
from bandit_cli.numerals import (
    estimate_text,
    finite_or_none,
    has_no_spread,
    horizon_text,
    number,
    shared_places,
)
from bandit_cli.reporting.naming import Maths, joined
from bandit_cli.text import one_line, shortened

Row = dict[str, Any]
NO_ROWS = "These results have nothing for this table."
BEST, CLOSE = "*", "†"
_NO_SPREAD = "± 0"
_NO_SPREAD_NOTE = (
    f"{_NO_SPREAD} means that all runs gave the same value. If they are random, they may have "
    "missed a rare run that differs."
)
_one_line = lru_cache(1024)(one_line)  # most text is the same in many rows


@dataclass(frozen=True)
class MarkedEstimate(Estimate):
    mark: str  # BEST, CLOSE or nothing


@dataclass
class ReportTable:
    key: str
    title: str
    headings: dict[str, str]  # by column key
    rows: list[Row]
    notes: list[str] = field(default_factory=list)
    grouped_by: tuple[str, ...] = ()  # columns that readers see as headings over runs of rows
    short_form: "ReportTable | None" = None  # what people are shown, unless they ask for the rows
    is_matrix: bool = False  # the columns after the first are alike, so none is a lesser one
    digits: int | None = None  # the decimals of all fractions; by default each column has its own

    def __post_init__(self) -> None:
        values = (row.get(key) for row in self.rows for key in self.headings)
        estimates = (each for each in values if isinstance(each, Estimate))
        if _NO_SPREAD_NOTE not in self.notes and any(map(has_no_spread, estimates)):
            self.notes = [*self.notes, _NO_SPREAD_NOTE]

    @property
    def for_reading(self) -> "ReportTable":
        return self.short_form or self

    def shown_columns(self) -> list[str]:
        free = (key for key in self.headings if key not in self.grouped_by)
        return [key for key in free if any(row.get(key) is not None for row in self.rows)]

    def shown_headings(self) -> list[str]:
        return [self.headings[key] for key in self.shown_columns()]

    def numeric_columns(self) -> list[bool]:
        """Return, for each shown column, whether it holds only numbers."""
        return [
            not any(isinstance(row.get(key), (str, list)) for row in self.rows)
            for key in self.shown_columns()
        ]

    def split(self, key: str) -> dict[str, "ReportTable"]:
        """Return a table for each value of a grouping column."""
        runs = groupby(self.rows, lambda row: str(row[key]))
        return {value: replace(self, rows=list(rows)) for value, rows in runs}

    def groups(self) -> list[tuple[str, list[list[str]]]]:
        """Return each heading, with its rows as text."""
        places = {key: self._places(key) for key in self.shown_columns()}

        def line(row: Row) -> list[str]:
            return [_cell(key, row.get(key), places[key]) for key in places]

        runs = groupby(self.rows, lambda row: [row[key] for key in self.grouped_by])
        return [(self._heading(values), list(map(line, rows))) for values, rows in runs]

    def _places(self, key: str) -> int | None:
        values = [row[key] for row in self.rows if isinstance(row.get(key), float | Estimate)]
        if not values:
            return None
        if self.digits is not None:
            return self.digits
        # Among words, as in the grid of Table 2, each number is of another kind.
        has_words = any(isinstance(row.get(key), str) for row in self.rows)
        return None if has_words else shared_places(values)

    def _heading(self, values: list[Any]) -> str:
        parts = [(key, _cell(key, each)) for key, each in zip(self.grouped_by, values, strict=True)]
        texts = [f"T = {text}" if key == "horizon" else text for key, text in parts]
        return joined(*[each for text in texts for each in (" · ", text)][1:])

    def records(self) -> list[Row]:
        """Return the rows for programs. An estimate becomes three numbers, and no key is absent."""
        estimated = {key for row in self.rows for key in row if isinstance(row[key], Estimate)}
        return [
            {
                name: finite_or_none(_rounded(value, self.digits))
                for key in self.headings
                for name, value in _flattened(key, row.get(key), key in estimated).items()
            }
            for row in self.rows
        ]


def _flattened(key: str, value: Any, estimated: bool) -> Row:
    if not estimated:
        return {key: value}
    parts = (
        (value.value, value.low, value.high) if isinstance(value, Estimate) else (value, None, None)
    )
    return dict(zip((key, f"{key}_low", f"{key}_high"), parts, strict=True))


def _rounded(value: Any, digits: int | None) -> Any:
    return round(value, digits) if digits is not None and isinstance(value, float) else value


def _list_text(values: list[Any]) -> str:
    if all(isinstance(value, str) for value in values):
        return shortened(one_line(", ".join(values)))
    runs = [(text, len(list(same))) for text, same in groupby(values, number)]
    if len(runs) > 6:
        return f"{number(min(values))} to {number(max(values))}"
    return ", ".join(text if count == 1 else f"{text} ×{count}" for text, count in runs)


def _cell(key: str, value: Any, places: int | None = None) -> str:
    if value is None:
        return ""
    if isinstance(value, MarkedEstimate):
        return f"{value.mark} {estimate_text(value, _NO_SPREAD, places)}".lstrip()
    if isinstance(value, Estimate):
        return estimate_text(value, _NO_SPREAD, places)
    if isinstance(value, list):
        return _list_text(value)
    if isinstance(value, str):
        return value if isinstance(value, Maths) else _one_line(value)
    return horizon_text(value) if key == "horizon" else number(value, places)
