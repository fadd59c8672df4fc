"""`bandit check` and `bandit_cli.check`, from the question to the answer."""

import json
import math
import shlex
from pathlib import Path

import pytest
import yaml

import bandit_cli
from bandit_cli.checking.answer import Check
from bandit_cli.checking.question import ask
from benchmarks.planted_bugs import write_class
from tests.support import invoke

SMALL = {"arms": (2, 4), "horizons": (100, 1000), "rounds": 1e6, "jobs": 1, "quiet": True}
# Uniform play's regret is T times the mean gap, on any i.i.d. losses.
EXACT = "T * sum(gaps) / K"


def assert_one_screen(text, verdict):
    lines = text.splitlines()
    assert lines[0].startswith(f"{verdict}: ")
    assert len(lines) <= 24 and max(map(len, lines)) <= 80, text


def test_a_false_claim_gets_a_small_counterexample_that_verify_confirms():
    found = bandit_cli.check("uniform", f"{EXACT} / 1.25", **SMALL)
    assert found.verdict == found["verdict"] == "violated"
    assert found.ratio == pytest.approx(1.25, abs=0.06)
    config = yaml.safe_load(Path(found.counterexample).read_text("utf-8"))
    assert config["horizons"] == 100
    assert config["environments"][0] | {"name": ""} == {
        "name": "",
        "type": "stochastic",
        "arms": 2,
        "gaps": 1,
    }
    assert_one_screen(str(found), "violated")
    assert "Bernoulli losses with means 0 and 1" in str(found)
    assert Path(found.figure).read_bytes().startswith(b"\x89PNG")
    run, verify = (shlex.split(each)[1:] for each in found.commands)
    assert invoke(*run, "-j", 1).exit_code == 0
    rows = json.loads(invoke(*verify, "--format", "json").stdout)["claims"]
    (row,) = (each for each in rows if each["verdict"] == "violated")
    assert row["ratio"] == pytest.approx(found.ratio)


@pytest.mark.heavy
@pytest.mark.parametrize("side", ["upper", "lower"])
def test_an_exact_claim_survives(side):
    found = bandit_cli.check("uniform", **{side: EXACT}, **SMALL)
    assert (found.verdict, found.counterexample, found.faults) == ("survived", None, [])
    assert found.ratio == pytest.approx(1, abs=0.05)
    assert_one_screen(str(found), "survived")
    assert bandit_cli.load(found.results).runs["regret"].mean() == found.instance["regret"]


@pytest.mark.heavy
def test_the_same_rounds_repeat_a_check_whatever_the_cache_holds():
    command = ["check", "uniform", "--lower", f"1.25 * {EXACT}", "--arms", 2, "--horizons", 100]
    command += ["-j", 1, "--format", "json"]
    timed = invoke(*command, "--minutes", 1e-4)
    first = json.loads(timed.stdout)
    assert (timed.exit_code, first["verdict"]) == (1, "violated")
    for folder in ("results", "other"):
        again = json.loads(invoke(*command, "--rounds", first["rounds"], "-o", folder).stdout)
        assert (again["instance"], again["tried"]) == (first["instance"], first["tried"])


@pytest.mark.heavy
def test_a_wrong_rate_is_doubtful_and_the_right_one_is_not():
    options = SMALL | {"arms": 2, "horizons": None, "rounds": 4e6, "regime": "stochastic"}
    found = bandit_cli.check("moss", "100 * T**0.25", **options)
    assert (found.verdict, found.trend["variable"]) == ("doubtful", "T")
    # Regret near √T/2 meets this bound at about 200⁴.
    assert abs(math.log10(found.trend["reaches_one"] / 200**4)) < 2
    assert_one_screen(str(found), "doubtful")
    assert bandit_cli.check("moss", "5 * sqrt(T) + 500", **options).verdict == "survived"


@pytest.mark.heavy
@pytest.mark.parametrize(("longest", "verdict"), [(1e4, "survived"), (1e12, "doubtful")])
def test_a_doubt_respects_the_claimed_range(longest, verdict):
    options = SMALL | {"arms": 2, "horizons": (100, longest), "rounds": 4e6, "regime": "stochastic"}
    found = bandit_cli.check("moss", "100 * T**0.25", **options)
    assert (found.verdict, found.trend["is_within_claim"]) == (verdict, verdict == "doubtful")
    assert ("beyond the range" in " ".join(str(found).split())) == (verdict == "survived")
    assert_one_screen(str(found), verdict)


@pytest.mark.slow
def test_a_missing_k_is_doubtful():
    options = {"rounds": 1e9, "regime": "stochastic", "jobs": 1}
    found = bandit_cli.check("moss", "40 * sqrt(T)", **options)
    assert (found.verdict, found.trend["variable"]) == ("doubtful", "K")
    # This ratio grows with K too, but regret cannot pass T.
    assert bandit_cli.check("moss", "T", **options).verdict == "survived"


@pytest.mark.slow
def test_only_an_adaptive_adversary_reaches_the_exact_worst_case():
    options = SMALL | {"arms": 2, "horizons": 1000, "rounds": 3e7}
    # By backward induction, the worst case is 51.6.
    found = bandit_cli.check("tsallis-inf-iw", "51.6 / 1.25", **options)
    assert (found.verdict, found.instance["environment"]["type"]) == ("violated", "contrarian")
    assert bandit_cli.check("tsallis-inf-iw", "51.6", **options).verdict == "survived"
    oblivious = bandit_cli.check("tsallis-inf-iw", "51.6", regime="oblivious", **options)
    assert not {"contrarian", "reactive", "attacks"} & set(oblivious.tried["families"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "upper", "regime", "key"),
    [
        ("ucb1", "sum(8 * log(T) / gaps) + 4 * K + C / 10", None, "corruption"),
        ("ucb-gaussian", "sum(log(T) / gaps)", "gaussian", "noise"),
        ("ucb1", "sqrt(S * K * T) / 4", None, "comparator"),
    ],
)
def test_each_regime_has_counterexamples_of_its_own(algorithm, upper, regime, key):
    found = bandit_cli.check(algorithm, upper, regime=regime, **SMALL | {"rounds": 3e7})
    assert found.verdict == "violated" and key in found.instance["environment"]
    assert_one_screen(str(found), "violated")
    bandit_cli.run(found.counterexample, jobs=1)
    assert invoke("verify", "results/counterexample").exit_code == 1


@pytest.mark.slow
def test_without_a_claim_it_compares_worst_regrets():
    found = bandit_cli.check("uniform", **SMALL | {"rounds": 1e7})
    assert (found.verdict, found.ratio) == ("survived", None)
    assert [x["regime"] for x in found.worst] == ["stochastic", "corrupted", "adversarial"]
    x = found.worst[0]
    assert x["regret"] == pytest.approx(x["horizon"] * (1 - 1 / x["arms"]), rel=0.1)
    assert x["its_regret"] < x["regret"] / 2
    assert_one_screen(str(found), "survived")


@pytest.mark.slow
def test_a_plain_class_is_told_what_it_left_untried_and_runs_on_workers():
    name = write_class(Path("mine.py"), "ucb1")
    options = {"rounds": 1e5, "quiet": True}
    found = bandit_cli.check(name, "sum(8 * log(T) / gaps) + 4.3 * K", **options, jobs=2)
    assert found.verdict == "survived" and "@bandit_cli.compiled" in str(found)
    assert_one_screen(str(found), "survived")
    found = bandit_cli.check(name, "K", **options, jobs=1)
    bandit_cli.run(found.counterexample, jobs=1)
    assert invoke("verify", "results/counterexample").exit_code == 1


def test_a_fault_exits_1_with_its_history():
    name = write_class(Path("mine.py"), "exp3", "no importance weight")
    result = invoke("check", name, "--same-as", "{type: exp3}", "--horizons", 100, "-j", 1)
    assert result.exit_code == 1
    assert_one_screen(result.stdout, "faulty")
    assert "In round 2, its probabilities are" in result.stdout


@pytest.mark.heavy
def test_a_run_that_fails_late_is_a_fault():
    class Brittle:
        def __init__(self, arms, horizon, rng):
            self.t, self.losses = 0, [0.0] * arms

        def select(self):
            self.t += 1
            return self.losses.index(min(self.losses)) + 0 // (500 - self.t)

        def update(self, arm, loss):
            self.losses[arm] += loss

    found = bandit_cli.check(Brittle, "T", regime="stochastic", **SMALL | {"arms": 3})
    assert found.verdict == "faulty" and "ZeroDivisionError" in found.faults[0]["message"]
    assert json.dumps(found.as_dict()) and isinstance(found, Check)


def test_horizons_beyond_the_effort_are_refused():
    with pytest.raises(bandit_cli.InputError, match="shorter horizons"):
        bandit_cli.check("ucb1", "T", **SMALL | {"horizons": 1e9})


@pytest.mark.heavy
def test_a_parameter_may_be_a_formula():
    options = SMALL | {"arms": 2, "horizons": 100, "parameters": {"m": {"formula": "T / (2 * K)"}}}
    found = bandit_cli.check("etc", "0.8 * m * sum(gaps)", **options)
    assert found.verdict == "violated"
    assert found.instance["bound"] == pytest.approx(
        0.8 * 25 * found.instance["environment"]["gaps"]
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("ucb1 --upper sum(gaps) --regime adversarial", "`gaps`, which the adversarial regime"),
        ("ucb1 --upper C --regime oblivious", "`C`, which the oblivious regime lacks"),
        ("ucb1 --upper S*sum(gaps)", "no regime has them all"),
        ("ucb1 --upper T^2", "write a power with **"),
        ("ucb1 --upper beta*T", "unknown name `beta`"),
        ("ucb1 --upper T --lower 0", "either `upper` or `lower`"),
        ("ucb1 --regime gaussian", "needs losses in [0, 1]"),
        ("ucb1 --arms 1..4", "arms"),
        ("ucb1 --arms 8..4", "the least and then the most"),
        ("ucb1 --horizons long", "a range such as"),
        ("ucb1 --minutes 0", "minutes"),
        ("ucb1 --minutes 1 --rounds 1e6", "either `minutes` or `rounds`"),
        ("ucb1 --param alpha", "KEY=VALUE"),
        ("ucb1 --param alfa=1", "did you mean `alpha`"),
        ("ucb1 --param 'alpha={sweep: [1, 2]}'", "one setting"),
        ("ucb1 --same-as ucb7", "same-as: unknown algorithm"),
        ("exp3 --estimates total", "plain class"),
        ("mine.py:Mine --estimates totl", "did you mean `total`"),
        ("mine.py:Mine --estimates t", "a number for each arm"),
        ("absent.py:Mine", "there is no file"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, cause):
    write_class(Path("mine.py"), "exp3")
    result = invoke("check", *shlex.split(arguments))
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert not Path("results").exists()


@pytest.mark.slow
def test_rare_runs_that_lock_in_are_found():
    # By dynamic programming, rewards of 0.76 against a constant 0.61 give this UCB a regret of
    # about 119, 432 and 2,800 at T = 1e4, 1e5 and 1e6, where the bound is 492, 615 and 737.
    claim, options = "sum(8 * log(T) / gaps + 4.29 * gaps)", {"rounds": 1e8, "jobs": 1}
    found = bandit_cli.check("ucb1", claim, parameters={"alpha": 0.08}, **options)
    assert (found.verdict, found.trend["family"]) == ("doubtful", "constant rivals")
    assert bandit_cli.check("ucb1", claim, **options).verdict == "survived"


def test_a_parameter_named_s_is_not_the_number_of_changes():
    class Mine:
        def __init__(self, arms, horizon, rng, S=2):
            pass

        select = update = print

    assert ask(Mine, "S * T").regimes == ["adversarial"]
    assert ask("exp3", "S * T").regimes == ["dynamic"]
