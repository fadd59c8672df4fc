"""Where the table is in a text file: its delimiter, its header, and its first row of data."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from bandit_cli.datafiles.cells import is_date, is_missing, is_number, may_be_thousands
from bandit_cli.datafiles.columns import INDEX_NAMES
from bandit_cli.datafiles.grid import TableError

Row: TypeAlias = list[str]
Header: TypeAlias = bool | Literal["auto"]

# A comma comes late, because it can also be a decimal mark.
_DELIMITERS = "\t;|, "


@dataclass(frozen=True)
class Layout:
    delimiter: str
    names: Row | None
    width: int
    title_rows: int  # the rows with text in them above the header
    first_line: int  # of the data, from 1
    decimal_comma: bool
    numeric_header: bool


def split(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, Row]]:
    """Each row with the number of its last line."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise TableError(f"row {reader.line_num} cannot be read ({error})") from None


def trimmed(row: Row) -> Row:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _numbers(row: Row) -> int:
    return sum(map(is_number, row))


def _delimiter(lines: list[str]) -> str:
    if declared := re.fullmatch(r"\"?sep=(.)\"?\s*", lines[0]):
        return declared[1]

    def score(delimiter: str) -> tuple[int, int]:
        try:
            rows = [row for _, row in split(lines[:50], delimiter)]
        except TableError:
            return 0, 0
        return sum(_numbers(row) > 1 for row in rows), sum(len(row) > 1 for row in rows)

    best = max(_DELIMITERS[:-1], key=score)
    return " " if score(best)[0] == 0 < score(" ")[0] else best


def _is_title(row: Row, following: Row, width: int, prose: bool) -> bool:
    """Too narrow to be a row of the table, or a sentence or comment above the real header."""
    filled = [cell for cell in row if cell]
    if len(filled) < 2:
        return not (filled and (is_number(filled[0]) or is_date(filled[0]))) and (
            len(row) < width or not _numbers(following)
        )
    if _numbers(following):
        return False
    return prose or row[0].startswith("#") or (len(row) < len(following) and _numbers(row) < 2)


def _below_metadata(rows: list[Row], width: int) -> int:
    """Short lines such as `Year,2024` may stand above a header of the full width."""
    for position, row in enumerate(rows):
        if len(row) >= width or _numbers(row) > 1:
            return 0 if _numbers(row) else position
    return 0


def _is_header(row: Row, body: list[Row]) -> bool:
    if not _numbers(row):
        return not all(map(is_missing, filter(None, row)))
    numbers = [cell for cell in row if is_number(cell)]
    others = [cell for cell in row if not is_number(cell)]
    if others:
        if row[0] == "" and len(others) == 1:  # pandas leaves the index unnamed
            return (
                all(cell.isdigit() for cell in numbers)
                and all(each[0].isdigit() or is_date(each[0]) for each in body)
                and len({each[0] for each in body}) > 2
            )
        return all(cell.lower() in INDEX_NAMES - {""} for cell in others)
    counts = any(row == [str(n + first) for n in range(len(row))] for first in (0, 1))
    # pandas names columns 0, 1, …, and writes its floats with a point.
    bare = {cell for each in body for cell in each if cell.isdigit()}
    return counts and (not bare or (len(row) > 2 and bare <= {"0", "1"}))


def _has_decimal_commas(cells: list[str], delimiter: str) -> bool:
    def is_sure(mark: str) -> bool:
        return any(mark in cell and not may_be_thousands(cell, mark) for cell in cells)

    if is_sure(",") or is_sure("."):
        return not is_sure(".")
    return delimiter == ";" and any("," in cell for cell in cells)


def find_layout(lines: list[str], header: Header) -> Layout:
    """From the first lines of the file."""
    if not any(line.strip() for line in lines):
        raise TableError("the file is empty")
    delimiter = _delimiter(lines)
    numbered = [(line, trimmed(row)) for line, row in split(lines, delimiter) if trimmed(row)]
    rows = [row for _, row in numbered]
    widths = Counter(len(row) for row in rows if _numbers(row))
    if not widths:
        raise TableError("the file has no rows of numbers")
    width = widths.most_common(1)[0][0]

    def is_prose(n: int) -> bool:
        this, following = (lines[numbered[each][0] - 1] for each in (n, n + 1))
        return f"{delimiter} " in this and f"{delimiter} " not in following

    top = _below_metadata(rows, width)
    while top + 1 < len(rows) and _is_title(rows[top], rows[top + 1], width, is_prose(top)):
        top += 1
    names = None
    if header is True or (header == "auto" and _is_header(rows[top], rows[top + 1 :])):
        names = [rows[top][0].removeprefix("# "), *rows[top][1:]]
        if len(names) == width - 1 and len({row[0] for row in rows}) == len(rows):
            names = ["", *names] if _labels_rows(rows[top + 1 :]) else names
    width = len(names) if names else max(width, len(rows[top]))
    body = rows[top + bool(names) :]
    numbers = [cell for row in body for cell in row if is_number(cell)]
    return Layout(
        delimiter,
        names,
        width,
        title_rows=top,
        first_line=numbered[top][0] + bool(names),
        decimal_comma=_has_decimal_commas(numbers, delimiter),
        numeric_header=header == "auto" and bool(names and _numbers(names)),
    )


def _labels_rows(body: list[Row]) -> bool:
    """R writes row names in a first column that has no place in the header."""
    return all(row[0].isdigit() or not is_number(row[0]) for row in body)
