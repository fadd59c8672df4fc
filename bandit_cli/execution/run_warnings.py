"""What the runs themselves show to be amiss. These warnings are kept with the results."""

from collections import defaultdict
from collections.abc import Iterator

from bandit_cli.compiling import python_warning
from bandit_cli.environments.dynamic import without_comparator
from bandit_cli.environments.iid import Iid
from bandit_cli.environments.stated_means import contradict_draws
from bandit_cli.estimation import p_above_zero
from bandit_cli.execution.plan import Cell
from bandit_cli.simulation.nan_watch import Sighting, sightings_in
from bandit_cli.simulation.regret import Measurement
from bandit_cli.storage.cache import Cache, Collected
from bandit_cli.text import counted, some_of

_CLEARLY_WORSE, _LEVEL = 1.05, 0.01  # times the regret of uniform play, and beyond noise


def warning_of_python(cell: Cell, cache: Cache) -> str | None:
    """Why Python runs a cell whose class asks to be compiled, if it does."""
    reason = cache.why_left_to_python(cell.key) if cell.match.has_compiled_class else None
    return reason and python_warning(reason)


def _about_means(cell: Cell) -> str:
    effect = "so regret is counted on the draws, and no bound that needs the means is checked"
    if cell.match.world.comparator == "dynamic":
        effect = "so the dynamic regret, which is made of those means, is wrong"
    return (
        f"{cell.environment.family}: its `means(t)` are not the means of its `losses(t)`, "
        f"{effect}. Correct that method, or give it another name"
    )


def _about_regret(cell: Cell, measured: Measurement) -> Iterator[str]:
    if doubt := measured.comparator_warning:
        yield f"{cell.environment.family}: {doubt}"
    world = without_comparator(cell.match.world)
    if cell.algorithm.entry.is_plugin and (isinstance(world, Iid) or world.regime == "stochastic"):
        regrets, uniform = measured.regrets, measured.uniform_regret
        is_worse = regrets.mean() > _CLEARLY_WORSE * uniform > 0
        if is_worse and p_above_zero(regrets - uniform) < _LEVEL:
            yield (
                f"{cell.algorithm.family} does clearly worse than uniform play on "
                f"{cell.environment.family}, whose losses are i.i.d. Check which way it optimises: "
                "a class that maximises needs `takes: rewards`, and one that minimises does not"
            )


def _about_nan(owner: str, found: list[tuple[Cell, Sighting]]) -> str:
    names = list(dict.fromkeys(f"`{seen.attribute}`" for _, seen in found))
    cell, first = min(found, key=lambda pair: pair[1].by)
    when = f"between rounds {first.after:,} and {first.by:,}"
    others = len({each for each, _ in found}) - 1
    elsewhere = f", and in {counted(others, 'more cell')}" if others else ""
    return (
        f"{owner}: {some_of(names)} turned to NaN, first {when} for {cell}, in {first.runs:,} of "
        f"{counted(len(cell.seeds), 'run')}{elsewhere}. "
        "Unless the class means it to, that regret comes from an overflow, 0/0 or the like"
    )


class RunWarnings:
    def __init__(self, cells: list[Cell], cache: Cache) -> None:
        self._cache, self._texts = cache, list[str]()
        self._nan = defaultdict[str, list[tuple[Cell, Sighting]]](list)  # by the class's entry
        # One cell settles it for all, so that an environment's regrets can still be compared.
        self.with_wrong_means = {
            cell.environment.label
            for cell in cells
            if cell.match.world.recorded_fields
            and contradict_draws(cache.collect(cell.key, cell.seeds).outcome, cell.match.rounds)
        }

    def add(self, cell: Cell, found: Collected, measured: Measurement) -> None:
        if warning := warning_of_python(cell, self._cache):
            self._texts.append(warning)
        if cell.environment.label in self.with_wrong_means:
            self._texts.append(_about_means(cell))
        self._texts += [*sorted(found.warnings), *_about_regret(cell, measured)]
        for seen in sightings_in(found.outcome):
            owner = cell.algorithm if seen.side == "algorithm" else cell.environment
            self._nan[owner.family].append((cell, seen))

    def texts(self) -> list[str]:
        return [*self._texts, *(_about_nan(*each) for each in self._nan.items())]
