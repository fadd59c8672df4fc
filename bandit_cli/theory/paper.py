"""The formulas of Ito, Tsuchiya and Honda (COLT 2022), with all their constants."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from bandit_cli.arrays import Floats

PAPER_EPSILON, PAPER_COEFFICIENT = 0.2, 4.2
# One arm's share of the constant before log T, for z = σ²/Δ, in the notation of notation.py.
THEOREM_1_TERM = "max{4z + c log(1 + z), 2β₀}"
WORST_CASE_LOWER_TERM = "2z + ½ log(1 + z) + 1"


@dataclass(frozen=True)
class Constants:
    epsilon: float

    @property
    def beta(self) -> float:
        """This is the paper's β₀."""
        return 1 + self.epsilon

    @cached_property
    def delta(self) -> float:
        return self.beta**3 * math.log(self.beta / self.epsilon) - self.beta**2 - self.beta / 2

    @property
    def least_log_t(self) -> float:
        """The proof of Lemma 2 needs this of log T, though the paper does not say so."""
        return 1.5 + self.delta

    @property
    def xi(self) -> float:
        return 1 / self.beta + self.delta / self.beta**2

    @property
    def knee(self) -> float:
        """This is the z up to which h is constant."""
        return self.beta / (2 * (1 + self.delta / self.beta))

    def h_excess(self, z: Any) -> Any:
        """Return h(z) − 4z above the knee, in a form that keeps its digits for large z."""
        beta, delta = self.beta, self.delta
        s = 1 + np.sqrt(1 + 2 * delta / z)
        return 4 * delta / s - 2 * delta + 4 * delta * np.log(z * s / beta) + beta**2 / z - 2 * beta

    def h(self, z: Any) -> Any:
        """Return one arm's share of Proposition 2, for z = σ²/Δ."""
        above = np.maximum(z, self.knee)
        return np.where(z <= self.knee, 2 * self.beta, 4 * above + self.h_excess(above))

    @cached_property
    def coefficient(self) -> float:
        """This is the c of Theorem 1: the paper's at its ε, else the least that covers h."""
        if self.epsilon == PAPER_EPSILON:
            return PAPER_COEFFICIENT
        z = np.geomspace(self.knee, 1e12, 200_000)
        return max(4 * self.delta, float((self.h_excess(z) / np.log1p(z)).max()))

    def lemma_2(self, betas: Floats, horizon: int) -> Any:
        """Return the regret bound given each arm's final β, along the last axis."""
        terms = 2 * betas - self.beta + 2 * self.delta * np.log(betas / self.beta)
        return math.log(horizon) * terms.sum(axis=-1) + 2 * betas.shape[-1] * (1 + self.delta)


constants = cache(Constants)


def stochastic_bound(
    c: Constants, gaps: Floats, variances: Floats, horizon: int, corruption: float
) -> float:
    """Return the finite bound for lb-inf-v at the best λ, given the worse arms."""
    gamma, others, beta, delta = math.log(horizon), len(gaps), c.beta, c.delta
    kappa = 2 * (others + 1) * (1 + delta) + 1.25 * others * c.xi
    fixed = beta * gamma + kappa + (2 + delta / beta) * math.sqrt(2 * others * gamma * corruption)
    root_weight = 2 * (1 + delta) * math.sqrt(2 / math.sqrt(gamma))
    arms, xi = Counter(zip(gaps.tolist(), variances.tolist(), strict=True)), c.xi

    def f(x: float, variance: float) -> float:
        logs = delta * math.log1p(variance * x / beta**2) + xi / gamma * math.log1p(gamma * x)
        return 2 * math.sqrt(beta**2 + variance * x) + root_weight * math.sqrt(x) + logs - beta

    def log_slope_over(log_x: float, variance: float, price: float) -> float:
        x = math.exp(log_x)
        square = beta**2 + variance * x
        from_variance = variance * (square**-0.5 + delta / square)
        return math.log((from_variance + root_weight / 2 * x**-0.5 + xi / (1 + gamma * x)) / price)

    def largest(variance: float, price: float) -> float:
        """Return the maximum of f(x) − price·x, which is where f's slope falls to the price."""
        log_x = 140.0
        if log_slope_over(log_x, variance, price) < 0:
            log_x = brentq(log_slope_over, -20, log_x, (variance, price), xtol=1e-7)
        return f(math.exp(log_x), variance) - price * math.exp(log_x)

    def bound(log_lambda: float) -> float:
        weight = math.exp(log_lambda)
        share = weight / (1 + weight)
        total = sum(n * largest(variance, share * gap) for (gap, variance), n in arms.items())
        return (1 + weight) * (gamma * total + fixed) + 2 * weight * corruption

    return float(minimize_scalar(bound, bounds=(-15, 10), options={"xatol": 1e-4}).fun)


def adversarial_bound(
    c: Constants,
    arms: int,
    horizon: int,
    l_star: float | None = None,
    q_inf: float | None = None,
    v1: float | None = None,
    eta: float | None = None,
) -> float:
    """Return the largest R that the finite bound allows. `eta` is the path-length variant's."""

    def allowed(regret: float) -> float:
        q = min(horizon / 4, math.inf if q_inf is None else q_inf)
        if l_star is not None:
            q = min(q, l_star + regret, horizon - l_star - regret)
        if eta is None:
            s = q + arms * math.log1p(horizon / arms) + 1.25 * arms
        else:
            by_path = math.inf if v1 is None else (2 * v1 + arms / 4) / eta
            s = min(q + arms / (4 * eta), by_path) / (1 - 2 * eta)
        beta = math.sqrt(c.beta**2 + s / (arms * math.log(horizon)))
        return float(c.lemma_2(np.full(arms, beta), horizon))

    most = horizon - (l_star or 0.0)
    if allowed(most) >= most:
        return most
    return float(brentq(lambda regret: allowed(regret) - regret, 0, most))  # concave: one root
