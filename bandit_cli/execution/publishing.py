"""From the cache to the result files."""

import json
import uuid
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeAlias

from bandit_cli.arrays import Arrays
from bandit_cli.execution.columns import ColumnNames
from bandit_cli.execution.describing import algorithm_record
from bandit_cli.execution.interrupts import interrupts_deferred
from bandit_cli.execution.machines import packages
from bandit_cli.execution.manifests import Publication, make_manifest
from bandit_cli.execution.plan import Cell
from bandit_cli.execution.run_warnings import RunWarnings
from bandit_cli.fingerprints.libraries import deciding_versions
from bandit_cli.simulation.recorders import traces_in
from bandit_cli.simulation.regret import Measurement, on_the_draws
from bandit_cli.storage.atomic import check_replaceable, replacing
from bandit_cli.storage.cache import Cache
from bandit_cli.storage.folder import make_room
from bandit_cli.storage.manifest import (
    CURVES,
    MANIFEST,
    RESULT_FILES,
    RUNS,
    SEARCH,
    TRACE,
    CellRecord,
    Manifest,
    OriginRecord,
)
from bandit_cli.storage.ownership import drawings
from bandit_cli.storage.writing import ResultWriter, TraceWriter, write_trials
from bandit_cli.text import some_of

# Further files that describe the results, and so are replaced with them: contents by path.
Companions: TypeAlias = Callable[[Path], dict[Path, bytes]]


def publish(
    work: Publication,
    cache: Cache,
    folder: Path,
    warn: Callable[[str], None],
    companions: Companions | None = None,
) -> None:
    """Every file is drafted first, and then all are put in place together."""
    names = [*RESULT_FILES, *([SEARCH] if work.trials else [])]
    if any(cell.match.recording.names for cell in work.cells):
        names.append(TRACE)
    with ExitStack() as finishing, ExitStack() as drafting:
        drafts = {n: drafting.enter_context(replacing(folder / n, durable=True)) for n in names}
        manifest = _draft_results(work, cache, drafts, warn)
        for path, content in companions(folder).items() if companions else ():
            drafting.enter_context(replacing(path)).write_bytes(content)
        check_replaceable(folder / name for name in names)
        finishing.enter_context(interrupts_deferred())
        earlier = make_room(folder, manifest, names)
    for warning in manifest.warnings:
        warn(f"warning: {warning}")
    if earlier:
        warn(f"{folder} held other results; they are now in {earlier}")
        if left := drawings(folder):
            warn(f"note: left {some_of(left)}, which we have no record of writing as they are")
    for difference in sorted({each for x in manifest.origins for each in _differences(x)}):
        warn(f"warning: some runs were computed with {difference}; last bits can differ")


def _cell_record(work: Publication, cell: Cell, measured: Measurement) -> CellRecord:
    facts: dict[str, Any] = {"uniform_regret": measured.uniform_regret}
    if work.experiment.precision:
        facts["seeds"] = len(cell.seeds)
    if cell.algorithm.searched or cell.algorithm.computed:
        facts["resolved"] = algorithm_record(cell.algorithm)
    return cell.record(**facts)


def _draft_results(
    work: Publication, cache: Cache, drafts: dict[str, Path], warn: Callable[[str], None]
) -> Manifest:
    write_id, cpu_seconds, origins = uuid.uuid4().hex, {}, Counter[str]()
    records, warnings, names = [], RunWarnings(work.cells, cache), ColumnNames(work.cells)
    writer = ResultWriter(drafts[CURVES], drafts[RUNS], write_id)
    with ExitStack() as closing:
        closing.callback(writer.abandon)
        tracer = None
        if TRACE in drafts:
            tracer = closing.enter_context(TraceWriter(drafts[TRACE], write_id))
        for cell in work.cells:
            found = cache.collect(cell.key, cell.seeds)
            cpu_seconds[cell.key] = float(found.outcome["cpu_seconds"].sum())
            origins.update(found.origins)
            outcome = names.separate(found.outcome)
            if cell.environment.label in warnings.with_wrong_means:
                outcome = on_the_draws(outcome)
            measured = Measurement(cell.match, outcome)
            warnings.add(cell, found, measured)
            records.append(_cell_record(work, cell, measured))
            points = outcome["seeds"], cell.match.rounds, measured.curves
            writer.add(records[-1], *points, measured.columns, names.swept(cell))
            if tracer:
                _add_traces(tracer, cell, outcome, warn)
        writer.finish()
    if SEARCH in drafts:
        owner = "algorithm" if work.tunings else "environment"
        write_trials(drafts[SEARCH], work.trials, owner, write_id)
    sources = [OriginRecord(**json.loads(text), runs=n) for text, n in origins.most_common()]
    manifest = make_manifest(work, records, write_id, sum(cpu_seconds.values()), sources, warnings)
    drafts[MANIFEST].write_text(json.dumps(manifest.model_dump(), indent=1), "utf-8")
    return manifest


def _add_traces(
    tracer: TraceWriter, cell: Cell, outcome: Arrays, warn: Callable[[str], None]
) -> None:
    names = cell.match.recording.names
    traces = list(traces_in(outcome, names))
    for trace in traces:
        tracer.add(cell.record(), outcome["seeds"], cell.match.rounds, *trace)
    for name in sorted(set(names) - {name for name, _, _ in traces}):
        warn(f"note: `{name}` had no value at any checkpoint of {cell.algorithm.family}")


def _differences(source: OriginRecord) -> list[str]:
    """A worker's libraries are in no cache key, so the user has to be told."""
    ours = packages()
    theirs = {name: source.packages[name] for name in deciding_versions() if name != "python"}
    return [
        f"{name} {each}, not {ours[name]}" for name, each in theirs.items() if each != ours[name]
    ]
