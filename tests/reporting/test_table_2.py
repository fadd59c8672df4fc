"""Table 2 as a test: it recovers planted answers, and it can fail."""

import numpy as np
import pytest
from pytest import approx

import bandit_cli
from bandit_cli.estimation import Estimate
from bandit_cli.reporting.paper.table_2.criteria import CRITERIA
from bandit_cli.reporting.paper.table_2.evidence import Evidence
from bandit_cli.reporting.paper.table_2.table import table_2
from bandit_cli.reporting.report import render_report
from bandit_cli.reporting.study import Study
from tests.reporting import made_up
from tests.reporting.test_tables import LOW, regrets, rows
from tests.support import config, invoke


def test_table_2_has_the_papers_ticks(ordinary):
    ticks = np.reshape([bool(row["paper"]) for row in rows(ordinary.path, "2")], (7, 4))
    assert ticks.sum(axis=0).tolist() == [2, 3, 5, 7]
    assert (
        rows(ordinary.path, "2", algorithm="lb-inf")[0]["source"] == "not measured in these results"
    )


def test_table_2_recovers_planted_exponents(tmp_path):
    """Regret is overwritten with T^0.3·x^0.4·(1 + C)^0.2 at the worst gap, and less elsewhere."""
    base = {"type": "stochastic", "arms": 2, "gaps": {"sweep": [0.001, 0.002, 0.004]}}
    attack = {"attack": "flip", "level": {"sweep": [10, 1000]}}
    environments = [
        base | {"name": "first", "best_mean": {"sweep": [0.005, 0.5]}},
        base | {"name": "attacked", "best_mean": 0.5, "corruption": attack},
    ]
    given = config(environments=environments, algorithms=["ucb-v"], horizons=[100, 1000])
    results = bandit_cli.run(given, jobs=1)
    runs = results.runs.fillna({"best_mean": 0.5, "corruption.level": 1})
    runs["regret"] = runs.horizon**0.3 * runs.best_mean**0.4 * runs["corruption.level"] ** 0.2
    runs["regret"] *= np.where(runs.gaps == 0.002, 1, runs.best_mean)
    runs.to_parquet(results.path / "runs.parquet")
    found = {row["regime"]: row["evidence"] for row in rows(results.path, "2", algorithm="ucb-v")}
    assert found["Stochastic (Δ)"] == approx(0.3)
    assert found["Adversarial, worst case"] == approx(0.3)
    assert found["Adversarial, first order"] == approx(0.4)
    assert found["Corrupted (Δ, C)"] == approx(0.2)


def test_table_2_variance_ratio(ordinary):
    (row,) = rows(ordinary.path, "2", algorithm="ucb-v", regime="Stochastic (Δ, σ²)")
    low, high = (regrets(ordinary, "ucb-v", name)[20_000] for name in (LOW, "iid (variances=0.2)"))
    assert row["evidence"] == approx(low.mean() / high.mean())
    assert row["evidence_low"] < row["evidence"] < row["evidence_high"]


def around(value, reach=0.01):
    return value and Estimate(value, value - reach, value + reach)


@pytest.mark.parametrize(
    ("row", "estimate", "share", "factor", "verdict"),
    [
        ("stochastic", 0.239, 0.239, None, "agrees"),
        ("stochastic", 0.245, 0.1, None, "inconclusive"),
        ("stochastic", 0.261, 0.1, None, "disagrees"),
        ("stochastic", 0.1, 0.245, None, "inconclusive"),
        ("stochastic", 0.1, 0.261, None, "inconclusive"),
        ("stochastic", 0.1, None, None, "inconclusive"),
        ("stochastic", None, 0.1, None, "inconclusive"),
        ("variance", 0.239, 0.1, None, "agrees"),
        ("variance", 0.261, 0.1, None, "disagrees"),
        ("worst case", 0.639, 0.1, None, "agrees"),
        ("worst case", 0.661, 0.1, None, "disagrees"),
        ("worst case", 0.411, 0.1, None, "agrees"),
        ("worst case", 0.39, 0.1, None, "inconclusive"),
        ("first order", 0.261, 0.1, None, "agrees"),
        ("first order", 0.239, 0.1, None, "disagrees"),
        ("second order", 0.261, 0.1, None, "agrees"),
        ("second order", 0.255, 0.1, None, "inconclusive"),
        ("corrupted", 0.639, 0.1, 2.011, "agrees"),
        ("corrupted", 0.661, 0.1, 2.011, "disagrees"),
        ("corrupted", 0.3, 0.1, 2.005, "inconclusive"),
        ("corrupted", 0.3, 0.1, None, "inconclusive"),
        ("corrupted variance", 0.239, 0.1, 3, "agrees"),
        ("corrupted variance", 0.261, 0.1, 3, "disagrees"),
        ("corrupted variance", 0.1, 0.1, 1.5, "inconclusive"),
    ],
)
def test_the_criteria(row, estimate, share, factor, verdict):
    evidence = Evidence(around(estimate), around(share), around(factor))
    assert evidence.judge(CRITERIA[row])[0] == verdict


def test_one_seed_decides_nothing():
    alone = Estimate(0.1, np.nan, np.nan)
    assert Evidence(alone, alone, alone).judge(CRITERIA["stochastic"])[0] == "inconclusive"


def test_the_shape_and_the_gate(ordinary):
    result = invoke("table", ordinary.path, "--only", 2, "--check")
    assert result.exit_code == 1
    assert "inconclusive: lb-inf, Stochastic (Δ): not measured in these results" in result.stderr
    lines = result.stdout.splitlines()
    assert lines[2].split()[-4:] == ["ucb-v", "tsallis-inf-rv", "lb-inf", "lb-inf-v"]
    assert [line.count("✓") for line in lines[4:18:2]] == [4, 2, 3, 2, 2, 3, 1]
    assert "R at low end" in invoke("table", ordinary.path, "--only", 2, "--long").stdout


def test_uniform_play_in_a_columns_place_does_not_agree():
    """Its gaps shrink with L*, so it has the exponent of an algorithm that adapts."""
    environments = [
        {"name": f"at {mean}", "type": "stochastic", "arms": 2, "best_mean": mean}
        | {"gaps": {"search": [mean / 2, mean]}}
        for mean in (0.004, 0.4)
    ]
    algorithms = [{"type": "uniform", "name": "lb-inf-v"}]
    bandit_cli.run(config(environments=environments, algorithms=algorithms, horizons=5000), jobs=1)
    (row,) = rows("results", "2", algorithm="lb-inf-v", regime="Adversarial, first order")
    assert (row["evidence"], row["share_of_uniform"]) == approx((1, 1), abs=0.03)
    assert row["verdict"] == "disagrees"
    assert "uniform stands in for lb-inf-v" in invoke("table", "results").stdout


def test_a_horizon_too_short_to_learn_in_is_inconclusive():
    environment = {"type": "stochastic", "means": [0.4, 0.6], "variances": 0.001}
    bandit_cli.run(config(environments=[environment], horizons=[200, 200_000], seeds=8), jobs=1)
    (row,) = rows("results", "2", algorithm="lb-inf-v", regime="Stochastic (Δ)")
    assert row["evidence_high"] < 0.25 < row["share_of_uniform"]
    assert row["verdict"] == "inconclusive"


def verdict_of(regret, horizons, gap=0.1, variances=(0.04,), row="Stochastic (Δ)"):
    """Of made-up runs of ucb-v, whose regret is a function of T and the variance."""
    worlds = [made_up.environment(str(v), gap, v, swept={"v": v}) for v in variances]
    results = made_up.results_of(made_up.grid(worlds, [made_up.algorithm("ucb-v")], horizons))
    runs = results.runs
    runs["regret"] = regret(runs.horizon, runs.environment.astype(float)) * (1 + runs.seed / 1000)
    rows = table_2([Study(results)]).rows
    (found,) = (each for each in rows if (each["regime"], each["algorithm"]) == (row, "ucb-v"))
    return found["verdict"], found["tested"]


def test_only_a_fair_test_can_disagree():
    def root(horizon, _):
        return horizon**0.5

    def linear(horizon, _):
        return horizon / 15

    assert verdict_of(root, [10**5, 10**7]) == ("disagrees", "yes")
    assert verdict_of(root, [10**3, 10**7]) == ("inconclusive", "no")
    assert verdict_of(root, [10**5, 4 * 10**5]) == ("inconclusive", "no")
    assert verdict_of(linear, [10**3, 10**5]) == ("disagrees", "yes")
    assert verdict_of(linear, [10**2, 10**4]) == ("inconclusive", "no")
    for high, expected in ((0.24, ("disagrees", "yes")), (0.04, ("inconclusive", "no"))):
        flat = verdict_of(root, [10**7], 0.02, (0.001, high), "Stochastic (Δ, σ²)")
        assert flat == expected


@pytest.mark.parametrize(("uniform", "verdict"), [(60_000, "disagrees"), (500, "inconclusive")])
def test_an_attack_that_erodes_uniform_plays_regret_is_no_fair_test(uniform, verdict):
    """A logarithmic bound is 2·18·log T = 497 here, so a regret of 400 need not be a failure."""
    cells = made_up.grid(made_up.BUDGETS, [made_up.algorithm("lb-inf-v")], [10**6])
    results = made_up.results_of(cells)
    results.runs["regret"] = 0.8 * uniform + results.runs.seed / 100
    records = [c.model_copy(update={"uniform_regret": uniform}) for c in results.record.cells]
    results.record = results.record.model_copy(update={"cells": records})
    wanted = {"regime": "Corrupted (Δ, C)", "algorithm": "lb-inf-v"}.items()
    (row,) = (each for each in table_2([Study(results)]).rows if wanted <= each.items())
    assert row["verdict"] == verdict


def test_a_report_has_table_2_only_with_a_real_test(monkeypatch):
    monkeypatch.setattr("bandit_cli.reporting.figures.catalogue.pictures", lambda *_, **__: [])
    for gap, is_shown in ((0.01, False), (0.4, True)):
        environments = [{"type": "stochastic", "arms": 2, "gaps": gap}]
        given = config(environments=environments, algorithms=["ucb-v"], horizons=[5000, 100_000])
        page = render_report([Study(bandit_cli.run(given, jobs=1))])
        assert ("Table 2" in page) == ("test 1 of the 17 ticks" in page) == is_shown
        assert "✓ disagrees" not in page
