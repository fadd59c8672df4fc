"""`bandit check` on claims with O(·): how many true ones it doubts, and how many false ones.

The claims of `rate_claims.json` are model-labelled. Each check takes a minute by default. The rule
was set on `known` and `held-out`, so only `second` measures it.

The manual also counts ten printed theorems. These can be stated: Bar-On and Mansour, ALT 2025,
Corollary 12, for i.i.d. clean losses; Chen and Zhang, COLT 2024, Theorem 1, for losses in [0, 1];
Lattimore and György, COLT 2021, Theorem 11; Masoudian and Seldin, COLT 2021, Theorem 3; Auer,
Gajane and Ortner, COLT 2019, Theorem 1; Lattimore and Szepesvári, COLT 2019, Theorem 6. These
cannot: Nguyen, Ito, Komiyama and Mehta, COLT 2025, Theorem 3; Suk and Kpotufe, COLT 2022, Theorem
1; Putta and Agrawal, ALT 2022, Theorem 1; Bubeck and Sellke, ALT 2020, Theorem 16.
"""

import argparse
import json
from collections import Counter
from pathlib import Path

from benchmarks.checker import check
from benchmarks.common import print_row

SAMPLES = json.loads(Path(__file__).with_name("rate_claims.json").read_text("utf-8"))


def measure(options, claims):
    verdicts = Counter()
    for claim in claims:
        more = {key: claim[key] for key in ("parameters", "regime", "given") if claim.get(key)}
        found = check(options, claim["algorithm"], claim["upper"], **more)
        label = "true" if claim["is_true"] else "false"
        verdicts[label, found.verdict] += 1
        named = " and ".join(found.trend["grows_with"]) if found.trend else ""
        print_row(claim["algorithm"], claim["upper"], label, found.verdict, named)
        for each in found.growth[:2]:
            ratios = ", ".join(f"{ratio:.3g}" for ratio in each["ratios"])
            print(f"    {each['variable']} to {each['sizes'][-1]:,}: {ratios} ({each['course']})")
        if found.cut_short:
            print(f"    cut short: {'; '.join(found.cut_short)}")
    print(dict(verdicts))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=SAMPLES, default=SAMPLES)
    parser.add_argument("--minutes", type=float, default=1, help="of each check")
    parser.add_argument("-j", "--jobs", type=int)
    options = parser.parse_args()
    for part in options.parts:
        print(f"\n{part}")
        measure(options, SAMPLES[part])


if __name__ == "__main__":
    main()
