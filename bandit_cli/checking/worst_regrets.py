"""A check without a claim: the worst regret in each regime, beside that of suitable built-ins."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any

from bandit_cli.checking.attack import Attack, affordable_sizes
from bandit_cli.checking.candidates import Candidate
from bandit_cli.checking.confirming import LEAST_SEEDS, run_pilot
from bandit_cli.checking.coverage import described
from bandit_cli.checking.families import Entry, Family
from bandit_cli.checking.pacing import SEARCH, Pace
from bandit_cli.checking.publishing import FreshRuns, run_afresh
from bandit_cli.checking.simulator import Simulator
from bandit_cli.checking.subject import Size, make_subject
from bandit_cli.claims.regimes import RegimeName

_ROBUST = ("tsallis-inf-rv", "tsallis-inf-rv-const")
_RIVALS: dict[RegimeName, tuple[str, ...]] = {
    "stochastic": ("moss", "thompson", *_ROBUST),
    "corrupted": _ROBUST,
    "adversarial": _ROBUST,
    "gaussian": ("thompson-gaussian", "imed-gaussian"),
    "dynamic": ("exp3s", "glr-kl-ucb"),
}
_WANTED_SIZE = Size(8, 10_000)  # large enough to tell algorithms apart, and quick to search
_LEAST_TRIES, _MOST_TRIES = 100, 600  # of one search
# Of one search's rounds. A rival is measured by a pilot, and the subject on fresh seeds.
_SURVEY_SHARE, _RACE_SHARE, _FRESH_SHARE, _PILOT_SHARE = 0.6, 0.25, 0.15, 0.25
_MOST_FRESH_SEEDS = 512
_FRESH_TIME = 0.7  # that is kept for the fresh runs, as a share of the time for one regime


def find_worst_regrets(
    attack: Attack, pace: Pace, name: str
) -> tuple[FreshRuns, list[dict[str, Any]]]:
    """Return the runs and a row for each regime, all at one size. `attack` gains the searches."""
    simulator, effort = attack.simulator, attack.simulator.effort
    families = _by_regime(attack.families)
    count = len(families)
    if not effort.is_plain_python:  # beside whose rounds, those of built-ins cost nothing
        count += sum(len(_RIVALS[regime]) for regime in families)
    rounds = effort.rounds / count
    size = _size(simulator, rounds)
    winners, leaders, rivals = dict[str, Candidate](), [], []
    for n, (regime, own) in enumerate(families.items()):
        search, regrets = Attack(simulator, own), {}
        with pace.step(SEARCH, 1 / (len(families) - n + _FRESH_TIME)):
            winners[regime] = _worst_instance(search, size, rounds)
            regrets = {x: _rival_regret(simulator, x, own, size, rounds) for x in _RIVALS[regime]}
        leaders.append(pace.best_so_far(search))
        winners.setdefault(regime, leaders[-1].candidate)
        attack.searches += search.searches
        known = [(regret, rival) for rival, regret in regrets.items() if regret is not None]
        regret, best = min(known, default=(None, None))
        rivals.append({"regime": regime, "best_built_in": best, "its_regret": regret})
    seeds = effort.seeds_for(size, _FRESH_SHARE * rounds, LEAST_SEEDS, _MOST_FRESH_SEEDS)
    fresh = run_afresh(simulator, winners, pace.seeds_in_time(leaders, seeds), name)
    return fresh, [described(runs) | row for runs, row in zip(fresh.runs, rivals, strict=True)]


def _by_regime(families: list[Family]) -> dict[RegimeName, list[Family]]:
    """Return the families of each row. Oblivious adversaries share a row with the others."""
    rows = defaultdict[RegimeName, list[Family]](list)
    for family in families:
        if family.regime == "corrupted":
            family = replace(family, build=partial(_with_root_budget, family.build))
        rows["adversarial" if family.regime == "oblivious" else family.regime].append(family)
    return {regime: rows[regime] for regime in _RIVALS if regime in rows}


def _with_root_budget(build: Any, arms: int, horizon: int, **values: Any) -> Entry:
    """Return the entry with a budget of √T. With no limit, an attacker is one more adversary."""
    entry: Entry = build(arms, horizon, **values | {"budget": 0.5})
    return entry


def _size(simulator: Simulator, rounds: float) -> Size:
    """Return the size nearest to the wanted one at which those rounds make a fair search."""
    sizes = affordable_sizes(simulator)
    arms = min((size.arms for size in sizes), key=lambda n: abs(math.log(n / _WANTED_SIZE.arms)))
    shortest, *longer = (size for size in sizes if size.arms == arms)
    fair = (
        size for size in longer if _LEAST_TRIES * simulator.effort.screening_cost(size) <= rounds
    )
    return max([shortest, *(size for size in fair if size.horizon <= _WANTED_SIZE.horizon)])


def _worst_instance(attack: Attack, size: Size, rounds: float) -> Candidate:
    rounds = min(rounds, _MOST_TRIES * attack.simulator.effort.screening_cost(size))
    list(attack.survey([size], _SURVEY_SHARE * rounds))
    return attack.winner(_RACE_SHARE * rounds)


def _rival_regret(
    simulator: Simulator, rival: str, families: list[Family], size: Size, rounds: float
) -> float | None:
    """Return a built-in's worst regret in these families, or None if it does not exist here."""
    question = simulator.question
    if not (subject := make_subject(rival, {}, question.catalogue, size)).exists_at(size):
        return None
    own = Simulator(replace(question, subject=subject), simulator.executor, simulator.effort.rounds)
    worst = _worst_instance(Attack(own, families), size, rounds)
    return float(run_pilot(own, worst, _PILOT_SHARE * rounds).regrets.mean())
