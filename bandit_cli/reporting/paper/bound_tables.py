"""Tables 3 and 4, and the corrupted regime: each formula beside what was measured."""

from collections.abc import Iterable, Iterator

from bandit_cli.claims.claim import Bound
from bandit_cli.estimation import Estimate, estimate
from bandit_cli.profiles import profile_of
from bandit_cli.records import AlgorithmRecord
from bandit_cli.reporting.study import SLOPE_HORIZONS, CellRuns, Study, slope_in_log_t
from bandit_cli.reporting.tables.labelling import FOUND, GROUP, by_environment, found
from bandit_cli.reporting.tables.model import ReportTable, Row

_BOUND = {"algorithm": "algorithm", "formula": "formula", "kind": "kind"}
_BESIDE_REGRET = {"bound": "value", "measured": "R(T)", "ratio": "ratio"}
SYMBOLS = "z = σ²/Δ, H = Σ 1/Δ and β₀ = 1 + ε. Sums skip the best arm."
M_SYMBOL = (
    "M = min{T, 4L*, 4(T − L*), 4Q∞}. The active term attains the minimum; a tie is given as T."
)
CORRUPTED_SYMBOLS = "R₀ is Theorem 1 times log T."


def symbol_notes(algorithms: Iterable[AlgorithmRecord]) -> list[str]:
    """Return what the symbols mean that only one algorithm's formulas use."""
    own = {each.type: profile_of(each).symbols for each in algorithms}
    return [f"For {name}, {symbols}." for name, symbols in own.items() if symbols]


def bound_row(bound: Bound) -> Row:
    guarantee = bound.claim
    name = f"{bound.name} ({guarantee.side})" if guarantee.is_stated else guarantee.name
    formula = f"{name}: {bound.formula}" if name else bound.formula
    return {"formula": formula, "kind": bound.kind, "bound": bound.value, "active_term": bound.term}


def lower_rows(bounds: Iterable[Bound]) -> list[Row]:
    return [{"algorithm": "lower bound"} | bound_row(bound) for bound in bounds]


def _shared_lower_rows(cells: list[CellRuns], by_gaps: bool) -> list[Row]:
    """Return the lower bounds' rows. The winners of a search differ, and so share none."""
    bounds = [] if cells[0].search else cells[0].lower_bounds
    return lower_rows(bound for bound in bounds if bound.by_gaps == by_gaps)


def _rows(cell: CellRuns, bounds: list[Bound], measured: Estimate, **more: object) -> list[Row]:
    common = {"algorithm": cell.algorithm.label, "measured": measured, **more} | found(cell)
    return [
        common | bound_row(bound) | {"ratio": measured.value / bound.value if bound.value else None}
        for bound in bounds
    ] or [common | {"formula": "none"}]


def _slope(cell: CellRuns) -> Estimate | None:
    series = cell.study.series(cell.environment, cell.algorithm)
    return (
        estimate(slope_in_log_t(series))
        if len(series) > 1 and not cell.environment.varies
        else None
    )


def _on_regret(cell: CellRuns, by_gaps: bool) -> list[Bound]:
    return [each for each in cell.bounds if each.by_gaps == by_gaps and each.kind != "asymptotic"]


def _table(key: str, title: str, columns: Row, rows: list[Row], notes: list[str]) -> ReportTable:
    return ReportTable(key, title, GROUP | _BOUND | columns | FOUND, rows, notes, (*GROUP,))


def table_3(studies: list[Study], brief: bool) -> ReportTable:
    def rows_of(cells: list[CellRuns]) -> Iterator[Row]:
        if cells[0].instance.is_stochastic:
            yield from _shared_lower_rows(cells, by_gaps=True)
            for cell in cells:
                limits = [bound for bound in cell.bounds if bound.kind == "asymptotic"]
                yield from _rows(
                    cell, limits, cell.regret / cell.instance.log_t, slope=_slope(cell)
                )

    columns = {"bound": "value", "measured": "R(T)/log T", "ratio": "ratio", "slope": "slope"}
    notes = [
        SYMBOLS,
        "The values describe T → ∞, and do not constrain the measured ratio in either direction. "
        "The second and third lower bounds are worst cases over laws.",
        f"The ratio is measured over value. The slope is of R against log T over the last "
        f"{SLOPE_HORIZONS} horizons, if there are that many. Intervals are 95%.",
    ]
    rows = by_environment(studies, brief, rows_of)
    return _table("3", "Table 3. Stochastic bounds", columns, rows, notes)


def _is_for_table_4(cell: CellRuns) -> bool:
    """Return whether the cell is adversarial, or is a worst case among i.i.d. losses."""
    regime = cell.environment.regime
    return regime == "adversarial" or (regime == "stochastic" and cell.search is not None)


def table_4(studies: list[Study], brief: bool) -> ReportTable:
    def rows_of(cells: list[CellRuns]) -> Iterator[Row]:
        if not brief or _is_for_table_4(cells[0]):
            yield from _shared_lower_rows(cells, by_gaps=False)
            for cell in cells:
                yield from _rows(cell, _on_regret(cell, False), cell.regret, slope=_slope(cell))

    columns = {"active_term": "active term", **_BESIDE_REGRET, "slope": "slope"}
    notes = [
        M_SYMBOL,
        "A leading term drops an O(·) term, so only a finite bound can be violated. The ratio and "
        "the slope against log T are as in Table 3.",
    ]
    rows = by_environment(studies, brief, rows_of)
    return _table("4", "Table 4. Adversarial bounds", columns, rows, notes)


def corruption_table(studies: list[Study], brief: bool) -> ReportTable:
    def rows_of(cells: list[CellRuns]) -> Iterator[Row]:
        for cell in cells if cells[0].environment.regime == "corrupted" else ():
            more = {"clean_regret": cell.clean_regret, "corruption": cell.instance.corruption}
            yield from _rows(cell, _on_regret(cell, True), cell.regret, **more)

    columns = {"corruption": "C spent", **_BESIDE_REGRET, "clean_regret": "on clean losses"}
    notes = [CORRUPTED_SYMBOLS, "A shape has no stated constant, so it bounds nothing."]
    notes += symbol_notes(each for study in studies for each in study.algorithms)
    rows = by_environment(studies, brief, rows_of)
    return _table("corruption", "Bounds under corruption", columns, rows, notes)
