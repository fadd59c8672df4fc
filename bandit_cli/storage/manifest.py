"""manifest.json: what was run, on what, and the facts that the bounds need."""

import json
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from bandit_cli.errors import InputError
from bandit_cli.records import AlgorithmRecord, EnvironmentRecord, Record

FORMAT_VERSION = 3
MANIFEST, CURVES, RUNS = "manifest.json", "curves.parquet", "runs.parquet"
SEARCH = "search.parquet"  # only where there was a search or a tuning
TRACE = "trace.parquet"  # only where something was recorded
OPTIONAL_FILES = (SEARCH, TRACE)
RESULT_FILES = (MANIFEST, RUNS, CURVES)
WRITE_ID = b"bandit_write_id"  # in the parquet files' metadata, to tie them to their manifest


class CellRecord(Record):
    environment: str
    algorithm: str
    horizon: int
    key: str  # its folder in the cache
    seeds: int | None = None  # how many, from `first_seed` on; None for those that the config lists
    uniform_regret: float | None = None  # of uniform play, on the losses that the runs met
    resolved: AlgorithmRecord | None = None  # as it ran here, if it is tuned or has formulas


class SearchRecord(Record):
    environment: str  # the label of its entry
    algorithm: str
    horizon: int
    winner: str
    keys: list[str]
    maximized: str | None  # a claim's name; None for the regret
    trials: int
    skipped: int
    skipped_example: str | None
    edges: list[str]
    # The largest among the trials. The last two are of the uncorrupted ones in the Sobol sample.
    uniform_regret: float
    l_star: float | None
    q_inf: float | None


class TuningRecord(Record):
    environment: str
    algorithm: str
    horizon: int
    trials: int
    skipped: int
    skipped_example: str | None
    edges: list[str]


class OriginRecord(Record):
    machine: dict[str, Any]
    packages: dict[str, str]
    runs: int


class Manifest(Record):
    """What later formats added has a default, which is all that reading an earlier one takes."""

    format_version: int
    write_id: str
    name: str
    description: str
    created: str
    config: dict[str, Any]
    environments: list[EnvironmentRecord]
    algorithms: list[AlgorithmRecord]
    cells: list[CellRecord]
    failed_cells: list[CellRecord]
    searches: list[SearchRecord] = Field(default_factory=list)
    tunings: list[TuningRecord] = Field(default_factory=list)
    data_files: dict[str, str]
    packages: dict[str, str]  # these two are of the origin with most runs
    machine: dict[str, Any]
    origins: list[OriginRecord] = Field(default_factory=list)
    cpu_seconds: float
    warnings: list[str] = Field(default_factory=list)  # on numbers that may mislead

    def seeds_of(self, cell: CellRecord) -> set[int]:
        if cell.seeds is None:
            return set(self.config.get("seeds", ()))
        return {self.config.get("first_seed", 0) + n for n in range(cell.seeds)}


class NewerFormatError(InputError):
    pass


def missing(path: Path) -> InputError:
    return InputError(f"{path} is missing; run the config again to rebuild it")


def damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is damaged ({cause}); run the config again to rebuild it")


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        data = json.loads(path.read_bytes())
    except FileNotFoundError:
        raise missing(path) from None
    except (OSError, ValueError, RecursionError) as error:
        raise damaged(path, error) from None
    version = data.get("format_version") if isinstance(data, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise NewerFormatError(
            f"{path} has format version {version}, which is newer than this release's "
            f"{FORMAT_VERSION}; upgrade bandit-regret"
        )
    try:
        return Manifest.model_validate(data)
    except ValidationError as error:
        fault = error.errors()[0]
        raise damaged(path, f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}") from None
