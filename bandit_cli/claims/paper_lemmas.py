"""The lemmas of Ito, Tsuchiya and Honda, as inequalities between what a cell's runs recorded."""

from math import sqrt

import numpy as np

from bandit_cli.claims.claim import Condition
from bandit_cli.claims.evidence import ROUNDING, Evidence
from bandit_cli.claims.measures import Runs
from bandit_cli.claims.testing import ExactCheck
from bandit_cli.estimation import Limits
from bandit_cli.theory import paper

REGRET_LEMMA = "Lemma 2"  # the only one whose left side is the regret
LEMMA_2_APPLIES = Condition(
    lambda x, a: x.log_t >= paper.constants(a.parameters["epsilon"]).least_log_t,
    "the proof of Lemma 2 needs log T ≥ 3/2 + δ, which fails for this ε and T",
)


def lemma_2(runs: Runs) -> Evidence | str:
    """Return the evidence on whether the arms' final β bound the regret, or why there is none."""
    if not LEMMA_2_APPLIES.holds(runs.instance, runs.algorithm):
        return LEMMA_2_APPLIES.otherwise
    x, constants = runs.instance, paper.constants(runs.algorithm.parameters["epsilon"])
    # Each round adds at most 1 to one arm's Σα. The bound is concave in those sums, and so is
    # largest if the arms share the rounds equally.
    equal_beta = sqrt(constants.beta**2 + x.horizon / (x.arms * x.log_t))
    return Evidence(
        values=runs.regrets,
        bound=constants.lemma_2(runs.column("beta"), x.horizon),
        limits=x.regret_range,
        bound_limits=Limits(0, constants.lemma_2(np.full(x.arms, equal_beta), x.horizon)),
        choices=x.comparator_choices,
    )


def lemma_3(runs: Runs) -> ExactCheck:
    """Check, in every run, that each arm's Σα is bounded by the spread of its losses."""
    bound = runs.column("squared_deviation") + np.log1p(runs.column("pulls")) + 1.25
    worst = float((runs.column("alpha_sum") / bound).max())
    detail = f"over every run and arm, the left side is at most {worst:.4f} of the right"
    return ExactCheck("Lemma 3", worst <= 1 + ROUNDING, detail, worst, 1.0)


def lemma_4(runs: Runs) -> Evidence:
    """Return the evidence on whether the other arms' pulls bound one arm's Σα.

    That holds for any one arm, and is sharpest for the arm that is played most.
    """
    x, pulls = runs.instance, runs.column("pulls")
    gaps, factor = x.environment.gaps, 2 / sqrt(x.log_t)
    arm = gaps.index(0) if gaps else int(pulls.mean(axis=0).argmax())
    return Evidence(
        values=runs.column("alpha_sum")[:, arm],
        bound=factor * (pulls.sum(axis=1) - pulls[:, arm]),
        limits=Limits(least=0),
        bound_limits=Limits(0, factor * x.horizon),
        choices=1 if gaps else x.arms,
    )


def lemmas_about(runs: Runs) -> dict[str, Evidence | ExactCheck | str]:
    """Return the lemmas that the paper proves for this type of algorithm, by their names."""
    if runs.algorithm.type == "lb-inf-v":
        return {REGRET_LEMMA: lemma_2(runs), "Lemma 3": lemma_3(runs), "Lemma 4": lemma_4(runs)}
    if runs.algorithm.type == "lb-inf-v-path":
        return {REGRET_LEMMA: lemma_2(runs), "Lemma 4": lemma_4(runs)}
    return {}
