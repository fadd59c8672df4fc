"""Runs of one length as arrays, from which a form computes what it would have done."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.question import Question
from bandit_cli.checking.subject import Size
from bandit_cli.checking.trials.driving import Run, played
from bandit_cli.checking.trials.inputs import Inputs


@dataclass(frozen=True, eq=False)
class Histories:
    """Arrays are by run, round and perhaps arm. Sums are those before the round."""

    runs: list[Run]
    laws: Any = None  # the probabilities that were seen, with NaN where none were

    @cached_property
    def plays(self) -> Any:
        return np.array([run.plays for run in self.runs])

    @cached_property
    def played(self) -> Floats:
        return np.eye(self.arms)[self.plays]  # type: ignore[no-any-return]

    @cached_property
    def losses(self) -> Floats:
        return np.array([[[loss] for _, loss in run.history] for run in self.runs])

    @property
    def rewards(self) -> Floats:
        return 1 - self.losses

    @property
    def arms(self) -> int:
        return self.runs[0].size.arms

    @cached_property
    def t(self) -> Floats:
        return np.arange(1.0, self.plays.shape[1] + 1)[:, None]

    @cached_property
    def pulls(self) -> Floats:
        return sums_before(self.played)

    @cached_property
    def total_rewards(self) -> Floats:
        return sums_before(self.played * self.rewards)

    @cached_property
    def has_tried_all(self) -> Any:
        """This marks the rounds that count, since first plays may come in any order."""
        return self.pulls.min(axis=2) > 0

    def stated(self, pattern: str) -> list[float]:
        """Return the numbers that the object holds, or was given, under a name like this."""
        held = (*self.runs[0].attributes.items(), *self.runs[0].parameters.items())
        named = (x for name, x in held if re.fullmatch(pattern, name.replace("_", "").lower()))
        return sorted({float(x) for x in named if isinstance(x, Real) and not isinstance(x, bool)})

    @cached_property
    def estimates(self) -> dict[str, Floats]:
        """These are the estimates of each arm's reward that the class may mean, by their words."""
        return {"the mean": self.total_rewards / self.pulls.clip(1)} | dict(self._recent_means())

    def _recent_means(self) -> Iterator[tuple[str, Floats]]:
        """Yield those with a constant step (Sutton and Barto, 2018), if the class states one."""
        starts = dict.fromkeys([*self.stated(r".*(init|start|optimis).*|q[01]"), 0.0])
        for step in (x for x in self.stated(r".*(alpha|step|lr|learningrate).*") if 0 < x <= 1):
            for start in starts:
                means = np.full(self.played.shape, start)
                for t in range(len(self.t) - 1):
                    change = step * self.played[:, t] * (self.rewards[:, t] - means[:, t])
                    means[:, t + 1] = means[:, t] + change
                yield f"the mean with a step of {step:g} from {start:g}", means


def random_histories(
    question: Question, size: Size, seeds: range, rounds: int, **kind: Any
) -> Histories:
    """Return a run for each seed, on that seed's random losses."""
    tables = ((seed, Inputs(question).random(seed, rounds, size.arms, **kind)) for seed in seeds)
    return Histories([played(question.subject, size, *each) for each in tables])


def joined(arrays: Iterable[Any]) -> Any:
    """Return the rounds of all runs of all these batches, one after another."""
    return np.concatenate([each.reshape(-1, *each.shape[2:]) for each in arrays])


def sums_before(steps: Floats) -> Floats:
    sums = np.zeros(steps.shape)
    np.cumsum(steps[:, :-1], axis=1, out=sums[:, 1:])
    return sums
