"""`sheet: each`: a workbook's sheets as one table, with a column that names each row's sheet."""

import re
from collections.abc import Callable, Iterator

import pyarrow as pa

from bandit_cli.datafiles.grid import SHEET, Batch, Grid, TableError
from bandit_cli.datafiles.names import tidy
from bandit_cli.datafiles.summaries import EVERYONE, STATISTIC, TOTAL, without_summaries
from bandit_cli.text import folded


def stacked(names: list[str], opened: Callable[[str], Grid], wanted: tuple[str, ...]) -> Grid:
    """Return the columns that they share. A sheet that lacks a `wanted` one is left out."""
    sheets, notes = dict[str, Grid](), list[str]()
    for name in names:
        if re.fullmatch(f"({TOTAL}|{EVERYONE}|summary|overview)( data)?", folded(tidy(name))):
            notes.append(f"left out the sheet `{name}`, whose name says that it sums up the others")
            continue
        try:
            sheet = opened(name)
            list(map(sheet.find, wanted))
        except TableError as error:
            notes.append(f"left out the sheet `{name}`: {error}")
        else:
            sheets[name] = sheet
    if len(sheets) < 2:
        raise TableError("; ".join(["it needs two sheets with the same columns", *notes[:3]]))
    first = next(iter(sheets.values()))
    spellings = [[folded(tidy(name)) for name in each.names] for each in sheets.values()]
    shared = [
        name
        for name, spelling in zip(first.names, spellings[0], strict=True)
        if spelling != SHEET and all(each.count(spelling) == 1 for each in spellings)
    ]

    def batches() -> Iterator[Batch]:
        for name, sheet in sheets.items():
            places = list(map(sheet.find, shared))
            for batch in without_summaries(sheet, [0], STATISTIC, leading=True):
                own = [batch.columns[j] for j in places]
                yield Batch(batch.rows, [*own, pa.repeat(name, len(batch.rows))])
            notes.extend([sheet.notes[0], *(f"in `{name}`, {each}" for each in sheet.notes[1:])])

    return Grid([*shared, SHEET], batches(), notes=notes, has_sheets=True)
