"""Conditions that several algorithms' guarantees share."""

from typing import Any

import numpy as np

from bandit_cli.claims.claim import Condition
from bandit_cli.theory.instance import Instance

UNIQUE_BEST = Condition(lambda x, _: x.has_unique_best, "it needs one arm to be strictly best")
EVERY_ARM_FITS = Condition(lambda x, _: x.arms <= x.horizon, "it needs T ≥ K")
OBLIVIOUS = Condition(
    lambda x, _: x.environment.is_oblivious, "it is proved only against an oblivious adversary"
)
NO_DOUBLING = Condition(
    lambda _, algorithm: not algorithm.parameters.get("doubling"),
    "the bounds are not proved with doubling",
)
UNWRAPPED = Condition(
    lambda _, algorithm: not algorithm.parameters.keys() & {"clip", "restart_every"},
    "the bounds are not proved with `clip` or `restart_every`",
)
DEFAULT_PARAMETERS = Condition(
    lambda _, algorithm: algorithm.defaults, "the bounds are for the default parameters"
)


def setting(name: str, value: Any, otherwise: str) -> Condition:
    return Condition(lambda _, algorithm: algorithm.parameters.get(name) == value, otherwise)


def unset(name: str) -> Condition:
    return setting(name, None, f"it does not cover `{name}`")


def is_bernoulli(x: Instance) -> bool:
    """Of the arms with a positive gap."""
    return bool(np.allclose(x.variances, x.means * (1 - x.means), rtol=1e-9, atol=0))
