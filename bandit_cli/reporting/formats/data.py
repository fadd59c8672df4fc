"""Tables for programs, with numbers at full precision."""

import csv
import io
import json
from typing import Any

from bandit_cli.reporting.tables.model import ReportTable
from bandit_cli.text import printable


def as_json(tables: list[ReportTable]) -> str:
    described = [
        {"table": table.key, "title": table.title, "notes": table.notes, "rows": table.records()}
        for table in tables
    ]
    return json.dumps({"tables": described}, indent=1, allow_nan=False)


def _inert(value: Any) -> Any:
    """Return a value that no spreadsheet would run as a formula, by a leading apostrophe."""
    if isinstance(value, list):
        return json.dumps(value)
    if not isinstance(value, str):
        return value
    text = printable(value.replace("\t", " "))
    return f"'{text}" if value.lstrip().startswith(tuple("=+-@")) else text


def as_csv(tables: list[ReportTable]) -> str:
    """Return one sheet, whose first column says which table a row is from."""
    rows = [{"table": table.key} | record for table in tables for record in table.records()]
    columns = dict.fromkeys(["table", *(key for row in rows for key in row)])
    sheet = io.StringIO()
    writer = csv.DictWriter(sheet, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _inert(value) for key, value in row.items()} for row in rows)
    return sheet.getvalue().removesuffix("\n")
