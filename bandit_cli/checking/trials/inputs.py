"""The losses that the trials play, each with its description in the class's own terms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bandit_cli.arrays import Floats
from bandit_cli.checking.findings import values_text
from bandit_cli.checking.question import Question

_MEANS = (0.1, 0.9)  # the range from which those of random losses are drawn


@dataclass(frozen=True)
class Table:
    losses: NDArray[np.floating]  # by round and arm
    words: str

    def first(self, rounds: int) -> "Table":
        return replace(self, losses=self.losses[:rounds])

    @property
    def is_binary(self) -> bool:
        return bool(np.isin(self.losses, (0, 1)).all())


class Inputs:
    """It makes tables for one question. They hold only 0 and 1 if the class takes no more."""

    def __init__(self, question: Question) -> None:
        self.is_binary = question.is_binary
        self._takes_rewards = question.subject.takes_rewards
        self.noun, self.nouns = ("reward", "rewards") if self._takes_rewards else ("loss", "losses")

    def text(self, losses: Floats | Sequence[float] | float) -> str:
        """Return the losses as the class is shown them."""
        shown = np.round(1 - np.asarray(losses, float) if self._takes_rewards else losses, 14)
        return values_text(shown) if np.ndim(shown) else f"{shown:.6g}"

    def constant(self, rounds: int, losses: Sequence[float] | Floats) -> Table:
        words = f"the {self.nouns} are {self.text(losses)} in every round"
        if len(set(losses)) == 1:
            words = f"every {self.noun} is {self.text(losses[0])}"
        return Table(np.tile(np.asarray(losses, float), (rounds, 1)), words)

    def bernoulli(self, seed: int, rounds: int, means: Sequence[float] | Floats) -> Table:
        draws = np.random.default_rng([seed, 1]).random((rounds, len(means)))
        return Table(1.0 * (draws < means), f"Bernoulli {self.nouns} with means {self.text(means)}")

    def random(
        self,
        seed: int,
        rounds: int,
        arms: int,
        is_binary: bool = False,
        span: tuple[float, float] = _MEANS,
    ) -> Table:
        """Return losses around means that the seed draws."""
        rng = np.random.default_rng(seed)
        means, draws = rng.uniform(*span, arms), rng.random((rounds, arms))
        is_binary = is_binary or self.is_binary
        losses = 1.0 * (draws < means) if is_binary else draws ** (1 / means - 1)
        kind = "Bernoulli" if is_binary else "fractional"
        return Table(losses, f"{kind} {self.nouns} with means {self.text(means.round(2))}")
