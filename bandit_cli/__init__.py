"""Regret experiments for multi-armed bandits. docs/python.md describes this interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bandit_cli import snapshot
from bandit_cli.errors import InputError, NumericalError, RunError

if TYPE_CHECKING:
    from bandit_cli.api import check, make_policy, run
    from bandit_cli.checking.answer import Check
    from bandit_cli.compiling import compiled
    from bandit_cli.results import Results, load
    from bandit_cli.simulation.policy import Policy

snapshot.install()

__version__ = "1.3.0"
__all__ = [
    "Check",
    "InputError",
    "NumericalError",
    "Policy",
    "Results",
    "RunError",
    "check",
    "compiled",
    "load",
    "make_policy",
    "run",
]

# Imported on first use, so that `bandit --help` loads neither numba nor pandas.
_HOMES = {
    "check": "api",
    "Check": "checking.answer",
    "compiled": "compiling",
    "make_policy": "api",
    "run": "api",
    "Policy": "simulation.policy",
    "Results": "results",
    "load": "results",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
