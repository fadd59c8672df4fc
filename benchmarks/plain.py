"""What the simulator adds to a light plain class, over a bare Python loop that calls it."""

import random
import statistics
import time

import numpy as np

from benchmarks.common import bernoulli, nanoseconds, print_row

ARMS, HORIZON, SEEDS, TURNS = 2, 50_000, 8, 7


class Greedy:
    """In our protocol, so eight seeds take turns in each round."""

    def __init__(self, arms, horizon, rng):
        self.rng, self.pulls, self.means = rng, [0] * arms, [0.0] * arms

    def select(self):
        if self.rng.random() < 0.05:
            return int(self.rng.random() * len(self.means))
        return self.means.index(min(self.means))

    def update(self, arm, loss):
        self.pulls[arm] += 1
        self.means[arm] += (loss - self.means[arm]) / self.pulls[arm]


class GreedyWithGlobals:
    """As people write it. It draws from `np.random`, so each seed is played by itself."""

    def __init__(self, n_arms):
        self.pulls, self.means = [0] * n_arms, [0.0] * n_arms

    def select(self):
        if np.random.random() < 0.05:
            return int(np.random.random() * len(self.means))
        return self.means.index(max(self.means))

    def update(self, arm, reward):
        self.pulls[arm] += 1
        self.means[arm] += (reward - self.means[arm]) / self.pulls[arm]


def bare_nanoseconds(policy, chances, draw):
    started = time.thread_time()
    for _ in range(HORIZON * SEEDS):
        arm = policy.select()
        policy.update(arm, 1.0 if draw() < chances[arm] else 0.0)
    return 1e9 * (time.thread_time() - started) / (HORIZON * SEEDS)


if __name__ == "__main__":
    rng, world = np.random.default_rng(0), bernoulli(ARMS)
    draws = {"NumPy": rng.random, "`random`": random.Random(0).random}
    print_row("class", "ns a round", *(f"times a bare loop that draws with {x}" for x in draws))
    print("|---|---:|---:|---:|")
    for policy in (Greedy(ARMS, HORIZON, rng), GreedyWithGlobals(ARMS)):
        turns = [
            (
                nanoseconds(type(policy), world, HORIZON, SEEDS, repeats=1),
                *(bare_nanoseconds(policy, world["means"], draw) for draw in draws.values()),
            )
            for _ in range(TURNS)
        ]
        ratios = (statistics.median(turn[0] / turn[n] for turn in turns) for n in (1, 2))
        ours = statistics.median(turn[0] for turn in turns)
        print_row(type(policy).__name__, f"{ours:,.0f}", *(f"{ratio:.2f}" for ratio in ratios))
