"""Both sides of each lemma, on runs that are small enough to work out by hand."""

from math import e, log
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import bandit_cli
from bandit_cli.claims.paper_lemmas import lemma_2, lemma_3, lemma_4
from bandit_cli.reporting.study import Study
from bandit_cli.reporting.verification import verify
from tests.support import config
from tests.theory.instances import T, algorithm, instance

DELTA = 1.0561603628
RUNS = {
    "regret": [11, 13],
    "beta": [[1.2, 1.2, 1.2], [1.2 * e, 1.2, 1.2]],
    "pulls": [[5, 15, 80], [30, 10, 60]],
    "alpha_sum": [[1, 2, 3], [4, 5, 6]],
    "squared_deviation": [[7, 8, 9], [10, 11, 12]],
}


def apply(lemma, regime="stochastic", **changes):
    x, runs = instance(regime), RUNS | changes
    cell = SimpleNamespace(instance=x, algorithm=algorithm("lb-inf-v", epsilon=0.2))
    cell.column, cell.regrets = lambda name: np.array(runs[name], float), np.array(runs["regret"])
    return lemma(cell)


def test_lemma_2():
    test, at_the_start = apply(lemma_2), 3.6 * log(T) + 6 * (1 + DELTA)
    assert test.values.tolist() == [11, 13]
    assert test.bound == approx([at_the_start, at_the_start + (2.4 * (e - 1) + 2 * DELTA) * log(T)])


def test_no_run_can_have_a_larger_bound_than_its_stated_limit():
    """The sums of α share at most T among the arms."""
    sums = np.random.default_rng(0).dirichlet(np.ones(3), 500) * T
    test = apply(lemma_2, beta=np.sqrt(1.2**2 + sums / log(T)))
    assert 0.99 * test.bound_limits.most < test.bound.max() <= test.bound_limits.most


def test_lemma_3():
    for arm, bound in enumerate([11.25 + log(31), 12.25 + log(11), 13.25 + log(61)]):
        finding = apply(lemma_3, alpha_sum=[[0, 0, 0], 16 * np.eye(3)[arm]])
        assert finding.measured == approx(16 / bound)
        assert finding.verdict == ("holds" if arm == 2 else "violated")


def test_lemma_4_takes_the_best_arm_or_else_the_most_played():
    for regime, left, others in (
        ("stochastic", [2, 5], [85, 90]),
        ("adversarial", [3, 6], [20, 40]),
    ):
        test = apply(lemma_4, regime)
        assert test.values.tolist() == left
        assert test.bound == approx(2 * np.array(others) / log(T) ** 0.5)
        assert test.choices == (1 if regime == "stochastic" else 3)


@pytest.mark.parametrize(("horizon", "applies"), [(113, False), (114, True)])
@pytest.mark.parametrize("kind", ["lb-inf-v", "lb-inf-v-path"])
def test_what_rests_on_lemma_2_needs_a_long_enough_horizon(kind, horizon, applies):
    # At ε = 0.01, δ = 1.01³ log 101 − 1.01² − 0.505 = 3.23, and exp(3/2 + δ) = 113.3.
    given = config(horizons=horizon, algorithms=[{"type": kind, "epsilon": 0.01}])
    findings = verify([Study(bandit_cli.run(given, jobs=1, quiet=True))])
    resting = [
        each
        for each in findings
        if each.source != "paper" and ("Lemma 2" in each.claim or "its constants" in each.claim)
    ]
    assert resting and all((each.verdict != "not applicable") == applies for each in resting)
    assert applies or any("log T ≥ 3/2 + δ" in each.detail for each in resting)
