"""One object of an algorithm, driven a round at a time and watched for faults."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.subject import Size, Subject
from bandit_cli.plugins.tracebacks import describe
from bandit_cli.simulation import forms, streams
from bandit_cli.simulation.players import is_arm
from bandit_cli.simulation.policy import Policy

FALSE_ALARM = 1e-6  # the chance that a statistical trial fails a correct algorithm
SHORT_RUN = 400  # rounds; enough for most state to move, and quick to play one at a time
_SUM_TOLERANCE = 1e-6  # of the probabilities
_SHOWN_VALUES = 6
_MEANS = (0.1, 0.9)  # the range from which those of random losses are drawn


@dataclass(frozen=True)
class Fault:
    message: str
    arms: int | None = None
    horizon: int | None = None
    history: list[tuple[int, float]] = field(default_factory=list)  # the arms, and their losses
    trial: str = ""


class FaultError(Exception):
    def __init__(self, fault: Fault) -> None:
        self.fault = fault


def values_text(values: Any) -> str:
    values = np.ravel(values)
    rest = ", …" if len(values) > _SHOWN_VALUES else ""
    return f"[{', '.join(f'{each:.6g}' for each in values[:_SHOWN_VALUES])}{rest}]"


class Run:
    """One object in play. A compiled class plays as its plain self, to show its attributes."""

    def __init__(self, subject: Subject, size: Size, seed: int) -> None:
        entry, self.size = subject.at(size).entry, size
        self.history: list[tuple[int, float]] = []
        self.laws: list[Floats] = []  # its probabilities in each round, if it has any
        self.rng = streams.learner_generator(seed, 0)
        self.shown: Callable[[float], float] = float
        if plain_class := getattr(entry.model, "plain_class", None):
            self.own = self.call(plain_class.create, *size, self.rng)
            self.shown = entry.wrapping.shown
        else:
            self.own = self.call(Policy, entry.model, entry.wrapping, *size, seed)
        self._has_laws = callable(getattr(self.own, "probabilities", None))

    @property
    def attributes(self) -> dict[str, Any]:
        return getattr(self.own, "__dict__", {})

    def fault(self, message: str) -> FaultError:
        message = f"In round {len(self.history) + 1}, {message}"
        return FaultError(Fault(message, *self.size, list(self.history)))

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return function(*arguments)
        except (Exception, SystemExit) as error:
            raise self.fault(f"it raised an error.\n{describe(error)}") from None

    def select(self) -> int:
        arm, arms = self.call(self.own.select), self.size.arms
        if not is_arm(arm, arms):
            raise self.fault(f"select() returned {arm!r}, but the arms are 0 to {arms - 1}.")
        if self._has_laws and (p := self.call(self._law)) is not None:
            if p.shape != (arms,) or not (p.min() >= 0 and abs(p.sum() - 1) < _SUM_TOLERANCE):
                cause = f"not {arms} numbers of at least 0 that sum to 1"
                raise self.fault(f"probabilities() returned {values_text(p)}: {cause}.")
            self.laws.append(p)
        return int(arm)

    def _law(self) -> Floats | None:
        try:
            return np.array(self.own.probabilities(), np.float64)
        except NotImplementedError:
            self._has_laws = False
            return None

    def update(self, arm: int, loss: float) -> None:
        self.call(self.own.update, arm, self.shown(float(loss)))
        self.history.append((arm, float(loss)))

    def play(self, table: Floats) -> "Run":
        """Play a round for each row of the table, which has a loss for each arm."""
        for losses in table:
            arm = self.select()
            self.update(arm, losses[arm])
        return self

    @property
    def plays(self) -> list[int]:
        return [arm for arm, _ in self.history]


def offers_probabilities(subject: Subject, size: Size) -> bool:
    entry = subject.at(size).entry
    return forms.offers_probabilities(entry.model, entry.code, *size)


def random_losses(seed: int, rounds: int, arms: int, is_binary: bool = False) -> Floats:
    """Return a table of losses around means that the seed draws."""
    rng = np.random.default_rng(seed)
    means, draws = rng.uniform(*_MEANS, arms), rng.random((rounds, arms))
    losses: Floats = (draws < means).astype(float) if is_binary else draws ** (1 / means - 1)
    return losses


def raise_shortest(attempts: Iterable[tuple[Callable[[Floats], Any], Floats]]) -> None:
    """Try each on its losses, and raise the fault that has the shortest history."""
    found = None
    for attempt, table in attempts:
        try:
            attempt(table[: len(found.history)] if found else table)
        except FaultError as error:
            if not found or len(error.fault.history) < len(found.history):
                found = error.fault
    if found:
        raise FaultError(found)
