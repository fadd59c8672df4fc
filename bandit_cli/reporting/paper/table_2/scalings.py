"""Finding, in any results, the sets of runs that can speak to a row of the paper's Table 2.

A scaling varies one quantity and holds the rest. Each rung has one or more points, and its height
is the worst regret among them. Scalings are chosen by their structure, never by their outcome.
"""

import json
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from bandit_cli.reporting.study import CellRuns, grouped

_LEAST_GAPS = 3
_LEAST_SPAN = 4  # the top rung over the bottom one
_SAME_RUNG = 2  # grids whose L* or Q∞ is within this factor share a rung
_LAST_RUNGS = 3


@dataclass(frozen=True)
class Scaling:
    rungs: dict[float, list[CellRuns]]  # in ascending order
    unattacked: list[CellRuns] = field(default_factory=list)  # the top rung's law, left alone

    @property
    def cells(self) -> list[CellRuns]:
        return [cell for rung in self.rungs.values() for cell in rung]

    @property
    def preference(self) -> tuple[float, ...]:
        """This ranks scalings: by a search, then more kinds, a longer horizon and a wider span."""
        cells = self.cells
        kinds = len({(cell.environment.type, _fixed_attack(cell)) for cell in cells})
        searched, span = any(cell.search for cell in cells), max(self.rungs) / min(self.rungs)
        return searched, kinds, max(cell.horizon for cell in cells), span, bool(self.unattacked)


def worst_of_uniform(rung: list[CellRuns]) -> float:
    return max(((cell.search or cell).uniform_regret or 0.0 for cell in rung), default=0.0)


def _scaling(rungs: dict[float, list[CellRuns]], keep: int = 0) -> Iterator[Scaling]:
    steps = sorted(x for x in rungs if x > 0)[-keep:]
    if len(steps) > 1 and steps[-1] >= _LEAST_SPAN * steps[0]:
        yield Scaling({x: rungs[x] for x in steps})


def _gap(cell: CellRuns) -> float:
    if cell.environment.type == "phased":
        return float(cell.environment.parameters["gap"])
    return float(cell.instance.gaps.min(initial=1))


def _searches(cell: CellRuns, *keys: str) -> bool:
    """Return whether its search varied one of these keys, or something inside one."""
    varied = cell.search.keys if cell.search else ()
    return any(f"{each}.".startswith(f"{key}.") for each in varied for key in keys)


def _fixed_attack(cell: CellRuns) -> str | None:
    if cell.environment.regime != "corrupted" or _searches(cell, "corruption.attack"):
        return None
    return str(cell.environment.parameters["corruption"]["attack"])


def _means(cell: CellRuns) -> tuple[float, ...]:
    return tuple(cell.environment.means or ())


def _has_fixed_law(cell: CellRuns) -> bool:
    """Return whether the clean losses and the budget were given, and not chosen by a search."""
    keys = cell.search.keys if cell.search else ()
    only_attack = all(key.startswith("corruption.") and key != "corruption.level" for key in keys)
    return only_attack and cell.instance.has_unique_best


def _families(cells: list[CellRuns]) -> list[list[CellRuns]]:
    """Return sets of uncorrupted instances over which a worst case can be taken, at one horizon.

    Each is the winner of a search, or a grid of i.i.d. or phased losses from its smallest gap up.
    """

    def all_but_gap(cell: CellRuns) -> Hashable:
        rest = {k: v for k, v in cell.environment.parameters.items() if k not in ("gap", "gaps")}
        return cell.horizon, cell.environment.arms, json.dumps(rest, sort_keys=True)

    clean = [cell for cell in cells if cell.environment.regime != "corrupted"]
    winners = [[c] for c in clean if c.search and not _searches(c, "corruption", "arms")]
    fixed = (c for c in clean if not c.search)
    fitting = (c for c in fixed if c.environment.type == "phased" or c.instance.is_stochastic)
    grids = grouped(fitting, all_but_gap).values()
    return winners + [sorted(g, key=_gap) for g in grids if len(set(map(_gap, g))) >= _LEAST_GAPS]


def _size(family: list[CellRuns], name: str) -> float:
    """Return L* or Q∞. A search gives the largest in its space, which no outcome decides."""
    return float(getattr(family[0].search or family[0].instance, name) or 0)


def _is_bernoulli(cell: CellRuns) -> bool:
    parameters = cell.environment.parameters
    has_other_law = {"variances", "probabilities", "laws", "path", "data"} & parameters.keys()
    return parameters.get("spread", 1) == 1 and not (has_other_law or _searches(cell, "spread"))


def _by_horizon(cells: Iterable[CellRuns]) -> Iterator[Scaling]:
    return _scaling(grouped(cells, lambda cell: cell.horizon), _LAST_RUNGS)


def _stochastic(cells: list[CellRuns]) -> list[CellRuns]:
    return [cell for cell in cells if cell.instance.is_stochastic and _has_fixed_law(cell)]


def stochastic_growth(cells: list[CellRuns]) -> Iterator[Scaling]:
    for series in grouped(_stochastic(cells), lambda cell: cell.environment.scenario).values():
        yield from _by_horizon(series)


def worst_case_growth(cells: list[CellRuns]) -> Iterator[Scaling]:
    pooled = (cell for family in _families(cells) for cell in family)
    for group in grouped(pooled, lambda cell: cell.environment.arms).values():
        yield from _by_horizon(group)


def _by_statistic(families: Iterable[list[CellRuns]], name: str) -> Iterator[Scaling]:
    for group in grouped(families, lambda f: (f[0].horizon, f[0].instance.arms)).values():
        rungs: dict[float, list[CellRuns]] = {}
        for family in sorted(group, key=lambda each: _size(each, name), reverse=True):
            near = (x for x in rungs if x <= _SAME_RUNG * _size(family, name))
            rungs.setdefault(next(near, _size(family, name)), []).extend(family)
        yield from _scaling(rungs)


def first_order(cells: list[CellRuns]) -> Iterator[Scaling]:
    return _by_statistic((each for each in _families(cells) if _is_bernoulli(each[0])), "l_star")


def second_order(cells: list[CellRuns]) -> Iterator[Scaling]:
    """Yield scalings in Q∞ with L* near T/2, so that a first-order bound explains nothing."""
    middling = (f for f in _families(cells) if 0.25 <= _size(f, "l_star") / f[0].horizon <= 0.75)
    return _by_statistic(middling, "q_inf")


def _variance_ends(groups: dict[Hashable, list[CellRuns]]) -> Iterator[Scaling]:
    for group in groups.values():
        for scaling in _scaling(grouped(group, lambda cell: float(cell.instance.variances.mean()))):
            yield Scaling({x: scaling.rungs[x] for x in (min(scaling.rungs), max(scaling.rungs))})


def stochastic_variance(cells: list[CellRuns]) -> Iterator[Scaling]:
    return _variance_ends(grouped(_stochastic(cells), lambda cell: (cell.horizon, _means(cell))))


def _corrupted(cells: list[CellRuns]) -> list[CellRuns]:
    """Return the attacked cells. The largest budget and variance come first, to win a tie."""
    fitting = [c for c in cells if c.environment.regime == "corrupted" and _has_fixed_law(c)]
    return sorted(
        fitting, key=lambda cell: (cell.instance.budget, cell.environment.variances), reverse=True
    )


def _clean_law(cell: CellRuns) -> Hashable:
    return cell.horizon, _means(cell), tuple(cell.environment.variances or ())


def _with_unattacked(scalings: Iterable[Scaling], cells: list[CellRuns]) -> Iterator[Scaling]:
    for scaling in scalings:
        law = _clean_law(scaling.cells[-1])
        yield replace(scaling, unattacked=[c for c in _stochastic(cells) if _clean_law(c) == law])


def corruption_growth(cells: list[CellRuns]) -> Iterator[Scaling]:
    for group in grouped(_corrupted(cells), _clean_law).values():
        yield from _with_unattacked(
            _scaling(grouped(group, lambda cell: cell.instance.budget), _LAST_RUNGS), cells
        )


def corrupted_variance(cells: list[CellRuns]) -> Iterator[Scaling]:
    alike = grouped(_corrupted(cells), lambda c: (c.horizon, _means(c), c.instance.budget))
    return _with_unattacked(_variance_ends(alike), cells)
