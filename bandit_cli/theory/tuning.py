"""Settings that both an algorithm and its bound depend on. It loads no library."""

import math


def theory_horizon(arms: int) -> int:
    """Return the least T that the paper's proofs cover, which is also the first doubling epoch."""
    return max(55, arms)


def pulls_before_committing(arms: int, horizon: int) -> int:
    """Return the m of `etc`: min{⌈(T/K)^⅔⌉, ⌊T/K⌋}, and at least 1."""
    m = math.ceil((horizon / arms) ** (2 / 3)) - 1  # whole numbers settle what rounding cannot
    while m**3 * arms**2 < horizon**2:
        m += 1
    return max(1, min(m, horizon // arms))


def path_rate(horizon: int, path_length: float | None) -> float:
    """Return the starting η of `broad-path`."""
    return min(1 / 810, 1 / (60 * math.sqrt((path_length or horizon) * math.log(horizon))))


def stated_changes(changes: int | None) -> int:
    """Return the S of `exp3s`."""
    return 1 if changes is None else changes


def exploration_for_changes(arms: int, horizon: int, changes: int | None) -> float:
    """Return the γ of `exp3s`: min{1, √(K(S log(KT) + e)/((e − 1)T))}."""
    level = stated_changes(changes) * math.log(arms * horizon) + math.e
    return min(1.0, math.sqrt(arms * level / ((math.e - 1) * horizon)))
