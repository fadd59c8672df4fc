"""Looking for rare runs that keep to a worse arm for good.

One run in fifty may do that, and so break a bound at a long horizon. A search with a few seeds for
each instance would miss it, but short runs with many seeds show it cheaply.
"""

from contextlib import suppress
from itertools import product

from bandit_cli.checking.attack import Attack
from bandit_cli.checking.candidates import Candidate, CandidateRuns, make_candidate
from bandit_cli.checking.confirming import run_pilot
from bandit_cli.checking.families import CONSTANT_RIVALS
from bandit_cli.checking.subject import Size
from bandit_cli.lanes import WIDTH
from bandit_cli.search.sampling import SEARCH_SEEDS

_POINTS = list(product((0.4, 0.55, 0.7), (0.2, 0.35)))  # gaps of 0.1 to 0.25, and the best mean
_HORIZON = 3000
_MOST_SEEDS = 512
_LOCKED = 0.9  # of the regret of always playing a worse arm


def _weight(runs: CandidateRuns) -> float:
    """Return what the locked runs add to each round's regret, against a bound in 1/gap."""
    gap = runs.candidate.entry["gaps"]
    is_locked = runs.regrets >= _LOCKED * gap * runs.candidate.size.horizon
    return float(is_locked.mean() * gap**2)


def find_lock_in(attack: Attack, rounds: float) -> Candidate | None:
    """Return the instance on which such runs cost most, if there are any."""
    simulator, question = attack.simulator, attack.simulator.question
    size, candidates = question.options.within(Size(2, _HORIZON)), []
    seeds = simulator.effort.seeds_for(size, rounds / len(_POINTS), 0, _MOST_SEEDS)
    is_upper = question.claim and question.claim.sign > 0
    if not (is_upper and CONSTANT_RIVALS in attack.families and seeds >= WIDTH):
        return None
    for point in _POINTS:
        with suppress(ValueError):
            candidates.append(make_candidate(question, CONSTANT_RIVALS, point, size))
    found = simulator.run([(each, seeds) for each in candidates], SEARCH_SEEDS)
    worst = max((each for each in found if each.is_relevant), key=_weight, default=None)
    return worst.candidate if worst and _weight(worst) else None


def pilot_at_longest(attack: Attack, found: Candidate, rounds: float) -> CandidateRuns | None:
    """Return a pilot of it at the longest horizon that was searched, if that breaks the bound."""
    size = max(each.size for each in attack.searches if each.size.arms <= found.size.arms)
    with suppress(ValueError):
        candidate = make_candidate(found.question, found.family, found.point, size)
        pilot = run_pilot(attack.simulator, candidate, rounds)
        return pilot if pilot.is_beyond_bound else None
    return None
