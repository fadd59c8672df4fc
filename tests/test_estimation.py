"""Intervals and tests, against SciPy and against laws whose means are known."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import brentq

from bandit_cli.estimation import (
    Estimate,
    Limits,
    estimate,
    interval,
    largest_mean,
    log_contrast,
    p_above_zero,
    p_by_betting,
    seeds_for_precision,
    seeds_wanted,
    share_interval,
    slopes,
)

SKEWED = np.r_[np.arange(39.0), 259]  # its mean is 25


def hall(sample, mean, side):
    """Hall's transformation times √n, with the skewness raised by its error towards one side."""
    n, deviation = len(sample), np.std(sample, ddof=1)
    skew = np.mean((sample - sample.mean()) ** 3) / deviation**3 + side * (6 / n) ** 0.5
    skew *= min(1, n / 32) ** 1.5
    x = (sample.mean() - mean) / deviation
    return n**0.5 * (x + skew * x**2 / 3 + skew**2 * x**3 / 27 + skew / (6 * n))


def test_skew_lengthens_the_side_of_the_tail_and_leaves_the_other_as_students():
    low = stats.ttest_1samp(SKEWED, 0).confidence_interval().low
    high = brentq(lambda mean: hall(SKEWED, mean, 1) + stats.t.ppf(0.975, 39), 0, 1000)
    assert estimate(SKEWED) == Estimate(25, approx(low), approx(high))
    assert estimate(-SKEWED) / 2 == Estimate(-12.5, approx(-high / 2), approx(-low / 2))
    assert p_above_zero(high - SKEWED) == approx(0.025) == p_above_zero(SKEWED - low)
    ends = interval(np.c_[SKEWED, np.ones(40), SKEWED / 100])
    np.testing.assert_allclose(ends, [[low, 1, low / 100], [high, 1, high / 100]])


@pytest.mark.parametrize("n", [2, 9])
def test_a_small_symmetric_sample(n):
    sample, t = np.arange(float(n)), stats.t.ppf(0.975, n - 1)
    low = brentq(lambda mean: hall(sample, mean, -1) - t, -100, 100)
    assert interval(sample) == approx((low, n - 1 - low))
    assert p_above_zero(sample - low) == approx(0.025)


@pytest.mark.parametrize("n", [2, 3, 4, 8, 16, 32, 128])
def test_a_normal_mean_gets_little_more_than_students_interval(n):
    samples = stats.norm().rvs((n, 5000), random_state=0)
    low, high = interval(samples)
    assert 1 <= np.mean((high - low) / (2 * stats.t.ppf(0.975, n - 1) * stats.sem(samples))) < 1.25


def test_one_seed_and_no_noise():
    assert np.isnan([*interval(np.ones(1)), p_above_zero(np.ones(1))]).all()
    assert [p_above_zero(np.full(4, value)) for value in (-0.5, 0, 0.5)] == [1, 1, 0]
    assert seeds_wanted(np.ones(1)) is seeds_wanted(np.zeros(9)) is None


@pytest.mark.parametrize(("law", "least"), [(stats.norm(), 0.95), (stats.lognorm(1), 0.92)])
def test_coverage_at_32_seeds(law, least):
    """Student's interval covers a lognormal mean 88% of the time."""
    samples = law.rvs((32, 20_000), random_state=0)
    low, high = interval(samples)
    covered = np.mean((low <= law.mean()) & (law.mean() <= high))
    assert covered > least - 4 * (0.08 * 0.92 / 20_000) ** 0.5


def test_a_mean_that_rests_on_one_run_is_flagged():
    steady = np.tile([9.0, 11], 16)
    assert seeds_wanted(steady) is seeds_wanted(np.tile([0.0, 9], 16)) is None
    assert seeds_wanted(np.r_[steady[1:], 500]) == 1024  # 25·5.1² is 660
    assert seeds_wanted(-np.r_[steady[1:], 500]) == 1024
    assert seeds_wanted(np.r_[np.zeros(29), 9, 9, 9]) == 256  # 25·2.66² is 177
    assert seeds_wanted(np.r_[np.zeros(28), 9, 9, 9, 9]) is None
    assert seeds_wanted(np.r_[np.zeros(45), 9]) == 1024  # 25·6.35² is 1007
    # A lone outlier of d moves the mean by d/32, which is also its standard error.
    assert seeds_wanted(np.r_[np.full(31, 100.0), 180]) is None
    assert seeds_wanted(np.r_[np.full(31, 100.0), 185]) == 1024


def test_seeds_for_a_precision():
    """With mean 10 and deviation 2, ±5% needs (2·2/0.5)² = 64 seeds, and 4 for unseen skew."""
    counts, pilot = range(2, 1000), np.tile([8.0, 12], 500)
    assert (
        seeds_for_precision(pilot, 0.05, counts) == seeds_for_precision(-pilot, 0.05, counts) == 68
    )
    assert seeds_for_precision(pilot, 0.001, counts) == 999
    # The squares are 4, 0, 0, 4, so the variance of 8/3 is raised by its standard error of 1.155.
    assert seeds_for_precision(np.array([8.0, 10, 10, 12]), 0.05, counts) == 65


def test_shares():
    low, high = share_interval(np.array([0, 1, 19, 20]), 20)
    expected = [stats.binomtest(hits, 20).proportion_ci() for hits in (0, 1, 19, 20)]
    np.testing.assert_allclose(np.c_[low, high], expected, atol=1e-9)


def test_slopes():
    rows = np.array([[1.0, 5, 4], [0, 0, 9]])
    assert slopes([1, 2, 7], rows) == approx([stats.linregress([1, 2, 7], y).slope for y in rows])


def test_a_contrast_adds_each_means_own_reach():
    above, below = Estimate(8, 4, 8 * np.e), Estimate(2, 2 / np.e**2, 2 * np.e**3)
    weights = np.array([0.5, -1])
    found = log_contrast([above, below], weights, np.eye(2))
    centre = np.log(8) / 2 - np.log(2)
    assert found.value == approx(centre)
    assert (found.low, found.high) == approx(
        (centre - np.hypot(np.log(2) / 2, 3), centre + np.hypot(0.5, 2))
    )
    assert log_contrast([above, below], weights, np.ones((2, 2))).high == approx(centre + 1.5)
    assert log_contrast([Estimate(0, -1, 1), below], weights, np.eye(2)) is None
    assert log_contrast([Estimate(0.5, -1, 2), below], weights, np.eye(2)).low < -10
    even = Estimate(2, 1, 4)
    assert log_contrast([even, even], np.array([1, -1]), np.ones((2, 2))) == Estimate(0, 0, 0)


def test_coverage_of_a_ratio_of_skewed_means():
    rng, covered = np.random.default_rng(0), []
    for _ in range(1000):
        shared = rng.normal(0, 0.5, 32)
        pair = np.exp(shared + rng.normal(0, 0.7, (2, 32)))
        found = log_contrast(list(map(estimate, pair)), np.array([1, -1]), np.corrcoef(pair))
        covered.append(found.low <= 0 <= found.high)
    assert np.mean(covered) > 0.95 - 4 * (0.05 * 0.95 / 1000) ** 0.5


def test_an_interval_stops_at_its_limits():
    rare, limits = np.r_[np.zeros(31), 64], Limits(0, 64)
    assert interval(rare)[0] < 0
    assert interval(rare, limits) == (0, interval(rare)[1])
    assert interval(64 - rare, limits) == (interval(64 - rare)[0], 64)
    assert np.isnan(interval(np.ones(1), limits)).all()


def test_the_largest_of_many_equal_means_is_covered():
    """The largest of 20 lower ends would overshoot 1 − 0.975²⁰ = 40% of the time."""
    groups = np.random.default_rng(0).normal(size=(200, 20, 32))
    overshoots = np.mean([largest_mean([(x, Limits()) for x in each]).low > 0 for each in groups])
    assert overshoots < 0.025 + 4 * (0.025 * 0.975 / 200) ** 0.5
    assert largest_mean([(SKEWED, Limits())]) == estimate(SKEWED)


def test_betting_by_hand():
    """Three runs win the stake and one loses half of it."""
    stakes = (1, 0.9, 0.75, 0.5, 0.25, 0.1, 0.04, 0.015, 0.005, 0.002, 0.0006, 0.0002)
    wealth = np.mean([(1 + s) ** 3 * (1 - s / 2) for s in stakes])
    assert p_by_betting(np.array([4.0, 4, 4, -2]), 4) == approx(1 / wealth)
    assert p_by_betting(np.array([4.0, 4, 4, -2]), np.inf) == approx(1)


@pytest.mark.parametrize("share", [0.02, 0.5, 0.875, 0.99])
def test_betting_keeps_its_level_under_any_skew(share):
    """Exactly, over the number of runs out of 32 that are 1 and not 0."""
    hits = np.arange(33)
    p = np.array([p_by_betting((np.arange(32) < k) - share, share) for k in hits])
    for level in (0.001, 0.01, 0.1):
        assert stats.binom.pmf(hits, 32, share)[p <= level].sum() <= level
