"""Short ways to write a built-in guarantee of each kind."""

from typing import Any

from bandit_cli.claims.claim import Claim, Condition
from bandit_cli.profiles.conditions import UNIQUE_BEST
from bandit_cli.records import EnvironmentRegime

STOCHASTIC: tuple[EnvironmentRegime, ...] = ("stochastic",)
UP_TO_CORRUPTED: tuple[EnvironmentRegime, ...] = ("stochastic", "corrupted")
EVERY_REGIME: tuple[EnvironmentRegime, ...] = ("stochastic", "corrupted", "adversarial")


def limit(formula: str, *conditions: Condition, **more: Any) -> Claim:
    """Return an asymptotic bound on R(T)/log T, in the stochastic regime."""
    return Claim(formula, STOCHASTIC, "asymptotic", conditions=conditions, **more)


def stochastic(formula: str, *conditions: Condition, **more: Any) -> Claim:
    """Return a finite bound without corruption."""
    return Claim(formula, STOCHASTIC, conditions=conditions, **more)


def corrupted(formula: str, *conditions: Condition, **more: Any) -> Claim:
    """Return a finite bound with or without corruption, for a unique best arm."""
    return Claim(formula, UP_TO_CORRUPTED, conditions=(UNIQUE_BEST, *conditions), **more)


def adversarial(formula: str, *conditions: Condition, **more: Any) -> Claim:
    """Return a finite bound against any adversary."""
    more.setdefault("term", "T")
    return Claim(formula, EVERY_REGIME, conditions=conditions, **more)


def leading(formula: str, *conditions: Condition, **more: Any) -> Claim:
    """Return the leading term of a bound against any adversary."""
    return adversarial(formula, *conditions, kind="leading term", **more)


def dynamic(formula: str, *conditions: Condition, **more: Any) -> Claim:
    """Return a finite bound on dynamic regret."""
    return Claim(formula, ("dynamic",), conditions=conditions, name="dynamic", **more)
