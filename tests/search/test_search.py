"""Searches whose answers are known, and what they leave in the results."""

import json
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import bandit_cli
from bandit_cli.config.experiment import load_experiment
from bandit_cli.execution.executor import Executor
from tests.support import COIN, assert_mean, config, invoke, simulate, standard_error, write_config


def between(low, high, **more):
    return {"search": {"from": low, "to": high, **more}}


GAPS = {"name": "worst", "type": "stochastic", "arms": 3, "gaps": between(0.003, 0.5, log=True)}


def run(environment=GAPS, output="results", jobs=1, **changes):
    changes = {"search": {"trials": 16}, "horizons": 500, "seeds": 8} | changes
    return bandit_cli.run(config(environments=[environment], **changes), output, jobs, quiet=True)


def test_uniform_play_is_worst_at_the_widest_gap_and_the_most_arms(tmp_path):
    environment = GAPS | {"arms": between(2, 5), "best_mean": 0.1}
    path = write_config(tmp_path, environments=[environment], algorithms=["uniform"], horizons=5000)
    result = invoke("run", path, "-j", 1)
    assert "gaps=0.5 is at the edge of its range" in result.stdout
    results = bandit_cli.load("results")
    assert set(results.runs["environment"]) == {"worst (arms=5, gaps=0.5)"}
    assert (results.runs.loc[0, "arms"], results.runs.loc[0, "gaps"]) == (5, 0.5)
    assert_mean(results.runs["regret"], 5000 * 0.5 * 4 / 5)
    trials = results.search
    assert [*trials] == [
        *["environment", "algorithm", "horizon", "arms", "gaps", "seeds", "regret", "score"]
    ]
    assert 50 <= len(trials) <= 100
    assert set(trials["arms"]) == {2, 3, 4, 5}


HILL = """
import numpy as np

class Hill:
    def __init__(self, arms, horizon, rng, x=0.0, y: float = 0, steps=1, kind="low"):
        assert type(steps) is int
        height = {"low": 0.5, "high": 1}[kind] * np.exp(-9 * (x - 0.7) ** 2 - 9 * (y - 0.2) ** 2)
        self.row = [0, height]

    def losses(self, t):
        return self.row
"""


def test_a_peak_inside_a_plugins_space():
    Path("hill.py").write_text(HILL)
    hill = {"type": "hill.py:Hill", "arms": 2, "x": between(0, 1), "y": between(0, 1)}
    hill |= {"kind": {"search": ["low", "high"]}, "steps": between(1, 3)}
    results = run(hill, algorithms=["uniform"], horizons=20, search={"trials": 100})
    winner = results.runs.loc[0]
    assert winner["kind"] == "high"
    assert np.exp(-9 * (winner["x"] - 0.7) ** 2 - 9 * (winner["y"] - 0.2) ** 2) > 0.95


@pytest.mark.slow
def test_the_winners_mean_is_unbiased():
    """Relabelling the arms changes the draws and nothing else, so all candidates are equal."""
    orders = [np.roll([0.4] + [0.5] * 5, n).tolist() for n in range(6)]
    environment = {"type": "stochastic", "means": {"search": orders}}
    horizons, errors, luck = list(range(300, 1500, 60)), [], []
    given = {"algorithms": ["ucb1"], "search": {"seeds": 2}, "seeds": 64}
    for n, horizon in enumerate(horizons):
        own = list(range(1000 * n, 1000 * n + 64))
        results = run(environment, horizons=horizon, **given | {"seeds": own})
        truth = simulate(environment | {"means": orders[0]}, "ucb1", horizon, 256)["regret"].mean()
        errors.append(results.runs["regret"].mean() / truth - 1)
        luck.append(results.search["regret"].max() / truth - 1)
    assert_mean(errors, 0, standard_error(errors) / 2)
    assert np.mean(luck) > np.mean(errors) + 4 * standard_error(errors)


def test_the_reported_seeds_take_no_part():
    first, second = run(output="a"), run(output="b", seeds=[5, 77])
    assert_frame_equal(first.search, second.search, check_exact=True)
    overlapping = run(output="c", seeds=[2**62])
    assert not overlapping.search["regret"].isin(first.search["regret"]).any()


def test_a_winner_is_an_ordinary_environment():
    attack = {"level": 30, "attack": {"search": ["erase", "swap"]}, "strength": between(0.5, 2)}
    results = run(GAPS | {"corruption": attack, "variances": {"sweep": [0.01]}})
    assert set(results.search["environment"]) == {"worst (variances=0.01)"}
    by_attack = results.search.groupby("corruption.attack")["corruption.strength"].count()
    assert by_attack["swap"] == 0 < by_attack["erase"]
    row = results.runs.loc[0]
    chosen = {key: row.get(f"corruption.{key}") for key in ("attack", "strength")}
    pasted = GAPS | {"gaps": row["gaps"], "variances": 0.01, "corruption": {"level": 30} | chosen}
    assert run(pasted, "pasted").curves["regret"].equals(results.curves["regret"])
    again = bandit_cli.run(results.manifest["config"], "again", jobs=1)
    assert again.curves["regret"].equals(results.curves["regret"])


def test_the_landscape_of_a_key_that_the_winner_lacks():
    attack = {"level": 999, "attack": {"search": ["erase", "swap"]}, "strength": between(0.5, 1)}
    results = run(COIN | {"corruption": attack}, algorithms=["uniform"])
    assert results.runs["corruption.attack"][0] == "swap"
    strength = results.plot("search").axes[1].lines[0].get_xdata()
    assert list(strength) == results.search["corruption.strength"].dropna().tolist()


@pytest.mark.heavy
def test_jobs_and_an_interruption_change_nothing(monkeypatch):
    given = {"algorithms": ["lb-inf-v", "ucb1"], "horizons": [300, 30_000]}
    expected = run(output="one", **given)
    compute, calls = Executor.compute, []

    def interrupted(self, plan, title):
        calls.append(plan.missing_runs)
        if len(calls) == 3:
            raise KeyboardInterrupt
        compute(self, plan, title)

    monkeypatch.setattr(Executor, "compute", interrupted)
    monkeypatch.setattr("bandit_cli.execution.executor._WORTH_WORKERS_SECONDS", 0)
    with pytest.raises(KeyboardInterrupt):
        run(**given)
    resumed = run(jobs=2, **given)
    assert calls[0] > 0 == calls[3] == calls[4]
    assert_frame_equal(resumed.search, expected.search, check_exact=True)
    assert_frame_equal(resumed.curves, expected.curves, check_exact=True)


def test_invalid_candidates_are_skipped_and_counted():
    results = run(GAPS | {"best_mean": 0.5, "variances": 0.24})
    assert results.search["gaps"].max() <= 0.1
    assert results.manifest["searches"][0]["skipped"] > 0


def test_a_generation_with_no_valid_candidate_does_not_end_the_search():
    """This variance needs all means in [0.4, 0.6], which is 4% of the space."""
    narrow = {"gaps": between(0, 0.5), "best_mean": between(0, 1), "variances": 0.24}
    assert len(run(GAPS | narrow).search) == 16


def test_the_means_and_lengths_of_segments():
    """Uniform play loses most when the arm that is best overall is never the worse."""
    segments = [
        {"means": [0, between(0, 0.6)], "length": between(1, 9)},
        {"means": [0.2, 0], "length": 1},
    ]
    environment = {"type": "switching", "segments": segments}
    results = run(environment, algorithms=["uniform"], horizons=10_000, search={"trials": 40})
    assert_mean(results.runs["regret"], (9000 * 0.6 - 1000 * 0.2) / 2)


def test_a_failing_algorithm_ends_only_its_own_search():
    Path("bad.py").write_text(
        "class Bad:\n def __init__(self, arms, horizon, rng): pass\n"
        " def select(self): raise KeyError('mine')\n def update(self, arm, loss): pass"
    )
    with pytest.raises(bandit_cli.RunError, match="KeyError: 'mine'"):
        run(algorithms=["bad.py:Bad", "ucb1"])
    assert set(bandit_cli.load("results").runs["algorithm"]) == {"ucb1"}


def test_a_dry_run_bounds_the_work_and_writes_nothing(tmp_path):
    path = write_config(tmp_path, environments=[GAPS], search={"trials": 20})
    printed = invoke("run", path, "--dry-run").stdout
    assert not Path("results").exists()
    most = float(printed.split("take at most ")[1].split()[0].replace(",", ""))
    results = bandit_cli.run(path, jobs=1)
    assert most / 10 < 200 * (results.search["seeds"].sum() + 4) <= most


def test_every_reader_takes_a_search():
    run(algorithms=["lb-inf-v", "ucb1"], horizons=[100, 500])
    tables = json.loads(invoke("table", "results", "--only", 4, "--format", "json").stdout)
    assert all(row["found"].startswith("gaps=") for row in tables["tables"][0]["rows"])
    assert "search_worst.png" in invoke("plot", "results", "--only", "search").stdout
    assert invoke("verify", "results").exit_code == 0
    run(COIN)
    assert not Path("results/trial/search.parquet").exists()
    assert bandit_cli.load(next(Path("results/trial/earlier").iterdir())).search is not None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"algorithms": [{"type": "ucb1", "alpha": between(1, 2)}]},
            r"alpha: .*only an environment",
        ),
        ({"environments": [GAPS | {"variances": 0.3}]}, "no candidate of the search is valid"),
        ({"environments": [GAPS | {"gaps": between(0.2, 0.1)}]}, "`to` must not be below `from`"),
        ({"environments": [GAPS | {"gaps": between(0, 1, log=True)}]}, "must start above 0"),
        ({"environments": [GAPS | {"gaps": {"search": 3}}]}, "write a search as"),
        ({"environments": [GAPS | {"gasp": 1}]}, "did you mean `gaps`"),
        ({"environments": [GAPS | {"arms": between(2.5, 4)}]}, "must be a whole number"),
        ({"environments": [GAPS | {"type": {"search": ["phased"]}}]}, "stands for a parameter"),
        ({"environments": [GAPS | {"distribution": {"search": ["beta", "betta"]}}]}, "`betta`"),
        ({"search": {"maximize": "regrets"}}, "did you mean `regret`"),
    ],
    ids=range(10),
)
def test_refusals(changes, message):
    with pytest.raises(bandit_cli.InputError, match=message):
        load_experiment(config(**changes))


def test_a_sweep_over_a_range():
    def swept(key, **span):
        given = config(environments=[GAPS | {"gaps": 0.1} | {key: {"sweep": span}}])
        return [each.swept[key] for each in load_experiment(given).environments]

    assert swept("gaps", **{"from": 0.001, "to": 0.1, "points": 3, "log": True}) == [
        1e-3,
        0.01,
        0.1,
    ]
    assert swept("gaps", **{"from": 0, "to": 0.3, "points": 4}) == [0, 0.1, 0.2, 0.3]
    assert swept("arms", **{"from": 2, "to": 16, "points": 4, "log": True}) == [2, 4, 8, 16]
    with pytest.raises(bandit_cli.InputError, match="give a `step`, or a number of `points`"):
        swept("gaps", **{"from": 0, "to": 0.3})
