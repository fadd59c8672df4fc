"""What the entries that read a user's data share: where it is, and its scale."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    PlainSerializer,
    PrivateAttr,
    Tag,
    model_validator,
)

from bandit_cli.datafiles.grid import Doubt, TableError, Tally
from bandit_cli.datafiles.memory import InMemory
from bandit_cli.environments.base import Environment
from bandit_cli.errors import FieldError
from bandit_cli.parameters import OneOrMany, listed, spelled_flag
from bandit_cli.records import Sample

if TYPE_CHECKING:
    from bandit_cli.datafiles.opening import Origin


def _word(value: Any) -> Any:
    if isinstance(value, date):
        return str(value)
    if not isinstance(value, str | int | float):
        raise ValueError("give what a cell holds: a word or a number, or a list of them")
    return value


def _not_empty(words: Any) -> Any:
    if words == []:
        raise ValueError("the list is empty")
    return words


Scale = Annotated[
    Annotated[Literal["none", "minmax", "keep"], Tag("<word>")]
    | Annotated[list[float], Field(min_length=2, max_length=2), Tag("<range>")],
    Discriminator(lambda value: "<range>" if isinstance(value, list) else "<word>"),
]
Name = Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)]
Word = Annotated[Any, BeforeValidator(_word)]
Words = Annotated[OneOrMany[Word], AfterValidator(_not_empty)]
Data = Annotated[
    Any,
    AfterValidator(lambda data: data if isinstance(data, InMemory | None) else InMemory(data)),
    PlainSerializer(repr, when_used="unless-none"),
]


@dataclass(frozen=True)
class Reading:
    content: Any  # what a world is built from
    digest: str  # of that content


@dataclass(frozen=True)
class _Account:
    sha256: str  # of the file
    tallies: list[Tally]
    sample: Sample | None
    doubts: list[Doubt]
    notes: list[str]  # the last gives the direction and the best arm


Reader: TypeAlias = Callable[..., Reading]  # from a grid and options


class DataError(FieldError):
    """A fault in the data, with what the reader raised."""

    def __init__(self, key: str, cause: str, reason: TableError) -> None:
        super().__init__(key, cause)
        self.reason = reason


@lru_cache(maxsize=4)
def _read(
    origin: "Origin", wanted: tuple[str, ...], reader: Reader, *options: Any
) -> tuple[Reading, _Account]:
    """Entries and sweeps that name one file share one reading of it."""
    from bandit_cli.datafiles.opening import open_grid

    with open_grid(origin, wanted) as grid:
        reading = reader(grid, *options)
        found = grid.tallies, grid.sample, grid.doubts, grid.notes
        return reading, _Account(origin.sha256(), *found)


class DataEntry(Environment):
    path: str | None = Field(
        None, description="a file, or a folder of parquet parts; from the config"
    )
    data: Data = Field(None, description="in Python, instead of `path`: a DataFrame or an array")
    sheet: Name | None = Field(None, description="of an .xlsx workbook; `each` makes each an arm")
    variable: Name | None = Field(None, description="of an .npz or .mat file")
    where: dict[Name, Words] | None = Field(None, description="keeps the rows with these values")
    header: Annotated[Literal["auto", True, False], BeforeValidator(spelled_flag)] = "auto"
    scale: Scale = Field("none", description="or [low, high]; keep allows any real values")
    missing: Literal["refuse", "drop"] = Field(
        "refuse", description="rows with a blank or NA value"
    )

    _folder: Path = PrivateAttr(default_factory=Path)

    def model_post_init(self, context: Any) -> None:
        self._folder = (context or {}).get("folder", self._folder)

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if self.path is None and self.data is None:
            raise FieldError("path", "the key `path` is required, or in Python `data`")
        if self.path is not None and self.data is not None:
            raise FieldError("data", "give either `path` or `data`")
        if isinstance(self.scale, list) and not 0 < self.scale[1] - self.scale[0] < 1e300:
            raise FieldError("scale", "give [low, high] with low below high")
        return self

    def _request(self) -> tuple[Any, ...]:
        """Names that the header must have, a `Reader`, and its options."""
        raise NotImplementedError

    @property
    def _scale(self) -> Any:
        return tuple(self.scale) if isinstance(self.scale, list) else self.scale

    @property
    def _title(self) -> str:
        return "data" if self.path is None else self.path

    def _origin(self) -> "Origin":
        from bandit_cli.datafiles.opening import Origin, version_of

        where = tuple((name, tuple(listed(words))) for name, words in (self.where or {}).items())
        keys = (self.header, self.sheet, self.variable, self.missing == "drop", where)
        if self.path is None:
            return Origin(self.data, *keys)
        path = self._folder / Path(self.path).expanduser()
        if not (self.path and (path.is_file() or path.is_dir())):
            cause = f"there is no file {path} (paths start at the config's folder)"
            raise FieldError("path", cause)
        return Origin(path.resolve(), *keys, version=version_of(path))

    @cached_property
    def _loaded(self) -> tuple[Reading, _Account]:
        try:
            return _read(self._origin(), *self._request())
        except TableError as error:
            if self.path is None:
                raise DataError("data", str(error), error) from None
            raise DataError("path", f"{self.path}: {error}", error) from None
        except OSError as error:
            raise FieldError("path", f"{self.path} cannot be read: {error.strerror}") from None

    def arm_names(self) -> list[str]:
        return [name for name, _, _ in self.tallies()]

    def tallies(self) -> list[Tally]:
        return self._loaded[1].tallies

    def sample(self) -> Sample | None:
        return self._loaded[1].sample

    def doubts(self) -> list[Doubt]:
        return self._loaded[1].doubts

    def notes(self) -> list[str]:
        return [f"{self._title}: {note}" for note in self._loaded[1].notes]

    def data_files(self) -> dict[str, str]:
        return {self.path or repr(self.data): self._loaded[1].sha256}
