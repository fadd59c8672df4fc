"""Each sampler against SciPy's distribution function. A p-value of 6e-5 is four standard errors."""

import numpy as np
import pytest
from scipy import stats

from bandit_cli.lanes import beta, gamma, kernel, normal, round_stream, to_integer, uniform
from bandit_cli.lanes.primitives import first_lane
from tests.lanes.evaluate import vectorised

DRAWS, LEVEL = 200_000, 6e-5
draw_gamma = vectorised(kernel(lambda x, y, stream: gamma(x, stream, 0)))
draw_beta = vectorised(kernel(lambda x, y, stream: beta(x, y, stream)))


def test_uniforms_are_independent_across_rounds_and_arms():
    @kernel
    def draw(t, arm, key):
        return uniform(round_stream(key, first_lane(to_integer(t))), to_integer(arm))

    sample = vectorised(draw)
    draws = [sample(np.full(DRAWS, t), arm) for t in (1, 2, 10**9) for arm in (0, 1)]
    assert all(stats.kstest(each, "uniform").pvalue > LEVEL for each in draws)
    assert abs(np.corrcoef(draws) - np.eye(6)).max() < 4 / np.sqrt(DRAWS)


def test_normal():
    draws = vectorised(kernel(lambda x, y, stream: normal(stream, 0)))(np.zeros(DRAWS))
    assert stats.kstest(draws, "norm").pvalue > LEVEL


@pytest.mark.parametrize("shape", [1, 1.5, 7, 1e4, 1e9])
def test_gamma(shape):
    assert stats.kstest(draw_gamma(np.full(DRAWS, shape)), stats.gamma(shape).cdf).pvalue > LEVEL


@pytest.mark.parametrize(("a", "b"), [(1, 1), (0.3, 0.5), (0.05, 4), (2, 0.7), (300, 5e5)])
def test_beta(a, b):
    assert stats.kstest(draw_beta(np.full(DRAWS, a), b), stats.beta(a, b).cdf).pvalue > LEVEL
