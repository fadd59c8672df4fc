"""Other algorithms that withstand an adversary."""

from bandit_cli.claims.claim import Claim, Condition
from bandit_cli.profiles.conditions import DEFAULT_PARAMETERS, OBLIVIOUS, UNIQUE_BEST
from bandit_cli.profiles.guarantees import EVERY_REGIME, adversarial, corrupted, leading, limit
from bandit_cli.profiles.profile import Profile


def _self_bounded(s: str, rest: str) -> tuple[Claim, Claim]:
    """Tsallis-INF's two bounds, for 2C up to and beyond S."""
    excess = corrupted("2C − S", where={"S": s})
    light = Condition(lambda x, _: excess.value(x, {}) <= 0, "it needs 2C ≤ S")
    heavy = Condition(lambda x, _: excess.value(x, {}) > 0, "it needs 2C > S")
    return (
        corrupted(f"S + 2C + {rest}", light, where=excess.where),
        corrupted(f"2√(2CS) + {rest}", heavy, where=excess.where),
    )


PROFILES = {
    "uniform": Profile("", "#BBBBBB", "_", ()),
    "tsallis-inf-iw": Profile(
        "Zimmert and Seldin, JMLR 2021",
        "#0072B2",
        "v",
        EVERY_REGIME,
        (
            limit("4H + 4", UNIQUE_BEST),
            *_self_bounded("(4 log T + 12)H + 1/Δmin", "4 log T + 1.5√K + 8"),
            adversarial("4√(KT) + 1"),
        ),
    ),
    "tsallis-inf-rv": Profile(
        "Zimmert and Seldin, JMLR 2021",
        "#56B4E9",
        "^",
        EVERY_REGIME,
        (
            limit("H + 28K", UNIQUE_BEST),
            *_self_bounded("(log T + 3)H + 1/Δmin", "28K log T + 1.5√K + 32"),
            leading("2√(KT)"),
            adversarial("2√(KT) + 14K log T + 16"),
        ),
    ),
    "tsallis-inf-rv-const": Profile(
        "Zimmert and Lattimore, NeurIPS 2019",
        "#6699CC",
        "<",
        ("adversarial",),
        (adversarial("√(2KT) + 48K"),),
    ),
    "broad": Profile(
        "Wei and Luo, COLT 2018, Algorithm 3", "#663333", "1", ("stochastic", "adversarial")
    ),
    "exp3": Profile(
        "Auer, Cesa-Bianchi, Freund and Schapire, 2002",
        "#999933",
        "x",
        ("adversarial",),
        (adversarial("2√(KT log K)"),),
    ),
    "exp3pp": Profile(
        "Seldin and Lugosi, COLT 2017",
        "#666633",
        "+",
        ("stochastic", "adversarial"),
        (adversarial("4√(KT log K)"),),
        conditions=(DEFAULT_PARAMETERS, OBLIVIOUS),
    ),
}
