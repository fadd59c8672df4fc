"""`record`: the values are the run's own, and the run is the same without them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bandit_cli
from bandit_cli import InputError, RunError
from bandit_cli.config.experiment import load_experiment
from bandit_cli.execution.plan import cells_of
from bandit_cli.simulation.block import Block
from bandit_cli.simulation.recorders import checkpoint_rounds
from tests.support import COIN, config, invoke, write_config

EVERY_ROUND = {"points": 60, "spacing": "linear"}
FIXED = {"type": "switching", "spread": 0, "segments": [{"means": [0.2, 0.5, 0.9]}]}
MINE = """
import numpy as np
from bandit_cli import compiled
from bandit_cli.algorithms import IndexAlgorithm

class Hedge:
    def __init__(self, arms, horizon, rng):
        self.rng, self.total, self.rounds, self.p = rng, np.zeros(arms), 0, np.zeros(arms)

    def probabilities(self):
        weights = np.exp(-0.1 * self.total)
        return weights / weights.sum()

    def select(self):
        self.p = self.probabilities()
        return self.rng.choice(len(self.p), p=self.p)

    def update(self, arm, loss):
        self.total[arm] += loss
        self.rounds += 1

    def meddle(self):
        self.total[0] += 5.0
        self.rounds += 1000
        return self.rounds + 0 * self.rng.random()

    @property
    def lucky(self):
        return self.rng.random()

@compiled
class Fast(Hedge):
    pass

class Late(Hedge):
    def update(self, arm, loss):
        super().update(arm, loss)
        self.table = np.zeros((2, 2))
        if self.rounds > 50:
            self.late = {arm: float("inf")}
        if self.rounds < 0:
            self.never = 1

class Vector(IndexAlgorithm):
    def index(s, i, t):
        return s.mean[i] - np.sqrt(2 * np.log(t)) * s.width[i]

    def meddle(self, s):
        s.total = 0.0
        s.pulls = 7.0
        return s.read("pulls")[:, 0]
"""


@pytest.fixture(autouse=True)
def _plugins(_in_a_scratch_folder):
    Path("mine.py").write_text(MINE)


def run(algorithms, record, environment=COIN, **more):
    given = {"horizons": 60, "checkpoints": EVERY_ROUND, "environments": [environment]} | more
    return bandit_cli.run(config(algorithms=algorithms, record=record, **given), jobs=1, quiet=True)


def values(results, name):
    """[seed, checkpoint, arm]"""
    rows = results.trace.query("quantity == @name").sort_values(["seed", "t", "arm"])
    return rows["value"].to_numpy().reshape(rows["seed"].nunique(), rows["t"].nunique(), -1)


def test_probabilities_are_those_of_the_round_and_the_rest_follows_its_update():
    results = run(["exp3"], ["probabilities", "pulls"], FIXED)
    assert list(results.trace) == [
        *("environment", "algorithm", "horizon", "seed", "t", "quantity", "arm", "value")
    ]
    for p, pulls in zip(values(results, "probabilities"), values(results, "pulls"), strict=True):
        estimates = np.zeros(3)
        for t, played in enumerate(np.diff(pulls, axis=0, prepend=0), 1):
            weights = np.exp(-np.sqrt(np.log(3) / (3 * t)) * estimates)
            np.testing.assert_allclose(p[t - 1], weights / weights.sum(), rtol=1e-7)
            estimates += played * np.array([0.2, 0.5, 0.9]) / p[t - 1]
    assert values(results, "pulls")[:, -1].tolist() == [list(x) for x in results.runs["pulls"]]


def test_an_index_rule_gives_probability_to_the_arm_that_it_plays():
    results = run([{"type": "ucb1", "window": 20}], ["probabilities", "pulls"])
    played = np.diff(values(results, "pulls"), axis=1, prepend=0)
    p = values(results, "probabilities")
    assert (p[played == 1] > 0).all() and (p[played == 1] == 1).mean() > 0.7


@pytest.mark.parametrize("name", ["Hedge", pytest.param("Fast", marks=pytest.mark.slow)])
def test_a_class_is_recorded_in_the_configs_order_and_runs_as_before(name):
    names = ["probabilities", "meddle", "lucky", "total", "rounds", "pulls", "p"]
    results = run([f"mine.py:{name}"], names, FIXED)
    pulls, rounds, curves = values(results, "pulls"), np.arange(1, 61), results.curves
    np.testing.assert_allclose(values(results, "total"), pulls * [0.2, 0.5, 0.9])
    np.testing.assert_allclose(values(results, "probabilities"), values(results, "p"), rtol=1e-12)
    assert (values(results, "rounds")[..., 0] == rounds).all()
    assert (values(results, "meddle")[..., 0] == rounds + 1000).all()
    assert results.trace.query("quantity == 'rounds'")["arm"].isna().all()
    unrecorded = run([f"mine.py:{name}"], [], FIXED)
    pd.testing.assert_frame_equal(curves, unrecorded.curves, check_exact=True)
    assert unrecorded.trace is None and not (unrecorded.path / "trace.parquet").exists()


@pytest.mark.parametrize(
    "algorithm",
    [
        {"type": "lb-inf-v", "restart_every": 25},
        pytest.param("mine.py:Vector", marks=pytest.mark.slow),
    ],
)
def test_the_vector_form_runs_as_before(algorithm):
    names = ["probabilities", "mean", "meddle" if isinstance(algorithm, str) else "beta"]
    curves = run([algorithm], names).curves
    pd.testing.assert_frame_equal(curves, run([algorithm], []).curves, check_exact=True)


def test_a_restart_shows_in_the_next_round():
    results = run([{"type": "lb-inf-v", "restart_every": 25}], ["probabilities", "beta", "pulls"])
    np.testing.assert_allclose(values(results, "probabilities")[:, [0, 25, 50]], 1 / 3)
    assert (values(results, "beta")[:, 24] > 1.2).all()
    assert ((values(results, "beta")[:, 25] == 1.2).sum(axis=1) == 2).all()
    assert (values(results, "pulls").sum(axis=2) == np.arange(1, 61)).all()


@pytest.mark.parametrize("algorithm", ["lb-inf-v", "mine.py:Hedge"])
def test_a_paused_block_keeps_its_trace(algorithm):
    given = config(algorithms=[algorithm], horizons=40, record=["probabilities", "pulls"])
    (cell,) = cells_of(load_experiment(given | {"checkpoints": 5}))
    whole, paused = Block(cell.match, [0, 1]), Block(cell.match, [0, 1])
    whole.advance(np.inf)
    while not paused.finished:
        paused.advance(0)
        paused = Block(cell.match, [0, 1], paused.save())
    expected = {key: x for key, x in whole.outcome().items() if key.startswith("trace")}
    assert len(expected) == 4
    np.testing.assert_equal({key: paused.outcome()[key] for key in expected}, expected)


def test_seeds_from_the_cache_and_late_attributes(capsys):
    first = run(["mine.py:Late"], ["late", "never"], seeds=3).trace
    assert "`never` had no value" in capsys.readouterr().err
    more = run(["mine.py:Late"], ["late", "never"], seeds=11).trace
    pd.testing.assert_frame_equal(first, more.query("seed < 3"))
    assert set(more["t"]) == set(range(51, 61)) and set(more["quantity"]) == {"late"}
    assert np.isinf(more["value"]).sum() == 11 * 10 == more["value"].isna().sum() / 2


@pytest.mark.heavy
def test_workers_give_the_same_trace():
    given = config(algorithms=["lb-inf-v", "mine.py:Hedge"], record=["probabilities"], seeds=20)
    one, two = (bandit_cli.run(given, f"by{jobs}", jobs, quiet=True).trace for jobs in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)


def test_real_losses_and_dynamic_regret():
    laws = [{"type": "normal", "mean": mean, "std": 0.001, "outside": "keep"} for mean in (-3, 4)]
    environment = {"type": "stochastic", "laws": laws, "comparator": "dynamic"}
    results = run(["mine.py:Hedge"], ["total", "pulls"], environment)
    expected = values(results, "pulls") * [-3, 4]
    np.testing.assert_allclose(values(results, "total"), expected, atol=0.05)


def test_names_that_are_lacking_and_values_that_do_not_fit(tmp_path):
    path = write_config(tmp_path, algorithms=["lb-inf-v", "exp3"], record=["beta"])
    assert load_experiment(path).notes == ["`beta` is not recorded where there is none: exp3"]
    assert "trace will have up to 1,200 rows" in invoke("run", path, "--dry-run").stdout
    with pytest.raises(InputError, match="no algorithm here has `betta`; did you mean `beta`"):
        load_experiment(config(record=["betta"]))
    with pytest.raises(InputError, match="no algorithm here has `probabilities`"):
        load_experiment(config(record="probabilities", algorithms=["thompson"]))
    with pytest.raises(InputError, match="no algorithm here has `index`"):  # inherited, and unused
        load_experiment(config(record="index", algorithms=["exp3pp"]))
    with pytest.raises(InputError, match="up to 30,000,000 rows; the limit is 20,000,000"):
        load_experiment(config(record=["pulls"], seeds=100_000))
    with pytest.raises(RunError, match=r"`table` cannot be recorded: .* shape \(2, 2\)"):
        run(["mine.py:Late"], ["table"], COIN | {"means": [0.5] * 4})


def test_linear_checkpoints_and_the_figures():
    assert checkpoint_rounds(10, 4, True).tolist() == [3, 5, 8, 10]
    assert checkpoint_rounds(3, 100, True).tolist() == [1, 2, 3]
    results = run(["lb-inf-v"], ["beta", "epsilon"])
    assert load_experiment(results.manifest["config"]).spacing == "linear"
    by_arm, single = results.plot("trace").axes
    drawn = [line.get_ydata() for line in by_arm.lines]
    np.testing.assert_allclose(np.transpose(drawn), values(results, "beta").mean(axis=0))
    np.testing.assert_allclose(single.lines[0].get_ydata(), 0.2)
    assert by_arm.get_xscale() == results.plot("curve").axes[0].get_xscale() == "linear"
