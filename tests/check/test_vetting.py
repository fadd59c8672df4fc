"""The trials of the code, on correct classes and on planted bugs."""

import math
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from bandit_cli.checking.clock import Clock
from bandit_cli.checking.findings import FaultError, Finding
from bandit_cli.checking.question import ask
from bandit_cli.checking.simulator import Simulator
from bandit_cli.checking.trials.estimates import has_unbiased_estimates
from bandit_cli.checking.trials.extremes import survives_extreme_losses
from bandit_cli.checking.trials.same_as import agrees_with_reference
from bandit_cli.checking.vetting import vet, vet_learning
from bandit_cli.execution.executor import StrictExecutor
from bandit_cli.execution.progress import Reporter
from benchmarks.planted_bugs import CORRECT, write_class

SIZES = {"arms": (2, 3), "horizons": 200}
slow = pytest.mark.slow


def run_trial(trial, algorithm, **options):
    return trial(ask(algorithm, **SIZES | options))


def faults(algorithm, **options):
    Path("check/cache").mkdir(parents=True)
    question, clock = ask(algorithm, **SIZES | options), Clock(math.inf)
    if not (found := vet(question, clock, None)).faults:
        with closing(
            StrictExecutor(Path("check"), Reporter(quiet=True), 1, False, None)
        ) as executor:
            vet_learning(Simulator(question, executor), clock, found)
    return [Finding(**each) for each in found.faults]


@pytest.mark.parametrize(
    "algorithm",
    ["exp3", "ucb1", *(pytest.param(each, marks=slow) for each in ("thompson", "tsallis-inf-iw"))],
)
def test_a_correct_class_passes_every_trial(algorithm):
    name = write_class(Path("mine.py"), algorithm)
    assert not faults(name, same_as={"type": algorithm}, estimates=CORRECT[algorithm][1])


@pytest.mark.parametrize(
    ("algorithm", "bug", "trial"),
    [
        ("exp3", "an unseeded generator", "same seed, same run"),
        ("exp3", "the likeliest arm, not a draw", "draws follow probabilities"),
        ("thompson", "a generator with a fixed seed", "seeds differ"),
        ("thompson", "the counts swapped", "beats uniform play"),
    ],
)
def test_a_bug_is_caught_with_no_option(algorithm, bug, trial):
    assert [each.trial for each in faults(write_class(Path("mine.py"), algorithm, bug))] == [trial]


@pytest.mark.parametrize(
    ("algorithm", "bug"),
    [
        ("exp3", "a clock that starts at 1"),
        ("ucb1", "a clock that is one behind"),
        pytest.param("thompson", "a threshold, not a draw", marks=slow),
    ],
)
def test_a_bug_differs_from_the_built_in(algorithm, bug):
    with pytest.raises(FaultError):
        run_trial(
            agrees_with_reference,
            write_class(Path("mine.py"), algorithm, bug),
            same_as={"type": algorithm},
        )


def test_the_raw_memory_of_a_built_in_is_not_searched_for_nan():
    assert run_trial(survives_extreme_losses, "glr-kl-ucb", arms=2) is None


def test_a_comparison_honours_restarts():
    name, restarting = write_class(Path("mine.py"), "exp3"), {"restart_every": 50}
    options = {"parameters": restarting, "same_as": {"type": "exp3"} | restarting}
    assert run_trial(agrees_with_reference, name, **options) is None
    with pytest.raises(FaultError) as caught:
        run_trial(agrees_with_reference, name, **options | {"same_as": {"type": "exp3"}})
    assert caught.value.finding.round == 51


class Remembering:
    """Right, though `update` uses what `select` noted, and so takes no other arm."""

    takes = "rewards"

    def __init__(self, arms, horizon, rng, weight=1.0):
        self.rng, self.weight, self.gains = rng, weight, np.zeros(arms)

    def probabilities(self):
        weights = np.exp(0.05 * (self.gains - self.gains.max()))
        return weights / weights.sum()

    def select(self):
        p = self.probabilities()
        self.arm = self.rng.choice(len(p), p=p)
        self.chance = p[self.arm]
        return self.arm

    def update(self, arm, reward):
        self.gains[self.arm] += self.weight * reward / self.chance


def test_estimates_are_averaged_over_real_draws():
    assert run_trial(has_unbiased_estimates, Remembering, estimates="gains") is None
    with pytest.raises(FaultError) as caught:
        run_trial(
            has_unbiased_estimates, Remembering, parameters={"weight": 1.001}, estimates="gains"
        )
    assert len(caught.value.finding.history) == 1


@slow
def test_a_class_that_never_learns():
    class Stubborn:
        def __init__(self, arms, horizon, rng):
            pass

        def select(self):
            return 0

        def update(self, arm, loss):
            pass

    assert [(x.trial, x.horizon) for x in faults(Stubborn, horizons=(100, 1e6))] == [
        ("beats uniform play", 20_000)
    ]


def test_state_that_leaks_between_objects():
    class Leaky(Remembering):
        def __init__(self, arms, horizon, rng):
            self.rng, self.weight = rng, 1
            Leaky.gains = np.zeros(arms)

    assert [each.trial for each in faults(Leaky)] == ["no leak between objects"]


def test_the_shortest_history_is_shown():
    class Fragile(Remembering):
        def update(self, arm, reward):
            self.gains[arm] += 0 / reward + (np.nan if self.gains.sum() > 50 else 1)

    (fault,) = faults(Fragile)
    assert "ZeroDivisionError" in fault.message and fault.history == []
