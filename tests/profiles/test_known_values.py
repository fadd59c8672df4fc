"""Every bound of the paper's algorithms and its first baselines, restated from docs/bounds.md."""

from math import inf, log, pi, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from bandit_cli.profiles import profile_of
from bandit_cli.profiles.lower_bounds import lower_bounds
from bandit_cli.theory import paper
from bandit_cli.theory.instance import Instance
from tests.theory.instances import MEANS, K, T, algorithm, instance

LOG, H = log(T), 1 / 0.1 + 1 / 0.35
ARMS = [(0.3, 0.1, 0.04), (0.55, 0.35, 0.15)]  # the mean, gap and variance of those not best
B, DELTA = 1.2, 1.0561603628  # β₀ and δ at ε = 0.2
XI = 1 / B + DELTA / B**2


def found(name, x, kind=None, by_gaps=None, **parameters):
    record = algorithm(name, **parameters)
    bounds = profile_of(record).bounds(record, x)
    return [b for b in bounds if kind in (None, b.kind) and by_gaps in (None, b.by_gaps)]


def values(*arguments, **keywords):
    return [bound.value for bound in found(*arguments, **keywords)]


def kl(p, q):
    return p * log(p / q) + (1 - p) * log((1 - p) / (1 - q))


def d2(mean, variance, m):
    second = variance * log(variance / (variance + mean * (mean - m)))
    return (mean**2 * log(mean / m) + second) / (variance + mean**2)


def h(z):
    s = 1 + sqrt(1 + 2 * DELTA / z)
    return 2 * z * s - 2 * DELTA + 4 * DELTA * log(z * s / B) + B**2 / z - 2 * B


THEOREM_1 = 2 * B + sum(max(4 * v / g + 4.2 * log(1 + v / g), 2 * B) for _, g, v in ARMS)
BY_KL = sum(g / kl(m, 0.2) for m, g, _ in ARMS)
BY_MOMENTS = sum(g / d2(m, v, 0.2) for m, g, v in ARMS)
BERNSTEIN = sum(10 * v / g + 20 for _, g, v in ARMS)


@pytest.mark.parametrize(
    ("name", "parameters", "expected"),
    [
        ("lb-inf-v", {"epsilon": 0.2}, [THEOREM_1, 2 * B + h(0.4) + h(0.15 / 0.35)]),
        ("lb-inf-v-path", {"epsilon": 0.2, "eta": 0.1}, [THEOREM_1 / 0.8]),
        ("tsallis-inf-iw", {}, [4 * H + 4]),
        ("tsallis-inf-rv", {}, [H + 28 * K]),
        ("ucb1", {}, [8 * H]),
        ("ucb-v", {}, [BERNSTEIN]),
        ("kl-ucb", {}, [BY_KL]),
        ("thompson", {}, [BY_KL]),
        ("dmed-m", {}, [BY_MOMENTS]),
    ],
)
def test_limits(name, parameters, expected):
    assert values(name, instance(), "asymptotic", **parameters) == approx(expected)
    assert not values(name, instance("corrupted", corruption=9), "asymptotic", **parameters)


@pytest.mark.parametrize("name", ["dmed", "imed", "npts"])
def test_the_limit_of_a_rounded_law(name):
    law = {"instance_lower_bound": 5.0, "rounded_lower_bounds": {"4": 7.0}}
    assert values(name, instance(law=law), bins=4) == [7]
    assert values(name, instance(law=law), bins=8) == []
    bernoulli = law | {"variances": [mean * (1 - mean) for mean in MEANS]}
    assert values(name, instance(law=bernoulli), bins=8) == [5]


def test_lower_bounds():
    over_means = sum(2 * v / g + log(1 + v / g) / 2 + 1 for _, g, v in ARMS)
    bounds = lower_bounds(instance(law={"instance_lower_bound": 5.0}))
    assert [bound.value for bound in bounds] == approx([5, BY_MOMENTS, over_means])
    assert {bound.claim.side for bound in bounds} == {"lower"}
    assert not lower_bounds(instance(law={"gaps": [0, 0, 0.1]}))
    minimax = {"type": "minimax", "parameters": {"spread": 1}}
    assert [b.value for b in lower_bounds(instance("adversarial", law=minimax))] == [sqrt(3e5) / 20]
    assert lower_bounds(instance("adversarial", 3, law=minimax | {"arms": 50}))[0].value == 3 / 20


def tsallis(s, rest, c):
    s += 1 / 0.1
    return rest + (2 * sqrt(2 * c * s) if 2 * c > s else s + 2 * c)


def with_constants(c):
    """By brute force over x, and a scalar search over λ."""
    x, kappa = np.geomspace(1e-6, 1e9, 200_000), 2 * K * (1 + DELTA) + 1.25 * (K - 1) * XI

    def f(v):
        roots = 2 * np.sqrt(B**2 + v * x) + 2 * (1 + DELTA) * np.sqrt(2 * x / sqrt(LOG))
        return roots + DELTA * np.log(1 + v * x / B**2) + XI / LOG * np.log(1 + LOG * x) - B

    arms = [(f(v), g) for _, g, v in ARMS]
    fixed = B * LOG + kappa + (2 + DELTA / B) * sqrt(2 * (K - 1) * LOG * c)

    def bound(weight):
        per_arm = sum(((1 + weight) * each - weight * g * x).max() for each, g in arms)
        return LOG * per_arm + (1 + weight) * fixed + 2 * weight * c

    return minimize_scalar(bound, bounds=(0.01, 20)).fun


@pytest.mark.parametrize("c", [0, 50, 150, 5000])
def test_finite_bounds_by_gaps(c):
    x = instance("corrupted" if c else "stochastic", corruption=c)
    expected = {
        "lb-inf": [36 * H * LOG + 6 * sqrt((2 * c + 3 * K * LOG) * H * LOG) + 3 * K * LOG],
        "tsallis-inf-iw": [tsallis((4 * LOG + 12) * H, 4 * LOG + 1.5 * sqrt(K) + 8, c)],
        "tsallis-inf-rv": [tsallis((LOG + 3) * H, 28 * K * LOG + 1.5 * sqrt(K) + 32, c)],
        "ucb1": [] if c else [8 * H * LOG + (1 + pi**2 / 3) * 0.45],
        "ucb-v": [] if c else [BERNSTEIN * LOG],
    }
    for name, value in expected.items():
        assert values(name, x, "finite", True) == approx(value), name
    assert values("lb-inf-v", x, "finite", True, epsilon=0.2) == approx(
        [with_constants(c)], rel=2e-8
    )
    for name, eta in (("lb-inf-v", {}), ("lb-inf-v-path", {"eta": 0.1})):
        clean = THEOREM_1 * LOG / (0.8 if eta else 1)
        shape = [clean + sqrt(c * clean)] if c else []
        assert values(name, x, "shape", epsilon=0.2, **eta) == approx(shape)


def test_bounds_in_k_and_t_alone():
    x = instance("adversarial")
    assert values("exp3", x) == approx([2 * sqrt(K * T * log(K))])
    assert values("exp3pp", x) == approx([4 * sqrt(K * T * log(K))])
    assert values("tsallis-inf-iw", x) == approx([4 * sqrt(K * T) + 1])
    assert values("tsallis-inf-rv-const", x) == approx([sqrt(2 * K * T) + 48 * K])
    leading = 2 * sqrt(K * T)
    assert values("tsallis-inf-rv", x) == approx([leading, leading + 14 * K * LOG + 16])


def largest_regret(l_star, q_inf, v1, eta=None):
    """The largest whole R that the finite adversarial bound allows, by trying each."""
    r = np.arange(T - l_star + 1)
    q = np.minimum(min(T / 4, q_inf), np.minimum(l_star + r, T - l_star - r))
    s = q + K * log(1 + T / K) + 5 * K / 4
    if eta:
        s = np.minimum(q + K / (4 * eta), (2 * v1 + K / 4) / eta) / (1 - 2 * eta)
    beta = np.sqrt(B**2 + s / (K * LOG))
    allowed = K * LOG * (2 * beta - B + 2 * DELTA * np.log(beta / B)) + 2 * K * (1 + DELTA)
    return allowed[r <= allowed][-1]


@pytest.mark.parametrize(
    ("l_star", "q_inf", "v1", "term", "path_term", "lb_inf_term"),
    [
        (40_000, 25_000, 90_000, "T", "T", "T"),
        (100, 20_000, 90_000, "L*", "L*", "L*"),
        (96_000, 20_000, 90_000, "T − L*", "T − L*", "Q∞"),
        (40_000, 700, 90_000, "Q∞", "Q∞", "Q∞"),
        (40_000, 20_000, 30, "Q∞", "V₁", "V₁"),
    ],
)
def test_data_dependent_bounds(l_star, q_inf, v1, term, path_term, lb_inf_term):
    x, m = (
        instance("adversarial", l_star=l_star, q_inf=q_inf, v1=v1),
        4 * min(q_inf, l_star, T - l_star),
    )
    plain, path = found("lb-inf-v", x, epsilon=0.2), found("lb-inf-v-path", x, epsilon=0.2, eta=0.1)
    assert [bound.term for bound in plain + path] == [term, term, path_term, path_term]
    assert plain[0].value == approx(sqrt(K * m * LOG))
    assert path[0].value == approx(sqrt(K * (min(m, 80 * v1) + K / 0.1) * LOG / 0.8))
    assert plain[1].value == approx(largest_regret(l_star, q_inf, v1), abs=0.3)
    assert path[1].value == approx(largest_regret(l_star, q_inf, v1, 0.1), abs=0.3)
    leading, finite = found("lb-inf", x)
    assert leading.value == approx(3 * sqrt(K * min(m, 32 * v1) * LOG))
    sizes = [(l_star, 54), (q_inf, 9), (8 * v1, 9)]
    assert finite.value == approx(min(6 * sqrt(K * size * LOG) + n * K * LOG for size, n in sizes))
    assert finite.term == lb_inf_term


def test_without_statistics_the_horizon_is_the_only_term():
    x = instance("adversarial", l_star=None, q_inf=None, v1=None)
    leading, finite = values("lb-inf-v-path", x, epsilon=0.2, eta=0.1)
    assert leading == approx(sqrt(K * (T + K / 0.1) * LOG / 0.8))
    assert finite == approx(largest_regret(T // 2, inf, inf, 0.1))
    assert values("lb-inf", x, "finite") == approx([3 * sqrt(K * T * LOG) + 9 * K * LOG])


def test_regret_cannot_exceed_what_the_best_arm_leaves():
    x = instance("adversarial", l_star=T - 5)
    assert values("lb-inf-v", x, "finite", epsilon=0.2) == [5]


@pytest.mark.parametrize(
    ("name", "horizon", "arms", "changes", "is_bounded"),
    [
        ("lb-inf-v", 55, 3, {"defaults": False}, True),
        ("lb-inf-v", 54, 3, {}, False),
        ("lb-inf-v", 60, 61, {}, False),
        ("lb-inf-v", 99, 3, {"doubling": True}, False),
        ("exp3", 99, 3, {"defaults": False}, False),
        ("a plug-in", 99, 3, {}, False),
    ],
)
def test_conditions(name, horizon, arms, changes, is_bounded):
    x = instance("adversarial", horizon, law={"arms": arms}, l_star=9.0, q_inf=5.0)
    assert bool(found(name, x, epsilon=0.2, **changes)) == is_bounded


def test_only_the_papers_theorem_is_a_headline():
    bounds = [
        b.claim for n in ("ucb1", "ucb-v", "lb-inf-v") for b in found(n, instance(), epsilon=0.2)
    ]
    assert [each.name for each in bounds if each.is_headline] == ["Theorem 1"]
    assert sum(each.adapts_to_variance for each in bounds) == 2
    assert not any(each.is_stated for each in bounds)


def test_an_instance_of_which_little_is_known():
    x = Instance(instance().environment, 10)
    assert (x.is_stochastic, x.corruption, instance("corrupted").is_stochastic) == (True, 0, False)
    assert "this instance" not in [bound.name for bound in lower_bounds(x)]
    assert paper.adversarial_bound(paper.constants(0.2), K, 10) == 10
