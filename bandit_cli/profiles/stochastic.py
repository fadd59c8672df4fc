"""Algorithms that are proved for i.i.d. losses only."""

import math

from bandit_cli.profiles.conditions import UNIQUE_BEST, is_bernoulli
from bandit_cli.profiles.guarantees import STOCHASTIC, limit, stochastic
from bandit_cli.profiles.lower_bounds import of_instance
from bandit_cli.profiles.profile import Profile
from bandit_cli.theory.instance import Instance
from bandit_cli.theory.notation import Settings


def _rounded_limit(x: Instance, settings: Settings) -> float:
    """The lower bound of the law that the algorithm sees. Results in format 1 do not hold it."""
    fallback = of_instance(x, settings) if is_bernoulli(x) else math.nan
    return x.environment.rounded_lower_bounds.get(str(settings["bins"]), fallback)


BY_KL = "Σ Δ/kl(μ, μ*)"
ROUNDED = (limit("Σ Δ/D(F, μ*), for the rounded law", UNIQUE_BEST, computed_by=_rounded_limit),)

PROFILES = {
    "ucb1": Profile(
        "Auer, Cesa-Bianchi and Fischer, 2002",
        "#CCBB44",
        "d",
        STOCHASTIC,
        (limit("8H"), stochastic("8H log T + (1 + π²/3) Σ Δ")),
    ),
    "ucb-v": Profile(
        "Audibert, Munos and Szepesvári, 2007",
        "#00695C",
        "D",
        STOCHASTIC,
        (limit("Σ (10z + 20)", adapts_to_variance=True), stochastic("Σ (10z + 20) log T")),
    ),
    "kl-ucb": Profile("Garivier and Cappé, COLT 2011", "#44AA99", "p", STOCHASTIC, (limit(BY_KL),)),
    "thompson": Profile(
        "Agrawal and Goyal, COLT 2012",
        "#CC79A7",
        "*",
        STOCHASTIC,
        (limit(BY_KL, UNIQUE_BEST),),
    ),
    "npts": Profile("Riou and Honda, ALT 2020", "#AA4499", "2", STOCHASTIC, ROUNDED, conditions=()),
    "imed": Profile(
        "Honda and Takemura, JMLR 2015", "#117733", ">", STOCHASTIC, ROUNDED, conditions=()
    ),
    "dmed": Profile(
        "Honda and Takemura, COLT 2010", "#000000", "P", STOCHASTIC, ROUNDED, conditions=()
    ),
    "dmed-m": Profile(
        "Honda and Takemura, 2012",
        "#222222",
        "X",
        STOCHASTIC,
        (limit("Σ Δ/D₂(μ, σ², μ*)", UNIQUE_BEST),),
    ),
}
