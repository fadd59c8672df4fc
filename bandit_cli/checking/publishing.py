"""The runs behind a verdict, as an ordinary experiment: its config and its results."""

import os
import sys
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from bandit_cli.checking.candidates import Candidate, CandidateRuns
from bandit_cli.checking.question import Question
from bandit_cli.checking.simulator import Simulator
from bandit_cli.config.experiment import load_experiment
from bandit_cli.execution.manifests import Publication
from bandit_cli.execution.plan import cells_of
from bandit_cli.storage.atomic import replacing
from bandit_cli.text import as_yaml, command_line

CHECKPOINTS = 40  # enough for a smooth figure


@dataclass(frozen=True)
class FreshRuns:
    """Runs on the seeds that a config gives them, which no search or pilot has used."""

    config: dict[str, Any]
    publication: Publication
    runs: list[CandidateRuns]


def run_afresh(
    simulator: Simulator, candidates: dict[str, Candidate], seeds: int, name: str
) -> FreshRuns:
    """Run candidates of one size as an experiment, in which they go by their keys here."""
    config = _config(simulator.question, candidates, seeds)
    experiment = load_experiment({"name": name} | config)
    cells, effort = cells_of(experiment), simulator.effort
    effort.spent += sum(effort.cost(each.size, seeds) for each in candidates.values())
    runs = list(map(CandidateRuns, candidates.values(), simulator.run_cells(cells)))
    return FreshRuns(config, Publication(experiment, cells), runs)


def _config(question: Question, candidates: dict[str, Candidate], seeds: int) -> dict[str, Any]:
    (horizon,) = {each.size.horizon for each in candidates.values()}
    config: dict[str, Any] = {"horizons": horizon, "seeds": seeds, "checkpoints": CHECKPOINTS}
    if question.options.first_seed:
        config["first_seed"] = question.options.first_seed
    config["environments"] = [{"name": name} | each.entry for name, each in candidates.items()]
    config["algorithms"] = [question.subject.given]
    if (claim := question.claim) and claim.is_stated:
        about = {"name": "claim", "algorithm": question.subject.label}
        about |= question.options.keys_of_the_claim
        config["claims"] = [about | {claim.side: claim.formula, "regime": list(claim.regimes)}]
    return config


def type_from(folder: Path, algorithm: Any) -> str:
    """Return the algorithm's type as a config in this folder must write it."""
    if isinstance(algorithm, type):
        module = sys.modules.get(algorithm.__module__)
        is_lone_file = algorithm.__module__ != "__main__" and "." not in algorithm.__module__
        place = (is_lone_file and getattr(module, "__file__", None)) or algorithm.__module__
        algorithm = f"{place}:{algorithm.__name__}"
    place, _, name = str(algorithm).rpartition(":")
    if not place.endswith(".py"):
        return str(algorithm)
    path = Path(place).expanduser().resolve()
    is_near = path.is_relative_to(Path.cwd()) and folder.resolve().is_relative_to(Path.cwd())
    return f"{Path(os.path.relpath(path, folder.resolve()) if is_near else path).as_posix()}:{name}"


def write_counterexample(config: dict[str, Any], folder: Path) -> Path:
    """Write the config to a new file, so that an earlier counterexample is kept."""
    (given,) = config["algorithms"]
    lines = ["# A counterexample from `bandit check`. `bandit run` and `bandit verify` confirm it."]
    named = type_from(folder, given["type"])
    if isinstance(given["type"], type) and (
        named.startswith("__main__:") or "." in given["type"].__qualname__
    ):
        lines.append("# First put the class in a file of its own, and name it as file.py:Class.")
    for key, value in (config | {"algorithms": [given | {"type": named}]}).items():
        if isinstance(value, list):
            lines += [f"{key}:", *(f"  - {as_yaml(each)}" for each in value)]
        else:
            lines.append(f"{key}: {value}")
    return write_anew(folder / "counterexample.yaml", "\n".join([*lines, ""]).encode())


def write_anew(first: Path, content: bytes) -> Path:
    """Write to this file, or to a numbered one if that holds something else."""
    paths = (first.with_stem(f"{first.stem}-{n}") if n > 1 else first for n in count(1))
    path = next(each for each in paths if not each.exists() or each.read_bytes() == content)
    with replacing(path) as draft:
        draft.write_bytes(content)
    return path


def commands_to_confirm(config: Path) -> list[str]:
    run, verify = ["bandit", "run", str(config)], ["bandit", "verify", f"results/{config.stem}"]
    return [command_line(run), command_line(verify)]
