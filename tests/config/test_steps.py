"""Ranges with a step, and ranges of one value."""

import numpy as np
import pytest

from bandit_cli import InputError
from bandit_cli.config.experiment import load_experiment
from bandit_cli.config.ranges import Range
from bandit_cli.config.spaces import Dimension
from tests.support import config


def swept(span):
    entry = {"type": "stochastic", "arms": 2, "best_mean": 0.4, "gaps": {"sweep": span}}
    return [x.swept["gaps"] for x in load_experiment(config(environments=[entry])).environments]


@pytest.mark.parametrize(
    ("span", "values"),
    [
        ({"from": 0.1, "to": 0.3, "step": 0.1}, [0.1, 0.2, 0.3]),
        ({"from": 0.1, "to": 0.45, "step": 0.15}, [0.1, 0.25, 0.4]),
        ({"from": 0.0001, "to": 0.1, "step": 10, "log": True}, [0.0001, 0.001, 0.01, 0.1]),
        ({"from": 0.1, "to": 0.1, "points": 3}, [0.1]),
        ({"from": 0.1, "to": 0.1}, [0.1]),
    ],
)
def test_a_sweep(span, values):
    assert swept(span) == values


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"step": 0.1, "points": 3}, "either"),
        ({}, "give a `step`"),
        ({"step": 1e-9}, "more than"),
        ({"step": 0.5, "log": True}, "factor"),
        ({"step": 0}, "step"),
    ],
)
def test_a_bad_step_is_refused(more, cause):
    with pytest.raises(InputError, match=cause):
        swept({"from": 0.1, "to": 0.3} | more)


@pytest.mark.parametrize(("to", "values"), [(15, {5, 10, 15}), (17, {5, 10, 15}), (5, {5})])
def test_a_search_tries_only_the_steps(to, values):
    span = Range.model_validate({"from": 5, "to": to, "step": 5})
    dimension = Dimension(("window",), span=span, is_whole=True)
    assert set(map(dimension.value, np.linspace(0, 1, 50))) == values


def test_horizons_take_a_step():
    experiment = load_experiment(config(horizons={"from": 100, "to": 300, "step": 100}))
    assert experiment.horizons == [100, 200, 300]
