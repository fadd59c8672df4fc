r"""Booktabs tables that fit a page. The file compiles alone, and also through \input in a paper."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from bandit_cli.reporting.formats.columns import GAP, Column, columns_of, in_blocks, shared_widths
from bandit_cli.reporting.formats.latex_text import escaped
from bandit_cli.reporting.naming import Maths
from bandit_cli.reporting.tables.model import BEST, NO_ROWS, ReportTable
from bandit_cli.terminal import filled, lines_of
from bandit_cli.text import one_line, shortened

# In characters of small type. The results are mostly intervals, which are smaller still, and they
# also fit an article of one column.
_PAGE_WIDTH, _RESULTS_WIDTH, _COLUMN_WIDTH = 88, 84, 42
_BARE_WIDTH = 76  # in the author's own type, which may be larger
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


def _stack(text: str, width: int, side: str = "l", anchor: str = "t") -> _Piece:
    """Return the text broken to the width."""
    if isinstance(text, Maths):
        lines: list[str] = [Maths(x) for x in filled([x.strip() for x in text.words()], width)]
    else:
        lines = lines_of(shortened(text, _LONGEST_CELL), width)
    body = r"\\".join(map(escaped, lines))
    stacked = rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"
    return _Piece(stacked if lines[1:] else body, len(lines))


def _number(cell: str) -> _Piece:
    """Return a cell in which the mean stands out from its interval, and the best from the rest."""
    *marks, mean = (head := re.split(r" (?=[\[±])", re.sub(r"-(?=\d)", "−", cell)))[0].split(" ")
    mark, mean = "".join(marks), escaped(mean)
    raised = rf"\textsuperscript{{{escaped(mark)}}}" if mark else ""
    spread = rf" {{\scriptsize {escaped(head[1])}}}" if head[1:] else ""
    return _Piece(raised + (rf"\textbf{{\boldmath {mean}}}" if mark == BEST else mean) + spread, 1)


def _row(cells: list[_Piece]) -> _Piece:
    return _Piece(" & ".join(x.code for x in cells) + r" \\", max(x.lines for x in cells))


def _tabulars_of(
    groups: list[tuple[str, list[list[str]]]], columns: list[Column], width: int, height: int
) -> Iterator[_Piece]:
    """Yield these columns, cut to the height. A group that runs over has its heading again."""
    widths = dict(zip((x.place for x in columns), shared_widths(columns, width), strict=True))
    sides = {x.place: "r" if x.is_numeric else "l" for x in columns}
    rooms = {x.place: widths[x.place] * (4 if x.is_numeric else 5) // 5 for x in columns}
    top = _row([_stack(x.heading, max(rooms[x.place], 10), sides[x.place], "b") for x in columns])
    across, body = sum(GAP + each for each in widths.values()), list[_Piece]()

    def height_of(pieces: list[_Piece]) -> int:
        return _RULE_LINES + sum(each.lines for each in (top, *pieces))

    def tabular() -> _Piece:
        start = [rf"\begin{{tabular}}{{{''.join(sides.values())}}}", r"\toprule", top.code]
        lines = [*start, *(each.code for each in body), r"\bottomrule", r"\end{tabular}"]
        return _Piece("\n".join(lines), height_of(body), across)

    for heading, rows in groups:
        title = _stack(heading, max(across, _COLUMN_WIDTH) * 4 // 5)  # bold type is wider
        bold = rf"\multicolumn{{{len(columns)}}}{{l}}{{\bfseries {title.code}}} \\"
        opening = [_Piece(r"\midrule", 1), *([_Piece(bold, title.lines)] if heading else [])]
        for n, row in enumerate(rows):
            cells = ((row[x.place], x.is_numeric, widths[x.place]) for x in columns)
            line = _row([_number(x) if is_number else _stack(x, w) for x, is_number, w in cells])
            more = [line] if n else [*opening, line]
            if body and height_of([*body, *more]) > height:
                yield tabular()
                body, more = [], [*opening, line]
            body += more
    yield tabular()


def _tabulars(table: ReportTable, width: int, height: int) -> Iterator[_Piece]:
    groups = table.groups()
    for columns in in_blocks(columns_of(table, [x for _, rows in groups for x in rows]), width):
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
    for n, page in enumerate(pages):
        yield "\n".join(
            [
                rf"\begin{{{kind}}}[tp]\centering\small\setlength{{\tabcolsep}}{{4pt}}",
                rf"\caption{{{title} (continued).}}" if n else caption,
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
