"""Each algorithm as its paper states it, with no thought for speed."""

from math import inf, log, sqrt

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import rel_entr, softmax


def root(function, low, high):
    return brentq(function, low, high, xtol=1e-300, rtol=1e-15, maxiter=500)


class Plain:
    def __init__(self, arms, horizon, **parameters):
        vars(self).update(parameters)
        self.K, self.T, self.t = arms, horizon, 1
        self.L, self.m = np.zeros(arms), np.full(arms, 0.5)
        self.histories = [[] for _ in range(arms)]
        self.start()

    def start(self):
        pass

    def learn(self, arm, loss):
        pass

    def update(self, arm, loss, probability=None):
        self.drawn_with = probability
        self.learn(arm, loss)
        self.histories[arm].append(loss)
        self.t += 1

    @property
    def pulls(self):
        return np.array([len(each) for each in self.histories])

    @property
    def means(self):
        return np.array([np.mean(each) for each in self.histories])

    def estimate(self, arm, loss, p, baseline=0.0):
        return baseline + (np.arange(self.K) == arm) * (loss - baseline) / (
            self.drawn_with or p[arm]
        )


class LbInfV(Plain):
    epsilon = 0.2

    def start(self):
        self.gamma, self.beta = log(self.T), np.full(self.K, 1 + self.epsilon)

    def slope(self, x):
        return 1 - 1 / x - self.gamma * log(1 - x)

    def distribution(self):
        def p(level):
            targets = (level - self.L - self.m) / self.beta
            return [root(lambda x, y=y: self.slope(x) - y, 1e-15, 1 - 1e-15) for y in targets]

        levels = self.L + self.m + self.beta * self.slope(1 / self.K)
        highest = (self.L + self.m + self.beta * self.slope(1 - 1e-9)).min()
        return np.array(p(root(lambda level: sum(p(level)) - 1, levels.min() - 1, highest)))

    def learn(self, arm, loss):
        p, error = self.distribution(), loss - self.m[arm]
        self.L += self.estimate(arm, loss, p, self.m)
        drawn = self.drawn_with or p[arm]
        alpha = error**2 * min(1, 2 * (1 - drawn) / (drawn**2 * self.gamma))
        self.beta[arm] = sqrt(self.beta[arm] ** 2 + alpha / self.gamma)
        self.m[arm] = self.hint(arm, loss)

    def hint(self, arm, loss):
        return (0.5 + sum(self.histories[arm]) + loss) / (2 + len(self.histories[arm]))


class LbInfVPath(LbInfV):
    eta = 0.25

    def hint(self, arm, loss):
        return (1 - self.eta) * self.m[arm] + self.eta * loss


def normalised(weights, losses, power):
    def p(x):
        return (weights / (losses - losses.min() + x)) ** power

    return p(root(lambda x: p(x).sum() - 1, np.min(weights) / 2, 2 * len(losses) * np.max(weights)))


class LbInf(Plain):
    def start(self):
        self.g = np.full(self.K, 2.0)

    def distribution(self):
        return normalised(self.g, self.L + self.m, 1)

    def learn(self, arm, loss):
        p, error = self.distribution(), loss - self.m[arm]
        self.L += self.estimate(arm, loss, p, self.m)
        self.g += error**2 * ((np.arange(self.K) == arm) - p) ** 2 / (2 * self.g * log(self.T))
        self.m[arm] += error / 4


class TsallisIw(Plain):
    def eta(self):
        return 2 / sqrt(self.t)

    def distribution(self):
        return normalised(2 / self.eta(), self.L, 2)

    def learn(self, arm, loss):
        self.L += self.estimate(arm, loss, self.distribution())


class TsallisRv(TsallisIw):
    def eta(self):
        return 4 / sqrt(self.t)

    def learn(self, arm, loss):
        p = self.distribution()
        self.L += self.estimate(arm, loss, p, 0.5 * (p >= self.eta() ** 2))


class TsallisRvConst(TsallisRv):
    def eta(self):
        return sqrt(8 / self.T)

    def distribution(self):
        return normalised(1 / self.eta(), self.L, 2)


class Broad(Plain):
    eta = 1 / 162

    def start(self):
        self.p, self.total = np.full(self.K, 1 / self.K), 0

    def distribution(self):
        return self.p

    def learn(self, arm, loss):
        self.total += loss**2 * (((np.arange(self.K) == arm) - self.p) ** 2).sum()
        self.p = normalised(1, 1 / self.p + self.eta * self.estimate(arm, loss, self.p), 1)
        if self.total >= self.K * log(self.T) / (3 * self.eta**2):
            self.eta /= 2
            self.start()


class Exp3(Plain):
    def distribution(self):
        return softmax(-sqrt(log(self.K) / (self.t * self.K)) * self.L)

    def learn(self, arm, loss):
        self.L += self.estimate(arm, loss, self.distribution())


class Exp3PlusPlus(Exp3):
    rate = 0.5

    def distribution(self):
        t, k = self.t, self.K
        if not self.pulls.all():
            return np.eye(k)[self.pulls.argmin()]
        radius = np.sqrt(3 * log(t * k ** (1 / 3)) / (2 * self.pulls))
        least_upper = np.minimum(1, self.means + radius).min()
        gaps = np.maximum(0, np.maximum(0, self.means - radius) - least_upper)
        eta = sqrt(log(k) / (t * k)) / 2
        floors = [min(1 / (2 * k), eta, 256 * log(t) / (t * d * d) if d else inf) for d in gaps]
        return (1 - sum(floors)) * softmax(-2 * self.rate * eta * self.L) + floors

    def learn(self, arm, loss):
        if self.pulls.all():
            super().learn(arm, loss)


class Index(Plain):
    def choices(self):
        if self.t <= self.K:
            return {self.t - 1}
        indices = np.array([self.index(np.array(history)) for history in self.histories])
        return set(np.flatnonzero(indices <= indices.min() + 1e-9))


class Ucb1(Index):
    alpha = 2

    def index(self, x):
        return x.mean() - sqrt(self.alpha * log(self.t) / len(x))


class UcbV(Index):
    zeta, c = 1.2, 1

    def index(self, x):
        e = self.zeta * log(self.t)
        return x.mean() - sqrt(2 * x.var() * e / len(x)) - 3 * self.c * e / len(x)


class KlUcb(Index):
    c = 0

    def index(self, x):
        mean, level = x.mean(), log(self.t) + self.c * log(log(self.t))

        def excess(q):
            return len(x) * (rel_entr(mean, q) + rel_entr(1 - mean, 1 - q)) - level

        return root(excess, 1e-100, mean * (1 - 1e-12)) if excess(1e-100) > 0 else 0


def divergence(x, target):
    if x.mean() <= target:
        return 0
    if target == 0:
        return inf

    def objective(nu):
        return -np.log1p(nu * (x - target)).mean()

    top = (1 - 1e-13) / target
    inner = minimize_scalar(objective, bounds=(0, top), options={"xatol": 1e-12}).fun
    return -min(inner, objective(top))


class Imed(Index):
    def index(self, x):
        return len(x) * divergence(x, self.means.min()) + log(len(x))


class Dmed(Plain):
    distance = staticmethod(divergence)

    def start(self):
        self.current, self.next = list(range(self.K)), set(range(self.K))

    def choices(self):
        return {self.current[0]}

    def update(self, arm, loss):
        super().update(arm, loss)
        self.current.remove(arm)
        if self.t > self.K:
            for j in set(range(self.K)) - set(self.current):
                x = np.array(self.histories[j])
                if len(x) * self.distance(x, self.means.min()) + log(len(x)) <= log(self.t - 1):
                    self.next.add(j)
        if not self.current:
            self.current, self.next = sorted(self.next), set()


class DmedMoments(Dmed):
    @staticmethod
    def distance(x, target):
        mean, variance = x.mean(), x.var()
        if mean <= target:
            return 0
        if target == 0:
            return inf
        second = variance and variance * log(variance / (variance + mean * (mean - target)))
        return (mean**2 * log(mean / target) + second) / (variance + mean**2)


class Thompson(Plain):
    def draws(self, history, rng, size):
        return rng.beta(1 + sum(history), 1 + len(history) - sum(history), size)


class Npts(Plain):
    def draws(self, history, rng, size):
        return rng.dirichlet(np.ones(len(history) + 1), size) @ [0, *history]


class Uniform:
    def __init__(self, arms, horizon):
        self.arms = arms

    def distribution(self):
        return np.full(self.arms, 1 / self.arms)

    def update(self, arm, loss, probability=None):
        pass


DISTRIBUTIONS = {
    "uniform": Uniform,
    "lb-inf-v": LbInfV,
    "lb-inf-v-path": LbInfVPath,
    "lb-inf": LbInf,
    "tsallis-inf-iw": TsallisIw,
    "tsallis-inf-rv": TsallisRv,
    "tsallis-inf-rv-const": TsallisRvConst,
    "broad": Broad,
    "exp3": Exp3,
    "exp3pp": Exp3PlusPlus,
}
INDICES = {"ucb1": Ucb1, "ucb-v": UcbV, "kl-ucb": KlUcb, "imed": Imed}
INDICES |= {"dmed": Dmed, "dmed-m": DmedMoments}
SAMPLERS = {"thompson": Thompson, "npts": Npts}
