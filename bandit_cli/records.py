"""Algorithms and environments as plain data: what results store, and what the theory reads."""

from typing import Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict

EnvironmentRegime: TypeAlias = Literal["stochastic", "corrupted", "adversarial"]
Watched: TypeAlias = Literal["nothing", "plays", "probabilities"]
Comparator: TypeAlias = Literal["shared", "per-seed", "dynamic"]
Support: TypeAlias = Literal["unit", "real"]  # of the losses: [0, 1], or any finite number


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class VariantRecord(Record):
    label: str
    family: str  # the label without the swept values
    type: str
    parameters: dict[str, Any]
    swept: dict[str, Any]
    computed: dict[str, Any] = {}  # the values of its formulas, by dotted key


class AlgorithmRecord(VariantRecord):
    defaults: bool  # whether every parameter has its default value
    tuned: dict[str, Any] = {}  # the values that were found for one cell


class Sample(Record):
    """What a user's data hold for each arm, in the data's own units."""

    counts: list[int]
    sizes: list[float]  # the effective ones, where rows have weights
    means: list[float]
    variances: list[float]  # if paired, of each row's difference from the best arm
    best: int
    least: float  # the range that the values are known to reach
    most: float
    is_reward: bool
    is_paired: bool  # every row has every arm
    widest: list[float] = []  # if paired, the largest size of such a difference
    doubts: list[str] = []  # why these means may not say which arm is best


class EnvironmentRecord(VariantRecord):
    regime: EnvironmentRegime
    arms: int
    arm_names: list[str] | None = None
    notes: list[str] = []  # on how it was read
    sample: Sample | None = None  # None in format 2 and before
    comparator: Comparator = "shared"  # one arm, each seed's own, or each round's best
    support: Support = "unit"
    sigma: float | None = None  # the largest standard deviation, if all noise is Gaussian
    watches: Watched | None = None  # what it sees of the learner; None in format 2 and before
    shuffled: bool = True  # whether each seed showed the arms in an order of its own
    max_loss: float = 1.0  # no loss can exceed it, if the support is [0, 1]
    has_draws: bool = True  # whether the losses of the arms that were not played can be known
    # Of the clean law, unless the regime is adversarial.
    means: list[float] | None = None
    gaps: list[float] | None = None
    variances: list[float] | None = None
    kinf: list[float | None] | None = None  # D(F_i, μ*), with None for infinity
    instance_lower_bound: float | None = None  # Σ Δ_i/D(F_i, μ*)
    rounded_lower_bounds: dict[str, float] = {}  # the same after rounding, by the number of bins
    # Of the winner of a search: the label of its entry, and the values that were found.
    search: str | None = None
    searched: dict[str, Any] = {}
    horizon: int | None = None  # with formulas, there is a record for each

    @property
    def varies(self) -> bool:
        """Whether its scenario may be another instance at each horizon."""
        return bool(self.search or self.horizon)

    @property
    def is_dynamic(self) -> bool:
        return self.comparator == "dynamic"

    @property
    def is_plugin(self) -> bool:
        return ":" in self.type

    @property
    def is_oblivious(self) -> bool:
        """This is true if its losses are sure not to depend on the learner."""
        if self.watches is not None:
            return self.watches == "nothing"
        timing = (self.parameters.get("corruption") or {}).get("timing")
        return not self.is_plugin and "reactive" not in (self.type, timing)

    @property
    def has_fixed_means(self) -> bool:
        """This is true if each round's mean losses, and so L*, Q∞ and V₁, need no run."""
        may_vary = self.is_plugin or self.type == "random" or self.regime == "corrupted"
        return self.is_oblivious and not may_vary

    @property
    def scenario(self) -> str:
        """The label under which results are set side by side. A search's winners share one."""
        return self.search or self.label
