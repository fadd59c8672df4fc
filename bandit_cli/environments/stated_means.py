"""Whether a plain class's `means(t)` really gives the means of its draws.

A class may have a helper of that name which means something else, or may simply be wrong. What
cannot be a vector of means is found before the run. The rest is found from the runs themselves.
"""

from typing import Any

import numpy as np

from bandit_cli.arrays import Arrays, Floats
from bandit_cli.plugins.plain_class import PlainClass

_PROBED_ROUNDS, _PROBED_HORIZON = 8, 100
# The sums of draws less means, by arm and over the arms played, and the scales of their noise.
SURPRISES = {"arm_surprise": "arm_noise", "played_surprise": "played_noise"}
# True means give a martingale M. With V the sum of its squared steps and of their variances,
# P(|M| ≥ x and V ≤ v) ≤ 2·exp(−x²/2v) (Bercu and Touati, Ann. Appl. Probab., 2008).
_MOST_DEVIATIONS = 5.0
_ROUNDING = 1e-6  # in a round, as between means in single and in double precision


def _example(plain_class: PlainClass, arms: int) -> Any:
    return plain_class.create(arms, _PROBED_HORIZON, np.random.default_rng(0))


def first_means(plain_class: PlainClass, arms: int) -> Floats:
    example = _example(plain_class, arms)
    example.losses(1)
    return np.array(example.means(1), float)


def _first_losses(plain_class: PlainClass, arms: int, asks_means: bool) -> list[Any]:
    example, losses = _example(plain_class, arms), []
    for t in range(1, _PROBED_ROUNDS + 1):
        losses.append(np.array(example.losses(t), float).tobytes())
        if asks_means:
            example.means(t)
        if hasattr(example, "observe"):
            example.observe(t % arms)
    return losses


def why_not_means(plain_class: PlainClass, arms: int, is_real: bool) -> str | None:
    """Why the class's `means(t)` cannot be what we take it for, if a few rounds show that."""
    try:
        losses = _first_losses(plain_class, arms, asks_means=False)
        is_repeatable = losses == _first_losses(plain_class, arms, asks_means=False)
    except Exception:
        return None  # the run reports this fault, with its traceback
    try:
        means = first_means(plain_class, arms)
        if means.shape != (arms,) or not np.isfinite(means).all():
            return f"does not return {arms} numbers"
        if not (is_real or 0 <= means.min() <= means.max() <= 1):
            return "returns numbers outside [0, 1]"
        if _first_losses(plain_class, arms, asks_means=True) != losses and is_repeatable:
            return "changes the later losses when it is called"
    except Exception as error:
        return f"raises {error!r}"
    return None


def contradict_draws(outcome: Arrays, rounds: Any) -> bool:
    """Whether a cell's draws stray from the stated means by more than chance explains."""
    for surprise, noise in SURPRISES.items():
        if surprise in outcome:
            excess = (
                abs(outcome[surprise].sum(axis=0)).T - _ROUNDING * len(outcome["seeds"]) * rounds
            )
            if (excess > _MOST_DEVIATIONS * np.sqrt(outcome[noise].sum(axis=0)).T).any():
                return True
    return False
