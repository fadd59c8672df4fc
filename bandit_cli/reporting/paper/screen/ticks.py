"""Table 2: each line of the paper's, with what was measured under it."""

from dataclasses import replace

from bandit_cli.reporting.paper import NAMES
from bandit_cli.reporting.paper.table_2.criteria import CRITERIA, MOST_OF_UNIFORM, TICKS
from bandit_cli.reporting.paper.table_2.table import mark, score, stand_ins, table_2
from bandit_cli.reporting.study import Study, grouped
from bandit_cli.reporting.tables.model import ReportTable, Row

_HEADINGS = {"environment": "Environment", "bound": "Bound, and our test"}
_HEADINGS |= {column: NAMES[column].removesuffix(" (RV)") for column in TICKS}
_LINES = {
    "stochastic": ("Stochastic", "Δ-dependent"),
    "variance": ("", "(Δ, σ²)-dependent"),
    "worst case": ("Adversarial", "Worst case: √(KT)"),
    "first order": ("", "First order: √(KL*)"),
    "second order": ("", "Second order: √(KQ∞)"),
    "corrupted": ("Corrupted", "(Δ, C)-dependent"),
    "corrupted variance": ("", "(Δ, σ², C)-dependent"),
}
_IF_CLAIMED = {"agrees": ", passes", "disagrees": ", fails", "inconclusive": ", unclear"}
_NOTE = (
    "The thresholds are ours. The whole 95% interval must meet one, and R must not be high: over "
    "a quarter of uniform play's. The last five tests take the worst R that was found. Where "
    "there is no tick, the paper claims nothing."
)


def _measurement(cell: Row) -> str:
    if not cell.get("evidence"):
        return "no estimate"
    outcome = cell.get("if_claimed", "")
    is_high = outcome == "disagrees" and (cell["share_of_uniform"] or 0) > MOST_OF_UNIFORM
    return f"{cell['evidence'].value:z.2f}{', high R' if is_high else _IF_CLAIMED.get(outcome, '')}"


def ticks_table(studies: list[Study]) -> ReportTable:
    table, lines = table_2(studies), []
    by_regime = grouped(table.rows, lambda row: row["regime"])
    for key, criterion in CRITERIA.items():
        cells, (environment, bound) = by_regime[criterion.title], _LINES[key]
        test = "low/high σ²" if criterion.is_ratio else f"exponent in {criterion.quantity}"
        marks = {cell["algorithm"]: mark(cell) if cell["paper"] else "" for cell in cells}
        values = {cell["algorithm"]: _measurement(cell) for cell in cells}
        lines.append({"environment": environment, "bound": bound} | marks)
        lines.append({"bound": f"{test} {criterion}"} | values)
    notes = [f"{score(table.rows)} {_NOTE}", *stand_ins(studies)]
    return replace(table, short_form=ReportTable("2", table.title, _HEADINGS, lines, notes))
