"""How often a 95% interval from 32 seeds holds the mean of thousands."""

from typing import Any

import numpy as np
from scipy import stats

import bandit_cli
from bandit_cli.estimation import estimate, interval, log_contrast, seeds_wanted
from bandit_cli.reporting.study import CellRuns, Study
from benchmarks.common import print_row

SEEDS, SAMPLE, DRAWS = 4096, 32, 4000
IID = {"type": "stochastic", "arms": 4, "best_mean": 0.45, "gaps": 0.05}
CALM = IID | {"variances": 0.001, "distribution": "two-point"}
ENVIRONMENTS = {
    "Bernoulli": IID,
    "low variance": CALM,
    "wide gap": IID | {"gaps": 0.25},
    "phased": {"type": "phased", "arms": 4, "gap": 0.05},
    "erase": IID | {"corruption": {"attack": "erase", "level": 100}},
    "swap": IID | {"corruption": {"attack": "swap", "level": 100}},
    "decoy, low variance": CALM | {"corruption": {"attack": "decoy", "level": 100}},
}
ALGORITHMS = ["lb-inf-v", "lb-inf", "tsallis-inf-rv", "ucb-v"]


def simulated() -> dict[Any, CellRuns]:
    environments = [each | {"name": name} for name, each in ENVIRONMENTS.items()]
    config = {
        "horizons": 30_000,
        "seeds": SEEDS,
        "first_seed": 10_000,
        "checkpoints": 1,
        "algorithms": ALGORITHMS,
    }
    results = bandit_cli.run(config | {"name": "coverage", "environments": environments})
    return {(cell.environment.label, cell.algorithm.label): cell for cell in Study(results).cells}


def measure(runs: Any, picks: Any) -> dict[str, float]:
    samples, truth = runs[picks], runs.mean()
    low, high = interval(samples)
    half = stats.t.ppf(0.975, SAMPLE - 1) * stats.sem(samples)
    return {
        "skewness": stats.skew(runs),
        "Student's": np.mean(abs(samples.mean(axis=0) - truth) <= half),
        "ours": np.mean((low <= truth) & (truth <= high)),
        "width over Student's": np.mean(high - low) / np.mean(2 * half),
        "flagged": np.mean([seeds_wanted(each) is not None for each in samples.T]),
    }


def ratio_coverage(above: Any, below: Any, picks: Any) -> float:
    truth, covered = np.log(above.mean() / below.mean()), []
    for seeds in picks.T[:1000]:
        pair = np.array([above[seeds], below[seeds]])
        if found := log_contrast(list(map(estimate, pair)), np.array([1, -1]), np.corrcoef(pair)):
            covered.append(found.low <= truth <= found.high)
    return float(np.mean(covered))


if __name__ == "__main__":
    measured = simulated()
    cells = {key: cell.regrets for key, cell in measured.items()}
    picks = np.random.default_rng(0).integers(SEEDS, size=(SAMPLE, DRAWS))
    rows = {cell: measure(runs, picks) for cell, runs in cells.items()}
    print_row("environment", "algorithm", *next(iter(rows.values())))
    for cell, row in rows.items():
        print_row(*cell, *(f"{value:.3f}" for value in row.values()))
    for method in ("Student's", "ours"):
        coverages = [row[method] for row in rows.values()]
        good = sum(each >= 0.9 for each in coverages)
        print(
            f"{method}: {good} of {len(rows)} cover 90% or more; the least is {min(coverages):.1%}"
        )
    for name in ("low variance", "erase"):
        found = [ratio_coverage(cells[name, a], cells["Bernoulli", a], picks) for a in ALGORITHMS]
        print(f"{name} over Bernoulli:", ", ".join(f"{each:.1%}" for each in found))
