"""Tables for a terminal, and for Markdown."""

import re
import sys
from collections.abc import Iterator
from itertools import groupby, zip_longest

from rich.cells import cell_len

from bandit_cli.reporting.formats.columns import (
    GAP,
    Column,
    columns_of,
    foremost,
    in_blocks,
    shared_widths,
)
from bandit_cli.reporting.naming import Maths
from bandit_cli.reporting.tables.model import NO_ROWS, ReportTable
from bandit_cli.terminal import PROSE_WIDTH, filled, lines_of, paragraph
from bandit_cli.text import one_line

_UNDER = " " * 6
_IN_MATHS = str.maketrans({"|": r"\vert ", "<": r"\lt ", ">": r"\gt "})
_MARKDOWN_SYNTAX = re.compile(r"[\\`*\[\]<>|$~&#!@]|(?<![^\W_])_|_(?![^\W_])|(?<=:)/|(?<=www)\.")


def _line(cells: list[str], columns: list[Column], widths: list[int]) -> Iterator[str]:
    """Yield one row, on several lines if its text is wrapped. Text runs on over empty cells."""
    slots: list[tuple[str, int, bool]] = []
    for text, column, width in zip(cells, columns, widths, strict=True):
        if slots and not text and not slots[-1][2] and cell_len(slots[-1][0]) > slots[-1][1]:
            slots[-1] = slots[-1][0], slots[-1][1] + GAP + width, False
        else:
            slots.append((text, width, column.is_numeric))
    for texts in zip_longest(*(lines_of(text, width) for text, width, _ in slots), fillvalue=""):
        line = ""
        for text, (_, width, is_numeric) in zip(texts, slots, strict=True):
            padding = " " * (width - cell_len(text))
            line += " " * GAP + (padding + text if is_numeric else text + padding)
        yield line.rstrip()


def _stacked(row: list[str], columns: list[Column], width: int) -> Iterator[str]:
    facts = [f"{each.heading}: {row[each.place]}" for each in columns if row[each.place]]
    room = width - len(_UNDER)
    for line in filled(facts, room, " · ") if facts else ():
        yield from (_UNDER + part for part in lines_of(line, room))


def _has_margin_headings(groups: list[tuple[str, list[list[str]]]]) -> bool:
    """Return whether the first column only names runs of rows, and so could stand over them."""
    names = [row[0] for _, rows in groups for row in rows]
    return not groups[0][0] and bool(names[0]) and names.count("") > len(names) / 2


def _grid(table: ReportTable, width: int) -> Iterator[str]:
    groups = table.groups()
    every = columns_of(table, [row for _, rows in groups for row in rows])
    if foremost(every, width) != every and _has_margin_headings(groups):
        every = every[1:]
        groups = [(row[0], [row]) for _, rows in groups for row in rows]
    for columns in in_blocks(every, width) if table.is_matrix else [foremost(every, width)]:
        lesser = [] if table.is_matrix else [each for each in every if each not in columns]
        widths = shared_widths(columns, width)
        yield ""
        yield from _line([each.heading for each in columns], columns, widths)
        yield "".join(" " * GAP + "─" * each for each in widths)
        for heading, rows in groups:
            yield from lines_of(heading, width) if heading else ()
            for row in rows:
                yield from _line([row[each.place] for each in columns], columns, widths)
                yield from _stacked(row, lesser, width)


def _text_lines(table: ReportTable, width: int) -> Iterator[str]:
    yield from lines_of(one_line(table.title), width)
    yield from _grid(table, width) if table.rows else lines_of(NO_ROWS, width)
    if table.rows and table.notes:
        yield ""
        yield from (paragraph(note, min(width, PROSE_WIDTH)) for note in table.notes)


def as_text(tables: list[ReportTable], width: int | None = None) -> str:
    """Return the tables for a terminal. Without a width, each row is one line.

    With one, text is wrapped, and the columns that still do not fit go under their row. A matrix is
    cut into blocks instead. Nothing is left out, and a number is never parted from its interval.
    """
    return "\n\n".join("\n".join(_text_lines(table, width or sys.maxsize)) for table in tables)


def _escaped(text: str) -> str:
    if isinstance(text, Maths):  # which GitHub and Pandoc set as mathematics
        runs = groupby(text.pieces(), key=lambda piece: piece[1])
        return "".join(
            "".join(f"${x.translate(_IN_MATHS)}$" for x, _ in run)
            if is_formula
            else _escaped("".join(x for x, _ in run))
            for is_formula, run in runs
        )
    entities = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
    return _MARKDOWN_SYNTAX.sub(lambda match: entities.get(match[0], "\\" + match[0]), text)


def _markdown_blocks(table: ReportTable) -> Iterator[str]:
    def line(cells: list[str]) -> str:
        return f"| {' | '.join(map(_escaped, cells))} |"

    yield f"## {_escaped(table.title)}"
    if not table.rows:
        yield NO_ROWS
        return
    yield from map(_escaped, table.notes)
    columns = table.shown_columns()
    rule = "|" + "".join("---:|" if right else "---|" for right in table.numeric_columns())
    for heading, rows in table.groups():
        if heading:
            yield f"### {_escaped(heading)}"
        yield "\n".join([line([table.headings[key] for key in columns]), rule, *map(line, rows)])


def as_markdown(tables: list[ReportTable]) -> str:
    return "\n\n".join(block for table in tables for block in _markdown_blocks(table))
