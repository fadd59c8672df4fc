"""One way to call a class, as data, in words and as source text."""

from dataclasses import dataclass
from typing import Literal, NamedTuple


class Argument(NamedTuple):
    code: str  # in a method of `Reading.source`
    words: str
    name: str = ""  # of the parameter that gets it
    is_keyword: bool = False


ARMS = Argument("self.arms", "K")
ARM_LIST = Argument("list(range(self.arms))", "[0, …, K − 1]")
PROBLEM = Argument("Problem(self.arms, self.horizon)", "an object that tells K")
HORIZON = Argument("self.horizon", "T")
SEED = Argument("self.seed", "seed")
GENERATOR = Argument("self.rng", "rng")
RANDOM_STATE = Argument("np.random.RandomState(self.seed)", "a RandomState")
PYTHON_RANDOM = Argument("random.Random(self.seed)", "a Random")
LABEL = Argument("'bandit'", "a name")
ROUND = Argument("self.t", "t")
ARM = Argument("arm", "arm")
VALUE = Argument("value", "value")
WHOLE_VALUE = Argument("value if value % 1 else int(value)", "value")
CHANCE = Argument("self.answer[1]", "what came with the arm")
NOTHING = Argument("None", "None")
OTHER_PARAMETERS = Argument("**self.others", "…")


def parameter(name: str) -> Argument:
    return Argument(f"self.given[{name!r}]", name)


@dataclass(frozen=True)
class Call:
    name: str
    arguments: tuple[Argument, ...]

    @property
    def filled(self) -> list[str]:
        return [each.name for each in self.arguments]

    def passes(self, *kinds: Argument) -> bool:
        return any(each.code == kind.code for each in self.arguments for kind in kinds)

    def code(self, function: str = "") -> str:
        passed = (f"{x.name}={x.code}" if x.is_keyword else x.code for x in self.arguments)
        return f"{function or f'self.own.{self.name}'}({', '.join(passed)})"

    def words(self, value: str) -> str:
        passed = (value if each.words == VALUE.words else each.words for each in self.arguments)
        return f"{self.name}({', '.join(passed)})"


@dataclass(frozen=True)
class Reading:
    create: Call
    set_up: Call | None
    select: Call
    update: Call
    first_round: int = 0
    takes: Literal["losses", "rewards"] | None = None  # None until it is known
    only_arms: int | None = None  # if it cannot be told K
    longest_horizon: int | None = None  # if the user has given it a T
    first_failure: str | None = None  # if it fails unless each arm is first played for it
    is_repeatable: bool = True  # whether a seed decides its run

    @property
    def calls(self) -> list[Call]:
        return [each for each in (self.create, self.set_up, self.select, self.update) if each]

    def passes(self, *kinds: Argument) -> bool:
        return any(call.passes(*kinds) for call in self.calls)

    def check(self, arms: int, horizon: int) -> None:
        """Raise ValueError if the class cannot be made for this size."""
        name = self.create.name
        if self.only_arms not in (None, arms):
            raise ValueError(f"as it is made, {name} has {self.only_arms:,} arms, and not {arms:,}")
        if horizon > (self.longest_horizon or horizon):
            fix = "leave that parameter out, and it is told T"
            raise ValueError(f"{name} is made for {self.longest_horizon:,} rounds; {fix}")

    @property
    def words(self) -> str:
        value = {"rewards": "reward", "losses": "loss", None: "value"}[self.takes]
        calls = ", ".join(call.words(value) for call in self.calls)
        calls += f", with t from {self.first_round}" if self.passes(ROUND) else ""
        return calls + (", after one play of each arm" if self.first_failure else "")

    @property
    def source(self) -> str:
        """This is a class in our protocol, plain enough for the compiler."""
        played = f"self.t - {self.first_round}"
        first_plays = f"if {played} < self.arms: return {played}"
        lines = [
            "class Adapter(Calls):",
            f"    select_name = {self.select.name!r}",
            "    def start(self, implementation):",
            f"        self.own = {self.create.code('implementation')}",
            "    def set_up(self):",
            f"        self.t = {self.first_round}",
            f"        {self.set_up.code() if self.set_up else 'pass'}",
            "    def select(self):",
            f"        {first_plays if self.first_failure else 'pass'}",
            f"        answer = {self.select.code()}",
            f"        {'self.answer = answer' if self.passes(CHANCE) else 'pass'}",
            "        return answer",
            "    def update(self, arm, value):",
            f"        {self.update.code()}",
            "        self.t += 1",
        ]
        return "\n".join([*lines, ""])
