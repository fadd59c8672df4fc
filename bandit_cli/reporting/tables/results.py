"""The table for a paper: a row for each algorithm, and a column for each environment."""

from bandit_cli.numerals import horizon_text
from bandit_cli.reporting.study import Study, seeds_text
from bandit_cli.reporting.tables.labelling import GROUP
from bandit_cli.reporting.tables.model import BEST, CLOSE, MarkedEstimate, ReportTable, Row
from bandit_cli.reporting.tables.ranking import Ranking, rankings_by_measure
from bandit_cli.text import one_line

_HEADINGS = GROUP | {"comparator": "measure", "algorithm": "algorithm", "seeds": "seeds"}
_HEADINGS |= {"regret": "mean [95%]", "standing": "standing"}
_MARKS: dict[str | None, str] = {"best": BEST, "within noise": CLOSE}
_LEGEND = (
    f"{BEST} marks the least in a column, and {CLOSE} those within noise of it (paired by seed, "
    "at 95% for all pairs of the column together)."
)


def _rows(ranking: Ranking) -> list[Row]:
    world = ranking.best.environment
    shared = {"experiment": ranking.best.study.name, "environment": world.scenario}
    shared["comparator"] = "dynamic regret" if world.is_dynamic else "usual regret"
    return [
        {**shared, "horizon": cell.horizon, "algorithm": cell.algorithm.label}
        | {"seeds": len(cell.rows), "regret": cell.regret, "standing": ranking.standing(cell)}
        for cell in ranking.cells
    ]


def _table(study: Study, measure: str, rankings: list[Ranking]) -> ReportTable:
    is_one_horizon = len({each.best.horizon for each in rankings}) == 1
    headings, rows = {"algorithm": "algorithm"}, list[Row]()
    lines: dict[str, Row] = {each.label: {"algorithm": each.label} for each in study.algorithms}
    for place, ranking in enumerate(rankings):
        key, at = f"column {place}", f"T = {horizon_text(ranking.best.horizon)}"
        name = one_line(ranking.best.environment.scenario)
        headings[key] = name if is_one_horizon else f"{name}, {at}"
        for row in _rows(ranking):
            mark = _MARKS.get(row["standing"], "")
            lines[row["algorithm"]][key] = MarkedEstimate(**vars(row["regret"]), mark=mark)
            rows.append(row)
    cells = [cell for each in rankings for cell in each.cells]
    title = f"{study.name}: {measure} at {at}" if is_one_horizon else f"{study.name}: {measure}"
    intervals = ", with 95% intervals" if any(len(cell.rows) > 1 for cell in cells) else ""
    notes = [f"Means over {seeds_text(cells)}{intervals}."]
    if any(row["standing"] for row in rows):
        notes.append(_LEGEND)
    if any(cell.search for cell in cells):
        notes.append("After a search, each algorithm is on the instance that was found for it.")
    matrix = ReportTable("results", title, headings, [*lines.values()], notes, is_matrix=True)
    grouping = (*GROUP, "comparator")
    return ReportTable("results", title, _HEADINGS, rows, notes, grouping, matrix)


def results_tables(studies: list[Study], brief: bool) -> list[ReportTable]:
    return [
        _table(study, measure, rankings)
        for study in studies
        for measure, rankings in rankings_by_measure(study, brief).items()
    ]
