"""A sheet of an .xlsx workbook, written out as text so that it is read as any CSV file is."""

import csv
import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from bandit_cli.datafiles.archives import check_expansion
from bandit_cli.datafiles.cells import UNCALCULATED, as_cell
from bandit_cli.text import counted

_XML = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


def _has_cells(sheet: Any) -> bool:
    sheet.reset_dimensions()  # some programs state them wrongly
    return any(cell is not None for row in sheet.iter_rows(values_only=True) for cell in row)


def _unseen(path: Path, sheet: Any) -> tuple[set[int], int, set[tuple[int, int]]]:
    """What openpyxl does not tell: hidden columns, hidden rows, and formulas without a value."""
    from openpyxl.utils import coordinate_to_tuple
    from openpyxl.xml.functions import iterparse

    with ZipFile(path) as book:  # XlsxWriter saves each formula as 0, to be calculated on loading
        is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', book.read("xl/workbook.xml"))
    columns, rows, formulas = set[int](), 0, set[tuple[int, int]]()
    with sheet._get_source() as source:
        for _, node in iterparse(source):
            if node.tag == f"{_XML}c" and node.find(f"{_XML}f") is not None:
                value = node.findtext(f"{_XML}v") or ""
                if (is_stale and value == "0") or not (value or node.get("t") == "str"):
                    formulas.add(coordinate_to_tuple(node.get("r")))
            elif node.tag == f"{_XML}col" and node.get("hidden") in ("1", "true"):
                columns |= set(range(int(node.get("min")) - 1, min(int(node.get("max")), 1 << 14)))
            elif node.tag == f"{_XML}row":
                rows += node.get("hidden") in ("1", "true")
                node.clear()
    return columns, rows, formulas


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(), path.open("rb") as source:
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it cannot keep
        with closing(load_workbook(source, read_only=True, data_only=True)) as book:
            yield book


def sheet_names(path: Path) -> list[str]:
    """Those of the sheets that are not empty."""
    with _opened(path) as book:
        return [sheet.title for sheet in book.worksheets if _has_cells(sheet)]


def export_sheet(path: Path, name: str, target: Path) -> tuple[str, set[int]]:
    """Each row becomes a line, with tabs between cells. Returns a note, and the hidden columns."""
    with _opened(path) as book, target.open("w", encoding="utf-8", newline="") as file:
        hidden, rows, stale = _unseen(path, sheet := book[name])
        sheet.reset_dimensions()
        writer, width, size = csv.writer(file, delimiter="\t", lineterminator="\n"), 0, 0
        for n, row in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = [" ".join(as_cell("" if c is None else c).splitlines()) for c in row]
            cells = [UNCALCULATED if (n, j) in stale else c for j, c in enumerate(cells, 1)]
            width = max(width, len(cells))
            size += writer.writerow(cells + [""] * (width - len(cells)))
            check_expansion(path, size)
    also = f", with its {counted(rows, 'hidden row')}" if rows else ""
    return f"took the sheet `{name}`{also}", hidden
