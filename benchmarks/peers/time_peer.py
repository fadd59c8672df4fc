"""Time one peer library, in its own environment. Prints {algorithm: {arms: ns a round}} as JSON."""

import json
import random
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

SIZES = (2, 10, 100)
SECONDS, MOST_ROUNDS = 1.0, 50_000  # river's Exp3 overflows in much longer runs

Player = tuple[Callable[[], int], Callable[[int, float], Any]]


def river_players(arms: int) -> dict[str, Player]:
    from river import bandit, proba

    ids = list(range(arms))
    policies = {
        "exp3": bandit.Exp3(gamma=0.01, seed=0),
        "ucb1": bandit.UCB(delta=1, seed=0),
        "thompson": bandit.ThompsonSampling(proba.Beta(), seed=0),
    }
    return {name: (lambda p=p: p.pull(ids), p.update) for name, p in policies.items()}


def smpybandits_players(arms: int) -> dict[str, Player]:
    from SMPyBandits import Policies

    classes = {
        "tsallis-inf-iw": "TsallisInf",
        "exp3": "Exp3Decreasing",
        "exp3pp": "Exp3PlusPlus",
        "ucb1": "UCB",
        "ucb-v": "UCBV",
        "kl-ucb": "klUCB",
        "thompson": "Thompson",
        "imed": "IMED",
        "dmed": "DMED",
    }
    policies = {name: getattr(Policies, each)(arms) for name, each in classes.items()}
    for policy in policies.values():
        policy.startGame()
    return {name: (policy.choice, policy.getReward) for name, policy in policies.items()}


def nanoseconds(player: Player, arms: int) -> float:
    """The bare policy on Bernoulli rewards, with none of its library's bookkeeping."""
    (choose, update), means, rng = player, [0.6] + [0.5] * (arms - 1), random.Random(0)

    def play(rounds: int) -> None:
        for _ in range(rounds):
            arm = choose()
            update(arm, float(rng.random() < means[arm]))

    play(5 * arms)
    started, rounds = time.process_time(), 0
    while time.process_time() - started < SECONDS and rounds < MOST_ROUNDS:
        play(100)
        rounds += 100
    return 1e9 * (time.process_time() - started) / rounds


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    players = {"river": river_players, "smpybandits": smpybandits_players}[sys.argv[1]]
    timings: dict[str, dict[int, float]] = {}
    for arms in SIZES:
        for name, player in players(arms).items():
            timings.setdefault(name, {})[arms] = nanoseconds(player, arms)
    print(json.dumps(timings))
