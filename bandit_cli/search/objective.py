"""What the search for a worst instance maximises: the regret, or its ratio to a bound."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from bandit_cli.algorithms import Algorithm
from bandit_cli.arrays import Floats
from bandit_cli.claims.claim import Bound
from bandit_cli.claims.measures import measures
from bandit_cli.claims.stated import claims_about
from bandit_cli.config.claims import OWN_BOUNDS
from bandit_cli.config.experiment import Experiment
from bandit_cli.config.variants import Variant
from bandit_cli.environments import Environment
from bandit_cli.execution.describing import algorithm_record, environment_record
from bandit_cli.profiles import profile_of
from bandit_cli.records import AlgorithmRecord
from bandit_cli.search.sampling import Sample
from bandit_cli.theory.instance import Instance


@dataclass(frozen=True)
class SteadyRuns:
    """A sample as a claim sees it, with the regrets that have the least noise."""

    algorithm: AlgorithmRecord
    instance: Instance
    sample: Sample

    @property
    def regrets(self) -> Floats:
        return self.sample.steady_regrets

    def column(self, name: str) -> Floats:
        return self.sample.column(name)


@dataclass(frozen=True)
class Objective:
    """Without a bound, it is the regret itself."""

    name: str | None = None
    bound_on: Callable[[Instance, AlgorithmRecord], Bound | str] | None = None
    sign: int = 1  # −1 if the least score is wanted
    needs_draws: bool = False

    def scores(
        self,
        sample: Sample,
        environment: Variant[Environment],
        algorithm: Variant[Algorithm],
        horizon: int,
    ) -> Floats | str:
        """Return each seed's score, or the reason why this instance has none."""
        if self.bound_on is None:
            return sample.steady_regrets
        x = Instance.measured(environment_record(environment, []), horizon, sample.statistics)
        runs = SteadyRuns(algorithm_record(algorithm.at(horizon, x.arms)), x, sample)
        bound = self.bound_on(x, runs.algorithm)
        if isinstance(bound, str):
            return bound
        tightest = measures(bound, runs)[0]
        ratios: Floats = tightest.ratio_at(tightest.scores)
        return ratios


def objective_for(experiment: Experiment, algorithm: Variant[Algorithm]) -> Objective:
    """Return what `search.maximize` asks for. For another algorithm's claim, it is regret."""
    name = experiment.search.maximize
    for claim in claims_about(algorithm.label, experiment.claims):
        if claim.name == name:
            sign = 1 if claim.hides_a_constant else claim.sign  # a larger constant is always worse
            return Objective(name, claim.evaluate, sign, bool(claim.delta))
    if name in OWN_BOUNDS and all(each.name != name for each in experiment.claims):
        return Objective(name, partial(_least_own_bound, name))
    return Objective()


def _least_own_bound(name: str, x: Instance, algorithm: AlgorithmRecord) -> Bound | str:
    # Some bounds fall back on T − L*, which any algorithm attains where all losses are 1.
    trivial = x.horizon - (x.l_star or 0.0)
    fitting = [
        each
        for each in profile_of(algorithm).bounds(algorithm, x)
        if each.kind == "finite" and each.by_gaps == OWN_BOUNDS[name]
        if not math.isclose(each.value, trivial)
    ]
    if not fitting:
        return f"{algorithm.label} has no finite {name} here"
    return min(fitting, key=lambda each: each.value)
