"""The table that ends `bandit run`."""

from collections import defaultdict
from collections.abc import Iterator

from bandit_cli.estimation import seeds_wanted
from bandit_cli.numerals import horizon_text
from bandit_cli.reporting.study import CellRuns, Study, seeds_text
from bandit_cli.reporting.tables.labelling import FOUND, found
from bandit_cli.reporting.tables.model import ReportTable, Row
from bandit_cli.text import counted, one_line

_MOST_ROWS = 30
_HEADINGS = {
    "environment": "environment",
    "algorithm": "algorithm",
    "horizon": "T",
    "seeds": "seeds",
    "regret": "regret [95%]",
    "needs": "needs seeds",
    "clean_regret": "on clean losses",
    "corruption": "C spent",
    "ratio": "R(T)/log T",
    "asymptotic": "asymptotic bound",
    "leading": "leading term",
    "finite": "finite bound",
} | FOUND


def _row(cell: CellRuns) -> Row:
    row = {"algorithm": cell.algorithm.label, "horizon": cell.horizon, "regret": cell.regret}
    leading = [] if cell.instance.is_stochastic else cell.built_in("leading term")
    bounds = {"asymptotic": cell.built_in("asymptotic"), "leading": leading}
    if finite := cell.least_finite():
        row["finite"] = finite.value
    if cell.environment.regime == "corrupted":
        row["clean_regret"] = cell.clean_regret
        row["corruption"] = cell.instance.corruption
    row["ratio"] = cell.regret.value / cell.instance.log_t
    row |= {"seeds": cell.record.seeds, "needs": seeds_wanted(cell.regrets)} | found(cell)
    return row | {key: each[0].value for key, each in bounds.items() if each}


def _precision_notes(study: Study) -> Iterator[str]:
    wanted = study.record.config.get("seeds")
    if not isinstance(wanted, dict):
        return
    at_most = (cell.regret for cell in study.cells if len(cell.rows) == wanted["max"])
    reaches = ((max(r.high - r.value, r.value - r.low), abs(r.value)) for r in at_most)
    if short := sum(reach > wanted["precision"] * size for reach, size in reaches):
        yield (
            f"The most seeds, {wanted['max']:,}, were too few for ±{100 * wanted['precision']:g}% "
            f"in {counted(short, 'cell')}."
        )


def _search_notes(study: Study, every_horizon: bool) -> Iterator[str]:
    shown = [s for s in study.record.searches if every_horizon or s.horizon == study.horizons[-1]]
    if shown:
        yield "Each worst instance was found on other seeds, and then measured afresh on these."
    if skipping := [each for each in shown if each.skipped]:
        yield one_line(
            f"The searches skipped {counted(sum(each.skipped for each in skipping), 'candidate')} "
            f"as invalid or not applicable, such as: {skipping[0].skipped_example}."
        )
    at_edges = defaultdict[tuple[str, str], list[str]](list)
    for each in shown:
        for edge in each.edges:
            at_edges[each.environment, edge].append(each.algorithm)
    for (environment, edge), algorithms in at_edges.items():
        names = ", ".join(dict.fromkeys(algorithms))
        yield one_line(f"{environment}: for {names}, {edge}; a worse instance may lie beyond.")


def _tuning_notes(study: Study, every_horizon: bool) -> Iterator[str]:
    shown = [t for t in study.record.tunings if every_horizon or t.horizon == study.horizons[-1]]
    if shown:
        is_shared = study.record.config.get("tune", {}).get("shared")
        scope = "all environments together" if is_shared else "its environment"
        yield f"Each setting was tuned for {scope} on other seeds, and then measured on these."
    if skipping := [each for each in shown if each.skipped]:
        yield one_line(f"Some settings were skipped as invalid: {skipping[0].skipped_example}.")
    at_edges = dict.fromkeys((each.algorithm, edge) for each in shown for edge in each.edges)
    for algorithm, edge in at_edges:
        yield one_line(f"{algorithm}: {edge}; a better setting may lie beyond.")


def summary_table(study: Study) -> ReportTable:
    rows: list[Row] = []
    every_horizon = len(study.cells) <= _MOST_ROWS
    is_headed = not every_horizon or len(study.horizons) == 1  # by its one horizon
    for environment in study.environments():
        last = study.last_cells(environment)
        every = [cell for each in study.algorithms for cell in study.series(environment, each)]
        group = [_row(cell) for cell in (every if every_horizon else last)]
        for bound in [] if last[0].search else last[0].lower_bounds:
            has_horizon = is_headed or bound.kind == "finite" or environment.varies
            horizon = last[0].horizon if has_horizon else None
            group.append(
                {"algorithm": f"lower: {bound.name}", "horizon": horizon, bound.kind: bound.value}
            )
        rows += [{"environment": environment.scenario} | row for row in group]
    notes = []
    if any("asymptotic" in row for row in rows):
        notes.append(
            "Asymptotic bounds describe R(T)/log T as T → ∞; "
            "at this T it may be above or below them."
        )
    if any("finite" in row for row in rows):
        notes.append("Finite bounds are on R(T), and are proved at this T.")
    if any(row["regret"].value < 0 for row in rows if "regret" in row):
        notes.append(
            "Regret is negative where an algorithm did better than the comparator, which is the "
            "best single fixed arm. That can happen when the best arm changes over time; "
            "`comparator: dynamic` compares each round with its own best arm."
        )
    if any(row.get("needs") for row in rows):
        notes.append(
            "Where a row needs seeds, its mean rests on a few runs, and even its interval may be "
            "too low. Run at least that many, or set `seeds: {precision: 0.1}`."
        )
    notes += [*_precision_notes(study), *_search_notes(study, every_horizon)]
    notes += _tuning_notes(study, every_horizon)
    if not every_horizon and len(study.horizons) > 1:
        notes.append(
            f"The result files also hold the horizons below {horizon_text(study.horizons[-1])}."
        )
    title = f"{study.name}: {seeds_text(study.cells)}"
    grouping = ("environment", "horizon") if is_headed else ("environment",)
    return ReportTable("summary", title, _HEADINGS, rows, notes, grouping)
