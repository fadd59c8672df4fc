"""CPU time and peak memory of whole commands, on thousands of cells that take no time to play."""

import argparse
import json
import statistics
import tempfile
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from benchmarks.common import Usage, bernoulli, print_row, usage

ALGORITHMS = ["lb-inf-v", "tsallis-inf-rv", "exp3", "ucb1", "ucb-v"]
GAPS = {"from": 0.01, "to": 0.4}
TINY, TURNS = 2000, 5


def grid(cells: int) -> dict[str, Any]:
    gaps = {"sweep": GAPS | {"points": max(2, cells // len(ALGORITHMS))}}
    return {"environments": [{"type": "stochastic", "arms": 2, "gaps": gaps}]}


def searches(cells: int) -> dict[str, Any]:
    """With up to this many trials, in searches of 100."""
    space = {"gaps": {"search": GAPS}, "best_mean": {"search": {"from": 0.1, "to": 0.5}}}
    environment = {"type": "stochastic", "arms": 2} | space
    horizons = [100 + n for n in range(max(1, cells // 100 // len(ALGORITHMS)))]
    return {"environments": [environment], "horizons": horizons}


def write_config(folder: Path, name: str, entries: dict[str, Any]) -> str:
    path = folder / f"{name}.yaml"
    path.write_text(json.dumps({"horizons": 100, "seeds": 8, "algorithms": ALGORITHMS} | entries))
    return str(path)


def measure(label: str, cells: int, *arguments: str) -> None:
    show(label, cells, usage(*arguments))


def show(label: str, cells: int, used: Usage) -> None:
    a_cell = 1e3 * used.cpu_seconds / cells
    print_row(label, f"{used.cpu_seconds:.1f}", f"{a_cell:.2f}", f"{used.megabytes:.0f}")


def time_runs(folder: Path, cells: int) -> None:
    """Leaves results in `folder / "grid"`."""
    options = ("-o", str(folder), "-q", "-j", "1")
    usage("run", write_config(folder, "compiling", grid(1)), *options)
    swept = write_config(folder, "grid", grid(cells))
    measure("`run`", cells, "run", swept, *options)
    measure("`run`, all cached", cells, "run", swept, *options)
    searched = write_config(folder, "searches", searches(cells))
    used = usage("run", searched, *options)
    manifest = json.loads((folder / "searches" / "manifest.json").read_bytes())
    trials = sum(each["trials"] for each in manifest["searches"])
    show(f"`run`, {trials:,} trials of searches, with their races", trials, used)


def time_beside_one_cell(folder: Path) -> None:
    """Start-up counts in both commands, which take turns."""
    whole = {"environments": [bernoulli(2)], "algorithms": ALGORITHMS[:1], "horizons": 100 * TINY}
    configs = write_config(folder, "many", grid(TINY)), write_config(folder, "one", whole)
    ratios = []
    for turn in range(TURNS):
        options = ("-o", str(folder / f"turn-{turn}"), "-q", "-j", "1")
        many, one = (usage("run", config, *options).cpu_seconds for config in configs)
        ratios.append(many / one)
    print(f"\n{TINY:,} cells over one with the same rounds: {statistics.median(ratios):.2f}")


def time_reading(folder: Path, cells: int) -> None:
    for command in ("table", "verify", "report"):
        measure(f"`{command}`", cells, command, str(folder / "grid"))
    long = {"horizons": 2000, "seeds": 2750, "checkpoints": 100_000, "algorithms": ALGORITHMS[:2]}
    config = write_config(folder, "curves", long | {"environments": [bernoulli(2)]})
    for label, used in (
        ("`run`", usage("run", config, "-o", str(folder), "-q", "-j", "1")),
        ("`verify`", usage("verify", str(folder / "curves"))),
        ("`plot`", usage("plot", str(folder / "curves"))),
    ):
        rows = pq.read_metadata(folder / "curves" / "curves.parquet").num_rows
        print_row(
            f"{label}, {rows:,} rows of curves",
            f"{used.cpu_seconds:.1f}",
            "",
            f"{used.megabytes:.0f}",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=10_000)
    count = parser.parse_args().cells
    print()
    print_row(f"{count:,} cells", "CPU seconds", "ms a cell", "peak MB")
    print("|---|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as scratch:
        time_runs(Path(scratch), count)
        time_reading(Path(scratch), count)
        time_beside_one_cell(Path(scratch))
