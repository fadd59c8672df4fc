"""Algorithms against each other, seed by seed, and against published values."""

from collections.abc import Iterator
from dataclasses import astuple
from itertools import combinations, pairwise

from bandit_cli.estimation import Limits, estimate
from bandit_cli.reporting.study import CellRuns, Study, paired_regrets
from bandit_cli.reporting.tables.labelling import GROUP, by_environment
from bandit_cli.reporting.tables.model import ReportTable, Row
from bandit_cli.reporting.tables.ranking import Ranking, is_beyond_noise

_HEADINGS = GROUP | {
    "first": "first",
    "second": "second",
    "difference": "second − first",
    "verdict": "verdict",
}
_PUBLISHED_HEADINGS = {
    "experiment": "experiment",
    "source": "source",
    "environment": "environment",
    "algorithm": "algorithm",
    "horizon": "T",
    "regret": "ours [95%]",
    "published": "published",
    "ratio": "ratio",
}
_DIFFERENCE = ("difference", "difference_low", "difference_high")
COLUMNS = ["environment", "horizon", "comparator", "first", "second", "seeds", *_DIFFERENCE]
COLUMNS += ["verdict", "beyond_noise"]


def _row(first: CellRuns, second: CellRuns) -> Row:
    paired = paired_regrets([first, second])
    limits = Limits(
        second.limits.least - first.limits.most, second.limits.most - first.limits.least
    )
    difference = estimate(paired[:, 1] - paired[:, 0], limits)
    verdict = "first is better" if difference.low > 0 else "within noise"
    if difference.high < 0:  # on their common seeds, which may be few of those of one
        verdict = "second is better"
    return {
        "first": first.algorithm.label,
        "second": second.algorithm.label,
        "seeds": len(paired),
        "difference": difference,
        "verdict": verdict if len(paired) > 1 else "one seed cannot tell",
    }


def comparisons(study: Study) -> Iterator[Row]:
    """Yield the table's rows for programs, with a verdict that allows for all the pairs."""
    for environment in study.environments():
        ranked = Ranking(study.last_cells(environment)).cells
        shared = {"environment": environment.scenario, "horizon": ranked[0].horizon}
        shared["comparator"] = "dynamic regret" if environment.is_dynamic else "usual regret"
        for first, second in combinations(ranked, 2):
            row: Row = shared | _row(first, second)
            ends = zip(_DIFFERENCE, astuple(row["difference"]), strict=True)
            yield row | dict(ends) | {"beyond_noise": is_beyond_noise(first, second, len(ranked))}


def comparison_table(studies: list[Study], brief: bool) -> ReportTable:
    def rows_of(cells: list[CellRuns]) -> Iterator[Row]:
        ranked = Ranking(cells).cells
        return (_row(*pair) for pair in (pairwise(ranked) if brief else combinations(ranked, 2)))

    rows = by_environment(studies, brief, rows_of)
    notes = [
        "The first of a pair has the lower mean regret. On each seed both faced the same draws.",
        "A difference is within noise if its 95% interval holds 0. Intervals are not widened for "
        "the number of pairs, so about one in twenty pairs of equals will look different.",
    ]
    if any(study.searches for study in studies):
        notes.append("After a search, each algorithm is on its own worst instance.")
    return ReportTable("comparison", "Paired comparison", _HEADINGS, rows, notes, (*GROUP,))


def published_table(studies: list[Study], brief: bool = False) -> ReportTable:
    """Return the values that a config takes from a paper, each beside ours."""
    rows = [
        {"experiment": study.name, "source": study.source, "horizon": cell.horizon}
        | {"environment": cell.environment.scenario, "algorithm": cell.algorithm.label}
        | {"regret": cell.regret, "published": cell.published}
        | {"ratio": cell.regret.value / cell.published if cell.published else None}
        for study in studies
        for cell in study.cells
        if cell.published is not None
    ]
    notes = ["The ratio is ours over the published value, which has a sampling error of its own."]
    grouping = ("experiment", "source", "environment")
    return ReportTable(
        "published", "Beside published values", _PUBLISHED_HEADINGS, rows, notes, grouping
    )
