"""`bandit check` on theorems as papers print them."""

import json
import shlex
from math import sqrt
from pathlib import Path

import pytest
import yaml

import bandit_cli
from bandit_cli.checking.question import ask
from bandit_cli.claims.growth import Rung, course
from tests.check.test_command import SMALL, assert_one_screen
from tests.support import invoke

IID = SMALL | {"regime": "stochastic", "arms": 2, "horizons": (100, 10_000), "rounds": 6e6}
WITH_PROBABILITY = "5.15 * sqrt(K * T * log(K / delta))"
BY_VARIANCE = "O(sum(((variances + best_variance) / gaps + 1) * log(T)))"


def assert_verify_confirms(found):
    assert found.verdict == "violated"
    assert_one_screen(str(found), "violated")
    run, verify = (shlex.split(each)[1:] for each in found.commands)
    assert invoke(*run, "-j", 1).exit_code == 0
    assert invoke(*verify).exit_code == 1
    assert Path(found.figure).read_bytes().startswith(b"\x89PNG")


@pytest.mark.heavy
def test_a_wrong_rate_under_o_is_doubtful_and_gives_its_constant():
    found = bandit_cli.check("uniform", "O(sqrt(T))", **IID)
    assert (found.verdict, found.trend["grows_with"]) == ("doubtful", ["T"])
    in_t = found.growth[0]
    # Its worst regret on two arms is T/2.
    assert in_t["ratios"] == pytest.approx([sqrt(t) / 2 for t in in_t["sizes"]], rel=0.05)
    assert found.constant < found.ratio == pytest.approx(sqrt(found.instance["horizon"]) / 2, 0.05)
    assert_one_screen(str(found), "doubtful")
    assert Path(found.figure).read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_right_rate_levels_off():
    options = IID | {"horizons": None, "rounds": 1e8}
    found = bandit_cli.check("ucb1", "O(sum(log(T) / gaps))", **options)
    # It pulls a worse arm about 2 log T/Δ² times.
    assert (found.verdict, found.constant) == ("survived", pytest.approx(2, abs=0.1))
    assert "levels off in T" in " ".join(str(found).split()) and not found.vacuous
    assert_one_screen(str(found), "survived")


@pytest.mark.slow
def test_a_lost_logarithm_and_a_dropped_term_are_told_apart_from_the_true_rate():
    options = {"arms": 2, "rounds": 1e9, "jobs": 1, "quiet": True}
    assert bandit_cli.check("lb-inf-v", BY_VARIANCE, **options).verdict == "survived"
    doubling = bandit_cli.check("lb-inf-v", BY_VARIANCE, parameters={"doubling": True}, **options)
    assert (doubling.verdict, doubling.trend["grows_with"]) == ("doubtful", ["T"])
    printed = bandit_cli.check("lb-inf-v", "O(sum((variances / gaps + 1) * log(T)))", **options)
    assert printed.verdict == "doubtful" and "1/Δ" in printed.trend["grows_with"]
    assert "dropped term of lower order" in " ".join(str(printed).split())
    assert_one_screen(str(printed), "doubtful")


@pytest.mark.slow
def test_a_lost_k_shows_behind_a_lesser_term_that_has_one():
    # This is about the default effort. A third of it does not reach T = 1e6 on 32 arms, and misses.
    options = {"regime": "stochastic", "rounds": 3e9, "jobs": 1, "quiet": True}
    found = bandit_cli.check("moss", "O(sqrt(T) + K * log(T))", **options)
    assert (found.verdict, found.trend["grows_with"]) == ("doubtful", ["K"])
    assert bandit_cli.check("moss", "O(sqrt(K * T) + K * log(T))", **options).verdict == "survived"


@pytest.mark.slow
def test_a_violation_beyond_the_search_is_confirmed():
    # Uniform play loses T(1 − 1/K), so this is true up to the 32 arms that are searched.
    found = bandit_cli.check("uniform", "0.975 * T", regime="stochastic", rounds=3e9, jobs=1)
    assert (found.verdict, found.instance["arms"]) == ("violated", 128)


@pytest.mark.slow
def test_a_fading_term_raises_no_doubt():
    options = IID | {"horizons": None, "rounds": 3e7}
    found = bandit_cli.check("moss", "O(sqrt(T) + 1000 * log(T))", **options)
    assert course(list(map(Rung, found.growth[0]["sizes"], found.growth[0]["ratios"]))) == "grows"
    assert found.verdict == "survived"


@pytest.mark.slow
def test_exp3_fails_with_high_probability_where_exp3p_does_not():
    options = {"delta": 0.01, "arms": 2, "horizons": (100, 10_000), "rounds": 3e8, "jobs": 1}
    assert_verify_confirms(found := bandit_cli.check("exp3", WITH_PROBABILITY, **options))
    assert found.instance["share"] > 0.01
    assert bandit_cli.check("exp3p", WITH_PROBABILITY, **options).verdict == "survived"


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("upper", "more"),
    [
        ("T / 2", {"delta": 0.1}),
        pytest.param("T / K / 1.25 + 0 * gaps", {"of": "pulls"}, marks=pytest.mark.slow),
    ],
)
def test_each_kind_of_counterexample_repeats(upper, more):
    options = IID | {"horizons": 100, "given": "gaps >= 0.5"}
    assert_verify_confirms(found := bandit_cli.check("uniform", upper, **options, **more))
    (claim,) = yaml.safe_load(Path(found.counterexample).read_text("utf-8"))["claims"]
    assert claim.items() >= (more | {"given": "gaps >= 0.5"}).items()
    assert found.skipped[0]["reason"] == "`gaps >= 0.5` is not met"


@pytest.mark.slow
def test_ties_are_tried_only_on_request():
    # Its regret is T·Σ Δ/K, which is this formula only if one arm is best.
    options = IID | {"arms": 3, "horizons": 100, "lower": "0.9 * T * min(gaps) * (K - 1) / K"}
    assert bandit_cli.check("uniform", **options).verdict == "survived"
    assert_verify_confirms(bandit_cli.check("uniform", ties=True, **options))


@pytest.mark.parametrize(
    ("upper", "is_vacuous"),
    [
        ("5 * T", True),
        pytest.param("O(T / 9)", True, marks=pytest.mark.slow),
        pytest.param("0.6 * T", False, marks=pytest.mark.slow),
    ],
)
def test_a_claim_that_nothing_could_fail_says_so(upper, is_vacuous):
    found = bandit_cli.check("uniform", upper, **IID | {"horizons": (100, 1000), "rounds": 2e5})
    assert (found.verdict, found.vacuous) == ("survived", is_vacuous)
    assert ("vacuous" in str(found).splitlines()[0]) == is_vacuous


def test_delta_goes_to_an_algorithm_that_has_such_a_parameter():
    class Mine:
        def __init__(self, arms, horizon, rng, delta):
            pass

        select = update = print

    def told(algorithm, **more):
        return ask(algorithm, "T", delta=0.01, **more).subject.given.get("delta")

    assert [told("exp3p"), told(Mine), told("exp3")] == [0.01, 0.01, None]
    assert told("exp3p", parameters={"delta": 0.5}) == 0.5


@pytest.mark.slow
def test_an_open_interval_is_null_in_json():
    # No sample of this size bounds so high a quantile of Gaussian regret from above.
    claim = "--upper 50*T --delta 1e-9 --regime gaussian --arms 2 --horizons 100 --rounds 1e5"
    result = invoke("check", "ucb-gaussian", *claim.split(), "-j", 1, "--format", "json")
    found = json.loads(result.stdout, parse_constant=pytest.fail)
    assert found["instance"]["measured_low"] > 0


def test_conditions_narrow_the_sizes():
    options = ask("exp3", "T", given=["K == 5", "T >= 1000 * K"]).options
    assert (options.smallest, options.largest) == ((5, 5000), (5, 1_000_000))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--upper C*sqrt(K*T)", "write O(…)"),
        ("--upper c*sqrt(K*T)", "write O(…)"),
        ("--upper T/delta", "`delta` has no value"),
        ("--upper T --delta 1", "delta"),
        ("--delta 0.1", "give `upper` or `lower`"),
        ("--upper T --of pulls --regime adversarial", "`of: pulls`, which the adversarial regime"),
        ("--upper T/gaps", "a number for each arm"),
        ("--upper T --given K>100", "meets `K>100`"),
        ("--upper T --given gaps>2 --arms 2 --horizons 100", "`gaps>2` is not met"),
        ("--upper T --given k>2", "unknown name `k`"),
        ("--lemma t>0 --given gaps>0", "only K, T and the parameters"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, cause):
    result = invoke("check", "exp3", *shlex.split(arguments))
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert not Path("results").exists()
