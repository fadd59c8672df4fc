"""The paper's lemmas, as inequalities between what a cell's runs recorded."""

from collections.abc import Iterator
from math import sqrt

import numpy as np

from bandit_cli.estimation import Limits
from bandit_cli.profiles import profile_of
from bandit_cli.reporting.study import CellRuns
from bandit_cli.reporting.verification import ROUNDING, Finding, MeanTest, judged
from bandit_cli.theory import paper


def lemma_2(cell: CellRuns) -> MeanTest:
    constants = paper.constants(cell.algorithm.parameters["epsilon"])
    bound, uniform = constants.lemma_2(cell.column("beta"), cell.horizon), cell.uniform_regret
    return MeanTest("Lemma 2", cell.regrets, bound, uniform_regret=uniform, limits=cell.limits)


def lemma_3(cell: CellRuns) -> Finding:
    bound = cell.column("squared_deviation") + np.log1p(cell.column("pulls")) + 1.25
    worst = float((cell.column("alpha_sum") / bound).max())
    detail = f"over every run and arm, the left side is at most {worst:.4f} of the right"
    return Finding("Lemma 3", judged(worst <= 1 + ROUNDING), detail).compare(worst, 1.0)


def lemma_4(cell: CellRuns) -> MeanTest:
    """It holds for any one arm, and is sharpest for the arm that is played most."""
    pulls, gaps = cell.column("pulls"), cell.environment.gaps
    best = gaps.index(0) if gaps else int(pulls.mean(axis=0).argmax())
    bound = 2 / sqrt(cell.instance.log_t) * (pulls.sum(axis=1) - pulls[:, best])
    return MeanTest("Lemma 4", cell.column("alpha_sum")[:, best], bound, limits=Limits(least=0))


def lemma_checks(cell: CellRuns) -> Iterator[Finding | MeanTest]:
    kind, profile = cell.algorithm.type, profile_of(cell.algorithm)
    if kind in ("lb-inf-v", "lb-inf-v-path") and not profile.obstacle(
        cell.algorithm, cell.instance
    ):
        yield lemma_2(cell)
        if kind == "lb-inf-v":
            yield lemma_3(cell)
        yield lemma_4(cell)
