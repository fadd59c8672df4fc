"""Sharing a width among a table's columns."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile

from rich.cells import cell_len

from bandit_cli.reporting.tables.model import ReportTable
from bandit_cli.terminal import phrases

GAP = 2  # before each column
_SHORT_TEXT, _SHORT_HEADING = 18, 10  # which are never wrapped
_NAMING = ("environment", "algorithm", "second", "horizon")
_FOREMOST = (*_NAMING, "verdict")


@dataclass
class Column:
    key: str
    place: int  # among a row's cells
    heading: str
    is_numeric: bool
    width: int
    least: int  # with its heading wrapped, and its text on about two lines


def columns_of(
    table: ReportTable, rows: list[list[str]], length: Callable[[str], int] = cell_len
) -> list[Column]:
    """Return the table's columns, at their full widths."""
    columns = []
    kinds = zip(table.shown_columns(), table.numeric_columns(), strict=True)
    for place, (key, is_numeric) in enumerate(kinds):
        heading, cells = table.headings[key], {row[place] for row in rows}
        least = widest = max(map(length, cells))
        if not is_numeric and widest > _SHORT_TEXT:
            longest = max(length(each) for cell in cells for each in phrases(cell))
            least = max(_SHORT_TEXT, min(max(widest // 2, longest), 2 * _SHORT_TEXT))
        parts = [heading] if length(heading) <= _SHORT_HEADING else phrases(heading)
        least = max([least, *(min(length(each), _SHORT_TEXT) for each in parts)])
        width = max(widest, length(heading))
        columns.append(Column(key, place, heading, is_numeric, width, least))
    return columns


def _needed(columns: list[Column]) -> int:
    return sum(GAP + each.least for each in columns)


def _rank(column: Column) -> tuple[bool, ...]:
    is_text = not column.is_numeric
    return column.key not in _FOREMOST, is_text, is_text and column.width > _SHORT_TEXT


def foremost(columns: list[Column], width: int) -> list[Column]:
    """Return the columns that fit: names and verdicts first, then numbers, and then text."""
    kept = columns[:1]
    for each in sorted(columns[1:], key=_rank):
        if _needed([*kept, each]) <= width:
            kept.append(each)
    return sorted(kept, key=lambda each: each.place)


def in_blocks(columns: list[Column], width: int) -> list[list[Column]]:
    """Return runs of columns that fit, each after the first ones, which say what a row is about."""
    names = [columns[0], *takewhile(lambda each: each.key in _NAMING, columns[1:])]
    names = names if 2 * _needed(names) <= width else names[:1]
    blocks = [columns[: len(names) + 1]]
    for each in columns[len(names) + 1 :]:
        if _needed([*blocks[-1], each]) > width:
            blocks.append(list(names))
        blocks[-1].append(each)
    return blocks


def shared_widths(columns: list[Column], width: int) -> list[int]:
    """Return the widths. Spare room goes first to text, and to the column that lacks least."""
    widths, spare = [each.least for each in columns], width - _needed(columns)
    if spare < 0 and not columns[0].is_numeric:
        widths[0] = max(widths[0] + spare, _SHORT_TEXT // 2)
    for n, each in sorted(enumerate(columns), key=lambda c: (c[1].is_numeric, _lack(c[1]))):
        given = max(min(_lack(each), spare), 0)
        widths[n], spare = widths[n] + given, spare - given
    return widths


def _lack(column: Column) -> int:
    return column.width - column.least
