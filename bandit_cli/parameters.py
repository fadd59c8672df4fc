"""The base class and field types of everything that a config describes."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag

from bandit_cli import limits

T = TypeVar("T")


def listed(value: Any) -> list[Any]:
    """Return a `OneOrMany` as a list."""
    return value if isinstance(value, list) else [value]


class Parameters(BaseModel):
    """Validated, unchangeable settings. Text never passes for a number, nor a number for a flag."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )

    def settings(self) -> dict[str, Any]:
        """Every key with its value, as plain data."""
        return self.model_dump(mode="json", exclude_none=True)


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def spelled_flag(value: Any) -> Any:
    words = {"yes": True, "on": True, "no": False, "off": False}
    return words.get(value.lower(), value) if isinstance(value, str) else value


def direction_words(is_reward: bool) -> tuple[str, str, str]:
    """Return which way is better, the other way, and the `Direction` of that other way."""
    return ("higher", "lower", "loss") if is_reward else ("lower", "higher", "reward")


def one_for_each_arm(noun: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if type(value) in (int, float) or (isinstance(value, list) and len(value) < 2):
            raise ValueError(f"a bandit needs at least 2 arms; list a {noun} for each")
        return value

    return BeforeValidator(check)


whole = BeforeValidator(_whole)  # lets 1e6 stand for an integer
Whole = Annotated[int, whole]
Flag = Annotated[bool, BeforeValidator(spelled_flag)]
Direction = Literal["loss", "reward"]
Unit = Annotated[float, Field(ge=0, le=1)]
Position = Annotated[float, Field(ge=-1e6, le=1e6)]
Size = Annotated[float, Field(ge=1e-9, le=1e6)]
ArmCount = Annotated[int, Field(ge=2, le=limits.ARMS), whole]
Means = Annotated[list[Unit], Field(min_length=2, max_length=limits.ARMS), one_for_each_arm("mean")]

# Tags in angle brackets pick a union's branch by shape, and are left out of error messages.
OneOrMany = Annotated[
    Annotated[T, Tag("<one>")] | Annotated[list[T], Tag("<many>")],
    Discriminator(lambda value: "<many>" if isinstance(value, list) else "<one>"),
]
