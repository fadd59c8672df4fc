"""An instance that might break the claim, and what its runs show."""

import math
from dataclasses import dataclass
from functools import cached_property

from bandit_cli.arrays import Floats
from bandit_cli.checking.families import Entry, Family
from bandit_cli.checking.question import Question
from bandit_cli.checking.subject import Size
from bandit_cli.claims.claim import Bound
from bandit_cli.claims.measures import Measured, measures
from bandit_cli.config.spaces import Point
from bandit_cli.config.variants import Variant
from bandit_cli.environments import Environment
from bandit_cli.execution.describing import algorithm_record, environment_record
from bandit_cli.records import AlgorithmRecord, EnvironmentRecord
from bandit_cli.search.objective import SteadyRuns
from bandit_cli.search.race import mean_plus_errors
from bandit_cli.search.sampling import Sample
from bandit_cli.theory.instance import Instance

_ONE_BEST_ARM = "several arms are best, which takes --ties"


class NotClaimedError(ValueError):
    """The instance exists, but the claim says nothing about it."""

    def __init__(self, reason: str, label: str) -> None:
        super().__init__(reason)
        self.label = label


def _bound_on(question: Question, instance: Instance) -> Bound | str:
    """Return the claimed bound, or the reason why there is none."""
    if question.claim is None:
        return "nothing is claimed"
    algorithm = algorithm_record(question.subject.at(Size(instance.arms, instance.horizon)))
    return question.claim.evaluate(instance, algorithm)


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
    if size.arms < family.least_arms or not question.is_claimed_at(size):
        raise ValueError("it does not exist at this size")
    entry = entry or family.entry(size, point)
    environment = family.variant(entry, question.catalogue)
    environment.world.check(size.horizon)
    candidate = Candidate(question, family, point, entry, environment, size)
    if (candidate.record.gaps or []).count(0) > 1 and not question.options.ties:
        raise NotClaimedError(_ONE_BEST_ARM, environment.label)
    if question.claim and not question.claim.statistics:
        bound = _bound_on(question, Instance(candidate.record, size.horizon))
        if isinstance(bound, str):
            raise NotClaimedError(bound, environment.label)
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
        return self.sample.column(name)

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
    def bound_or_reason(self) -> Bound | str:
        return _bound_on(self.candidate.question, self.instance)

    @property
    def bound(self) -> Bound | None:
        return self.bound_or_reason if isinstance(self.bound_or_reason, Bound) else None

    @cached_property
    def measured(self) -> Measured:
        """This is what the claim is about, where it applies."""
        assert self.bound
        return measures(self.bound, self)[0]

    @property
    def is_relevant(self) -> bool:
        """This is false if there is a claim, and it does not apply here."""
        return self.candidate.question.claim is None or self.bound is not None

    @property
    def is_beyond_bound(self) -> bool:
        return bool(self.bound and self.measured.is_beyond_bound)

    @cached_property
    def scores(self) -> Floats:
        """This is what the attack maximises: each run's excess over the bound, or its regret."""
        steady = SteadyRuns(self.algorithm, self.instance, self.sample)
        return measures(self.bound, steady)[0].scores if self.bound else steady.regrets

    @cached_property
    def cautious_score(self) -> float:
        return mean_plus_errors(self.scores) if self.is_relevant else -math.inf
