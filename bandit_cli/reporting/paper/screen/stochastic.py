"""Table 3: each bound on R(T)/log T beside the measured slope, at a low and a high variance."""

from itertools import chain

from bandit_cli.estimation import estimate
from bandit_cli.numerals import horizon_text, number
from bandit_cli.profiles import PROFILES
from bandit_cli.profiles.lower_bounds import OVER_MEANS
from bandit_cli.reporting.paper import LOWER_BOUND, NAMES, PROPOSED
from bandit_cli.reporting.study import SLOPE_HORIZONS, CellRuns, Study, grouped, slope_in_log_t
from bandit_cli.reporting.tables.model import ReportTable, Row

_TITLE = "Table 3. Bounds on R(T)/log T as T → ∞, in the stochastic regime"
_FORMULAS = {
    name: next(each.formula for each in PROFILES[name].guarantees if each.kind == "asymptotic")
    for name in ("ucb-v", "dmed", "tsallis-inf-iw", "tsallis-inf-rv", PROPOSED)
}
_HEADINGS = {"variance": "σ²", "algorithm": "algorithm", "formula": "formula", "bound": "value"}
_HEADINGS |= {"slope": "slope [95%]", "below": "below", "horizon": "T", "source": "instance"}
_NOTE = (
    "z = σ²/Δ, H = Σ 1/Δ and β₀ = 1 + ε. The lower bound is the worst case over means with this z, "
    "not that for this law or its two moments, so a slope can be under it. The slope is of R "
    "against log T, and ? means that its interval holds the bound. No run can refute a limit."
)


def _variance(cell: CellRuns) -> float:
    return float(cell.instance.variances.mean())


def _series(cell: CellRuns) -> list[CellRuns]:
    return cell.study.series(cell.environment, cell.algorithm)[-SLOPE_HORIZONS:]


def _has_slope(cell: CellRuns) -> bool:
    return len(_series(cell)) > 1


def _chosen(studies: list[Study]) -> list[list[CellRuns]]:
    """Return the cells at the lowest and the highest variance of the best-covered means."""
    last = (c for study in studies for each in study.environments() for c in study.last_cells(each))
    fitting = (
        cell
        for cell in last
        if cell.algorithm.type in _FORMULAS and cell.algorithm.defaults and not cell.search
        if cell.built_in("asymptotic") and cell.instance.has_unique_best and _has_slope(cell)
    )
    sets = grouped(fitting, lambda cell: (cell.study.name, str(cell.environment.means)))

    def preference(cells: list[CellRuns]) -> tuple[int, ...]:
        kinds, variances = {cell.algorithm.type for cell in cells}, set(map(_variance, cells))
        return len(kinds), len(variances) > 1, cells[0].horizon

    laws = grouped(max(sets.values(), key=preference, default=[]), lambda c: c.environment.label)
    ranked = sorted(laws.values(), key=lambda cells: _variance(cells[0]))
    is_varied = ranked and _variance(ranked[0][0]) < _variance(ranked[-1][0])
    return [ranked[0], ranked[-1]] if is_varied else ranked[:1]


def _measured(cell: CellRuns) -> Row:
    bound, slope = cell.built_in("asymptotic")[0].value, estimate(slope_in_log_t(_series(cell)))
    below = "yes" if slope.high < bound else "no" if slope.low > bound else "?"
    return {"bound": bound, "slope": slope, "below": below}


def _rows(cells: list[CellRuns]) -> list[Row]:
    first, measured = cells[0], {cell.algorithm.type: _measured(cell) for cell in cells}
    shared = {"variance": _variance(first), "horizon": first.horizon}
    law = shared | {"source": f"{first.study.name}: {first.environment.label}"}
    lower = {"algorithm": LOWER_BOUND, "formula": OVER_MEANS.formula}
    rows = [lower | {"bound": OVER_MEANS.value(first.instance, {})}]
    for name, formula in _FORMULAS.items():
        rows.append({"algorithm": NAMES[name], "formula": formula} | measured.get(name, {}))
    return [row | law for row in rows]


def _setting(laws: list[list[CellRuns]]) -> str:
    cell = laws[0][0]
    ends = (pick(cell.instance.gaps) for pick in (min, max))
    gaps = " to ".join(dict.fromkeys(map(number, ends)))
    variances = " and ".join(number(_variance(cells[0])) for cells in laws)
    span = " to ".join(horizon_text(each.horizon) for each in (_series(cell)[0], cell))
    return f"K = {cell.instance.arms}, Δ = {gaps}, σ² = {variances}, and T = {span}."


def stochastic_table(studies: list[Study]) -> ReportTable:
    if not (laws := _chosen(studies)):
        return ReportTable("3", _TITLE, _HEADINGS, [])
    blocks, notes = list(map(_rows, laws)), [f"{_setting(laws)} {_NOTE}"]
    headings = {"algorithm": "", "formula": "Bound"}
    lines = [{key: row[key] for key in headings} for row in blocks[0]]
    for name, rows in zip(("low σ²", "high σ²") if blocks[1:] else ["value"], blocks, strict=True):
        headings |= {name: name, f"{name} slope": "slope", f"{name} below": "below"}
        for line, row in zip(lines, rows, strict=True):
            slope = row["slope"].value if "slope" in row else None
            line |= {name: row.get("bound"), f"{name} slope": slope}
            line[f"{name} below"] = row.get("below")
    short = ReportTable("3", _TITLE, headings, lines, notes, digits=1)
    return ReportTable("3", _TITLE, _HEADINGS, list(chain(*blocks)), notes, short_form=short)
