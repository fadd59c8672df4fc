"""A user's own theorem: checked, tabulated, and hunted for a counterexample."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import bandit_cli
from bandit_cli.config.experiment import load_experiment
from tests.reporting.samples import NAMES
from tests.support import config, invoke, write_config


def claim(upper="sum(8 * log(T) / gaps) + 4 * K", **more):
    return {"name": "mine", "algorithm": "ucb1", "upper": upper} | more


def findings():
    result = invoke("verify", "results", "--format", "json")
    found = pd.DataFrame(json.loads(result.stdout)["claims"])
    return result.exit_code, found[found["claim"].str.startswith("mine")]


def test_a_true_claim_and_one_whose_constant_is_too_small(tmp_path):
    given = {"algorithms": ["ucb1", "exp3"], "horizons": 20_000, "seeds": 16}
    printed = invoke("run", write_config(tmp_path, claims=[claim()], **given)).stdout
    assert "mine · R(T) ≤ sum(8 * log(T) / gaps) + 4 * K" in printed
    status, found = findings()
    ((_, row),) = found.iterrows()
    assert (status, row["verdict"], row["vacuous"]) == (0, "holds", False)
    assert row["bound"] == approx(8 * 9.903487553 * 15 + 12)
    assert row["ratio"] == approx(row["measured"] / row["bound"])
    assert "mine (upper): sum(8" in invoke("bounds", "trial.yaml").stdout

    result = invoke(
        "run", write_config(tmp_path, claims=[claim("sum(log(T) / gaps) / 2")], **given)
    )
    assert "0 runs to compute" in result.stderr
    assert "violated" in result.stdout
    status, found = findings()
    assert (status, found["verdict"].tolist()) == (1, ["violated"])
    (row,) = (
        line
        for line in invoke("verify", "results", "--summary").stdout.splitlines()
        if "mine: upper" in line and "|" not in line
    )
    assert row.split()[-3:-1] == ["1", "0"]  # violated, and so not among those that are not vacuous


def test_the_search_finds_a_narrow_range_in_which_a_claim_fails():
    """The claim has a notch around the gap 0.2, far from ucb1's worst regret."""
    notched = claim("T * min(1, 20 * abs(min(gaps) - 0.2) ** 2 + 0.001)")
    gaps = {"search": {"from": 0.001, "to": 0.9, "log": True}}
    environments = [{"type": "stochastic", "arms": 2, "gaps": gaps}]
    given = config(environments=environments, algorithms=["ucb1"], horizons=5000, seeds=16)
    bandit_cli.run(given | {"claims": [notched], "search": {"trials": 40}}, jobs=1)
    assert findings()[0] == 0
    aimed = {"claims": [notched], "search": {"trials": 40, "maximize": "mine"}}
    results = bandit_cli.run(given | aimed, jobs=1)
    assert results.runs["gaps"][0] == approx(0.2, abs=0.01)
    assert findings()[1]["verdict"].tolist() == ["violated"]


def test_a_search_against_a_lower_bound_looks_for_the_least_ratio():
    lower = {"name": "mine", "algorithm": "uniform", "lower": "T / 10"}
    environments = [{"type": "stochastic", "arms": 2, "gaps": {"search": [0.1, 0.5, 0.9]}}]
    given = config(environments=environments, algorithms=["uniform"], claims=[lower], seeds=16)
    assert bandit_cli.run(given | {"search": {"maximize": "mine"}}, jobs=1).runs["gaps"][0] == 0.1
    assert findings()[1]["verdict"].tolist() == ["violated"]


def test_a_search_against_an_algorithms_own_bound():
    """The narrow gap costs ucb1 more, but its bound far more."""
    environments = [{"type": "stochastic", "arms": 2, "gaps": {"search": [0.02, 0.5]}}]
    given = config(environments=environments, algorithms=["ucb1"], horizons=5000)
    assert bandit_cli.run(given, jobs=1).runs["gaps"][0] == 0.02
    results = bandit_cli.run(given | {"search": {"maximize": "gap bound"}}, jobs=1)
    assert results.runs["gaps"][0] == 0.5
    gaps = results.search["gaps"]
    bounds = 8 * np.log(5000) / gaps + (1 + np.pi**2 / 3) * gaps
    assert results.search["score"].tolist() == approx((results.search["regret"] / bounds).tolist())
    with pytest.raises(bandit_cli.InputError, match="ucb1 has no finite adversarial bound"):
        bandit_cli.run(given | {"search": {"maximize": "adversarial bound"}}, jobs=1)


def test_where_every_loss_is_1_rounding_is_no_violation_and_no_close_approach():
    """There L* = T, so the bound of lb-inf-v is 0, and so is regret but for rounding."""
    harsh = {"type": "contrarian", "arms": 2, "others": -9, "release": 1, "favourite": -9}
    bandit_cli.run(config(environments=[harsh], horizons=1000, seeds=64), jobs=1)
    assert invoke("verify", "results").exit_code == 0
    searched = [harsh | {"favourite": {"search": [-9, 9]}}]
    aim = {"maximize": "adversarial bound"}
    results = bandit_cli.run(config(environments=searched, horizons=1000, search=aim), jobs=1)
    assert results.runs["favourite"][0] == 9


def test_a_claim_that_applies_to_no_candidate_is_bad_input():
    environments = [{"type": "phased", "arms": 2, "gap": {"search": [0.1, 0.2]}}]
    given = config(environments=environments, algorithms=["ucb1"], claims=[claim()])
    with pytest.raises(bandit_cli.InputError, match="`gaps` is not known here"):
        bandit_cli.run(given | {"search": {"maximize": "mine"}}, jobs=1)
    bandit_cli.run(given, jobs=1)
    assert findings()[1]["verdict"].tolist() == ["not applicable"]


class Plain:
    def __init__(self, arms, horizon, rng, alpha=3, beta=0.5):
        pass

    def select(self):
        return 0

    def update(self, arm, loss):
        pass


class Stubborn(Plain):
    def __init__(self, arms, horizon, rng):
        self.arm = int(rng.integers(arms))

    def select(self):
        return self.arm


def test_regret_on_a_plateau_at_twice_the_bound():
    environments = [{"type": "stochastic", "arms": 8, "gaps": 0.2}]
    given = config(
        environments=environments, algorithms=[{"type": Stubborn}], horizons=200, seeds=32
    )
    bandit_cli.run(given | {"claims": [claim("0.1 * T", algorithm="Stubborn")]}, jobs=1)
    assert findings()[1]["verdict"].tolist() == ["violated"]


def test_parameters_and_their_defaults_in_every_variant():
    algorithms = [{"type": Plain, "name": "p", "beta": {"sweep": [10, 20]}}]
    claims = [claim("alpha * beta * K", algorithm="Plain")]
    bandit_cli.run(config(algorithms=algorithms, claims=claims, horizons=10), jobs=1)
    assert findings()[1]["bound"].tolist() == [90, 180]


def test_names_stay_text():
    claims = [claim(name=name) for name in NAMES]
    results = bandit_cli.run(config(algorithms=["ucb1"], claims=claims), jobs=1)
    assert "<script>" not in results._repr_html_()
    assert "&lt;script&gt;" in results._repr_html_()
    assert "\x1b" not in invoke("table", "results").stdout + invoke("verify", "results").stdout
    assert "\x1b" not in invoke("verify", "results", "--summary").stdout
    assert ",'=1+1," in invoke("table", "results", "--only", "claims", "--format", "csv").stdout


@pytest.mark.parametrize(
    ("claims", "message"),
    [
        ([claim("T.real")], r"claims\[0\].upper: at character 2"),
        ([claim("alfa * T")], "at character 1 .* did you mean `alpha`"),
        ([claim(algorithm="ucb")], "did you mean `ucb1`"),
        ([claim(), claim()], r"claims\[1\].name: the name `mine` is taken"),
        ([claim(kind="exact")], "must be `finite`"),
    ],
    ids=range(5),
)
def test_refusals(claims, message):
    with pytest.raises(bandit_cli.InputError, match=message):
        load_experiment(config(algorithms=["ucb1"], claims=claims))


def test_the_summary_names_a_claim_that_applied_nowhere(tmp_path):
    lower = {"name": "floor", "algorithm": "ucb1", "lower": "0"}
    claims = [claim(regime="corrupted"), lower]
    invoke("run", write_config(tmp_path, claims=claims, algorithms=["ucb1"]))
    summary = " ".join(invoke("verify", "results", "--summary").stdout.split())
    assert "`mine` was checked nowhere: it is not stated for the stochastic regime" in summary
    assert "ucb1 floor" in summary and "`floor` was" not in summary
