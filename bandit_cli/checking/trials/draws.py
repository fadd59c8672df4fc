"""The trial of whether an algorithm draws its arms with the probabilities that it states."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.findings import FaultError, Finding, values_text
from bandit_cli.checking.question import Question
from bandit_cli.checking.trials.driving import FALSE_ALARM, SHORT_RUN, Run, played
from bandit_cli.checking.trials.inputs import Inputs

_TOTAL_ROUNDS = 10 * SHORT_RUN
_TILTS = np.array([0.05, 0.1, 0.2, 0.5, 1, 2, 4])  # the bets, from a slight bias to a gross one
FAIR_DRAWS = "arms that are drawn with those probabilities"


def draws_from_its_probabilities(question: Question) -> str | None:
    subject, size = question.subject, question.size_for_trials
    rounds, runs = min(size.horizon, SHORT_RUN), []
    for seed in range(_TOTAL_ROUNDS // rounds):
        table = Inputs(question).random(seed, rounds, size.arms, is_binary=seed % 2 == 0)
        runs.append(played(subject, size, seed, table))
        if not runs[-1].laws:
            return "its draws, since it has no probabilities()"
    check_draws(runs, [run.laws for run in runs], "its probabilities")
    return None


def check_draws(runs: list[Run], laws: list[list[Floats]], whose: str) -> None:
    """Raise FaultError unless each run's arms may have been drawn from those laws."""
    for run, own in zip(runs, laws, strict=True):
        for t, (arm, p) in enumerate(zip(run.plays, own, strict=True), 1):
            if p[arm] == 0:
                what = f"it played arm {arm}, but {whose} were {values_text(p)}."
                raise FaultError(run.finding(what, FAIR_DRAWS, t))
    plays = np.concatenate([run.plays for run in runs])
    if found := surprise(np.concatenate(laws), plays, whose):
        raise FaultError(Finding(found, *runs[0].size, expected=FAIR_DRAWS))


def surprise(
    p: Floats, plays: Any, whose: str, more: Mapping[str, Any] | None = None
) -> str | None:
    """Return, in words, a kind of arm that is played more or less than the laws `p` allow.

    The kinds are each arm, each rank by probability, and `more`, which mark arms in each round.
    Gamblers bet on each at fair odds. Ville's inequality bounds the chance that any grows rich.
    """
    arms = np.arange(p.shape[1])
    ranks = np.argsort(np.argsort(-p, axis=1, kind="stable"), axis=1)
    names = {0: "the likeliest arm", arms[-1]: "the least likely arm"}
    kinds = {f"arm {arm}": np.broadcast_to(arms == arm, p.shape) for arm in arms}
    kinds |= {names.get(n, f"the arm ranked {n + 1} in probability"): ranks == n for n in arms}
    kinds |= more or {}
    chances = np.array([(p * marks).sum(axis=1) for marks in kinds.values()]).clip(0, 1)
    hits = np.array([marks[np.arange(len(p)), plays].sum() for marks in kinds.values()])
    tilts = np.concatenate([_TILTS, -_TILTS])
    wealth = np.array([x * hits - np.log1p(chances * np.expm1(x)).sum(axis=1) for x in tilts])
    if wealth.max() <= np.log(wealth.size / FALSE_ALARM):
        return None
    worst = int(wealth.max(axis=0).argmax())
    counts = f"{hits[worst]:,} times, where {whose} add up to {chances[worst].sum():,.0f}"
    return f"In {len(p):,} rounds it played {list(kinds)[worst]} {counts}."
