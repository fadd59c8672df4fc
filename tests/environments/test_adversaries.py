"""With `spread: 0` the loss is the mean, which each test writes out by hand."""

import numpy as np
import pytest

from tests.support import assert_mean, loss_vectors


def means_of(entry, horizon, play=lambda t: 0):
    return loss_vectors(entry | {"spread": 0}, horizon, 1, play)[0][0]


def test_phased():
    low, high = [0.1, 0.3, 0.3], [0.7, 0.9, 0.9]
    expected = [low] + [high] * 2 + [low] * 4 + [high] * 7 + [low] * 12 + [high] * 4
    entry = {"type": "phased", "arms": 3, "gap": 0.2, "low": 0.1, "high": 0.9}
    np.testing.assert_allclose(means_of(entry, 30), expected)


@pytest.mark.parametrize(("arms", "horizon", "best"), [(4, 100, 0.45), (9, 4, 0.25)])
def test_minimax(arms, horizon, best):
    expected = [[best] + [0.5] * (arms - 1)] * horizon
    np.testing.assert_allclose(means_of({"type": "minimax", "arms": arms}, horizon), expected)


@pytest.mark.parametrize(
    ("key", "values"),
    [("start", (1, 4, 8)), ("fraction", (0, 0.3, 0.7)), ("fraction", (0.3, 0.4, 0.3))],
)
def test_switching(key, values):
    rows = [[0, 1], [1, 0], [0.5, 0.5]]
    segments = [{key: value, "means": row} for value, row in zip(values, rows, strict=True)]
    expected = np.repeat(rows, [3, 4, 3], axis=0)
    np.testing.assert_allclose(means_of({"type": "switching", "segments": segments}, 10), expected)


def test_drifting():
    entry = {"type": "drifting", "means": [0.3, 0.5, 0.6], "amplitude": 0.25, "period": 17.5}
    turns = np.arange(1, 51)[:, None] / 17.5 + np.arange(3) / 3
    np.testing.assert_allclose(
        means_of(entry, 50), entry["means"] + 0.25 * np.sin(2 * np.pi * turns)
    )


def test_reactive():
    played = np.random.default_rng(0).integers(3, size=60)
    entry = {"type": "reactive", "means": [0.2, 0.5, 0.9], "window": 4, "penalty": 0.3}
    expected = np.tile(entry["means"], (60, 1))
    for t in range(1, 60):
        expected[t, np.bincount(played[max(0, t - 4) : t]).argmax()] += 0.3
    np.testing.assert_allclose(means_of(entry, 60, lambda t: played[t - 1]), expected.clip(max=1))


@pytest.mark.parametrize("spread", [0.3, 1])
def test_spread_scales_the_noise_around_the_mean(spread):
    entry = {"type": "phased", "arms": 2, "gap": 0.2, "low": 0.1, "high": 0.7}
    means, losses = means_of(entry, 5), loss_vectors(entry | {"spread": spread}, 5, 8000)[0]
    assert_mean(losses, means)
    assert_mean((losses - means) ** 2, spread**2 * means * (1 - means))
