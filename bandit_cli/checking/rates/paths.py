"""The instances of a search that are worth carrying to other sizes.

A search is thorough at small sizes, and thin at large ones. What leads at a small size may level
off, while something that it hides there goes on growing. So more than the leaders are carried.
"""

import math
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, TypeAlias

from bandit_cli.checking.attack import Attack, FamilySearch
from bandit_cli.checking.candidates import Candidate, CandidateRuns, make_candidate
from bandit_cli.checking.families import Entry, Family
from bandit_cli.checking.question import Question
from bandit_cli.checking.rates.directions import directions_of
from bandit_cli.checking.subject import Size
from bandit_cli.config.spaces import Point
from bandit_cli.search.race import mean_plus_errors

Variable: TypeAlias = Literal["T", "K"]

_SURE = -2  # standard errors, by which an instance must lead the search to be carried
_THOROUGH = 40  # instances that the search must have tried at a horizon
_EXTREME = 0.3  # an instance is extreme in a direction if its size there is this power of T


@dataclass(frozen=True, eq=False)
class Path:
    """A point of a family at any T or K. Its gaps shrink as T grows, unless its entry is `held`."""

    family: Family
    point: Point
    size: Size
    held: Entry | None = None

    def at(self, question: Question, variable: Variable, value: int) -> Candidate | None:
        size = self.size._replace(**{"horizon" if variable == "T" else "arms": value})
        with suppress(ValueError):
            return make_candidate(question, self.family, self.point, size, self.held)
        return None


def path_of(candidate: Candidate, is_held: bool = False) -> Path:
    entry = candidate.entry if is_held else None
    return Path(candidate.family, candidate.point, candidate.size, entry)


def surest(tried: Iterable[CandidateRuns]) -> CandidateRuns:
    return max(tried, key=lambda each: mean_plus_errors(each.scores, _SURE))


def at_fewest_arms(attack: Attack) -> list[FamilySearch]:
    """Return each family's searches at the least K at which it was searched."""
    fewest = {x.family: x.size.arms for x in sorted(attack.searches, key=lambda x: -x.size.arms)}
    return [each for each in attack.searches if each.size.arms == fewest[each.family]]


def paths_in_horizon(attack: Attack) -> list[Path]:
    """Return each horizon's leader, that of each extreme, and where each family starts."""
    searches = at_fewest_arms(attack)
    tried = [runs for search in searches for runs in search.tried]
    counts = Counter(runs.candidate.size.horizon for runs in tried)
    groups = [[x for x in tried if x.candidate.size.horizon == horizon] for horizon in counts]
    thorough = max((x for x in counts if counts[x] >= _THOROUGH), default=min(counts))
    for direction in directions_of(attack.simulator.question):
        there = (x for x in tried if x.candidate.size.horizon == thorough)
        groups.append([x for x in there if direction.size_of(x.instance) >= thorough**_EXTREME])
    starts = {each.family: Path(each.family, each.family.start, each.size) for each in searches}
    return [*(path_of(surest(each).candidate) for each in groups if each), *starts.values()]


def paths_in_arms(attack: Attack, longest: int) -> list[Path]:
    """Return the leaders at each K: of all horizons up to this one, and of this one alone."""
    groups: list[list[CandidateRuns]] = []
    for arms in sorted({search.size.arms for search in attack.searches}):
        tried = [x for each in attack.searches if each.size.arms == arms for x in each.tried]
        groups.append([x for x in tried if x.candidate.size.horizon <= longest])
        groups.append([x for x in tried if x.candidate.size.horizon == longest])
    return [path_of(surest(each).candidate) for each in groups if each]


def leader_near(attack: Attack, size: Size) -> Path:
    """Return the leader on so many arms, at the nearest horizon that was searched."""
    searches = [each for each in attack.searches if each.size.arms == size.arms]
    nearest = min((x.size for x in searches), key=lambda x: abs(math.log(x.horizon / size.horizon)))
    tried = (runs for each in searches if each.size == nearest for runs in each.tried)
    return path_of(surest(tried).candidate)
