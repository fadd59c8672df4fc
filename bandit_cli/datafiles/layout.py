"""Where the table is in a text file: its delimiter, its header, and its first row of data."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from bandit_cli.datafiles.cells import UNCALCULATED, is_date, is_flag, is_number, is_value
from bandit_cli.datafiles.grid import Header, TableError
from bandit_cli.datafiles.headers import Heading, Row, is_header, numbers_in, read_heading
from bandit_cli.datafiles.names import tidy
from bandit_cli.text import counted, folded

# A comma comes late, because it can also be a decimal mark.
_DELIMITERS = "\t;|, "


class Layout(NamedTuple):
    delimiter: str
    heading: Heading
    width: int
    first_line: int  # of the data, from 1
    has_labels: bool  # whether rows start with words


def split(lines: Iterable[str], delimiter: str, before: int = 0) -> Iterator[tuple[int, Row]]:
    """Each row with the number of its last line, given how many lines came `before`."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield before + reader.line_num, row
    except csv.Error as error:
        raise TableError(f"row {before + reader.line_num} cannot be read ({error})") from None


def trimmed(row: Row) -> Row:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _rows(lines: list[str], delimiter: str) -> list[Row]:
    try:
        return [trimmed(row) for _, row in split(lines, delimiter)]
    except TableError:
        return []


def _delimiter(lines: list[str], wanted: set[str]) -> str:
    if declared := re.fullmatch(r"\"?sep=(.)\"?\s*", lines[0]):
        return declared[1]
    for delimiter in _DELIMITERS if wanted else "":
        if _row_with(wanted, _rows(lines, delimiter)) is not None:
            return delimiter

    def score(delimiter: str) -> tuple[int, int]:
        rows = _rows(lines[:50], delimiter)
        values = (sum(map(is_value, row)) for row in rows)
        return sum(count > 1 for count in values), sum(len(row) > 1 for row in rows)

    best = max(_DELIMITERS[:-1], key=score)
    (numeric, cut), (numeric_by_spaces, cut_by_spaces) = score(best), score(" ")
    is_spaced = numeric_by_spaces > cut or (numeric_by_spaces and cut < cut_by_spaces)
    return " " if numeric == 0 and (is_spaced or cut_by_spaces > 2 * cut + 1) else best


def _row_with(wanted: set[str], rows: list[Row]) -> int | None:
    for n, row in enumerate(rows if wanted else []):
        if row and wanted <= {folded(tidy(cell)) for cell in (row[0].removeprefix("# "), *row)}:
            return n
    return None


def _with_flags_as_numbers(rows: list[Row]) -> list[Row]:
    """Only in columns that mostly hold them, since an arm may be called `no`."""
    flags = Counter(j for row in rows for j, cell in enumerate(row) if is_flag(cell))

    def stands_for_number(j: int, cell: str) -> bool:
        return cell == UNCALCULATED or (flags[j] >= max(2, len(rows) / 3) and is_flag(cell))

    return [["1" if stands_for_number(j, c) else c for j, c in enumerate(row)] for row in rows]


def _is_title(row: Row, following: Row, width: int, prose: bool) -> bool:
    """Too narrow to be a row of the table, or a sentence or comment above the real header."""
    filled = [cell for cell in row if cell]
    if len(filled) < 2:
        is_data = filled and (is_number(filled[0]) or is_date(filled[0]))
        return not is_data and (len(row) < width or not numbers_in(following))
    if numbers_in(following):
        return False
    return prose or row[0].startswith("#") or (len(row) < len(following) and numbers_in(row) < 2)


def _below_metadata(rows: list[Row], width: int) -> int:
    """Short lines such as `Year,2024` may stand above a header of the full width."""
    for position, row in enumerate(rows):
        if len(row) >= width or numbers_in(row) > 1:
            return 0 if numbers_in(row) else position
    return 0


def _top(rows: list[Row], texts: list[str], delimiter: str, width: int) -> int:
    """The first row that is not a title."""

    def is_prose(n: int) -> bool:
        return f"{delimiter} " in texts[n] and f"{delimiter} " not in texts[n + 1]

    top = _below_metadata(rows, width)
    while top + 1 < len(rows) and _is_title(rows[top], rows[top + 1], width, is_prose(top)):
        top += 1
    is_comment = delimiter == " " and rows[top][0] == "#" and len(rows[top]) - width not in (0, 1)
    return top + 1 if is_comment and top + 1 < len(rows) else top


def _top_of_words(rows: list[Row]) -> int:
    """Return the header of a table with no number in it, such as one of outcomes in words."""
    width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
    if width < 2 or count < 3:
        raise TableError("the file has no rows of numbers, which must have no unit or currency")
    return next(n for n, row in enumerate(rows) if len(row) >= width)


def find_layout(
    lines: list[str], header: Header, wanted: tuple[str, ...] = (), delimiter: str | None = None
) -> Layout:
    """From the first lines of the file. A row that has all the `wanted` names is the header."""
    if not any(line.strip() for line in lines):
        raise TableError("the file is empty")
    are_names = header and not all(map(str.isdecimal, wanted))
    known = {folded(tidy(name)) for name in wanted if are_names}
    delimiter = delimiter or _delimiter(lines, known)
    numbered = [(line, trimmed(row)) for line, row in split(lines, delimiter) if trimmed(row)]
    written = [row for _, row in numbered]
    rows = _with_flags_as_numbers(written)
    widths = Counter(len(row) for row in rows if numbers_in(row))
    named_at = _row_with(known, written)
    if not widths and named_at is None:
        named_at = _top_of_words(written)
    width = widths.most_common(1)[0][0] if widths else 0
    texts = [lines[line - 1] for line, _ in numbered]
    top = _top(rows, texts, delimiter, width) if named_at is None else named_at
    if delimiter == " " and rows[top][0] == "#" and len(rows[top]) == width + 1:
        rows[top] = written[top] = written[top][1:]  # as numpy.savetxt writes a header

    heading = Heading([], rows=0, notes=["found no header, so the columns are numbered from 0"])
    is_named = header is True or named_at is not None
    if is_named or (header == "auto" and is_header(rows[top], rows[top + 1 :])):
        may_stack = named_at is None and not known
        heading = read_heading([written[top], *rows[top + 1 :]], may_stack)
        if not is_named and numbers_in(heading.names):
            heading.notes.append("took the first row as names; set `header: false` if it is data")
    body = rows[top + heading.rows :]
    # R writes row names in a first column that has no place in the header.
    is_short = len(heading.names) == width - 1 > 0 and len({row[0] for row in rows}) == len(rows)
    if is_short and all(row[0].isdigit() or not is_number(row[0]) for row in body):
        heading.names.insert(0, "")
    heading.notes[:0] = [f"skipped {counted(top, 'line')} of text above the table"] if top else []
    first_line = numbered[top + heading.rows - 1][0] + 1 if heading.rows else numbered[top][0]
    has_labels = bool(body) and not (is_number(body[0][0]) or is_date(body[0][0]))
    width = len(heading.names) or max(width, len(rows[top]))
    return Layout(delimiter, heading, width, first_line, has_labels)
