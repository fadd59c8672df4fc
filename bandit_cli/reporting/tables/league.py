"""Algorithms ranked by the worst regret that their searches found."""

from bandit_cli.reporting.study import CellRuns, Study, grouped
from bandit_cli.reporting.tables.labelling import FOUND, GROUP, found
from bandit_cli.reporting.tables.model import ReportTable

_LEAST_ALGORITHMS = 5  # fewer are easily compared in the summary
_SHARED = " / "
_HEADINGS = GROUP | {"rank": "rank", "algorithm": "algorithm", "regret": "worst regret [95%]"}
_HEADINGS |= {"ratio": "over the best", "entry": "entry"} | FOUND


def has_league(study: Study) -> bool:
    return len({each.algorithm for each in study.record.searches}) >= _LEAST_ALGORITHMS


def _regret(cell: CellRuns) -> float:
    return cell.regret.value


def _worst_of_each(cells: list[CellRuns]) -> list[CellRuns]:
    return [max(own, key=_regret) for own in grouped(cells, lambda c: c.algorithm.label).values()]


def standings(cells: list[CellRuns]) -> dict[str, dict[CellRuns, float]]:
    """Return each column's worst cells at the longest horizon, with ratios, from the best up.

    Entries named `column / this` and `column / that` share a column. One in which some worst regret
    is not positive has no ratios, and is left out.
    """
    winners = [cell for cell in cells if cell.search and not cell.search.maximized]
    last = (cell for cell in winners if cell.horizon == cell.study.horizons[-1])
    columns = grouped(last, lambda cell: cell.environment.scenario.partition(_SHARED)[0])
    ranked = {name: sorted(_worst_of_each(group), key=_regret) for name, group in columns.items()}
    return {
        name: {cell: cell.regret.value / group[0].regret.value for cell in group}
        for name, group in ranked.items()
        if group[0].regret.value > 0
    }


def league_table(studies: list[Study], brief: bool = False) -> ReportTable:
    rows = [
        {"experiment": study.name, "environment": column, "horizon": cell.horizon, "rank": rank}
        | {"algorithm": cell.algorithm.label, "regret": cell.regret, "ratio": ratio}
        | {"entry": cell.environment.scenario.partition(_SHARED)[2] or None}
        | found(cell)
        for study in filter(has_league, studies)
        for column, ratios in standings(study.cells).items()
        for rank, (cell, ratio) in enumerate(ratios.items(), 1)
    ]
    notes = ["Neighbours whose intervals overlap could change places with other seeds."]
    return ReportTable("league", "League table", _HEADINGS, rows, notes, (*GROUP,))
