"""Table 2: each tick and blank of the paper, beside measured evidence and a verdict."""

from functools import partial
from itertools import groupby

from bandit_cli.numerals import horizon_text, number
from bandit_cli.reporting.paper.table_2.criteria import CRITERIA, TICKS, Criterion
from bandit_cli.reporting.paper.table_2.evidence import weigh, worst_cell
from bandit_cli.reporting.paper.table_2.fairness import preference
from bandit_cli.reporting.paper.table_2.scalings import Scaling
from bandit_cli.reporting.study import CellRuns, Study
from bandit_cli.reporting.tables.model import ReportTable, Row

_TITLE = "Table 2. Which algorithm has which bound"
_HEADINGS = {
    "regime": "regime",
    "measure": "measure",
    "criterion": "criterion",
    "algorithm": "algorithm",
    "paper": "paper",
    "evidence": "evidence [95%]",
    "verdict": "verdict",
    "if_claimed": "if claimed",
    "tested": "a real test",
    "share_of_uniform": "R over uniform play's",
    "attack_factor": "R over unattacked",
    "range": "range",
    "regret_low_end": "R at low end",
    "regret_high_end": "R at high end",
    "reason": "reason",
    "source": "instance at the high end",
}
_NOTES = [
    "A tick agrees if its whole 95% interval meets the criterion, and R is at most a quarter of "
    "uniform play's worst. A blank means not proved; it does not mean that the algorithm fails.",
    "The worst R is the worst in these results, not over all adversaries. An exponent shows "
    "growth, not size.",
]


def _cells(study: Study, column: str) -> list[CellRuns]:
    """Return a column's cells. An algorithm that is given the column's name stands in it."""
    named = (each for each in study.algorithms if each.label == column)
    usual = (each for each in study.algorithms if each.type == column and each.defaults)
    chosen = next(named, None) or next(usual, None)
    return [c for c in study.cells if c.algorithm is chosen and _is_in_the_papers_setting(c)]


def _is_in_the_papers_setting(cell: CellRuns) -> bool:
    world, keys = cell.environment, cell.algorithm.parameters.keys()
    has_moments = world.gaps is None or world.variances is not None
    is_usual = world.support == "unit" and not world.is_dynamic
    return has_moments and is_usual and not keys & {"clip", "restart_every"}


def _measured(scaling: Scaling, criterion: Criterion) -> Row:
    text = (lambda x: horizon_text(int(x))) if criterion.quantity == "T" else number
    ends = [min(scaling.rungs), max(scaling.rungs)]
    low, high = (worst_cell(scaling.rungs[x]) for x in ends)
    evidence = weigh(scaling, criterion)
    verdict, reason = evidence.judge(criterion)
    return {
        "evidence": evidence.estimate,
        "verdict": verdict,
        "reason": reason or None,
        "tested": "yes" if verdict == "agrees" or not evidence.obstacle else "no",
        "share_of_uniform": evidence.share_of_uniform and evidence.share_of_uniform.value,
        "attack_factor": evidence.attack_factor and evidence.attack_factor.value,
        "range": f"{criterion.quantity} from {text(ends[0])} to {text(ends[1])}",
        "regret_low_end": low.regret.value,
        "regret_high_end": high.regret.value,
        "source": f"{high.study.name}: {high.environment.label}",
    }


def _row(studies: list[Study], key: str, column: str) -> Row:
    criterion = CRITERIA[key]
    row: Row = {"regime": criterion.title, "measure": criterion.measure, "algorithm": column}
    row |= {"criterion": str(criterion), "paper": "✓" if key in TICKS[column] else ""}
    found = (each for study in studies for each in criterion.find(_cells(study, column)))
    if scaling := max(found, key=partial(preference, criterion), default=None):
        row |= _measured(scaling, criterion)
    else:
        absent = "not measured in these results"
        row |= {"verdict": "inconclusive", "tested": "no", "source": absent, "reason": absent}
    return row if row["paper"] else row | {"verdict": "not claimed", "if_claimed": row["verdict"]}


def mark(row: Row) -> str:
    is_untested = row["paper"] and row["tested"] == "no"
    return f"{row['paper']} {'not tested' if is_untested else row['verdict']}".strip()


def tested_ticks(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["paper"] and row["tested"] == "yes"]


def score(rows: list[Row]) -> str:
    ticks, tested = sum(bool(row["paper"]) for row in rows), tested_ticks(rows)
    agreeing = sum(row["verdict"] == "agrees" for row in tested)
    if len(tested) == ticks:
        return f"{agreeing} of the {ticks} ticks agree."
    if not tested:
        return f"These runs test none of the {ticks} ticks; --long says why."
    return f"These runs test {len(tested)} of the {ticks} ticks, and agree with {agreeing}."


def _grid(rows: list[Row], notes: list[str]) -> ReportTable:
    """Return the table in the paper's shape, with two lines a cell so that it fits a screen."""
    lines = []
    for regime, group in groupby(rows, lambda row: row["regime"]):
        cells = list(group)
        estimates = {row["algorithm"]: row.get("evidence") or "no estimate" for row in cells}
        verdicts = {row["algorithm"]: mark(row) for row in cells}
        lines.append({"row": regime} | verdicts)
        lines.append({"row": f"{cells[0]['measure']} {cells[0]['criterion']}"} | estimates)
    headings = {"row": "regime and criterion"} | {column: column for column in TICKS}
    return ReportTable("2", _TITLE, headings, lines, notes, is_matrix=True)


def unmet_ticks(table: ReportTable) -> list[str]:
    unmet = (row for row in table.rows if row["paper"] and row["verdict"] != "agrees")
    return ["{verdict}: {algorithm}, {regime}: {reason}".format(**row) for row in unmet]


def stand_ins(studies: list[Study]) -> list[str]:
    everyone = (each for study in studies for each in study.algorithms)
    types = {each.label: each.type for each in everyone if each.label in TICKS}
    return [f"Here {kind} stands in for {name}." for name, kind in types.items() if kind != name]


def table_2(studies: list[Study], brief: bool = False) -> ReportTable:
    rows = [_row(studies, key, column) for key in CRITERIA for column in TICKS]
    notes = [score(rows), *_NOTES, *stand_ins(studies)]
    grouping = ("regime", "measure", "criterion")
    return ReportTable("2", _TITLE, _HEADINGS, rows, notes, grouping, _grid(rows, notes))
