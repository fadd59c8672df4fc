"""The instance that the benchmarks use, and how they print."""

from typing import Any


def bernoulli(arms: int) -> dict[str, Any]:
    return {"type": "stochastic", "means": [0.4] + [0.5] * (arms - 1)}


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)
