"""The trials on classes as people write them."""

import inspect
import math
import re

import pytest

from bandit_cli.checking.question import ask
from bandit_cli.checking.textbook_names import algorithm_named
from bandit_cli.checking.trials import attempt, trials_for
from bandit_cli.checking.trials.fractions import why_only_binary
from tests.check import classes

slow = pytest.mark.slow


def outcome(name, title, **options):
    question = ask(getattr(classes, name), **{"arms": (2, 3), "horizons": (100, 10_000)} | options)
    (trial,) = (each for each in trials_for(question) if each.title.startswith(title))
    return attempt(trial, question, math.inf)


@pytest.mark.parametrize(
    ("name", "same_as", "form", "values"),
    [
        ("UCB1", "ucb1", r"the mean \+ (.*)·√\(\(log \(t − 1\)\)/n\)", [0.8]),
        ("Exp3", "exp3", "gains, a rate of (.*) and a mixing of (.*)", [0.1 / 3, 0.1]),
        pytest.param(
            "ByACoin", "exp3", "rate of (.*) and a mixing of (.*)", [0.1 / 3, 0.1], marks=slow
        ),
        ("Committing", "etc", "with (.*) rounds", [30]),
        ("Thompson", "thompson", r"Beta\((.*), (.*)\)", [1, 1]),
        ("EpsilonGreedy", "epsilon-greedy", "ε ≈ (.*)", [0.2]),
        ("Falling", "epsilon-greedy", r"ε ≈ min\(1, .*\^(.*)\)", [1]),
        pytest.param("Softmax", "softmax", "temperature of (.*)", [0.25], marks=slow),
        pytest.param("Gradient", "gradient", "a step of (.*), and the mean", [0.2], marks=slow),
    ],
)
def test_a_textbook_form_is_found_with_its_values(name, same_as, form, values):
    found = re.search(form, outcome(name, "same as", same_as=same_as).form)
    is_exact = same_as != "epsilon-greedy"  # whose values are estimated from draws
    assert list(map(float, found.groups())) == pytest.approx(values, rel=0.005 if is_exact else 0.1)


@pytest.mark.parametrize(
    ("name", "same_as"),
    [
        ("OwnClock", "ucb1"),
        ("Sums", "ucb1"),
        ("Hasty", "etc"),
        ("ReversedCoin", "epsilon-greedy"),
        *(
            pytest.param(*each, marks=slow)
            for each in [
                ("GreedyOnSums", "epsilon-greedy"),
                ("PlaysForMisses", "thompson"),
                ("Unweighted", "exp3"),
                ("Drifting", "exp3"),
            ]
        ),
    ],
)
def test_a_class_that_is_no_textbook_form_is_at_fault(name, same_as):
    assert "no textbook form" in outcome(name, "same as", same_as=same_as).fault.message


@slow
def test_kl_ucb_is_told_from_ucb1():
    question = ask("kl-ucb", same_as="kl-ucb")
    assert (
        "KL-UCB, with a level of log" in attempt(trials_for(question)[-1], question, math.inf).form
    )
    assert outcome("UCB1", "same as", same_as="kl-ucb").fault


def test_arithmetic_that_fails_in_the_first_round_is_a_fault():
    assert outcome("Weightless", "extreme losses").fault.round == 1


def test_its_own_name_raises_only_a_doubt(monkeypatch):
    monkeypatch.setattr(classes, "Named", type("UCB1Agent", (classes.OwnClock,), {}), raising=False)
    found = outcome("Named", "named as UCB1")
    assert found.doubt.round and not found.fault


@slow
def test_an_entry_means_that_built_in_exactly():
    assert outcome("UCB1", "same as", same_as={"type": "ucb1"}).fault
    assert (
        "its probabilities are"
        in outcome("Exp3", "same as", same_as={"type": "exp3"}).fault.message
    )


@pytest.mark.parametrize(
    ("names", "title"),
    [
        ("UCB UCB1Learner BanditUCB UpperConfidenceBound ucb_agent", "UCB1"),
        ("EXP3 Exp3Policy", "Exp3"),
        ("ThompsonSampling BetaThompson BernoulliTS", "Thompson sampling"),
        ("EpsilonGreedy EpsGreedy e_greedy", "ε-greedy"),
        ("UCBV UCB2 UCB1Tuned Exp3IX EXP3P DiscountedTS Greedy Agent", None),
    ],
)
def test_what_a_name_says(names, title):
    assert {algorithm_named(each) for each in names.split()} == {title}


@pytest.mark.parametrize(
    ("name", "title", "words"),
    [
        ("OwnClock", "unlucky start", "never played the best arm"),
        ("Sums", "unlucky start", "never played the best arm"),
        ("Unweighted", "unlucky start", "It has seen a mean reward"),
        ("NoLastArm", "best arm anywhere", "arm 2, the best, not once"),
        ("Cancelling", "extreme losses", "invalid operation"),
        ("Forgetful", "reset()", "a used object"),
    ],
)
def test_poor_play_raises_a_doubt_with_its_history(name, title, words):
    found = outcome(name, title)
    assert words in found.doubt.message and not found.fault
    assert found.doubt.input and found.doubt.expected and found.doubt.line
    assert ("np.sqrt(variance)" in found.doubt.line) == (name == "Cancelling")


@pytest.mark.parametrize(
    "name", ["UCB1", "Thompson", "EpsilonGreedy", pytest.param("Exp3", marks=slow)]
)
def test_a_right_class_raises_none(name):
    for title in ("extreme losses", "same seed", "no leak", "best arm", "unlucky", "long run"):
        found = outcome(name, title)
        assert not (found.fault or found.doubt or found.untried), title


def test_overflow_is_a_fault_in_its_round_and_line():
    fault = outcome("Overflowing", "long run").fault
    # The best arm's logarithm gains γ/K = ¼ a round on average, and a float ends at e^709.8.
    assert fault.round == pytest.approx(4 * 709.8, rel=0.05) and "`weights`" in fault.message
    lines, first = inspect.getsourcelines(classes.Overflowing.update)
    assert fault.line.endswith(f"classes.py:{first + 1}: {lines[1].strip()}")
    assert not outcome("Overflowing", "long run", horizons=(100, 2000)).fault


def test_state_that_objects_share_is_a_fault():
    assert "the default of `plays`" in outcome("Leaky", "same seed").fault.message


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("Strict", "it raises on a fraction"),
        ("Rounding", "it does not tell fractions apart"),
        *((each, None) for each in ("Thompson", "EpsilonGreedy", "Exp3", "UCB1")),
    ],
)
def test_whether_it_takes_only_zero_and_one(name, cause):
    assert why_only_binary(ask(getattr(classes, name))) == cause


def test_a_size_that_its_constructor_refuses_is_no_fault():
    assert not outcome("Demanding", "extreme losses").fault
