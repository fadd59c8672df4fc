"""An experiment's results, cell by cell, each with its instance and bounds."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.claims.claim import Bound, BoundKind, Claim, applicable
from bandit_cli.claims.stated import StatedClaim, claims_about
from bandit_cli.errors import InputError
from bandit_cli.estimation import Estimate, Limits, estimate, mean_over_seeds, slopes
from bandit_cli.profiles import profile_of
from bandit_cli.profiles.lower_bounds import lower_bounds
from bandit_cli.records import AlgorithmRecord, EnvironmentRecord
from bandit_cli.storage.manifest import CURVES, MANIFEST, RUNS, CellRecord, SearchRecord, damaged
from bandit_cli.storage.results import CELL, StoredResults, spans_by_cell
from bandit_cli.text import counted
from bandit_cli.theory.instance import STATISTICS, Instance

# An entry with more variants than this is a grid, whose single points are of little interest.
_LARGE_SWEEP = 12
SLOPE_HORIZONS = 3

T = TypeVar("T")


@dataclass(eq=False)
class CellRuns:
    """The runs of one cell, in the order of their seeds."""

    study: "Study"
    environment: EnvironmentRecord
    algorithm: AlgorithmRecord
    record: CellRecord
    rows: Any

    @property
    def horizon(self) -> int:
        return self.record.horizon

    def column(self, name: str) -> Floats:
        """Return a value for each seed, or a row of them for a column of lists."""
        try:
            return np.array(self.study.columns[name][self.rows].tolist(), np.float64)
        except (KeyError, ValueError, TypeError):
            raise self.study.damage(RUNS, f"the column `{name}` is missing or malformed") from None

    @cached_property
    def seeds(self) -> Any:
        return self.study.columns["seed"][self.rows]

    @cached_property
    def regrets(self) -> Floats:
        return self.column("regret")

    @cached_property
    def regret(self) -> Estimate:
        return estimate(self.regrets, self.limits)

    @property
    def limits(self) -> Limits:
        return self.instance.regret_range

    @property
    def clean_regret(self) -> Estimate:
        most = self.horizon * max(self.environment.gaps or [1])
        return estimate(self.column("clean_regret"), Limits(0, most))

    @cached_property
    def instance(self) -> Instance:
        names = self.study.columns.keys() & STATISTICS
        means = {name: float(mean_over_seeds(self.column(name))) for name in names}
        known = {name: mean for name, mean in means.items() if not math.isnan(mean)}
        return Instance.measured(self.environment, self.horizon, known)

    @cached_property
    def search(self) -> SearchRecord | None:
        """This is the search that this cell won."""
        key = (self.environment.search, self.algorithm.label, self.horizon)
        return self.study.searches.get(key)

    @cached_property
    def uniform_regret(self) -> float | None:
        """This is uniform play's regret here. Format 1 gives it only for i.i.d. losses."""
        if self.record.uniform_regret is None and self.instance.is_stochastic:
            return self.horizon * float(np.mean(self.environment.gaps or 0))
        return self.record.uniform_regret

    @property
    def published(self) -> float | None:
        return self.study.published.get(
            (self.environment.scenario, self.algorithm.label, self.horizon)
        )

    @property
    def claims(self) -> tuple[Claim, ...]:
        return claims_about(self.algorithm.label, self.study.claims)

    @cached_property
    def bounds(self) -> list[Bound]:
        """These are on the mean regret: the built-in bounds, and then the user's claims."""
        built_in = profile_of(self.algorithm).bounds(self.algorithm, self.instance)
        return built_in + [each for each in self.claimed if each.claim.is_of_mean_regret]

    @cached_property
    def claimed(self) -> list[Bound]:
        return applicable(self.claims, self.instance, self.algorithm)

    @property
    def lower_bounds(self) -> list[Bound]:
        """These hold for every algorithm, and so are worked out once for each instance."""
        known, key = self.study.lower_bounds, (self.environment.label, self.horizon)
        if key not in known:
            known[key] = lower_bounds(self.instance)
        return known[key]

    def built_in(self, kind: BoundKind) -> list[Bound]:
        return [each for each in self.bounds if each.kind == kind and not each.claim.is_stated]

    def least_finite(self, by_gaps: bool | None = None) -> Bound | None:
        fitting = [each for each in self.built_in("finite") if by_gaps in (None, each.by_gaps)]
        return min(fitting, key=lambda bound: bound.value, default=None)

    def curves(self) -> tuple[Floats, Floats]:
        """Return the checkpoints, and regret as [seed, checkpoint]."""
        spans, columns = self.study.curve_columns
        rows = _rows(spans[self.environment.label, self.algorithm.label, self.horizon])
        seeds, t, regret = (column[rows] for column in columns)
        if not np.where(seeds[1:] == seeds[:-1], t[1:] > t[:-1], seeds[1:] > seeds[:-1]).all():
            order = np.lexsort((t, seeds))
            t, regret = t[order], regret[order]
        checkpoints, shape = t[: len(t) // len(self.rows)], (len(self.rows), -1)
        if len(t) % len(self.rows) or (t.reshape(shape) != checkpoints).any():
            raise self.study.damage(CURVES, "some runs lack checkpoints")
        return checkpoints, regret.reshape(shape)


class Study:
    def __init__(self, results: StoredResults, only: list[str] | None = None) -> None:
        """With `only`, it has just the algorithms of those labels, in that order."""
        self.results, self.name, self.record = results, results.name, results.record
        self.columns = {str(name): column.to_numpy() for name, column in results.runs.items()}
        spans, positions = spans_by_cell(results.runs), np.arange(len(results.runs))
        environments = {(each.label, each.horizon): each for each in self.record.environments}
        algorithms = {each.label: each for each in self.record.algorithms}
        self.cells: list[CellRuns] = []
        self.lower_bounds: dict[tuple[str, int], list[Bound]] = {}
        for cell in self.record.cells:
            usual = environments.get((cell.environment, None))
            environment = environments.get((cell.environment, cell.horizon), usual)
            if environment is None or cell.algorithm not in algorithms:
                raise self.damage(MANIFEST, "a cell names an unknown entry")
            if only is not None and cell.algorithm not in only:
                continue
            own = positions[_rows(spans[cell.environment, cell.algorithm, cell.horizon])]
            own = own[self.columns["seed"][own].argsort()]
            pair = environment, cell.resolved or algorithms[cell.algorithm]
            self.cells.append(CellRuns(self, *pair, cell, own))
        self._by_pair = grouped(self.cells, lambda c: (c.environment.scenario, c.algorithm.label))
        self.horizons = sorted({cell.horizon for cell in self.cells})
        self.algorithms = [algorithms[each] for each in (algorithms if only is None else only)]
        ends = (self.series(e, a)[-1:] for e in self.environments() for a in self.algorithms)
        by_scenario = grouped(chain(*ends), lambda cell: cell.environment.scenario)
        self._last_cells = {name: longest(cells) for name, cells in by_scenario.items()}
        self.searches: dict[Any, SearchRecord] = {
            (each.environment, each.algorithm, each.horizon): each for each in self.record.searches
        }
        config = self.record.config
        try:
            self.claims = list(map(StatedClaim.model_validate, config.get("claims", ())))
            published = config.get("published", {"source": "", "regrets": ()})
            self.source = str(published["source"])
            self.published = {
                tuple(row[key] for key in CELL): float(row["regret"])
                for row in published["regrets"]
            }
        except (ValueError, TypeError, KeyError):
            raise self.damage(MANIFEST, "its claims or published values are malformed") from None

    @property
    def has_linear_checkpoints(self) -> bool:
        given = self.record.config.get("checkpoints")
        return isinstance(given, dict) and given.get("spacing") == "linear"

    def damage(self, file: str, cause: str) -> InputError:
        return damaged(self.results.path / file, cause)

    @cached_property
    def curve_columns(self) -> tuple[dict[Any, list[slice]], list[Any]]:
        frame = self.results.compact_curves()
        return spans_by_cell(frame), [frame[name].to_numpy() for name in ("seed", "t", "regret")]

    def environments(self, brief: bool = False) -> list[EnvironmentRecord]:
        """Return one record for each scenario with results; if `brief`, none of large sweeps.

        A search has a winner for each algorithm and horizon, and one of them stands for all here.
        """
        present = {cell.environment.scenario: cell.environment for cell in self.cells}
        in_order = dict.fromkeys(each.scenario for each in self.record.environments)
        found = [present[scenario] for scenario in in_order if scenario in present]
        return without_large_sweeps(found) if brief else found

    def series(self, environment: EnvironmentRecord, algorithm: AlgorithmRecord) -> list[CellRuns]:
        """Return one algorithm's cells in one scenario, by ascending horizon."""
        return self._by_pair.get((environment.scenario, algorithm.label), [])

    def last_cells(self, environment: EnvironmentRecord) -> list[CellRuns]:
        """Return each algorithm's cell at the environment's longest horizon."""
        return self._last_cells[environment.scenario]


def grouped(items: Iterable[T], key: Callable[[T], Hashable]) -> dict[Any, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def without_large_sweeps(environments: list[EnvironmentRecord]) -> list[EnvironmentRecord]:
    sizes = Counter(each.family for each in environments)
    return [each for each in environments if sizes[each.family] <= _LARGE_SWEEP]


def longest(cells: list[CellRuns]) -> list[CellRuns]:
    horizon = max(cell.horizon for cell in cells)
    return [cell for cell in cells if cell.horizon == horizon]


def _rows(spans: list[slice]) -> Any:
    """Return an index that copies nothing, if there is one."""
    return spans[0] if len(spans) == 1 else np.r_[tuple(spans)]


def seeds_text(cells: list[CellRuns]) -> str:
    """Return the number of seeds, or its range where they were chosen for a precision."""
    least, most = (pick(len(cell.rows) for cell in cells) for pick in (min, max))
    return counted(most, "seed") if least == most else f"{least:,} to {most:,} seeds"


def paired_regrets(cells: list[CellRuns]) -> Floats:
    """Return the regrets as [seed, cell], over the seeds that all of these cells have."""
    if len({cell.seeds.tobytes() for cell in cells}) == 1:
        return np.column_stack([cell.regrets for cell in cells])
    common = reduce(np.intersect1d, [cell.seeds for cell in cells])
    return np.column_stack([cell.regrets[np.isin(cell.seeds, common)] for cell in cells])


def slope_in_log_t(series: list[CellRuns]) -> Floats:
    """Return each common seed's slope of R against log T, over the last few horizons."""
    last = series[-SLOPE_HORIZONS:]
    values: Floats = slopes([cell.instance.log_t for cell in last], paired_regrets(last))
    return values
