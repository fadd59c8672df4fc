"""The trial of whether an algorithm draws its arms with the probabilities that it states."""

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.simulator import Simulator
from bandit_cli.checking.trials.driving import (
    FALSE_ALARM,
    SHORT_RUN,
    Fault,
    FaultError,
    Run,
    random_losses,
    values_text,
)

_TOTAL_ROUNDS = 10 * SHORT_RUN
_TILTS = np.array([0.05, 0.1, 0.2, 0.5, 1, 2, 4])  # the bets, from a slight bias to a gross one


def draws_from_its_probabilities(simulator: Simulator) -> str | None:
    subject, size = simulator.question.subject, simulator.question.size_for_trials
    rounds, runs = min(size.horizon, SHORT_RUN), []
    for seed in range(_TOTAL_ROUNDS // rounds):
        table = random_losses(seed, rounds, size.arms, is_binary=seed % 2 == 0)
        runs.append(Run(subject, size, seed).play(table))
        if not runs[-1].laws:
            return "its draws, since it has no probabilities()"
    check_draws(runs, [run.laws for run in runs], "its probabilities")
    return None


def check_draws(runs: list[Run], laws: list[list[Floats]], whose: str) -> None:
    """Raise FaultError unless each run's arms may have been drawn from those laws.

    For each arm, and each rank by probability, gamblers bet at fair odds that it is played more
    often than it should be, or less. Ville's inequality bounds the chance that any grows rich.
    """
    for run, own in zip(runs, laws, strict=True):
        for t, (arm, p) in enumerate(zip(run.plays, own, strict=True)):
            if p[arm] == 0:
                message = (
                    f"In round {t + 1} it played arm {arm}, but {whose} were {values_text(p)}."
                )
                raise FaultError(Fault(message, *run.size, run.history[:t]))
    p, played = np.concatenate(laws), np.concatenate([run.plays for run in runs])
    arms, order = p.shape[1], np.argsort(-p, axis=1, kind="stable")
    chances = np.hstack([p, np.take_along_axis(p, order, 1)]).clip(0, 1)
    hits = np.hstack([np.arange(arms) == played[:, None], order == played[:, None]]).sum(axis=0)
    tilts = np.concatenate([_TILTS, -_TILTS])
    wealth = np.array([x * hits - np.log1p(chances * np.expm1(x)).sum(axis=0) for x in tilts])
    if wealth.max() > np.log(wealth.size / FALSE_ALARM):
        worst = int(wealth.max(axis=0).argmax())
        names = {arms: "the likeliest arm", 2 * arms - 1: "the least likely arm"}
        name = (
            f"arm {worst}" if worst < arms else f"the arm ranked {worst - arms + 1} in probability"
        )
        counts = f"{hits[worst]:,} times, where {whose} add up to {chances[:, worst].sum():,.0f}"
        message = f"In {len(p):,} rounds it played {names.get(worst, name)} {counts}."
        raise FaultError(Fault(message, *runs[0].size))
