"""Which algorithm has the least regret in an environment, and which are within noise of it."""

import math
from dataclasses import dataclass
from functools import cached_property

from bandit_cli.estimation import interval
from bandit_cli.profiles import profile_of
from bandit_cli.reporting.study import CellRuns, Study, grouped, paired_regrets

_ROUNDING = 1e-9


def tail_among(count: int) -> float:
    """Return the tail at which the intervals of all pairs hold together at 95% (Bonferroni).

    They then hold for whichever pairs the data pick out, such as the best against the rest.
    """
    return 0.025 / max(math.comb(count, 2), 1)


def is_beyond_noise(first: CellRuns, second: CellRuns, among: int) -> bool:
    """Return whether the first has less regret, seed by seed, among so many algorithms."""
    paired, tail = paired_regrets([first, second]), tail_among(among)
    leads, rounding = paired[:, 1] - paired[:, 0], _ROUNDING * abs(paired).max(initial=0)
    if len(leads) < 2:
        return False
    if leads.max() - leads.min() <= rounding:  # no spread to go by, so it is a sign test
        return bool(leads[0] > rounding and 0.5 ** len(leads) <= tail)
    return bool(interval(leads, tail=tail)[0] > rounding)


@dataclass
class Ranking:
    """The algorithms of one environment, at one horizon."""

    cells: list[CellRuns]

    def __post_init__(self) -> None:
        self.cells = sorted(self.cells, key=lambda cell: cell.regret.value)

    @property
    def best(self) -> CellRuns:
        return self.cells[0]

    @cached_property
    def tied(self) -> list[CellRuns]:
        """These are the best, and any with just the same mean."""
        return [cell for cell in self.cells if cell.regret.value == self.best.regret.value]

    @cached_property
    def close(self) -> list[CellRuns]:
        """These are the rivals over which the best one's lead is within noise."""
        return [c for c in self.cells[1:] if not is_beyond_noise(self.best, c, len(self.cells))]

    @cached_property
    def robust(self) -> list[CellRuns]:
        """These have a guarantee against an adversary."""
        return [c for c in self.cells if profile_of(c.algorithm).is_robust(c.algorithm, c.instance)]

    @property
    def has_fragile_leader(self) -> bool:
        """This is true if the best lack that guarantee, in the setting that it is about."""
        world = self.best.environment
        is_usual = world.support == "unit" and not world.is_dynamic
        return is_usual and not set(self.tied) & set(self.robust)

    @property
    def is_fair(self) -> bool:
        """This is false after a search against a claim, which gives each algorithm another task."""
        return not any(cell.search and cell.search.maximized for cell in self.cells)

    @property
    def measure(self) -> str:
        word = "dynamic regret" if self.best.environment.is_dynamic else "regret"
        return f"worst {word} found" if self.best.search and self.is_fair else word

    def standing(self, cell: CellRuns) -> str | None:
        if len(self.cells) < 2 or not self.is_fair:
            return None
        if cell in self.tied:
            return "best"
        return "within noise" if cell in self.close else "behind"


def rankings_by_measure(study: Study, brief: bool = False) -> dict[str, list[Ranking]]:
    """Return each environment's ranking at its longest horizon, by the kind of regret."""
    every = (Ranking(study.last_cells(each)) for each in study.environments(brief))
    return grouped(every, lambda ranking: ranking.measure)
