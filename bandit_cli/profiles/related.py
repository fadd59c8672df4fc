"""The robust algorithms that the paper cites, and its later rivals."""

from bandit_cli.claims.claim import Condition
from bandit_cli.profiles.conditions import (
    DEFAULT_PARAMETERS,
    EVERY_ARM_FITS,
    OBLIVIOUS,
    UNIQUE_BEST,
    setting,
    unset,
)
from bandit_cli.profiles.guarantees import (
    EVERY_REGIME,
    UP_TO_CORRUPTED,
    adversarial,
    leading,
    limit,
    stochastic,
)
from bandit_cli.profiles.profile import Profile
from bandit_cli.records import AlgorithmRecord, EnvironmentRegime
from bandit_cli.theory.instance import Instance
from bandit_cli.theory.notation import Computed, Symbols
from bandit_cli.theory.tuning import path_rate

_ADVERSARIAL: tuple[EnvironmentRegime, ...] = ("adversarial",)
_BOTH_WORLDS: tuple[EnvironmentRegime, ...] = ("stochastic", "adversarial")


def _told(name: str) -> Computed:
    return lambda x, settings: float(settings.get(name) or x.horizon)


def _best_loss_is_true(x: Instance, algorithm: AlgorithmRecord) -> bool:
    told = _told("best_loss")(x, algorithm.parameters)
    return bool(told >= (x.horizon if x.l_star is None else x.l_star))


def _path_length_is_true(x: Instance, algorithm: AlgorithmRecord) -> bool:
    told = _told("path_length")(x, algorithm.parameters)
    return bool(told >= min(x.horizon, x.horizon if x.v1 is None else x.v1 + 1))


_GREEN = "1 + (1.5√(BK log K) + ½K log(K(B + 2)) + K)(B + 2)/(B + 1)"
_PATH: Symbols = {"η": lambda x, settings: path_rate(x.horizon, settings.get("path_length"))}
_SAO: Symbols = {
    "Λ": "log(10KT³/δ)",
    "δ": lambda x, settings: settings.get("delta") or 1 / x.horizon,
}

PROFILES = {
    "exp3-ix": Profile(
        "Neu, NeurIPS 2015", "#882255", ">", _ADVERSARIAL, (adversarial("3√(KT log K)"),)
    ),
    "exp3p": Profile(
        "Auer et al., 2002, as tuned by Bubeck and Cesa-Bianchi, 2012",
        "#666633",
        "p",
        _ADVERSARIAL,
        (
            adversarial("5.15√(KT log K) + √(KT/log K)", unset("delta")),
            adversarial("5.15√(KT log(K/δ)) + δT"),
        ),
        conditions=(),
    ),
    "poly-inf": Profile(
        "Audibert and Bubeck, COLT 2009, with the constants of JMLR 2010",
        "#77AADD",
        "s",
        _ADVERSARIAL,
        (adversarial("8√(KT)"),),
    ),
    "green": Profile(
        "Allenberg, Auer, Györfi and Ottucsák, ALT 2006",
        "#228833",
        "o",
        _ADVERSARIAL,
        (adversarial(_GREEN, where={"B": _told("best_loss")}),),
        conditions=(Condition(_best_loss_is_true, "it needs `best_loss` to be at least L*"),),
        remark="B is `best_loss`",
    ),
    "hazan-kale": Profile("Hazan and Kale, JMLR 2011", "#994455", "<", _ADVERSARIAL),
    "hybrid-sparse": Profile(
        "Bubeck, Cohen and Li, ALT 2018, Theorem 1",
        "#44BB99",
        ">",
        _ADVERSARIAL,
        (adversarial("10√(KT log K) + 20K log T"),),
        conditions=(DEFAULT_PARAMETERS, EVERY_ARM_FITS, OBLIVIOUS),
    ),
    "hybrid-variance": Profile(
        "Bubeck, Cohen and Li, ALT 2018, Theorem 2", "#117733", "d", _ADVERSARIAL
    ),
    "broad-variance": Profile("Wei and Luo, COLT 2018, Theorem 4", "#663333", "D", _ADVERSARIAL),
    "broad-path": Profile(
        "Wei and Luo, COLT 2018, Theorem 5",
        "#BB5566",
        "^",
        _ADVERSARIAL,
        (leading("2K log T/η", where=_PATH),),
        conditions=(
            unset("eta"),
            Condition(_path_length_is_true, "it needs `path_length` to be at least V₁ + 1"),
            OBLIVIOUS,
        ),
    ),
    "broad-recent": Profile(
        "Wei and Luo, COLT 2018, Corollary 9",
        "#CC6677",
        "v",
        _ADVERSARIAL,
        (leading("K log T/η + 6η(V₁ + K)", term="V₁"),),
        conditions=(
            setting("restarts", False, "only a fixed rate has a bound with constants"),
            Condition(lambda _, a: a.parameters["eta"] <= 1 / 162, "it needs eta ≤ 1/162"),
            OBLIVIOUS,
        ),
    ),
    "improved-path": Profile(
        "Bubeck, Li, Luo and Wei, COLT 2019, Algorithm 1", "#AA3377", "s", _ADVERSARIAL
    ),
    "sao": Profile(
        "Bubeck and Slivkins, COLT 2012",
        "#88CCEE",
        "h",
        _BOTH_WORLDS,
        (
            stochastic("260K(1 + log K)Λ²/Δmin + δT", where=_SAO),
            adversarial("60(1 + log K)(1 + log T)√(KTΛ + 5K²Λ²) + 200K²Λ² + δT", where=_SAO),
        ),
        conditions=(setting("scale", 1, "the bounds are for scale = 1"), EVERY_ARM_FITS),
    ),
    "sapo": Profile("Auer and Chiang, COLT 2016", "#4477AA", "8", _BOTH_WORLDS),
    "ftpl": Profile(
        "Honda, Ito and Tsuchiya, ALT 2023",
        "#EE6677",
        "*",
        _BOTH_WORLDS,
        (
            limit("(25c + 1/c)²H/0.075", UNIQUE_BEST),
            stochastic("(25c + 1/c)²H log T/0.075 + (121c + 12/c)²K/Δmin", UNIQUE_BEST),
            adversarial("(12c√π + 3.7/c)√(KT) + 10c + √(πK)/c"),
        ),
        conditions=(setting("resamples", 1, "the bounds are for resamples = 1"),),
    ),
    "spm": Profile("Ito, Tsuchiya and Honda, COLT 2024", "#DDAA33", "X", EVERY_REGIME),
    "barbar": Profile("Gupta, Koren and Talwar, COLT 2019", "#555555", "d", UP_TO_CORRUPTED),
}
