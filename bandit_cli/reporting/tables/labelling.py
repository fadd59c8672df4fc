"""The columns that say what a row is about: its environment, settings and kind of regret."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from bandit_cli.labels import label
from bandit_cli.records import EnvironmentRecord
from bandit_cli.reporting.naming import Names
from bandit_cli.reporting.study import CellRuns, Study
from bandit_cli.reporting.tables.model import ReportTable, Row

GROUP = {"experiment": "experiment", "environment": "environment", "horizon": "T"}
FOUND = {"found": "worst instance found", "tuned": "tuned to", "computed": "by formula"}
_NAMING = ("algorithm", "environment", "first", "second")


def found(cell: CellRuns) -> Row:
    """Return the values that a search, a tuning or a formula chose for the cell."""
    computed = cell.environment.computed | cell.algorithm.computed
    rounded = {k: float(f"{v:.4g}") if isinstance(v, float) else v for k, v in computed.items()}
    chosen = zip(FOUND, (cell.environment.searched, cell.algorithm.tuned, rounded), strict=True)
    return {key: label("", values).strip()[1:-1] for key, values in chosen if values}


def by_environment(
    studies: list[Study], brief: bool, rows_of: Callable[[list[CellRuns]], Iterator[Row]]
) -> list[Row]:
    """Return a group of rows for each environment, from its cells at the longest horizon."""
    rows = []
    for study in studies:
        for environment in study.environments(brief):
            cells = study.last_cells(environment)
            group = (study.name, environment.scenario, cells[0].horizon)
            rows += [dict(zip(GROUP, group, strict=True)) | row for row in rows_of(cells)]
    return rows


def renamed(table: ReportTable, names: Names) -> ReportTable:
    if not names.texts:
        return table
    rows = [row | {key: names(row[key]) for key in _NAMING if row.get(key)} for row in table.rows]
    _, *others = table.headings
    has_names = table.is_matrix or (table.key == "2" and not table.short_form)
    headings = {key: names(table.headings[key]) for key in others if has_names}
    short_form = table.short_form and renamed(table.short_form, names)
    return replace(table, headings=table.headings | headings, rows=rows, short_form=short_form)


def with_dynamic_marks(
    table: ReportTable, environments: dict[str, list[EnvironmentRecord]]
) -> ReportTable:
    """Return the table with a column that tells dynamic regret from the usual, if it has any.

    `environments` has those of each experiment.
    """
    dynamic = {
        (experiment, name)
        for own_experiment, own in environments.items()
        for each in own
        if each.is_dynamic
        for experiment in (own_experiment, None)
        for name in (each.label, each.scenario)
    }
    marks = [(row.get("experiment"), row.get("environment")) in dynamic for row in table.rows]
    if not any(marks):
        return table
    headings = {}
    for key, text in table.headings.items():
        headings[key] = text.replace("regret", "dynamic regret") if all(marks) else text
        if key == "environment":
            headings["comparator"] = "measure"
    rows = [
        row | {"comparator": "dynamic regret" if mark else "usual regret"}
        for row, mark in zip(table.rows, marks, strict=True)
    ]
    grouping = table.grouped_by
    if "environment" in grouping:
        grouping += ("comparator",)
    return replace(table, headings=headings, rows=rows, grouped_by=grouping)
