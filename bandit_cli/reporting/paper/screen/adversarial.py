"""Table 4: each bound on R(T) beside the worst regret that was found, with a verdict."""

from bandit_cli.claims.evidence import Evidence
from bandit_cli.claims.testing import judge
from bandit_cli.estimation import Estimate, largest_mean
from bandit_cli.numerals import horizon_text
from bandit_cli.profiles import PROFILES, profile_of
from bandit_cli.profiles.lower_bounds import MINIMAX
from bandit_cli.reporting.paper import LOWER_BOUND, NAMES, PROPOSED
from bandit_cli.reporting.paper.table_2.evidence import worst_cell
from bandit_cli.reporting.study import CellRuns, Study, grouped
from bandit_cli.reporting.tables.model import ReportTable, Row
from bandit_cli.text import counted
from bandit_cli.theory.instance import Instance

_TITLE = "Table 4. Bounds on R(T), in the adversarial regime"
_ALGORITHMS = ("tsallis-inf-iw", "tsallis-inf-rv", "tsallis-inf-rv-const", "lb-inf", PROPOSED)
_SHORT = {"algorithm": "", "formula": "Bound", "bound": "value", "worst": "worst"}
_SHORT |= {"share": "share", "verdict": "verdict"}
_HEADINGS = _SHORT | {"algorithm": "algorithm", "formula": "formula", "worst": "worst R [95%]"}
_HEADINGS |= {"arms": "K", "horizon": "T", "source": "worst instance"}
_M = "M = min{T, 4L*, 4(T − L*), 4Q∞}. A value is for M = T, and includes its O(·) term."
_WORST_FIRST = ("violated", "doubtful", "inconclusive", "holds")
_LOWER = "The lower bound is reached if every worst R is above it; its row has the least."


def _formula(name: str) -> str:
    own = [each for each in PROFILES[name].guarantees if not each.by_gaps]
    leading = (f"{each.formula} + O(K log T)" for each in own if each.kind == "leading term")
    return next(leading, own[0].formula)


def _worst_case_bound(cell: CellRuns) -> float | None:
    """Return the bound from K and T alone, with nothing known of L*, Q∞ or V₁."""
    x = Instance(cell.environment, cell.horizon)
    bounds = profile_of(cell.algorithm).bounds(cell.algorithm, x)
    return min((b.value for b in bounds if b.kind == "finite" and not b.by_gaps), default=None)


def _is_searched(cell: CellRuns) -> bool:
    return cell.search is not None and not cell.search.maximized


def _chosen(studies: list[Study]) -> list[CellRuns]:
    """Return the cells of one K and T: with most algorithms, then a search, then most rounds."""
    fitting = (
        cell
        for study in studies
        for cell in study.cells
        if cell.algorithm.type in _ALGORITHMS and cell.algorithm.defaults
        if cell.least_finite(by_gaps=False)
    )
    sets = grouped(fitting, lambda cell: (cell.study.name, cell.environment.arms, cell.horizon))

    def preference(cells: list[CellRuns]) -> tuple[int, ...]:
        kinds = {cell.algorithm.type for cell in cells}
        return len(kinds), any(map(_is_searched, cells)), cells[0].horizon

    return max(sets.values(), key=preference, default=[])


def _measured(cells: list[CellRuns], tests: int) -> Row:
    cell = worst_cell(cells)
    bound, worst = _worst_case_bound(cell), largest_mean([(x.regrets, x.limits) for x in cells])
    assert bound is not None
    evidence = (
        Evidence(each.regrets, bound, each.limits, choices=each.instance.comparator_choices)
        for each in cells
    )
    verdicts = {judge(each, tests).verdict for each in evidence}
    verdict = next(each for each in _WORST_FIRST if each in verdicts)
    row = {"bound": bound, "worst": worst, "share": worst.value / bound, "verdict": verdict}
    return row | {"source": f"{cell.study.name}: {cell.environment.label}"}


def _lower(x: Instance, worst: list[Estimate]) -> Row:
    """Return the minimax bound's row. It is about some instance, so runs cannot refute it."""
    bound, least = MINIMAX.value(x, {}), min(worst, key=lambda each: each.value)
    verdict = "holds" if all(each.low > bound for each in worst) else "inconclusive"
    row = {"algorithm": LOWER_BOUND, "formula": MINIMAX.formula, "bound": bound, "worst": least}
    return row | {"share": least.value / bound, "verdict": verdict}


def _in_brief(row: Row) -> Row:
    if "worst" not in row:
        return row
    if row["algorithm"] == LOWER_BOUND:
        row = row | {"verdict": "reached" if row["verdict"] == "holds" else "not reached"}
    return row | {"bound": round(row["bound"]), "worst": round(row["worst"].value)}


def adversarial_table(studies: list[Study], tests: int) -> ReportTable:
    """Return the table. So many tests share the chance of a false violation."""
    if not (cells := _chosen(studies)):
        return ReportTable("4", _TITLE, _HEADINGS, [])
    x, by_type = cells[0].instance, grouped(cells, lambda cell: cell.algorithm.type)
    measured = {name: _measured(own, tests) for name, own in by_type.items()}
    rows = [_lower(x, [row["worst"] for row in measured.values()])]
    for name in _ALGORITHMS:
        found = measured.get(name, {"verdict": "not run"})
        rows.append({"algorithm": NAMES[name], "formula": _formula(name)} | found)
    rows = [row | {"arms": x.arms, "horizon": x.horizon} for row in rows]
    entries = counted(len({cell.environment.scenario for cell in cells}), "environment")
    how = "which searches found" if any(map(_is_searched, cells)) else "met, with no search,"
    setting = f"K = {x.arms} and T = {horizon_text(x.horizon)}."
    notes = [f"{_M} {setting} Each worst R is that {how} in {entries}. {_LOWER}"]
    short = ReportTable("4", _TITLE, _SHORT, list(map(_in_brief, rows)), notes, digits=2)
    return ReportTable("4", _TITLE, _HEADINGS, rows, notes, short_form=short)
