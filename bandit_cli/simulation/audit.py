"""Noticing a plug-in whose runs are not decided by their seeds alone."""

import math
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cache
from weakref import WeakKeyDictionary

from bandit_cli.plugins import randomness
from bandit_cli.plugins.rewinding import Changes, Contents
from bandit_cli.plugins.shared import Shared
from bandit_cli.simulation.block import UNCHECKED, Block, Match
from bandit_cli.snapshot import PACKAGE
from bandit_cli.text import some_of


@dataclass
class _Leftovers:
    """What runs have left in this process, which a later one might use and leave unchanged."""

    digests: set[tuple[str, str]] = field(default_factory=set)  # with the names of their values
    changes: Changes = field(default_factory=Changes)

    def still_in(self, implementation: type) -> list[str]:
        now = Shared(implementation).digests.items()
        return [name.strip() for name, digest in now if (name, digest) in self.digests]


_leftovers: WeakKeyDictionary[type, _Leftovers] = WeakKeyDictionary()


@cache
def _calls_random(owner: type) -> bool:
    kernels = (getattr(owner, name, None) for name in ("select", "update", "step"))
    return not owner.__module__.startswith(PACKAGE) and randomness.kernels_call_random(*kernels)


def _progress(block: Block, index: int) -> list[float]:
    """What one seed has played and lost so far."""
    return [*block.exchange.read("pulls")[index], block.exchange.read("charged")[index]]


class Audit:
    """It begins before any object is made."""

    def __init__(self, match: Match) -> None:
        self._match = match
        shared = {each: Shared(each) for each in match.classes}
        self._digests = {each: found.digests for each, found in shared.items()}
        self._contents = {each: Contents(found.reached) for each, found in shared.items()}
        self._generators = shared and randomness.shared_state(shared)

    def warnings(self, block: Block, is_first_slice: bool) -> list[str]:
        """Raises ValueError if the runs learn from each other."""
        match, unseeded = block.match, []
        if self._digests and randomness.shared_state(self._digests) != self._generators:
            unseeded.append(" or ".join(each.__name__ for each in self._digests))
        objects = (*block.learner.objects, *block.opponent.objects)
        unseeded += [type(x).__name__ for x in objects if randomness.holds_unseeded_generator(x)]
        found = [f"{name} {randomness.WARNING}" for name in unseeded]
        owners: tuple[type, ...] = (type(match.algorithm), type(match.world))
        found += [f"{x.__name__} {randomness.KERNEL_WARNING}" for x in owners if _calls_random(x)]
        if not (changes := self._shared_changes()):
            return found
        if unseeded:
            return [*found, f"{changes}. All seeds share that, and may learn from each other by it"]
        # A long run is played again only in part: every seed's start, and one seed to the end.
        last = len(block.seeds) - 1
        replayed = range(last + 1) if is_first_slice else [last] if block.finished else []
        if not self._play_alike_alone(block, replayed):
            raise ValueError(
                f"{changes}. All seeds share that, so each run would learn from the others. Create "
                "it in `__init__`, as an attribute of `self`; to remember results, use "
                "`functools.cache`"
            )
        return found

    def _shared_changes(self) -> str:
        """In words, what this run or an earlier one has changed of what all objects share."""
        found = []
        for implementation, before in self._digests.items():
            left = _leftovers.setdefault(implementation, _Leftovers())
            if changed := Shared(implementation).digests.items() - before.items():
                left.digests |= changed
                left.changes.add(self._contents[implementation])
            if left.digests and (names := left.still_in(implementation)):
                found.append(f"{implementation.__name__} changes {some_of(names, 3)}")
        return ", and ".join(found)

    def _play_alike_alone(self, block: Block, indices: Sequence[int]) -> bool:
        """Whether each of these seeds gives the same run with nothing left by any other.

        That is so for a cache, a counter or a log.
        """
        match = replace(self._match, checked_seed=UNCHECKED)
        for index in indices:
            with ExitStack() as stack:
                for implementation in match.classes:
                    stack.enter_context(_leftovers[implementation].changes.undone())
                if any(_leftovers[each].still_in(each) for each in match.classes):
                    return False  # it is of a kind that cannot be put back
                alone = Block(match, [block.seeds[index]])
                alone.advance(math.inf, until=block.t)
            if _progress(alone, 0) != _progress(block, index):
                return False
        return True
