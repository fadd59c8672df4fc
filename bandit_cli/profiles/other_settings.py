"""Algorithms for Gaussian arms, and for means that change."""

import math
from typing import Any

import numpy as np

from bandit_cli.claims.claim import Condition
from bandit_cli.profiles.conditions import OBLIVIOUS, UNIQUE_BEST, unset
from bandit_cli.profiles.guarantees import STOCHASTIC, adversarial, dynamic, limit, stochastic
from bandit_cli.profiles.profile import Profile
from bandit_cli.records import AlgorithmRecord
from bandit_cli.theory.instance import Instance
from bandit_cli.theory.notation import Settings, Symbols
from bandit_cli.theory.tuning import exploration_for_changes, stated_changes


def _is_sub_gaussian(x: Instance, algorithm: AlgorithmRecord) -> bool:
    """Losses in [0, 1] are so with σ = ½, by Hoeffding's lemma."""
    sigma = 0.5 if x.environment.support == "unit" else x.environment.sigma
    return sigma is not None and bool(sigma <= algorithm.parameters["sigma"] * (1 + 1e-9))


def _has_that_sigma(x: Instance, algorithm: AlgorithmRecord) -> bool:
    variances, own = x.environment.variances, algorithm.parameters["sigma"] ** 2
    if x.environment.sigma is None or not variances:
        return False
    return bool(np.allclose(variances, own, rtol=1e-9, atol=0))


_OF_UCB: Symbols = {
    "σ²": lambda _, settings: settings["sigma"] ** 2,
    "a": lambda x, settings: settings["alpha"] * math.log(x.horizon) / 2,
}


def _stretches(x: Instance, _: Settings) -> float:
    """Of the comparator. Both bounds follow from one that is linear in it, so its mean will do."""
    if x.environment.comparator != "dynamic":
        return 1
    return math.nan if x.best_switches is None else 1 + x.best_switches


def _gamma(x: Instance, settings: Settings) -> Any:
    tuned = exploration_for_changes(x.arms, x.horizon, settings.get("changes"))
    return settings.get("gamma", tuned)


_OF_EXP3S: Symbols = {
    "n": _stretches,
    "γ": _gamma,
    "α": lambda x, settings: settings.get("alpha", 1 / x.horizon),
    "S": lambda _, settings: stated_changes(settings.get("changes")),
    "e": lambda *_: math.e,
}
_ENOUGH_CHANGES = Condition(
    lambda x, a: _stretches(x, a.parameters) <= stated_changes(a.parameters.get("changes")),
    "it needs `changes` to be at least the comparator's stretches",
)
_EXP3S_BOUNDS = tuple(
    guarantee(formula, *conditions, where=_OF_EXP3S)
    for guarantee in (adversarial, dynamic)
    for formula, conditions in (
        ("K(n log(K/α) + eαT)/γ + (e − 1)γT", ()),
        ("2√((e − 1)KT(S log(KT) + e))", (unset("gamma"), _ENOUGH_CHANGES)),
    )
)

PROFILES = {
    "ucb-gaussian": Profile(
        "After Lattimore and Szepesvári, Bandit Algorithms, 2020, Chapter 8",
        "#222255",
        "s",
        STOCHASTIC,
        (
            stochastic(
                "Σ (2Δ + (8σ²/Δ)(a + √(πa) + 1 + log T))", where=_OF_UCB, allows_real_values=True
            ),
        ),
        conditions=(
            Condition(lambda _, algorithm: algorithm.parameters["alpha"] >= 2, "it needs α ≥ 2"),
            Condition(_is_sub_gaussian, "it needs noise that is sub-Gaussian with this `sigma`"),
        ),
        remark="σ is its `sigma`, and a = ½α log T",
    ),
    "thompson-gaussian": Profile(
        "As run by Baudry, Kaufmann and Maillard, NeurIPS 2020",
        "#EE3377",
        "p",
        STOCHASTIC,
        (limit("Σ 2σ²/Δ", UNIQUE_BEST, allows_real_values=True),),
        conditions=(
            Condition(_has_that_sigma, "it is for Gaussian arms that all have its `sigma`"),
        ),
    ),
    "imed-gaussian": Profile(
        "Honda and Takemura, JMLR 2015, as run by Baudry et al., NeurIPS 2020", "#225522", "<", ()
    ),
    "exp3s": Profile(
        "Auer, Cesa-Bianchi, Freund and Schapire, 2002, Section 8",
        "#CC3311",
        "X",
        ("adversarial",),
        _EXP3S_BOUNDS,
        conditions=(
            OBLIVIOUS,
            Condition(lambda _, a: a.parameters.get("alpha", 0) <= 1, "it needs α ≤ 1"),
            Condition(
                lambda x, a: not math.isnan(_stretches(x, a.parameters)),
                "its bound needs a run, which counts the switches of the best arm",
            ),
        ),
        remark="S is its `changes`; n is 1, plus the best arm's switches under dynamic regret",
    ),
    "glr-kl-ucb": Profile(
        "Besson, Kaufmann, Maillard and Seznec, JMLR 2022, Algorithm 1", "#33BBEE", "D", ()
    ),
}
