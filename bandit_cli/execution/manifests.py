"""The manifest of a finished experiment."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from bandit_cli.config.experiment import Experiment
from bandit_cli.execution.cautions import config_warnings
from bandit_cli.execution.describing import (
    environment_record,
    listed_algorithm,
    outline_record,
    resolved_config,
)
from bandit_cli.execution.plan import Cell
from bandit_cli.execution.run_warnings import RunWarnings
from bandit_cli.storage.manifest import (
    FORMAT_VERSION,
    CellRecord,
    Manifest,
    OriginRecord,
    SearchRecord,
    TuningRecord,
)


@dataclass
class Publication:
    experiment: Experiment
    cells: list[Cell]
    failed: list[Cell] = field(default_factory=list)  # with the trial that ended a search
    searches: list[SearchRecord] = field(default_factory=list)
    tunings: list[TuningRecord] = field(default_factory=list)
    trials: list[dict[str, Any]] = field(default_factory=list)


def make_manifest(
    work: Publication,
    cells: list[CellRecord],
    write_id: str,
    cpu_seconds: float,
    origins: list[OriginRecord],
    warnings: RunWarnings,
) -> Manifest:
    experiment = work.experiment
    played = [*experiment.environments, *(cell.environment for cell in work.cells)]
    found = {(each.label, each.size): each for each in played}
    varied = (
        cell.algorithm for cell in work.cells if cell.algorithm.searched or cell.algorithm.size
    )
    algorithms = list({each.entry.key: each for each in (*experiment.algorithms, *varied)}.values())
    environments = sorted(found.values(), key=lambda each: each.path)
    files = [each.entry.model.data_files() for each in environments]
    return Manifest(
        format_version=FORMAT_VERSION,
        write_id=write_id,
        name=experiment.name,
        description=experiment.description,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        config=resolved_config(experiment),
        environments=[
            outline_record(each)
            if each.label in warnings.with_wrong_means
            else environment_record(each, algorithms)
            for each in environments
        ],
        algorithms=[listed_algorithm(each, experiment) for each in experiment.algorithms],
        cells=cells,
        failed_cells=[cell.record() for cell in work.failed],
        searches=work.searches,
        tunings=work.tunings,
        data_files={path: sha256 for each in files for path, sha256 in each.items()},
        packages=origins[0].packages,
        machine=origins[0].machine,
        origins=origins,
        cpu_seconds=cpu_seconds,
        warnings=list(dict.fromkeys([*config_warnings(experiment), *warnings.texts()])),
    )
