"""What an algorithm consists of."""

from typing import Annotated, Any, ClassVar, Literal

from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from bandit_cli.lanes import PerArm, State
from bandit_cli.parameters import Parameters, spelled_flag

# Indices into the learner's stream for a round.
CHOICE_DRAW, ROUNDING_DRAW, ARM_DRAWS = 0, 1, 2

Delta = Annotated[
    float | None,
    Field(ge=1e-100, lt=1, description="the probability that the bound fails; by default 1/T"),
]


class Distribution(State):
    """The state of an algorithm that draws its arm from p(t)."""

    probability: PerArm
    cumulative_loss: PerArm  # L, less a level common to all arms
    drawn_with: float  # during a late update, the probability that its arm had; else 0


class Algorithm(Parameters):
    """Parameters, a state and two kernels. Rounds count from t = 1.

    `select(s, t)` returns each seed's arm. `update(s, t, arm, loss)` follows it in the same round,
    though a caller of `make_policy` may report another arm than the one selected.
    """

    source: ClassVar[str] = ""  # a plug-in may cite itself; built-ins do so in their profiles
    takes: ClassVar[Any] = None  # "rewards", for a plug-in whose `update` is to get 1 − ℓ
    state: ClassVar[Any] = State
    select: ClassVar[Any]
    update: ClassVar[Any]
    # Whether `update` weighs its loss by `drawn_probability`, and so can take late feedback.
    takes_probability: ClassVar[bool] = False
    takes_any_loss: ClassVar[bool] = False  # whether the rule is defined outside [0, 1] too

    def check(self, arms: int, horizon: int) -> None:
        """Raise ValueError if the algorithm is not defined at this size."""

    def buffer_size(self, arms: int) -> int:
        return 0

    def buffer_for(self, arms: int, horizon: int) -> int:
        """The length of the state's `Buffer`. One that grows with T is given here."""
        return self.buffer_size(arms)

    def start(self, s: Any, horizon: int) -> None:
        """Fill the fields that do not start at zero."""

    def probabilities(self, s: Any) -> NDArray[Any] | None:
        """The law of the arm that `select` has just returned, by seed and arm, if it is known."""
        return s.read("probability") if isinstance(s, Distribution) else None

    def statistics(self, s: Any) -> dict[str, NDArray[Any]]:
        """Extra columns for runs.parquet: arrays indexed by seed and arm."""
        return {}


class Doubling(Algorithm):
    """One that needs T, and can be restarted in epochs to do without."""

    doubling: Annotated[Literal[True, False, "log"], BeforeValidator(spelled_flag)] = Field(
        False, description="do without T: restart in epochs that double log T, or else T"
    )

    hint_fields: ClassVar[tuple[str, ...]] = ()  # they outlast a restart under `doubling: log`
    tunes_to_log_horizon: ClassVar[bool] = (
        False  # if so, a T that is far too large does little harm
    )


def doubling_warning(algorithm: Algorithm) -> str | None:
    if not isinstance(algorithm, Doubling) or algorithm.tunes_to_log_horizon:
        return None
    if algorithm.doubling != "log":
        return None
    return (
        "`doubling: log` tells it a T as large as the square of the rounds played. Its rate is "
        "fixed by T, so its regret can be linear; use `doubling: true`"
    )


class PlainAlgorithm(Algorithm):
    """An algorithm written in plain Python."""

    plain_class: Any = Field(exclude=True)

    def settings(self) -> dict[str, Any]:
        return dict(self.plain_class.parameters)

    def check(self, arms: int, horizon: int) -> None:
        if reading := self.plain_class.reading:
            reading.check(arms, horizon)
