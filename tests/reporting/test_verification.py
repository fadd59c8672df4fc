"""`bandit verify` passes honest results, and can fail."""

import json
import os
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bandit_cli
from bandit_cli.algorithms import ALGORITHMS
from bandit_cli.algorithms.lb_inf_v import LbInfV, update_with_mean
from bandit_cli.estimation import Limits
from bandit_cli.lanes import kernel
from bandit_cli.reporting.study import Study
from bandit_cli.reporting.verification import MeanTest
from tests.support import config, invoke, launch


def verdicts(*folder):
    result = invoke("verify", *folder, "--format", "json")
    return result.exit_code, pd.DataFrame(json.loads(result.stdout)["claims"])


def violated(folder):
    status, claims = verdicts(folder)
    assert status == 1
    return set(claims.query("verdict == 'violated'")["claim"].str.partition(":")[0])


def altered(results, change):
    folder = shutil.copytree(results.path, "altered")
    for name in ("runs", "curves"):
        change(getattr(results, name).copy()).to_parquet(f"{folder}/{name}.parquet")
    return folder


def test_with_no_folder():
    result = invoke("verify")
    assert result.exit_code == 0
    assert result.stdout.count("caveat") == 4
    assert result.stdout.endswith("5 claims: 5 hold\n")


def test_honest_results(ordinary):
    status, claims = verdicts(ordinary.path)
    assert status == 0
    held = set(claims.query("verdict == 'holds'")["claim"])
    assert {"Lemma 2", "Lemma 3", "Lemma 4", "lower bound, minimax: min{√(KT), T}/20"} <= held
    assert set(claims.query("kind == 'asymptotic'")["verdict"]) == {"not applicable"}


@kernel
def update_backwards(s, t, arm, loss):
    update_with_mean(s, t, arm, 1.0 - loss)


class SeeksLosses(LbInfV):
    update = update_backwards


def test_a_broken_learner_is_caught(monkeypatch):
    monkeypatch.setitem(ALGORITHMS, "lb-inf-v", SeeksLosses)
    results = bandit_cli.run(config(horizons=10**5, seeds=16), jobs=1)
    assert violated(results.path) == {
        "Lemma 2",
        "upper bound, stochastic",
        "upper bound, adversarial",
    }


def test_inflated_regrets_are_caught(ordinary):
    folder = altered(ordinary, lambda frame: frame.assign(regret=frame["regret"] * 100))
    assert {"Lemma 2", "upper bound, stochastic", "upper bound, adversarial"} <= violated(folder)


def test_slightly_inflated_regrets_break_the_accounts(ordinary):
    folder = altered(ordinary, lambda frame: frame.assign(regret=frame["regret"] * 1.001))
    assert violated(folder) == {"accounting"}


def test_regrets_below_the_minimax_bound_are_caught(ordinary):
    folder = altered(ordinary, lambda frame: frame.assign(regret=frame["regret"] / 100))
    assert "lower bound, minimax" in violated(folder)


def test_one_run_can_break_lemma_3(ordinary):
    def change(frame):
        if "alpha_sum" in frame:
            frame.at[0, "alpha_sum"] = np.array([1e3, 0, 0])
        return frame

    assert violated(altered(ordinary, change)) == {"Lemma 3"}


@pytest.mark.parametrize(
    ("errors", "family", "verdict"),
    [
        (-3, 1, "holds"),
        (-1, 1, "inconclusive"),
        (3, 1, "violated"),
        (3, 100, "inconclusive"),
        (5, 100, "violated"),
    ],
)
def test_a_violation_needs_family_wise_significance(errors, family, verdict):
    """The mean lies so many standard errors above the bound. For 99 degrees of freedom, Student's
    one-sided 1% point is 2.36, and his 0.01% point is 3.86."""
    noise = np.tile([-1.0, 1.0], 50) * np.sqrt(99)
    assert MeanTest("claim", 100 + errors + noise, 100.0).finding(family).verdict == verdict


def test_runs_that_all_touch_the_bound_may_hide_a_rare_one_above_it():
    assert MeanTest("claim", np.full(99, 20.0), 20.0).finding(1).verdict == "inconclusive"
    assert MeanTest("claim", np.full(99, 19.0), 20.0).finding(1).verdict == "holds"


def stubborn(wrong, seeds):
    """Runs that play one arm for ever, and so lose either 400 or nothing."""
    return 400.0 * (np.arange(seeds) < wrong)


def test_no_skew_excuses_a_clear_violation():
    runs, limits = stubborn(29, 32), Limits(0, 400)
    assert MeanTest("claim", runs, 200.0).finding(1).verdict == "inconclusive"
    assert MeanTest("claim", runs, 200.0, limits=limits).finding(1).verdict == "violated"
    assert (
        MeanTest("claim", 400 - runs, 200.0, True, limits=limits).finding(1).verdict == "violated"
    )


@pytest.mark.parametrize("seeds", [2, 8, 32])
@pytest.mark.parametrize("arms", [2, 8, 32])
def test_a_true_bound_on_a_plateau_is_rarely_called_violated(arms, seeds):
    """The chance is exact. Samples in which every run is on the plateau are common here."""
    share, counts = 1 - 1 / arms, np.arange(seeds + 1)
    trials = [
        MeanTest("claim", stubborn(k, seeds), 400 * share, limits=Limits(0, 400)) for k in counts
    ]
    alarms = [trial.verdict(1, seeds) == "violated" for trial in trials]
    assert stats.binom.pmf(counts, seeds, share)[alarms].sum() <= 0.01


@pytest.mark.parametrize(("bound", "verdict"), [(99.8, "violated"), (100.2, "holds")])
def test_the_seeds_that_would_settle_it(bound, verdict):
    """Student needs (2.6/0.2)² = 169 or (2.35/0.2)² = 138 seeds: 256, which is then doubled."""
    finding = MeanTest("claim", np.tile([99.0, 101], 8), bound).finding(1)
    assert (finding.verdict, finding.seeds_needed) == ("inconclusive", 512)
    assert "about 512 seeds" in finding.detail
    assert MeanTest("claim", np.tile([99.0, 101], 256), bound).finding(1).verdict == verdict
    assert "no number of seeds" in MeanTest("claim", np.full(9, bound), bound).finding(1).detail


def test_a_true_lower_bound_on_a_long_tail_is_rarely_called_violated():
    samples = np.random.default_rng(0).lognormal(0, 1.2, (3000, 32))
    verdicts = [MeanTest("claim", runs, np.exp(0.72), True).verdict(1, 32) for runs in samples]
    assert verdicts.count("violated") <= 30


def test_every_run_lies_in_its_range(ordinary):
    for cell in Study(ordinary).cells:
        low, high = cell.instance.regret_range
        assert low <= cell.regrets.min() <= cell.regrets.max() <= high
        assert (low == 0) == (cell.environment.regime != "corrupted")


def test_few_seeds_are_inconclusive():
    assert MeanTest("claim", np.array([9.0]), 1.0).finding(1).verdict == "inconclusive"
    assert (
        MeanTest("claim", np.zeros(31), 1.0, True, least_seeds=32).finding(1).verdict
        == "inconclusive"
    )


def test_a_bound_that_uniform_play_would_pass_is_vacuous(ordinary):
    """With gaps of 0.1 on two of three arms, uniform play has a regret of T/15."""
    claims = verdicts(ordinary.path)[1].query("environment == 'iid (variances=0.2)'")
    upper = claims[claims["claim"].str.startswith("upper") & (claims["kind"] == "finite")]
    assert set(upper["vacuous"]) == {True, False}
    assert (upper["vacuous"] == (upper["bound"] >= upper["horizon"] / 15)).all()
    np.testing.assert_allclose(upper["ratio"], upper["measured"] / upper["bound"])


@pytest.mark.heavy
def test_a_terminal_gets_one_screen(ordinary):
    terminal, ours = pytest.importorskip("pty").openpty()
    with launch(
        "verify", ordinary.path, stdout=ours, env=os.environ | {"COLUMNS": "170"}
    ) as process:
        assert process.wait(timeout=60) == 0
    summary = os.read(terminal, 1 << 16).decode()
    lines = invoke("verify", ordinary.path).stdout.splitlines()
    assert "tightest ratio" in summary
    assert len(summary.splitlines()) < 40 < len(lines) / 5
    assert lines[-1] in summary


def test_sharp_fails_if_a_bound_was_never_really_tested():
    for horizon, status in ((200, 1), (200_000, 0)):
        bandit_cli.run(config(algorithms=["exp3"], horizons=horizon, seeds=8), jobs=1)
        assert invoke("verify", "results").exit_code == 0
        assert invoke("verify", "results", "--sharp").exit_code == status
