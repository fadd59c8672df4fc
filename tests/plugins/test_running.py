import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import bandit_cli
from tests.support import COIN, config, invoke, write_config

PLUGIN = """
import os
from helper import STRIDE

class Cycle:
    def __init__(self, arms, horizon, rng, fault=None):
        self.arms, self.t, self.fault = arms, 0, fault

    def select(self):
        if self.t == 7 and self.fault and not os.path.exists("mended"):
            if self.fault == "raise":
                raise KeyError("my mistake")
            if self.fault == "crash":
                os._exit(3)
            return self.fault
        return self.t * STRIDE % self.arms

    def update(self, arm, loss):
        self.t += 1

class Spiteful:
    def __init__(self, arms, horizon, rng, worst=1.0):
        self.row, self.worst = [0.0] * arms, worst

    def losses(self, t):
        return self.row

    def observe(self, arm):
        self.row = [self.worst * (i == arm) for i in range(len(self.row))]
"""


@pytest.fixture(autouse=True)
def _plugin(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    (tmp_path / "helper.py").write_text("STRIDE = 1")


@pytest.mark.parametrize(("name", "jobs"), [("mine.py:Cycle", 1), ("mine:Cycle", 2)])
def test_a_plain_class_runs(name, jobs):
    runs = bandit_cli.run(config(algorithms=[name], horizons=300), jobs=jobs).runs
    np.testing.assert_allclose(runs["regret"], 100 * (0.1 + 0.2))


def test_an_edit_to_a_file_that_it_imports_is_noticed(tmp_path):
    given = config(algorithms=["mine.py:Cycle"], horizons=300)
    assert bandit_cli.run(given, jobs=1).runs["pulls"][0].max() == 100
    (tmp_path / "helper.py").write_text("STRIDE = 0")
    assert bandit_cli.run(given, jobs=1).runs["pulls"][0].max() == 300


@pytest.mark.heavy
def test_plugins_in_two_folders_keep_their_own_helpers(tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other/mine.py").write_text(PLUGIN)
    (tmp_path / "other/helper.py").write_text("STRIDE = 0")
    given = config(algorithms=["mine.py:Cycle", "other/mine.py:Cycle"], horizons=300, seeds=1)
    assert [pulls.max() for pulls in bandit_cli.run(given, jobs=2).runs["pulls"]] == [100, 300]


def test_an_adaptive_environment_sees_the_arms():
    environment = {"type": "mine.py:Spiteful", "arms": 2}
    runs = bandit_cli.run(
        config(environments=[environment], algorithms=["mine.py:Cycle"]), jobs=1
    ).runs
    np.testing.assert_allclose(runs["regret"], -runs["l_star"])  # alternating never loses
    assert set(runs["l_star"]) <= {99, 100}


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("fault", "jobs", "messages"),
    [
        ("raise", 2, ['mine.py", line 12', 'raise KeyError("my mistake")']),
        (3, 1, ["returned 3 in round 8, out of range"]),
        (-1, 1, ["returned -1"]),
        (0.5, 1, ["returned 0.5"]),
        ("crash", 2, ["worker process died"]),
    ],
)
def test_a_fault_fails_only_its_own_runs_and_is_not_cached(tmp_path, fault, jobs, messages):
    path = write_config(tmp_path, algorithms=[{"type": "mine.py:Cycle", "fault": fault}, "ucb1"])
    result = invoke("run", path, "-j", jobs)
    assert result.exit_code == 1
    assert all(message in result.stderr for message in messages)
    assert "bandit_cli" not in result.stderr
    assert set(bandit_cli.load("results/trial").runs["algorithm"]) == {"ucb1"}
    (tmp_path / "mended").touch()
    result = invoke("run", path, "-j", 1)
    assert result.exit_code == 0
    assert "4 runs to compute, 4 cached" in result.stderr


def test_an_environments_bad_loss_is_an_error():
    environments = [{"type": "mine.py:Spiteful", "arms": 2, "worst": 2}, COIN]
    with pytest.raises(bandit_cli.RunError, match=r"losses\(2\) returned .* not 2 numbers"):
        bandit_cli.run(config(environments=environments), jobs=1)


@pytest.mark.parametrize(
    ("entry", "source", "message"),
    [
        ("mine.py:Cycel", PLUGIN, "did you mean `Cycle`"),
        ({"type": "mine.py:Cycle", "fautl": 1}, PLUGIN, "did you mean `fault`"),
        ("mine.py:Spiteful", PLUGIN, "Spiteful cannot be driven: no method"),
        ("mine.py:Cycle", "class (", r"mine\.py, line 1"),
        ("mine.py:Cycle", "\nimport absent", r"No module named 'absent' .*line 2"),
        ("absent:Cycle", "", "no Python module `absent`"),
    ],
    ids=range(6),
)
def test_refusals(tmp_path, entry, source, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(bandit_cli.InputError, match=message):
        bandit_cli.run(config(algorithms=[entry]))


def test_a_class_that_cannot_be_pickled_runs_to_its_end(tmp_path, monkeypatch):
    monkeypatch.setattr("bandit_cli.execution.backend.SLICE_SECONDS", 0)
    (tmp_path / "mine.py").write_text(
        PLUGIN.replace("0, fault", "0, fault; self.g = (x for x in [])")
    )
    assert len(bandit_cli.run(config(algorithms=["mine.py:Cycle"]), jobs=1).runs) == 4


def test_a_built_in_can_be_named_as_a_compiled_plugin():
    names = ["ucb1", "bandit_cli.algorithms.ucb:Ucb1"]
    curves = bandit_cli.run(config(algorithms=names), jobs=1).curves.set_index("algorithm")
    assert_frame_equal(*(curves.loc[name].reset_index(drop=True) for name in names))
