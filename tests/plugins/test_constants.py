"""A value that a plug-in holds is never served from a cache after it has changed."""

from pathlib import Path

import numpy as np
import pytest

import bandit_cli
from bandit_cli.algorithms import Algorithm, IndexAlgorithm
from bandit_cli.algorithms.simplex import Distribution, draw_arm
from bandit_cli.config.experiment import load_experiment
from bandit_cli.lanes import State, kernel, lanes
from bandit_cli.runner import run_experiment
from tests.support import COMMAND, config, run_process, write_config

FROM_A_FILE = """
from pathlib import Path
from bandit_cli.algorithms import Algorithm
from bandit_cli.lanes import kernel, lanes

STRIDE = int(Path("stride.txt").read_text())

@kernel
def select(s, t):
    return lanes(t * STRIDE % s.arms)

@kernel
def update(s, t, arm, loss):
    pass

class Fixed(Algorithm):
    select = select
    update = update
"""
GIVEN = {"algorithms": ["fixed.py:Fixed"], "horizons": 300}


def most_pulls(results):
    return {pulls.max() for pulls in results.runs["pulls"]}


@pytest.fixture
def stride():
    Path("fixed.py").write_text(FROM_A_FILE)
    Path("stride.txt").write_text("1")
    return Path("stride.txt")


@pytest.mark.heavy
def test_a_constant_from_a_file(stride, tmp_path):
    assert most_pulls(bandit_cli.run(config(**GIVEN), jobs=1)) == {100}
    stride.write_text("0")
    result = run_process([*COMMAND, "run", write_config(tmp_path, **GIVEN), "-j", 1])
    assert "Changed: the value of STRIDE" in result.stderr
    assert most_pulls(bandit_cli.load("results/trial")) == {300}
    assert most_pulls(bandit_cli.run(config(**GIVEN), jobs=1, force=True)) == {300}


def test_a_worker_that_reads_another_value_is_an_error(stride, tmp_path):
    experiment = load_experiment(config(**GIVEN))
    stride.write_text("0")
    failure = run_experiment(experiment, tmp_path / "results", jobs=2).failure
    assert "`STRIDE` has another value on a worker" in failure


def test_force_leaves_no_old_run_to_be_mixed_in():
    Path("reader.py").write_text(
        "class Reader:\n"
        " def __init__(self, arms, horizon, rng): self.t, self.by = 0, int(open('by').read())\n"
        " def select(self): return self.t * self.by % 3\n"
        " def update(self, arm, loss): self.t += 1\n"
    )
    given = config(algorithms=["reader.py:Reader"], horizons=300)
    Path("by").write_text("1")
    bandit_cli.run(given | {"seeds": 12}, jobs=1)
    Path("by").write_text("0")
    bandit_cli.run(given, jobs=1, force=True)
    assert most_pulls(bandit_cli.run(given | {"seeds": 12}, jobs=1)) == {300}


STRIDE = 1


@kernel
def step_by_stride(t):
    return t * STRIDE


@kernel
def select(s, t):
    return lanes(step_by_stride(t) % s.arms)


@kernel
def update(s, t, arm, loss):
    pass


class InANotebook(Algorithm):
    select = select
    update = update


def test_a_global_that_is_assigned_after_its_kernel_was_compiled(monkeypatch):
    given = config(algorithms=[InANotebook], horizons=300)
    assert most_pulls(bandit_cli.run(given, jobs=1)) == {100}
    monkeypatch.setitem(globals(), "STRIDE", 0)
    assert most_pulls(bandit_cli.run(given, jobs=1)) == {300}
    policy = bandit_cli.make_policy(InANotebook, 3, 100)
    assert policy.select() == 0


class Reporting(InANotebook):
    shape: list[int] = []  # noqa: RUF012

    def statistics(self, s: State):
        odd = {"odd": np.zeros(self.shape)} if self.shape else {}
        return {"regret": np.full((4, 3), -1.0), "rate": 0.25, "beta": np.arange(4)} | odd


def test_statistics_replace_no_column():
    runs = bandit_cli.run(config(algorithms=[Reporting, "lb-inf-v"], horizons=300), jobs=1).runs
    own = runs.query("algorithm == 'Reporting'")
    np.testing.assert_allclose(own["regret"], 100 * (0.1 + 0.2))
    assert own["statistics.regret"][0].tolist() == [-1, -1, -1]
    assert own["rate"].tolist() == [0.25] * 4
    assert own["statistics.beta"].tolist() == [0, 1, 2, 3]
    assert len(runs["beta"].iloc[-1]) == 3


def test_a_statistic_of_the_wrong_shape_is_named():
    with pytest.raises(bandit_cli.RunError, match=r"gave `odd` as float64 of shape \(7,\)"):
        bandit_cli.run(config(algorithms=[{"type": Reporting, "shape": [7]}]), jobs=1)


class NotANumber(Algorithm):
    state = Distribution
    select = draw_arm
    update = update

    def start(self, s, horizon):
        s.fill(probability=[0.5, 0.5, np.nan])


def test_probabilities_that_are_not_numbers_are_an_error():
    with pytest.raises(bandit_cli.NumericalError, match="probabilities"):
        bandit_cli.make_policy(NotANumber, 3, 100).probabilities()
    with pytest.raises(bandit_cli.RunError, match="probabilities"):
        bandit_cli.run(config(algorithms=[NotANumber]), jobs=1)


class NotANumberOnce(IndexAlgorithm):
    def index(s, i, t):
        return s.mean[i] * (np.nan if t == 9 and i == 1 else 1.0)


def test_an_index_that_is_not_a_number_is_an_error():
    with pytest.raises(bandit_cli.RunError, match="index is not a number"):
        bandit_cli.run(config(algorithms=[NotANumberOnce]), jobs=1)
