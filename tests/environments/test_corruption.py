import numpy as np
import pytest

from tests.support import loss_vectors, simulate

CLEAN = {"type": "stochastic", "means": [0.6, 0.3, 0.45], "variances": 0.05}
BEST, SECOND, LEVEL, HORIZON = 1, 2, 12.5, 150
ATTACKS, TIMINGS = ["erase", "swap", "flip", "decoy"], ["start", "spread", "reactive"]


def play(t):
    return BEST if t % 3 else 0


def plain_attack(clean, attack, timing):
    """One seed's corrupted losses and spending, round by round."""
    push = (0.45 - 0.3) / (1 - 0.3)
    most, spent, losses = push if attack == "erase" else 1, 0, clean.copy()
    for t, loss in enumerate(losses, 1):
        allowed = LEVEL * t / HORIZON if timing == "spread" else LEVEL
        if spent + most > allowed or (timing == "reactive" and (t == 1 or play(t - 1) != BEST)):
            continue
        if attack == "erase":
            loss[BEST] += push * (1 - loss[BEST])
        elif attack == "swap":
            loss[:] = np.arange(3) == BEST
        elif attack == "flip":
            loss[:] = 1 - loss
        else:
            loss[:] = 1 if spent < LEVEL / 3 else np.arange(3) != SECOND
        spent += abs(loss - clean[t - 1]).max()
    return losses, spent


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("attack", ATTACKS)
def test_against_a_plain_adversary(attack, timing):
    corruption = {"attack": attack, "level": LEVEL, "timing": timing}
    clean = loss_vectors(CLEAN, HORIZON, 10)[0]
    losses, charges, opponent = loss_vectors(CLEAN | {"corruption": corruption}, HORIZON, 10, play)
    expected, spent = zip(*(plain_attack(each, attack, timing) for each in clean), strict=True)
    np.testing.assert_allclose(losses, expected, atol=1e-12)
    np.testing.assert_allclose(opponent.state.read("spent"), spent)
    np.testing.assert_allclose(charges, np.array([0.3, 0, 0.15]) + losses - clean, atol=1e-12)


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("attack", ATTACKS)
def test_no_run_overspends(attack, timing):
    corruption = {"attack": attack, "level": 30, "timing": timing}
    runs = simulate(CLEAN | {"corruption": corruption}, "lb-inf-v", 3000, 64)
    assert 28 < runs["corruption"].max() <= 30
    assert (abs(runs["regret"] - runs["clean_regret"]) <= 2 * runs["corruption"]).all()


def test_no_budget_is_no_corruption():
    corrupted = simulate(CLEAN | {"corruption": {"attack": "swap", "level": 0}}, "exp3", 500, 8)
    np.testing.assert_array_equal(corrupted["curves"], simulate(CLEAN, "exp3", 500, 8)["curves"])
