"""Rows in a group for each environment, at its longest horizon."""

from collections.abc import Callable, Iterator

from bandit_cli.reporting.study import Measured, Study
from bandit_cli.reporting.tables.model import Row

GROUP = {"experiment": "experiment", "environment": "environment", "horizon": "T"}


def by_environment(
    studies: list[Study], brief: bool, rows_of: Callable[[list[Measured]], Iterator[Row]]
) -> list[Row]:
    return [
        {"experiment": study.name, "environment": environment.label, "horizon": cells[0].horizon}
        | row
        for study in studies
        for environment in study.environments(brief)
        for cells in [study.last_cells(environment)]
        for row in rows_of(cells)
    ]
