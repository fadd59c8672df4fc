r"""Booktabs tables in pure ASCII. The file compiles alone, and also through \input in a paper."""

import re
import unicodedata
from collections.abc import Iterator

from bandit_cli.reporting.formats.columns import Column, columns_of, in_blocks, shared_widths
from bandit_cli.reporting.tables.model import BEST, NO_ROWS, ReportTable
from bandit_cli.terminal import lines_of
from bandit_cli.text import one_line, shortened

_ROWS_A_PAGE = 40
_TEXT_WIDTH = 84  # the characters of a matrix that fit across a page of the article class
_OPENING = r"""% Compiles alone. Inside a document that loads booktabs, \input it.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\banditopen{}\def\banditbreak{}\def\banditclose{}
\else
  \def\banditopen{\documentclass{article}\usepackage{booktabs}%
    \usepackage[a3paper,landscape,margin=2cm]{geometry}\begin{document}}
  \def\banditbreak{\clearpage}\def\banditclose{\end{document}}
\fi
\banditopen"""

_MATHS = {
    letter: "\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_MATHS |= {"Δ": r"\Delta", "Σ": r"\Sigma", "∞": r"_\infty", "±": r"\pm", "×": r"\times"}
_MATHS |= {"≈": r"\approx", "≥": r"\geq", "≤": r"\leq", "·": r"\cdot", "−": "-"}
_MATHS |= {"√": r"\surd", "½": r"\frac12", "²": "^2", "₀": "_0", "₁": "_1", "₂": "_2"}
_MATHS |= {"<": "<", ">": ">", "|": "|", "\\": r"\backslash", "{": r"\{", "}": r"\}", "~": r"\sim"}
_MATHS |= {"$": r"\$", "→": r"\to", "†": r"\dagger"}
_REPLACEMENTS = {character: f"${command}$" for character, command in _MATHS.items()}
_REPLACEMENTS |= {character: f"\\{character}" for character in "&%#_"} | {"*": "{*}"}
_REPLACEMENTS |= {"^": r"\^{}", "`": r"\`{}", '"': "''", "[": "{[}", "]": "{]}", "✓": r"$\surd$"}
_REPLACEMENTS |= {
    "…": r"\dots{}",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "’": "'",
    "ß": r"\ss{}",
    "ø": r"\o{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def _character(character: str) -> str:
    if character in _REPLACEMENTS:
        return _REPLACEMENTS[character]
    if character.isascii():
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"  # pdfLaTeX's standard fonts lack it


def escaped(text: str) -> str:
    return "".join(map(_character, text)).replace("--", "-{}-")


def _line(cells: list[str], numeric: list[bool]) -> str:
    texts = [
        escaped(re.sub(r"-(?=\d)", "−", cell) if is_number else shortened(cell, 120))
        for cell, is_number in zip(cells, numeric, strict=True)
    ]
    return " & ".join(texts) + r" \\"


def _pages(table: ReportTable) -> Iterator[list[str]]:
    """Yield the body of each page, with the heading repeated where a group runs over."""
    numeric = table.numeric_columns()
    page: list[str] = []
    for heading, rows in table.groups():
        bold = rf"\textbf{{{escaped(shortened(heading, 200))}}}"
        title = rf"\multicolumn{{{len(numeric)}}}{{l}}{{{bold}}} \\"
        for first in range(0, len(rows), _ROWS_A_PAGE):
            lines = [_line(row, numeric) for row in rows[first : first + _ROWS_A_PAGE]]
            if page and len(page) + len(lines) > _ROWS_A_PAGE:
                yield page
                page = []
            page += [r"\midrule", *([title] if heading else []), *lines]
    yield page


def _floats(table: ReportTable) -> Iterator[str]:
    if not table.rows:
        yield f"\\noindent {escaped(table.title)}. {NO_ROWS}\\par"
        return
    columns = table.shown_columns()
    alignment = "".join("r" if right else "l" for right in table.numeric_columns())
    for page, body in enumerate(_pages(table)):
        title = escaped(table.title) + (" (continued)" if page else "")
        yield "\n".join(
            [
                r"\begin{table}[htbp]\small",
                rf"\noindent\textbf{{{title}}}\par\medskip",
                rf"\noindent\begin{{tabular}}{{{alignment}}}",
                r"\toprule",
                " & ".join(escaped(table.headings[key]) for key in columns) + r" \\",
                *body,
                r"\bottomrule",
                r"\end{tabular}\par\medskip",
                *(rf"\noindent {escaped(note)}\par" for note in table.notes if not page),
                r"\end{table}\banditbreak",
            ]
        )


def _stack(text: str, width: int, side: str) -> str:
    lines = [escaped(line) for line in lines_of(text, width)]
    body = r"\\".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}" if lines[1:] else body


def _result(cell: str) -> str:
    """Return a cell in which the mean stands out from its interval, and the best from the rest."""
    *marks, mean = (head := re.split(r" (?=[\[±])", re.sub(r"-(?=\d)", "−", cell)))[0].split(" ")
    mark, mean = "".join(marks), escaped(mean)
    raised = rf"\textsuperscript{{{escaped(mark)}}}" if mark else ""
    spread = rf" {{\scriptsize {escaped(head[1])}}}" if head[1:] else ""
    return raised + (rf"\textbf{{\boldmath {mean}}}" if mark == BEST else mean) + spread


def _block(columns: list[Column], rows: list[list[str]]) -> list[str]:
    widths, sides = shared_widths(columns, _TEXT_WIDTH), "l" + "r" * (len(columns) - 1)
    rooms = [widths[0], *(4 * each // 5 for each in widths[1:])]  # intervals are in small type
    lines = [
        [_stack(row[0], rooms[0], "l"), *(_result(row[each.place]) for each in columns[1:])]
        for row in rows
    ]
    headings = map(_stack, (each.heading for each in columns), rooms, sides)
    return [
        rf"\begin{{tabular}}{{{sides}}}",
        r"\toprule",
        " & ".join(headings) + r" \\",
        r"\midrule",
        *(" & ".join(line) + r" \\" for line in lines),
        r"\bottomrule",
        r"\end{tabular}\par\medskip",
    ]


def _paper_floats(table: ReportTable) -> Iterator[str]:
    """Yield floats with a caption and a label, in blocks of columns that fit the text's width."""
    rows = [row for _, group in table.groups() for row in group]
    blocks = [
        _block(columns, rows[first : first + _ROWS_A_PAGE])
        for columns in in_blocks(columns_of(table, rows), _TEXT_WIDTH)
        for first in range(0, len(rows), _ROWS_A_PAGE)
    ]
    step = max(_ROWS_A_PAGE // (len(rows) + 3), 1)
    title = re.sub(r"T = (\d)e(\d+)$", r"$T = \1\\times 10^{\2}$", escaped(one_line(table.title)))
    title = title.replace(r"= 1\times ", "= ")
    caption = f"{title}. {escaped(' '.join(table.notes))}"
    label = re.sub(r"[^a-z0-9]+", "-", table.title.lower()).strip("-")
    for first in range(0, len(blocks), step):
        again = rf"\caption{{{title} (continued).}}"
        yield "\n".join(
            [
                r"\begin{table*}[tp]\centering\small\setlength{\tabcolsep}{4pt}",
                again if first else rf"\caption{{{caption}}}\label{{tab:{label}}}",
                r"\medskip",
                *(line for block in blocks[first : first + step] for line in block),
                r"\end{table*}\banditbreak",
            ]
        )


def as_latex(tables: list[ReportTable]) -> str:
    floats = [
        each
        for table in tables
        for each in (_paper_floats if table.is_matrix and table.key == "results" else _floats)(
            table
        )
    ]
    return "\n\n".join([_OPENING, *floats, r"\banditclose"])
