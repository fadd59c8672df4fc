"""The paper's algorithm, its path-length variant, and their forerunner LB-INF."""

from math import inf, isclose
from typing import Any

from bandit_cli.claims.claim import Claim, Condition
from bandit_cli.claims.paper_lemmas import LEMMA_2_APPLIES
from bandit_cli.profiles.conditions import NO_DOUBLING, UNIQUE_BEST
from bandit_cli.profiles.guarantees import EVERY_REGIME, adversarial, corrupted, leading, limit
from bandit_cli.profiles.profile import Profile
from bandit_cli.theory import paper
from bandit_cli.theory.instance import Instance
from bandit_cli.theory.notation import Settings, Symbols
from bandit_cli.theory.tuning import theory_horizon

_LONG_ENOUGH = Condition(
    lambda x, _: x.horizon >= theory_horizon(x.arms), "the theory needs T ≥ max{55, K}"
)


def _constants(settings: Settings) -> paper.Constants:
    return paper.constants(settings["epsilon"])


def _with_constants(x: Instance, settings: Settings) -> float:
    c = _constants(settings)
    return paper.stochastic_bound(c, x.gaps, x.variances, x.horizon, x.corruption)


def _active_term(x: Instance, settings: Settings) -> str:
    return x.least_term(8 / settings["eta"] if "eta" in settings else None)[1]


def _largest_beta(x: Instance, settings: Settings) -> float:
    statistics = (x.l_star, x.q_inf, x.v1, settings.get("eta"))
    return paper.adversarial_bound(_constants(settings), x.arms, x.horizon, *statistics)


def _second_order_size(x: Instance, _: Settings) -> float:
    return x.horizon / 4 if x.q_inf is None else min(x.horizon / 4, x.q_inf)


_SYMBOLS: Symbols = {
    "c": lambda _, settings: _constants(settings).coefficient,
    "h(z)": lambda x, settings: _constants(settings).h(x.z),
    "V₁": lambda x, _: inf if x.v1 is None else x.v1,  # so that it leaves a minimum alone
}


def _theorem_1(formula: str, **more: Any) -> Claim:
    return limit(formula, UNIQUE_BEST, name="Theorem 1", is_headline=True, where=_SYMBOLS, **more)


def _shape(clean: Claim) -> Claim:
    where: Symbols = {"R₀": lambda x, settings: clean.value(x, settings) * x.log_t}
    return Claim("R₀ + √(C R₀)", ("corrupted",), "shape", conditions=(UNIQUE_BEST,), where=where)


_PLAIN = _theorem_1(f"2β₀ + Σ {paper.THEOREM_1_TERM}", adapts_to_variance=True)
_PATH = _theorem_1(f"({_PLAIN.formula})/(1 − 2η)")
_LARGEST_BETA = adversarial(
    "Lemma 2 at the largest β", LEMMA_2_APPLIES, computed_by=_largest_beta, term=_active_term
)

PROFILES = {
    "lb-inf-v": Profile(
        "Ito, Tsuchiya and Honda, COLT 2022",
        "#D55E00",
        "o",
        EVERY_REGIME,
        (
            _PLAIN,
            limit("2β₀ + Σ h(z)", UNIQUE_BEST, name="Proposition 2", where=_SYMBOLS),
            _shape(_PLAIN),
            corrupted("Theorem 1 with its constants", LEMMA_2_APPLIES, computed_by=_with_constants),
            leading("√(KM log T)", term=_active_term),
            _LARGEST_BETA,
        ),
        conditions=(NO_DOUBLING, _LONG_ENOUGH),
        warns_unless=(_LONG_ENOUGH,),
    ),
    "lb-inf-v-path": Profile(
        "Ito, Tsuchiya and Honda, COLT 2022, Appendix C",
        "#882255",
        "h",
        EVERY_REGIME,
        (
            _PATH,
            _shape(_PATH),
            leading("√(K(min{M, 8V₁/η} + K/η) log T/(1 − 2η))", term=_active_term, where=_SYMBOLS),
            _LARGEST_BETA,
        ),
        conditions=(NO_DOUBLING, _LONG_ENOUGH),
        warns_unless=(_LONG_ENOUGH,),
    ),
    "lb-inf": Profile(
        "Ito, COLT 2021, Algorithm 1",
        "#332288",
        "s",
        EVERY_REGIME,
        (
            corrupted("36H log T + 6√((2C + 3K log T)H log T) + 3K log T"),
            leading(
                "3√(K min{M, 32V₁} log T)", term=lambda x, _: x.least_term(32)[1], where=_SYMBOLS
            ),
            adversarial(
                "6√(KQ∞ log T) + 9K log T",
                where={"Q∞": _second_order_size},
                term=lambda x, s: "T" if isclose(4 * _second_order_size(x, s), x.horizon) else "Q∞",
                one_of="three",
            ),
            adversarial("6√(KL* log T) + 54K log T", term="L*", one_of="three"),
            adversarial("6√(8KV₁ log T) + 9K log T", term="V₁", one_of="three"),
        ),
    ),
}
