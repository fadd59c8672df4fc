"""`bandit check` on classes from public repositories, with no option but their required parameters.

public_classes.json lists them, with labels that language models gave before any check was run.
The check was adjusted on `development` and `first`, so only `second` measures it.
Their code is not here: give a folder that holds each repository, at its commit, as OWNER+NAME.
"""

import argparse
import json
import tempfile
import time
from collections import Counter
from pathlib import Path

import bandit_cli
from benchmarks.common import print_row

LABELS = Path(__file__).with_suffix(".json")


def verdict_on(entry, options):
    """Returns the verdict, and the trials behind it."""
    name = f"{options.folder / entry['file']}:{entry['class']}"
    with tempfile.TemporaryDirectory() as output:
        asked = {"parameters": entry["params"], "minutes": options.minutes, "output": output}
        try:
            found = bandit_cli.check(name, **asked, quiet=True)
        except bandit_cli.InputError as error:
            return "refused", str(error).splitlines()[0]
    trials = [each["trial"] for each in (*found.faults, *found.doubts)]
    return found.verdict, "; ".join([*trials, *(f"cut short: {x}" for x in found.cut_short)])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--labels", type=Path, default=LABELS)
    parser.add_argument("--part", choices=["development", "first", "second"])
    parser.add_argument("--minutes", type=float, default=1)
    options, verdicts = parser.parse_args(), Counter()
    for entry in json.loads(options.labels.read_text("utf-8")):
        if options.part in (None, entry.get("part")):
            started = time.monotonic()
            verdict, trials = verdict_on(entry, options)
            verdicts[entry["label"], verdict] += 1
            seconds = f"{time.monotonic() - started:.0f} s"
            print_row(entry["repo"], entry["class"], entry["label"], verdict, seconds, trials)
    print(dict(sorted(verdicts.items())))


if __name__ == "__main__":
    main()
