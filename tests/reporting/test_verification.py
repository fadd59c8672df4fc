"""`bandit verify` passes honest results, and can fail."""

import json
import os
import shutil

import numpy as np
import pandas as pd
import pytest

import bandit_cli
from bandit_cli.algorithms import ALGORITHMS
from bandit_cli.algorithms.lb_inf_v import LbInfV, update_with_mean
from bandit_cli.lanes import kernel
from bandit_cli.reporting.study import Study
from tests.support import config, invoke, launch


def verdicts(*folder):
    result = invoke("verify", *folder, "--format", "json")
    return result.exit_code, pd.DataFrame(json.loads(result.stdout)["claims"])


def violated(folder, verdict="violated"):
    status, claims = verdicts(folder)
    assert status == 1
    return set(claims[claims["verdict"] == verdict]["claim"].str.partition(":")[0])


def altered(results, change):
    folder = shutil.copytree(results.path, "altered")
    for name in ("runs", "curves"):
        change(getattr(results, name).copy()).to_parquet(f"{folder}/{name}.parquet")
    return folder


def test_with_no_folder():
    result = invoke("verify")
    assert result.exit_code == 0
    assert result.stdout.count("caveat") == 5
    assert result.stdout.endswith("6 claims: 6 hold\n")


def test_honest_results(ordinary):
    status, claims = verdicts(ordinary.path)
    assert status == 0
    held = set(claims.query("verdict == 'holds'")["claim"])
    assert {"Lemma 2", "Lemma 3", "Lemma 4", "lower bound, minimax: min{√(KT), T}/20"} <= held
    compared_with_uniform = claims.query("source == 'lemma'").dropna(subset="vacuous")
    assert set(compared_with_uniform["claim"]) == {"Lemma 2"}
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
    assert "lower bound, minimax" in violated(folder, "doubtful")  # a rare run could lose T


def test_one_run_can_break_lemma_3(ordinary):
    def change(frame):
        if "alpha_sum" in frame:
            frame.at[0, "alpha_sum"] = np.array([1e3, 0, 0])
        return frame

    assert violated(altered(ordinary, change)) == {"Lemma 3"}


def test_every_run_lies_in_its_range(ordinary):
    for cell in Study(ordinary).cells:
        low, high = cell.instance.regret_range
        assert low <= cell.regrets.min() <= cell.regrets.max() <= high
        assert (low == 0) == (cell.environment.regime != "corrupted")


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
