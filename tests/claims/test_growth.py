"""The rule for a ratio that keeps growing, on curves whose limits are known."""

from math import log, sqrt

import pytest

from bandit_cli.claims.growth import Rung, course, grows_as_a_root, size_at_one

HORIZONS = [10**n for n in range(2, 7)]


def rungs(ratio, sizes=HORIZONS, error=0.0):
    return [Rung(size, ratio(size), error) for size in sizes]


@pytest.mark.parametrize(
    ("ratio", "expected"),
    [
        (lambda t: t**0.5, "grows"),
        (lambda t: t**0.05, "grows"),
        (log, "grows"),
        (lambda t: sqrt(log(t)), "grows"),
        (lambda t: log(t) - 10, "grows"),
        (lambda t: max(2, t**0.4 / 20), "grows"),
        (lambda t: 2, "levels off"),
        (lambda t: 1 / t, "levels off"),
        (lambda t: -t, "levels off"),
        (lambda t: 1 - 5 / sqrt(t), "levels off"),
        (lambda t: 1 - 1 / log(t), "levels off"),
        (lambda t: 1 - 4 / log(t), "unsettled"),
        (lambda t: min(t, 1e5), "unsettled"),
    ],
)
def test_the_course_of_a_ratio(ratio, expected):
    assert course(rungs(ratio)) == expected


def test_noise_settles_nothing():
    assert course(rungs(log, error=3)) == course(rungs(lambda t: 2, error=0.5)) == "unsettled"


def test_three_sizes_show_only_a_power_and_two_show_nothing():
    assert course(rungs(sqrt, HORIZONS[:3])) == "grows"
    assert course(rungs(log, HORIZONS[:3])) == "unsettled"
    assert course(rungs(sqrt, HORIZONS[:2])) is None


@pytest.mark.parametrize("ratio", [lambda t: (t / 1e10) ** 0.25, lambda t: log(t) / log(1e10)])
def test_where_a_ratio_reaches_one(ratio):
    assert size_at_one(rungs(ratio)) == pytest.approx(1e10)


@pytest.mark.parametrize(
    ("ratio", "is_a_root"),
    [(lambda k: (k - 1) ** 0.5, True), (lambda k: 1 - 1 / k, False), (lambda k: k**0.25, False)],
)
def test_a_lost_root_of_k_is_told_from_a_slower_rise(ratio, is_a_root):
    assert grows_as_a_root([Rung(k, ratio(k)) for k in (2, 8, 32)]) == is_a_root
