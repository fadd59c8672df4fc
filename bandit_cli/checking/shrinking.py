"""Making a counterexample small and plain, while it still clearly breaks the claim.

It runs on the pilots' seeds, which are never reported.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from bandit_cli.checking.attack import ladder
from bandit_cli.checking.candidates import CandidateRuns, make_candidate
from bandit_cli.checking.confirming import affordable_seeds, forecast_seeds
from bandit_cli.checking.families import Entry
from bandit_cli.checking.simulator import Simulator
from bandit_cli.checking.subject import Size
from bandit_cli.lanes import WIDTH
from bandit_cli.search.sampling import PILOT_SEEDS

_ATTEMPTS = 60  # about how many the rounds are shared among
_LEAST_SEEDS, _MOST_SEEDS = 2 * WIDTH, 512  # of one attempt
# A simpler instance may need more seeds to confirm than the one that was found, up to this many.
_ACCEPTABLE_SEEDS = 512
_ARMS_STEP = 1.4
_PASSES = 2  # over the sizes, since with fewer arms a shorter horizon may do
_KEPT_KEYS = ("type", "comparator", "noise", "arms", "length")  # these decide what is asked


class _Shrinker:
    def __init__(self, simulator: Simulator, found: CandidateRuns, rounds: float) -> None:
        self._simulator, self.found, self._rounds = simulator, found, rounds
        self._until = simulator.effort.spent + rounds
        self._acceptable_seeds = max(_ACCEPTABLE_SEEDS, forecast_seeds(found))

    def take_first(self, attempts: Iterable[tuple[Size, Entry | None]]) -> None:
        """Move to the first of these that clearly breaks the claim. None keeps the point."""
        simulator, effort, old = self._simulator, self._simulator.effort, self.found.candidate
        for size, entry in attempts:
            seeds = effort.seeds_for(size, self._rounds / _ATTEMPTS, _LEAST_SEEDS, _MOST_SEEDS)
            if effort.spent + effort.cost(size, seeds) > self._until:
                return
            candidate = None
            with suppress(ValueError):
                candidate = make_candidate(old.question, old.family, old.point, size, entry)
            if candidate is None:
                continue
            (runs,) = simulator.run([(candidate, seeds)], PILOT_SEEDS)
            affordable = affordable_seeds(effort, size, self._rounds / 2)
            if forecast_seeds(runs) <= min(self._acceptable_seeds, affordable):
                self.found = runs
                return

    def shrink_size(self) -> None:
        smallest = self._simulator.question.options.smallest
        for _ in range(_PASSES):
            arms, horizon = self.found.candidate.size
            horizons = {smallest.horizon, *_round_numbers_below(horizon)}
            shorter = sorted(each for each in horizons if smallest.horizon <= each < horizon)
            self.take_first((Size(arms, each), None) for each in shorter)
            counts = {*ladder(smallest.arms, arms, _ARMS_STEP), smallest.arms + 1}
            fewer, horizon = (
                sorted(n for n in counts if n < arms),
                self.found.candidate.size.horizon,
            )
            self.take_first((Size(each, horizon), None) for each in fewer)
            if self.found.candidate.size.arms == arms:
                return

    def shrink_entry(self) -> None:
        size = self.found.candidate.size
        for path in _optional_keys(self.found.candidate.entry):
            self.take_first([(size, _without(self.found.candidate.entry, path))])
        for key, value in dict.fromkeys(_numbers_in(self.found.candidate.entry)):
            entry = self.found.candidate.entry
            self.take_first((size, _replaced(entry, key, value, new)) for new in _rounder(value))


def shrink(simulator: Simulator, found: CandidateRuns, rounds: float) -> CandidateRuns:
    """Return a pilot with the least T, then the least K, the fewest keys and roundest values."""
    shrinker = _Shrinker(simulator, found, rounds)
    shrinker.shrink_size()
    shrinker.shrink_entry()
    return shrinker.found


def _round_numbers_below(limit: int) -> list[int]:
    return [x * 10**n for n in range(len(str(limit))) for x in (1, 2, 5) if x * 10**n < limit]


def _optional_keys(entry: Entry) -> list[tuple[str, ...]]:
    """Return the paths of keys to drop. One that is needed after all gives an invalid entry."""
    inner = [("corruption", key) for key in entry.get("corruption", ())]
    return [*((key,) for key in reversed(entry) if key not in _KEPT_KEYS), *inner]


def _without(entry: Entry, path: tuple[str, ...]) -> Entry:
    if len(path) > 1 and path[0] in entry:
        return entry | {path[0]: _without(entry[path[0]], path[1:])}
    return {key: value for key, value in entry.items() if key != path[0]}


def _numbers_in(node: Any, key: str = "") -> Iterator[tuple[str, float]]:
    """Yield each number that may be changed, with the key that it stands under."""
    if isinstance(node, dict):
        for name, child in node.items():
            if name not in _KEPT_KEYS:
                yield from _numbers_in(child, name)
    elif isinstance(node, list):
        for child in node:
            yield from _numbers_in(child, key)
    elif not isinstance(node, str):
        yield key, node


def _replaced(node: Any, key: str, old: float, new: float, own_key: str = "") -> Any:
    """Return a copy with the new value wherever that key has the old, so equal arms stay equal."""
    if isinstance(node, dict):
        return {name: _replaced(each, key, old, new, name) for name, each in node.items()}
    if isinstance(node, list):
        return [_replaced(each, key, old, new, own_key) for each in node]
    return new if (own_key, node) == (key, old) else node


def _rounder(value: float) -> list[float]:
    """Return nearby numbers that are rounder than this one, the roundest first."""
    options = [float(f"{value:.{digits}g}") for digits in (1, 2)]
    if abs(value) < 10:
        coarse = [round(value), round(2 * value) / 2, round(value, 1)]
        options = list(dict.fromkeys([*coarse, *options]))
    if value in options:
        options = options[: options.index(value)]
    return [int(each) if each % 1 == 0 else float(np.round(each, 12)) for each in options]
