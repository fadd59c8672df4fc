"""Known values come from an independent calculation of the paper's formulas."""

import numpy as np
import pytest
from pytest import approx

from bandit_cli.claims import paper_numbers as checks
from bandit_cli.claims.paper_numbers import exact_lower_term, numerical_claims
from bandit_cli.theory import paper

K = 5


def test_constants():
    c = paper.constants(0.2)
    assert c.delta == approx(1.0561603628, abs=1e-10)
    assert c.h(np.array([0.1, 0.5, 2.5, 100])) == approx(
        [2.4, 2.9804940301, 14.5803025749, 419.2387443165], abs=1e-9
    )
    coefficients = [paper.constants(epsilon).coefficient for epsilon in (0.5, 0.1, 0.05)]
    assert coefficients == approx([2.831266, 6.164147, 9.009555], abs=1e-6)


def test_the_adversarial_bound_is_its_own_fixed_point():
    c = paper.constants(0.2)
    regret = paper.adversarial_bound(c, K, 10**6, l_star=500, q_inf=1e5)
    assert paper.adversarial_bound(c, K, 10**6, q_inf=500 + regret) == approx(regret)


def test_the_papers_claims():
    claims = numerical_claims()
    assert [claim.verdict for claim in claims] == ["holds"] * 6
    assert [round(claims[n].measured, digits) for n, digits in enumerate((3, 4, 3))] == [
        0.054,
        0.0058,
        2.446,
    ]
    assert "up to 35% too high" in claims[0].caveat
    assert "z < 1.8e+04" in claims[3].caveat


def test_the_numbers_behind_the_claims():
    six, tenth, factor, envelope, hardest, long_enough = numerical_claims()
    assert [each.bound for each in (six, tenth, factor, envelope, hardest)] == [
        *(0.06, 0.006, 2.5, 1, 1e-9)
    ]
    assert six.detail == "the error runs from -5.15% to +5.38%"
    assert six.caveat.endswith("at σ² = 0.25")
    assert tenth.detail == "the error runs from -0.58% to +0.31%"
    assert "2.40 as z → 0 and to 2.00 as z → ∞" in factor.detail
    assert envelope.measured == approx(1)
    assert "relative 1.2e-07, since 4δ = 4.2246" in envelope.caveat
    assert "over 125 laws" in hardest.detail
    assert long_enough.measured == approx(np.exp(1.5 + 1.0561603628))
    assert long_enough.caveat.endswith("T ≥ 114")
    # At the largest variance only a fair coin is left.
    assert exact_lower_term(0.1, 0.25) == approx(0.1 / (0.5 * np.log(0.25 / 0.24)))


def test_h_is_continuous_at_its_knee():
    c = paper.constants(0.2)
    knee = 1.2 / (2 * (1 + 1.0561603628 / 1.2))
    assert c.knee == approx(knee)
    assert c.h(np.array([knee * 0.999, knee * 1.001])) == approx(2.4, abs=1e-2)
    assert 2 * c.beta + checks.theorem_1_term(0.01) == approx(4.8)


def test_the_worst_case_over_means_is_at_the_best_of_them():
    """At this variance the means run from 0.1 to 0.9, and D₂ is least at the upper end."""
    d2 = 0.9 * np.log(0.9 / 0.8) + 0.1 * np.log(0.1 / 0.2)
    assert exact_lower_term(0.1, 0.09) == approx(0.1 / d2)


@pytest.mark.parametrize(
    ("owner", "name", "position"),
    [
        (paper.Constants, "h", 3),
        (checks, "divergence", 4),
    ],
)
def test_a_formula_that_is_a_tenth_too_large_is_caught(monkeypatch, owner, name, position):
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: 1.1 * right(*arguments))
    assert numerical_claims()[position].verdict == "violated"


@pytest.mark.parametrize(
    ("name", "position"), [("WORST_CASE_LOWER_TERM", 0), ("THEOREM_1_TERM", 2)]
)
def test_a_printed_term_that_is_a_tenth_too_large_is_caught(monkeypatch, name, position):
    monkeypatch.setattr(paper, name, f"1.1({getattr(paper, name)})")
    assert numerical_claims()[position].verdict == "violated"


def test_the_hardest_laws_that_are_checked_lie_in_the_unit_interval(monkeypatch):
    highest, right = [], checks.divergence
    monkeypatch.setattr(
        checks, "divergence", lambda x, *rest: highest.append(x[1]) or right(x, *rest)
    )
    numerical_claims()
    assert (min(highest), max(highest)) == approx((0.19, 0.99))
