"""Each algorithm's bounds, where their conditions hold."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf, log, pi, sqrt
from typing import TypeAlias

from bandit_cli.storage.manifest import AlgorithmRecord
from bandit_cli.theory import lower_bounds, paper
from bandit_cli.theory.divergences import bernoulli_kl
from bandit_cli.theory.horizon import theory_horizon
from bandit_cli.theory.instance import Bound, Instance

Bounds: TypeAlias = Iterator[Bound]

PAPER_ALGORITHMS = ("lb-inf-v", "lb-inf-v-path")
_ANY_PARAMETERS = (*PAPER_ALGORITHMS, "dmed", "imed", "npts")


def _limit(formula: str, value: float, name: str = "stochastic") -> Bound:
    return Bound(name, "asymptotic", formula, float(value), True)


def _by_gaps(x: Instance, formula: str, value: float) -> Bound:
    return Bound(x.environment.regime, "finite", formula, float(value), True)


def _worst_case(formula: str, value: float, term: str = "T") -> Bound:
    return Bound("adversarial", "finite", formula, value, False, term)


def _leading(formula: str, value: float, term: str = "T") -> Bound:
    return Bound("adversarial", "leading term", formula, value, False, term)


def _paper(x: Instance, epsilon: float, eta: float | None = None) -> Bounds:
    c, k = paper.constants(epsilon), x.arms
    slowdown, suffix = (1.0, "") if eta is None else (1 - 2 * eta, "/(1 − 2η)")
    if x.has_unique_best:
        limit = c.theorem_1(x.z) / slowdown
        if x.is_stochastic:
            formula = "2β₀ + Σ max{4z + c log(1 + z), 2β₀}"
            yield _limit(f"({formula}){suffix}" if eta else formula, limit, "Theorem 1")
            if eta is None:
                yield _limit("2β₀ + Σ h(z)", c.proposition_2(x.z), "Proposition 2")
        else:
            clean = limit * x.log_t
            yield Bound(
                "corrupted", "shape", "R₀ + √(C R₀)", clean + sqrt(x.corruption * clean), True
            )
        if eta is None:
            value = paper.stochastic_bound(c, x.gaps, x.variances, x.horizon, x.corruption)
            yield _by_gaps(x, "Theorem 1 with its constants", value)
    least, term = x.least_term(eta and 8 / eta)
    if eta is None:
        yield _leading("√(KM log T)", sqrt(k * least * x.log_t), term)
    else:
        value = sqrt(k * (least + k / eta) * x.log_t / slowdown)
        yield _leading(f"√(K(min{{M, 8V₁/η}} + K/η) log T{suffix})", value, term)
    value = paper.adversarial_bound(c, k, x.horizon, x.l_star, x.q_inf, x.v1, eta)
    yield _worst_case("Lemma 2 at the largest β", value, term)


def _lb_inf(x: Instance) -> Bounds:
    k_log = x.arms * x.log_t
    if x.has_unique_best:
        h_log = x.hardness * x.log_t
        value = 36 * h_log + 6 * sqrt((2 * x.corruption + 3 * k_log) * h_log) + 3 * k_log
        yield _by_gaps(x, "36H log T + 6√((2C + 3K log T)H log T) + 3K log T", value)
    least, term = x.least_term(32)
    yield _leading("3√(K min{M, 32V₁} log T)", 3 * sqrt(least * k_log), term)
    q_inf = min(x.horizon / 4, inf if x.q_inf is None else x.q_inf)
    options = [
        ("6√(KQ∞ log T) + 9K log T", q_inf, 9, "Q∞" if q_inf < 0.249999999 * x.horizon else "T"),
        ("6√(KL* log T) + 54K log T", x.l_star, 54, "L*"),
        ("6√(8KV₁ log T) + 9K log T", x.v1 and 8 * x.v1, 9, "V₁"),
    ]
    known = [
        _worst_case(formula, 6 * sqrt(size * k_log) + extra * k_log, term)
        for formula, size, extra, term in options
        if size is not None
    ]
    yield min(known, key=lambda bound: bound.value)


def _self_bounded(x: Instance, s: float, rest: float, formula: str) -> Bound:
    s += 1 / x.gaps.min()
    if 2 * x.corruption > s:
        return _by_gaps(x, f"2√(2CS) + {formula}", 2 * sqrt(2 * x.corruption * s) + rest)
    return _by_gaps(x, f"S + 2C + {formula}", s + 2 * x.corruption + rest)


def _tsallis_iw(x: Instance) -> Bounds:
    if x.has_unique_best:
        if x.is_stochastic:
            yield _limit("4H + 4", 4 * x.hardness + 4)
        rest = 4 * x.log_t + 1.5 * sqrt(x.arms) + 8
        yield _self_bounded(x, (4 * x.log_t + 12) * x.hardness, rest, "4 log T + 1.5√K + 8")
    yield _worst_case("4√(KT) + 1", 4 * sqrt(x.arms * x.horizon) + 1)


def _tsallis_rv(x: Instance) -> Bounds:
    if x.has_unique_best:
        if x.is_stochastic:
            yield _limit("H + 28K", x.hardness + 28 * x.arms)
        rest = 28 * x.arms * x.log_t + 1.5 * sqrt(x.arms) + 32
        yield _self_bounded(x, (x.log_t + 3) * x.hardness, rest, "28K log T + 1.5√K + 32")
    leading = 2 * sqrt(x.arms * x.horizon)
    yield _leading("2√(KT)", leading)
    yield _worst_case("2√(KT) + 14K log T + 16", leading + 14 * x.arms * x.log_t + 16)


def _tsallis_const(x: Instance) -> Bounds:
    yield _worst_case("√(2KT) + 48K", sqrt(2 * x.arms * x.horizon) + 48 * x.arms)


def _exponential(factor: int) -> Callable[[Instance], Bounds]:
    def bounds(x: Instance) -> Bounds:
        yield _worst_case(f"{factor}√(KT log K)", factor * sqrt(x.arms * x.horizon * log(x.arms)))

    return bounds


def _ucb1(x: Instance) -> Bounds:
    if x.is_stochastic:
        yield _limit("8H", 8 * x.hardness)
        value = 8 * x.hardness * x.log_t + (1 + pi**2 / 3) * x.gaps.sum()
        yield _by_gaps(x, "8H log T + (1 + π²/3) Σ Δ", value)


def _ucb_v(x: Instance) -> Bounds:
    if x.is_stochastic:
        yield _limit("Σ (10z + 20)", (10 * x.z + 20).sum())
        yield _by_gaps(x, "Σ (10z + 20) log T", (10 * x.z + 20).sum() * x.log_t)


def _kl_ucb(x: Instance) -> Bounds:
    if x.is_stochastic:
        arms = zip(x.gaps.tolist(), x.means.tolist(), strict=True)
        yield _limit(
            "Σ Δ/kl(μ, μ*)", sum(gap / bernoulli_kl(mean, x.best_mean) for gap, mean in arms)
        )


def _thompson(x: Instance) -> Bounds:
    if x.has_unique_best:
        yield from _kl_ucb(x)


def _meets(lower: Callable[[Instance], Bound], caveat: str = "") -> Callable[[Instance], Bounds]:
    def bounds(x: Instance) -> Bounds:
        if x.is_stochastic and x.has_unique_best:
            met = lower(x)
            yield replace(met, name="stochastic", formula=met.formula + caveat)

    return bounds


_BASELINES: dict[str, Callable[[Instance], Bounds]] = {
    "lb-inf": _lb_inf,
    "tsallis-inf-iw": _tsallis_iw,
    "tsallis-inf-rv": _tsallis_rv,
    "tsallis-inf-rv-const": _tsallis_const,
    "exp3": _exponential(2),
    "exp3pp": _exponential(4),
    "ucb1": _ucb1,
    "ucb-v": _ucb_v,
    "kl-ucb": _kl_ucb,
    "thompson": _thompson,
    "dmed-m": _meets(lower_bounds.of_moments),
    **dict.fromkeys(("dmed", "imed", "npts"), _meets(lower_bounds.of_instance, ", up to rounding")),
}


def obstacle(algorithm: AlgorithmRecord, x: Instance) -> str | None:
    """Why no bound or lemma applies to this algorithm at all, if that is so."""
    if algorithm.type not in (*PAPER_ALGORITHMS, *_BASELINES):
        return "no bound with constants is known here for this algorithm"
    if algorithm.parameters.get("doubling"):
        return "the bounds are not proved with doubling"
    if algorithm.type in PAPER_ALGORITHMS and x.horizon < theory_horizon(x.arms):
        return "the theory needs T ≥ max{55, K}"
    if not (algorithm.defaults or algorithm.type in _ANY_PARAMETERS):
        return "the bounds are for the default parameters"
    return None


def upper_bounds(algorithm: AlgorithmRecord, x: Instance) -> list[Bound]:
    if obstacle(algorithm, x):
        return []
    if algorithm.type in PAPER_ALGORITHMS:
        return list(_paper(x, algorithm.parameters["epsilon"], algorithm.parameters.get("eta")))
    return list(_BASELINES[algorithm.type](x))
