import pickle

import numpy as np
import pytest

from bandit_cli import make_policy
from bandit_cli.algorithms import ALGORITHMS
from bandit_cli.simulation import streams
from tests.support import COIN, assert_mean, loss_vectors, simulate


def play(policy, rounds):
    arms = []
    for t in rounds:
        arms.append(policy.select())
        policy.update(arms[-1], (t * 0.37 + arms[-1] * 0.2) % 1)
    return arms


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_pickled_policy_goes_on_unchanged(name):
    policy = make_policy(name, arms=3, horizon=200, seed=5)
    play(policy, range(70))
    copy = pickle.loads(pickle.dumps(policy))
    assert play(copy, range(70)) == play(policy, range(70))


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_policy_plays_as_the_simulator_does(name):
    losses, order = loss_vectors(COIN, 300, 1)[0][0], streams.shuffles([0], 3)[0]
    policy, pulls = make_policy(name, arms=3, horizon=300, seed=0), np.zeros(3)
    for row in losses:
        arm = policy.select()
        policy.update(arm, row[order[arm]])
        pulls[order[arm]] += 1
    np.testing.assert_array_equal(simulate(COIN, name, 300, 1)["pulls"][0], pulls)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_any_arm_may_be_reported(name):
    policy, rng = make_policy(name, arms=5, horizon=300), np.random.default_rng(0)
    for arm in [4] * 100 + rng.integers(5, size=200).tolist():
        policy.update(arm, float(rng.integers(2)))
    assert policy.select() in range(5)


@pytest.mark.parametrize(
    ("arm", "loss"), [(3, 0.5), (-1, 0.5), (1.5, 0.5), (True, 0.5), (0, 1.1), (0, np.nan), (0, "0")]
)
def test_a_bad_update_changes_nothing(arm, loss):
    policy = make_policy("lb-inf-v", arms=3, horizon=100)
    with pytest.raises(ValueError, match="must be"):
        policy.update(arm, loss)
    assert play(policy, range(50)) == play(make_policy("lb-inf-v", 3, 100), range(50))


def test_selections_follow_the_probabilities():
    policy = make_policy("lb-inf-v", arms=3, horizon=100)
    play(policy, range(30))
    assert_mean(np.eye(3)[[policy.select() for _ in range(5000)]], policy.probabilities())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"arms": 1}, "arms"),
        ({"horizon": 2}, "horizon"),
        ({"epsilom": 0.1}, "did you mean `epsilon`"),
    ],
)
def test_bad_arguments(changes, message):
    with pytest.raises(ValueError, match=message):
        make_policy("lb-inf-v", **({"arms": 2, "horizon": 100} | changes))
