r"""Booktabs tables that fit a page. The file compiles alone, and also through \input in a paper."""

import math
import re
from collections.abc import Iterator
from itertools import repeat
from typing import NamedTuple

from rich.cells import chop_cells

from bandit_cli.reporting.formats.columns import GAP, Column, columns_of, in_blocks, shared_widths
from bandit_cli.reporting.formats.latex_text import escaped, width_of
from bandit_cli.reporting.naming import Maths
from bandit_cli.reporting.tables.model import BEST, NO_ROWS, ReportTable
from bandit_cli.terminal import phrases
from bandit_cli.text import one_line, shortened

# In digits of small type. The results also fit an article of one column.
_PAGE_WIDTH, _RESULTS_WIDTH, _COLUMN_WIDTH = 99, 75, 47
_BARE_WIDTH = 84  # in the author's own type, which may be larger
_BOLD, _SCRIPT = 1.16, 0.87  # the widths of those types
_ESTIMATE = re.compile(r"(?:([*†]) )?([-\d][\d,.e-]*)( \[[-\d,.e inf]+\]| ± 0)?")
_PAGE_LINES, _CAPTION_WIDTH = 42, 95
_RULE_LINES = 2  # that the rules of a tabular take together
_LONGEST_CELL = 200
_MOST_WAITING = 16  # floats, beyond which LaTeX may have no room to hold them
_OPENING = r"""% Compiles alone. Inside a document that loads booktabs, \input it.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\banditopen{}\def\banditbreak{}\def\banditclose{}
\else
  \def\banditopen{\documentclass{article}\usepackage{booktabs}%
    \usepackage[margin=2cm]{geometry}\begin{document}}
  \def\banditbreak{\clearpage}\def\banditclose{\end{document}}
\fi
\banditopen"""


class _Piece(NamedTuple):
    code: str
    lines: int  # its height
    width: int = 0


def _length(cell: str) -> int:
    if not (found := _ESTIMATE.fullmatch(cell)):
        return math.ceil(width_of(cell))
    mark, mean, spread = (width_of(each.replace("-", "−")) for each in found.groups(""))
    return math.ceil(mark + mean * (_BOLD if mark else 1) + _SCRIPT * spread)


def _lines(text: str, width: float) -> list[str]:
    kind, lines = type(text), list[str]()
    if isinstance(text, Maths):
        words = [each.strip() for each in text.words()]
    else:
        words = phrases(shortened(text, _LONGEST_CELL))
    for word in words:
        if lines and width_of(longer := kind(f"{lines[-1]} {word}")) <= width:
            lines[-1] = longer
        elif kind is Maths or width_of(word) <= width:
            lines.append(kind(word))
        else:
            lines += chop_cells(word, max(int(len(word) * width / width_of(word)), 2))
    return lines or [""]


def _stack(text: str, width: float, side: str = "l", anchor: str = "t") -> _Piece:
    """Return the text broken to the width."""
    body = r"\\".join(map(escaped, lines := _lines(text, width)))
    stacked = rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"
    return _Piece(stacked if lines[1:] else body, len(lines))


def _cell(text: str, column: Column, width: int) -> _Piece:
    """In a number, the mean stands out from its interval, and the best from the rest."""
    found = _ESTIMATE.fullmatch(text)
    if not (found and (column.is_numeric or found[3])):
        return _stack(text, width)
    mark, mean, spread = (escaped(re.sub(r"-(?=\d)", "−", x.strip())) for x in found.groups(""))
    code = rf"\textbf{{\boldmath {mean}}}" if found[1] == BEST else mean
    raised = rf"\textsuperscript{{{mark}}}" if mark else ""
    return _Piece(raised + code + (rf" {{\scriptsize {spread}}}" if spread else ""), 1)


def _row(cells: list[_Piece]) -> _Piece:
    return _Piece(" & ".join(x.code for x in cells) + r" \\", max(x.lines for x in cells))


def _tabulars_of(
    groups: list[tuple[str, list[list[str]]]], columns: list[Column], width: int, height: int
) -> Iterator[_Piece]:
    """Yield these columns, cut to the height. A group that runs over has its heading again."""
    widths = shared_widths(columns, width)
    sides = ["r" if each.is_numeric else "l" for each in columns]
    top = _row([*map(_stack, (each.heading for each in columns), widths, sides, repeat("b"))])
    across, body = sum(GAP + each for each in widths), list[_Piece]()

    def height_of(pieces: list[_Piece]) -> int:
        return _RULE_LINES + sum(each.lines for each in (top, *pieces))

    def tabular() -> _Piece:
        start = [rf"\begin{{tabular}}{{{''.join(sides)}}}", r"\toprule", top.code]
        lines = [*start, *(each.code for each in body), r"\bottomrule", r"\end{tabular}"]
        return _Piece("\n".join(lines), height_of(body), across)

    for heading, rows in groups:
        title = _stack(heading, max(across, _COLUMN_WIDTH - GAP) / _BOLD)
        bold = rf"\multicolumn{{{len(columns)}}}{{l}}{{\bfseries {title.code}}} \\"
        opening = [_Piece(r"\midrule", 1), *([_Piece(bold, title.lines)] if heading else [])]
        texts = ([row[each.place] for each in columns] for row in rows)
        lines = [_row([*map(_cell, each, columns, widths)]) for each in texts]
        if body and height_of([*opening, *lines]) <= height < height_of([*body, *opening, *lines]):
            yield tabular()  # so that this group stays whole
            body = []
        for n, line in enumerate(lines):
            more = [line] if n else [*opening, line]
            if body and height_of([*body, *more]) > height:
                yield tabular()
                body, more = [], [*opening, line]
            body += more
    yield tabular()


def _tabulars(table: ReportTable, width: int, height: int) -> Iterator[_Piece]:
    groups = table.groups()
    every = columns_of(table, [row for _, rows in groups for row in rows], _length)
    for columns in in_blocks(every, width):
        yield from _tabulars_of(groups, columns, width, height)


def _title(table: ReportTable) -> str:
    """LaTeX numbers the table itself."""
    title = escaped(re.sub(r"^Table \d\. ", "", one_line(table.title)))
    title = re.sub(r"T = (\d)e(\d+)$", r"$T = \1\\times 10^{\2}$", title)
    return title.replace(r"= 1\times ", "= ")


def _floats(table: ReportTable) -> Iterator[str]:
    title, notes = _title(table), " ".join(table.notes)
    if not table.rows:
        yield f"\\noindent {title}. {NO_ROWS}\\par"
        return
    height = max(_PAGE_LINES - math.ceil(len(title + notes) / _CAPTION_WIDTH), _PAGE_LINES // 2)
    pages = [list[_Piece]()]
    for each in _tabulars(table, _RESULTS_WIDTH if table.key == "results" else _PAGE_WIDTH, height):
        if pages[-1] and sum(x.lines + 1 for x in pages[-1]) + each.lines > height:
            pages.append([])
        pages[-1].append(each)
    is_narrow = all(x.width <= _COLUMN_WIDTH for page in pages for x in page)
    kind = "table" if is_narrow and sum(x.lines for x in pages[0]) < height // 2 else "table*"
    label = re.sub(r"[^a-z0-9]+", "-", table.title.lower()).strip("-")
    caption = rf"\caption{{{title}. {escaped(notes)}}}\label{{tab:{label}}}"
    again = rf"\addtocounter{{table}}{{-1}}\caption[]{{{title} (continued).}}"
    for n, page in enumerate(pages):
        yield "\n".join(
            [
                rf"\begin{{{kind}}}[tp]\centering\small\setlength{{\tabcolsep}}{{4pt}}",
                again if n else caption,
                r"\medskip",
                *(each.code + r"\par\medskip" for each in page),
                rf"\end{{{kind}}}\banditbreak",
            ]
        )


def as_latex(tables: list[ReportTable]) -> str:
    floats = enumerate((each for table in tables for each in _floats(table)), 1)
    paced = (each if n % _MOST_WAITING else rf"{each}\clearpage" for n, each in floats)
    return "\n\n".join([_OPENING, *paced, r"\banditclose"])


def as_bare_latex(tables: list[ReportTable]) -> str:
    """Return the tabulars alone, for the author's own floats."""
    pieces = (x for each in tables if each.rows for x in _tabulars(each, _BARE_WIDTH, _PAGE_LINES))
    return "\n\n".join(each.code for each in pieces)
