"""Noticing values that run on from row to row, as prices and cumulative totals do."""

from typing import Any

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.datafiles.grid import Doubt, Grid

RUNNING_LEVELS = (
    "the values look like running levels, such as prices or totals, and not like each round's "
    "reward; if so, give their changes or ratios from row to row"
)
_LEAST_ROWS, _MOST_ROWS, _MOST_ARMS = 10, 1000, 100
_LEAST_TOTALS = 4  # rows of counts for each arm
_SMOOTH = 0.5  # von Neumann's ratio, which is 2 for independent rows and near 0 for a random walk


def _runs_on(values: Floats) -> Any:
    with np.errstate(all="ignore"):
        return np.mean(np.diff(values, axis=0) ** 2, axis=0) < _SMOOTH * values.var(axis=0)


def _could_be_levels(values: Floats) -> bool:
    return len(values) >= _LEAST_ROWS and not 0 <= values.min() <= values.max() <= 1


def are_levels(table: Floats) -> bool:
    """For [row, arm]. Rewards that only share a trend have differences that do not run on."""
    if not _could_be_levels(head := table[:_MOST_ROWS, :_MOST_ARMS]):
        return False
    return bool(np.mean(_runs_on(head) & _runs_on(head - head.mean(axis=1, keepdims=True))) > 0.5)


def _doubt(grid: Grid) -> None:
    if (doubt := Doubt(RUNNING_LEVELS, "levels")) not in grid.doubts:
        grid.doubts.append(doubt)


def doubt_table(grid: Grid, table: Floats) -> None:
    if are_levels(table):
        _doubt(grid)


def doubt_log(grid: Grid, of_arms: list[Floats]) -> None:
    """Values that only rise or only fall prove nothing, since the file may be sorted by them."""

    def wanders(values: Floats) -> bool:
        steps = np.diff(values)
        return _could_be_levels(values) and steps.min() < 0 < steps.max() and bool(_runs_on(values))

    if np.mean([wanders(each[:_MOST_ROWS]) for each in of_arms[:_MOST_ARMS]]) > 0.5:
        _doubt(grid)


def doubt_counts(grid: Grid, arms: Any, counts: Floats) -> None:
    """`counts` has a row for each of the file's, and `arms` says whose that is."""

    def accumulates(own: Floats) -> bool:
        steps = np.diff(own, axis=0)
        return len(own) >= _LEAST_TOTALS and bool((steps >= 0).all() and steps.sum(axis=1).all())

    if all(accumulates(counts[arms == arm]) for arm in np.unique(arms[arms >= 0])[:_MOST_ARMS]):
        text = "each arm's counts only rise, so they may be running totals, which must not be "
        grid.doubts.append(Doubt(f"{text}added up; if so, keep the last rows alone", "levels"))
