"""The finished cases of a long benchmark, in a file from which it can go on."""

import json
from collections import Counter
from pathlib import Path

import bandit_cli
from bandit_cli.execution.machines import machine
from benchmarks.common import print_row


class Ledger:
    """A case is measured again under another release or effort. Delete the file to start afresh."""

    def __init__(self, path: Path, effort: dict[str, float]) -> None:
        self._path, self._setting = path, {"release": bandit_cli.__version__} | effort
        lines = path.read_text("utf-8").splitlines() if path.exists() else []
        rows = (row for row in map(json.loads, lines) if self._setting.items() <= row.items())
        self._rows = {(row["part"], row["case"]): row for row in rows}

    def complete(self, part, cases, measures=True):
        """Each case is a name and a function, which returns its `outcome` and any details."""
        outcomes = Counter()
        for case, measure in cases:
            if measures and (part, case) not in self._rows:
                self._add({"part": part, "case": case} | measure())
            row = self._rows.get((part, case), {"outcome": "not measured", "details": ""})
            outcomes[row["outcome"]] += 1
            print_row(case, row["outcome"], row["details"])
        print(dict(outcomes))

    def _add(self, row):
        row |= self._setting | {"processor": machine()["processor"]}
        self._rows[row["part"], row["case"]] = row
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(row, ensure_ascii=False) + "\n")
