"""The field's other baselines for i.i.d. losses."""

from bandit_cli.claims.claim import Condition
from bandit_cli.profiles.conditions import (
    DEFAULT_PARAMETERS,
    EVERY_ARM_FITS,
    is_bernoulli,
    setting,
    unset,
)
from bandit_cli.profiles.guarantees import STOCHASTIC, limit, stochastic
from bandit_cli.profiles.profile import Profile
from bandit_cli.profiles.stochastic import BY_KL, ROUNDED
from bandit_cli.records import AlgorithmRecord
from bandit_cli.theory.instance import Instance
from bandit_cli.theory.notation import Settings
from bandit_cli.theory.tuning import pulls_before_committing


def _explores_enough(x: Instance, algorithm: AlgorithmRecord) -> bool:
    c, d = algorithm.parameters["c"], algorithm.parameters["d"]
    # Gaps are differences of means, so that 0.5 − 0.4 must pass for 0.1.
    return bool(c > max(5, 10 * d * d) and (d <= x.gaps * (1 + 1e-9)).all())


def _pulls(x: Instance, settings: Settings) -> int:
    return int(settings.get("m") or pulls_before_committing(x.arms, x.horizon))


_ANYTIME = (
    setting("anytime", True, "it is for `anytime: true`"),
    setting("alpha", 1.35, "it is for alpha = 1.35"),
)
_BERNOULLI = Condition(lambda x, _: is_bernoulli(x), "it is proved for Bernoulli losses")
_INTERIOR = Condition(
    lambda x, _: x.best_mean > 0 and bool((x.means < 1).all()),
    "it needs every mean to lie strictly between 0 and 1",
)

PROFILES = {
    "epsilon-greedy": Profile(
        "Auer, Cesa-Bianchi and Fischer, 2002, Theorem 3",
        "#DDCC77",
        "o",
        STOCHASTIC,
        (limit("(c/d²) Σ Δ"),),
        conditions=(Condition(_explores_enough, "it needs d ≤ Δmin and c > max{5, 10d²}"),),
    ),
    "etc": Profile(
        "Lattimore and Szepesvári, Bandit Algorithms, 2020, Theorem 6.1",
        "#997700",
        "s",
        STOCHASTIC,
        (stochastic("Σ Δ(m + (T − mK) exp(−mΔ²))", where={"m": _pulls}),),
        conditions=(
            Condition(
                lambda x, a: _pulls(x, a.parameters) * x.arms <= x.horizon, "it needs mK ≤ T"
            ),
        ),
    ),
    "moss": Profile(
        "Audibert and Bubeck, COLT 2009; anytime: Degenne and Perchet, ICML 2016",
        "#EE7733",
        "^",
        STOCHASTIC,
        (
            stochastic("19.5√(KT) + Σ Δ", DEFAULT_PARAMETERS),
            stochastic("113√(KT) + Δmax", *_ANYTIME),
            stochastic("(75K/Δmin)(max{1, log(2TΔmin²/K)} + 1) + Δmax", *_ANYTIME),
        ),
        conditions=(EVERY_ARM_FITS,),
    ),
    "ucb1-tuned": Profile("Auer, Cesa-Bianchi and Fischer, 2002, Section 4", "#004488", "H", ()),
    "kl-ucb-plus": Profile(
        "Garivier and Cappé, COLT 2011, Section 5",
        "#009988",
        "P",
        STOCHASTIC,
        (limit(BY_KL, _BERNOULLI),),
    ),
    "empirical-kl-ucb": Profile(
        "Cappé, Garivier, Maillard, Munos and Stoltz, 2013, Algorithm 3",
        "#225555",
        "v",
        STOCHASTIC,
        ROUNDED,
        conditions=(_INTERIOR, Condition(lambda _, a: a.parameters["c"] == 1, "it is for c = 1")),
    ),
    "bds": Profile(
        "Baudry, Saux and Maillard, NeurIPS 2021",
        "#EE99AA",
        "D",
        STOCHASTIC,
        ROUNDED,
        conditions=(unset("gamma"),),
    ),
}
