"""How often a claim that is exactly true is called violated, when its mean rests on rare runs.

Most runs have one usual regret, and a rare one lies at an end of the range. The bound is the true
mean. Without noise on the usual runs the chances are exact, and with it they are from samples.
"""

from itertools import product

import numpy as np
from scipy import stats

from bandit_cli.claims.evidence import Evidence
from bandit_cli.claims.testing import FAMILY_ERROR, verdict_on
from bandit_cli.estimation import Limits
from benchmarks.common import print_row

RANGE = Limits(0, 1000)
USUAL = (5, 100, 500, 900, 995)
CHANCES, SEEDS = (0.001, 0.003, 0.01, 0.03, 0.1), (8, 32, 256)
NOISE, SAMPLES = 4, 2000  # the usual runs are uniform within so much of their mean
VERDICTS = ("violated", "doubtful")


def verdict(runs, bound, sign):
    return verdict_on(Evidence(runs, bound, RANGE, sign), FAMILY_ERROR)


def exact_chances(usual, rare, chance, seeds, sign):
    """Of each of VERDICTS, by summing over the number of rare runs."""
    bound, counts = usual + chance * (rare - usual), np.arange(seeds + 1)
    weights = stats.binom.pmf(counts, seeds, chance)
    samples = (np.where(np.arange(seeds) < count, rare, float(usual)) for count in counts)
    found = np.array([verdict(runs, bound, sign) for runs in samples])
    return [weights[found == each].sum() for each in VERDICTS]


def sampled_chances(usual, rare, chance, seeds, sign):
    rng, shape = np.random.default_rng(0), (SAMPLES, seeds)
    noisy = usual + rng.uniform(-NOISE, NOISE, shape)
    samples = np.where(rng.random(shape) < chance, rare, noisy)
    found = np.array([verdict(runs, usual + chance * (rare - usual), sign) for runs in samples])
    return [np.mean(found == each) for each in VERDICTS]


if __name__ == "__main__":
    print(f"The largest chance over {len(USUAL)} usual regrets, and over both sides of the claim")
    print_row("rare runs at", "their chance", "seeds", "violated, exact", "with noise", "doubtful")
    for rare, chance, seeds in product(RANGE, CHANCES, SEEDS):
        cases = [(usual, rare, chance, seeds, sign) for usual in USUAL for sign in (1, -1)]
        exact, sampled = (
            np.max([measure(*case) for case in cases], axis=0)
            for measure in (exact_chances, sampled_chances)
        )
        rates = exact[0], sampled[0], max(exact[1], sampled[1])
        print_row(str(rare), f"{chance:.1%}", str(seeds), *(f"{each:.2%}" for each in rates))
