"""Classes in the conventions of public code: right ones, and each of them with one defect."""

import math
import random

import numpy as np


class Averages:
    def __init__(self, n_arms):
        self.n_arms, self.plays, self.total = n_arms, [0] * n_arms, [0.0] * n_arms

    def update(self, arm, reward):
        self.plays[arm] += 1
        self.total[arm] += reward

    def _mean(self, arm):
        return self.total[arm] / max(self.plays[arm], 1)


class UCB1(Averages):
    def select_arm(self):
        if 0 in self.plays:
            return self.plays.index(0)
        return max(range(self.n_arms), key=lambda arm: self._mean(arm) + self._bonus(arm))

    def _bonus(self, arm):
        return 0.8 * math.sqrt(math.log(sum(self.plays)) / self.plays[arm])


class OwnClock(UCB1):
    def _bonus(self, arm):
        return math.sqrt(2 * math.log(self.plays[arm]) / self.plays[arm])


class Sums(UCB1):
    def _mean(self, arm):
        return self.total[arm]


class Cancelling(UCB1):
    """On a constant 0.3, its variance rounds to below zero."""

    def __init__(self, n_arms):
        super().__init__(n_arms)
        self.squares = [0.0] * n_arms

    def update(self, arm, reward):
        super().update(arm, reward)
        self.squares[arm] += reward**2

    def _bonus(self, arm):
        variance = self.squares[arm] / self.plays[arm] - self._mean(arm) ** 2
        return np.sqrt(variance) + super()._bonus(arm)


class Forgetful(UCB1):
    def reset(self):
        self.total = [0.0] * self.n_arms


class Leaky(UCB1):
    def __init__(self, n_arms, plays=[]):  # noqa: B006
        plays += [0] * (n_arms - len(plays))
        self.n_arms, self.plays, self.total = n_arms, plays, [0.0] * n_arms


class EpsilonGreedy(Averages):
    def __init__(self, n_arms, epsilon=0.2):
        super().__init__(n_arms)
        self.epsilon = epsilon

    def _explores(self):
        return random.random() < self.epsilon

    def select_arm(self):
        arms = range(self.n_arms)
        return random.choice(arms) if self._explores() else max(arms, key=self._mean)


class Falling(EpsilonGreedy):
    def _explores(self):
        return random.random() < 20 / (sum(self.plays) + 1)


class ReversedCoin(EpsilonGreedy):
    def _explores(self):
        return random.random() > self.epsilon / 2


class GreedyOnSums(EpsilonGreedy):
    _mean = Sums._mean


class Thompson(Averages):
    def _draw(self, arm):
        return random.betavariate(1 + self.total[arm], 1 + self.plays[arm] - self.total[arm])

    def select_arm(self):
        return max(range(self.n_arms), key=self._draw)


class Strict(Thompson):
    def update(self, arm, reward):
        super().update(arm, {0: 0, 1: 1}[reward])


class Rounding(Thompson):
    def update(self, arm, reward):
        super().update(arm, reward > 0.5)


class PlaysForMisses(Thompson):
    def _draw(self, arm):
        return random.betavariate(1 + self.total[arm], 1 + self.plays[arm])


class NoLastArm(Thompson):
    def select_arm(self):
        return max(range(max(self.n_arms - 1, 2)), key=self._draw)


class Committing(Averages):
    def select_arm(self):
        t = sum(self.plays)
        return t % self.n_arms if t < 10 * self.n_arms else max(range(self.n_arms), key=self._mean)


class Demanding(Committing):
    def __init__(self, n_arms, horizon):
        assert horizon >= 200 * n_arms
        super().__init__(n_arms)


class Hasty(Committing):
    """It drops the last value of its exploration."""

    def update(self, arm, reward):
        super().update(arm, reward * (sum(self.plays) != 10 * self.n_arms - 1))


class Softmax(Averages):
    def select_arm(self):
        weights = [math.exp(self._mean(arm) / 0.25) for arm in range(self.n_arms)]
        return random.choices(range(self.n_arms), weights)[0]


class Overflowing:
    """Exp3 as Auer et al. (2002) print it."""

    def __init__(self, n_arms, gamma=0.5):
        self.n_arms, self.gamma, self.weights = n_arms, gamma, [1.0] * n_arms

    def _chance(self, arm):
        return (1 - self.gamma) * self.weights[arm] / sum(self.weights) + self.gamma / self.n_arms

    def select_arm(self):
        chances = [self._chance(arm) for arm in range(self.n_arms)]
        return min(int(np.searchsorted(np.cumsum(chances), random.random())), self.n_arms - 1)

    def update(self, arm, reward):
        self.weights[arm] *= math.exp(self.gamma * reward / self._chance(arm) / self.n_arms)


class Weightless(Overflowing):
    def __init__(self, n_arms):
        self.n_arms, self.gamma, self.weights = n_arms, 0.1, [0.0] * n_arms


class Exp3(Overflowing):
    def __init__(self, n_arms, gamma=0.1):
        super().__init__(n_arms, gamma)

    def update(self, arm, reward):
        super().update(arm, reward)
        self.weights = [each / sum(self.weights) for each in self.weights]


class ByACoin(Exp3):
    def select_arm(self):
        weights = None if random.random() < self.gamma else self.weights
        return random.choices(range(self.n_arms), weights)[0]


class Unweighted(Exp3):
    def update(self, arm, reward):
        super().update(arm, reward * self._chance(arm))


class Drifting(Exp3):
    def update(self, arm, reward):
        super().update(arm, reward)
        self.weights = [each**0.99999 for each in self.weights]


class Gradient:
    def __init__(self, k, step=0.2):
        self.step, self.t, self.baseline, self.preferences = step, 0, 0.0, np.zeros(k)

    def act(self):
        self.p = np.exp(self.preferences) / np.exp(self.preferences).sum()
        return random.choices(range(len(self.p)), self.p)[0]

    def update(self, action, reward):
        self.t += 1
        self.baseline += (reward - self.baseline) / self.t
        taken = np.arange(len(self.p)) == action
        self.preferences += self.step * (reward - self.baseline) * (taken - self.p)
