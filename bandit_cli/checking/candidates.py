"""An instance that might break the claim, and what its runs show."""

import math
from dataclasses import dataclass
from functools import cached_property

from bandit_cli.arrays import Floats
from bandit_cli.checking.families import Entry, Family
from bandit_cli.checking.question import Question
from bandit_cli.checking.subject import Size
from bandit_cli.claims.claim import Bound
from bandit_cli.config.spaces import Point
from bandit_cli.config.variants import Variant
from bandit_cli.environments import Environment
from bandit_cli.execution.describing import algorithm_record, environment_record
from bandit_cli.records import AlgorithmRecord, EnvironmentRecord
from bandit_cli.search.race import mean_plus_errors
from bandit_cli.search.sampling import Sample
from bandit_cli.theory.instance import Instance


def bound_on(question: Question, instance: Instance) -> Bound | None:
    """Return the claimed bound, or None if there is no claim or it does not apply."""
    if question.claim is None:
        return None
    algorithm = algorithm_record(question.subject.at(Size(instance.arms, instance.horizon)))
    found = question.claim.evaluate(instance, algorithm)
    return found if isinstance(found, Bound) else None


@dataclass(frozen=True, eq=False)
class Candidate:
    """An environment at one size, and the point of its family that it came from."""

    question: Question
    family: Family
    point: Point
    entry: Entry
    environment: Variant[Environment]
    size: Size

    @cached_property
    def record(self) -> EnvironmentRecord:
        return environment_record(self.environment, [self.question.subject.variant])


def make_candidate(
    question: Question, family: Family, point: Point, size: Size, entry: Entry | None = None
) -> Candidate:
    """Return the family's instance at this point, or else `entry`, which was derived from that.

    Raises ValueError if it cannot be run, or if the claim is known not to apply.
    """
    if not question.subject.exists_at(size):
        raise ValueError("it does not exist at this size")
    entry = entry or family.entry(size, point)
    environment = family.variant(entry, question.catalogue)
    environment.world.check(size.horizon)
    candidate = Candidate(question, family, point, entry, environment, size)
    if (candidate.record.gaps or []).count(0) > 1:
        raise ValueError("most theorems assume one best arm")
    needs_no_runs = question.claim and not question.claim.statistics
    if needs_no_runs and not bound_on(question, Instance(candidate.record, size.horizon)):
        raise ValueError("the claim does not apply")
    return candidate


@dataclass(frozen=True, eq=False)
class CandidateRuns:
    """A candidate's runs on some seeds. These are the `Runs` that the package `claims` judges."""

    candidate: Candidate
    sample: Sample

    @property
    def regrets(self) -> Floats:
        return self.sample.regrets

    def column(self, name: str) -> Floats:
        column: Floats = self.sample.columns[name]
        return column

    @cached_property
    def algorithm(self) -> AlgorithmRecord:
        return algorithm_record(self.candidate.question.subject.at(self.candidate.size))

    @cached_property
    def statistics(self) -> dict[str, float]:
        """These are measured only for a claim that uses them, as they can cost more than runs."""
        claim = self.candidate.question.claim
        return self.sample.statistics if claim and claim.statistics else {}

    @cached_property
    def instance(self) -> Instance:
        return Instance.measured(
            self.candidate.record, self.candidate.size.horizon, self.statistics
        )

    @cached_property
    def bound(self) -> Bound | None:
        return bound_on(self.candidate.question, self.instance)

    @property
    def is_relevant(self) -> bool:
        """This is false if there is a claim, and it does not apply here."""
        return self.candidate.question.claim is None or self.bound is not None

    @property
    def is_beyond_bound(self) -> bool:
        """This is true if the mean regret is on the wrong side, however little that proves."""
        bound = self.bound
        return bool(bound and bound.claim.sign * (self.regrets.mean() - bound.value) > 0)

    @cached_property
    def scores(self) -> Floats:
        """This is what the attack maximises: each run's excess over the bound, or its regret."""
        regrets = self.sample.steady_regrets
        return self.bound.relative_excess(regrets, self.instance.horizon) if self.bound else regrets

    @cached_property
    def cautious_score(self) -> float:
        return mean_plus_errors(self.scores) if self.is_relevant else -math.inf
