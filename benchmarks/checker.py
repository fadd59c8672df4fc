"""`bandit check`, measured: planted bugs, false alarms, power and wrong rates.

The checks take a minute each and the references five, which is over three hours in all. Each
finished case is kept in a file, so run it again to go on.
"""

import argparse
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import bandit_cli
from bandit_cli.algorithms import ALGORITHMS
from bandit_cli.checking.candidates import CandidateRuns, make_candidate
from bandit_cli.checking.checker import run_check
from bandit_cli.checking.confirming import is_refuted
from bandit_cli.checking.families import FAMILIES
from bandit_cli.checking.question import ask
from bandit_cli.checking.subject import Size
from bandit_cli.profiles import PROFILES
from benchmarks.ledger import Ledger
from benchmarks.planted_bugs import BUGS, CORRECT, HELD_OUT, write_class
from benchmarks.worst_case import RULES, exact_worst_case

LEDGER = Path(__file__).parents[1] / "results/checker.jsonl"
FALSE_BY = 1.25
# The rate of each one's bound, and its regime.
RATES = {
    "exp3": ("sqrt(K * T * log(K))", "adversarial"),
    "exp3-ix": ("sqrt(K * T * log(K))", "adversarial"),
    "tsallis-inf-iw": ("sqrt(K * T)", "adversarial"),
    "tsallis-inf-rv": ("sqrt(K * T)", "oblivious"),
    "lb-inf-v": ("sqrt(K * T * log(T))", "adversarial"),
    "lb-inf": ("sum(log(T) / gaps) + sqrt(C * sum(log(T) / gaps))", "corrupted"),
    "ucb1": ("sum(log(T) / gaps)", "stochastic"),
    "ucb-v": ("sum((variances / gaps + 2) * log(T))", "stochastic"),
    "moss": ("sqrt(K * T)", "stochastic"),
    "thompson": ("sqrt(K * T * log(K))", "stochastic"),
}
# Constants so generous that the rate alone can give them away.
WRONG_RATES = [
    ("exp3", "100 * sqrt(K * log(K)) * T**0.25"),
    ("tsallis-inf-iw", "100 * sqrt(K) * T**0.25"),
    ("moss", "100 * sqrt(K) * T**0.25"),
    ("exp3", "40 * sqrt(T)"),
    ("tsallis-inf-iw", "40 * sqrt(T)"),
    ("tsallis-inf-rv", "40 * sqrt(T) + 14 * K * log(T)"),
    ("ucb1", "500 * K * log(T)"),
    ("thompson", "500 * K * log(T)"),
    ("tsallis-inf-iw", "500 * K * log(T)"),
]
STOCHASTIC_ONLY = {"moss", "ucb1", "thompson"}
# The parameters under which a bound is proved, where those are not the defaults.
SETTINGS = {("moss", 1): {"anytime": True}, ("moss", 2): {"anytime": True}}
SETTINGS["exp3p", 1] = {"delta": 0.01}
# Instances whose regret is skewed or whose comparator is noisy, for the test of judging.
ATTACKED = {"attack": "decoy", "level": 30}
TIGHT = [
    ("thompson", {"type": "stochastic", "means": [0.1, 0.4]}),
    ("ucb1", {"type": "stochastic", "means": [0.3, 0.6], "corruption": ATTACKED}),
    ("etc", {"type": "stochastic", "means": [0.3, 0.5]}),
    ("exp3", {"type": "contrarian", "arms": 8, "release": 1}),
]
TIGHT_HORIZON, POOL, SAMPLES, TIGHT_CHECKS = 300, 200_000, 2_000, 40


def check(options, algorithm, upper=None, **more):
    """Each in a folder of its own, so that none gains from another's cache."""
    more = more if "rounds" in more else {"minutes": options.minutes} | more
    with tempfile.TemporaryDirectory() as folder:
        more |= {"output": folder, "jobs": options.jobs, "quiet": True}
        return bandit_cli.check(algorithm, upper, **more)


def chosen(options, names):
    return [name for name in names if not options.only or name in options.only]


def outcome(word, *details):
    return {"outcome": word, "details": "; ".join(filter(None, details))}


def verdict(found, *details):
    ratio = "" if found.ratio is None else f"ratio {found.ratio:.3f}"
    trials = (each["trial"] for each in (*found.faults, *found.doubts))
    trend = found.trend and f"grows with {' and '.join(found.trend['grows_with'])}"
    cut_short = found.cut_short and f"cut short: {', '.join(found.cut_short)}"
    return outcome(found.verdict, *details, ratio, *trials, trend, cut_short)


def catch(options, algorithm, bug):
    """The attack gets next to no effort, so only the trials of the code can catch a bug."""
    # The long run has been made by then, so the later steps can be shorter.
    more = {"estimates": CORRECT[algorithm][1], "horizons": (100, 3000)}
    steps = {
        "no option": {},
        "textbook forms": {"same_as": algorithm} | more,
        "the exact built-in": {"same_as": {"type": algorithm}} | more,
    }
    with tempfile.TemporaryDirectory() as folder:
        name = write_class(Path(folder, "planted.py"), algorithm, bug)
        for step, asked in steps.items():
            found = check(options, name, "T", regime="stochastic", rounds=2000, **asked)
            if findings := [each["trial"] for each in (*found.faults, *found.doubts)]:
                return outcome(step if bug else "false alarm", found.verdict, *findings)
    return outcome("not caught" if bug else "correct")


def bugs(options, planted=BUGS):
    for algorithm in chosen(options, planted):
        for bug in [None, *planted[algorithm]]:
            yield f"{algorithm}: {bug or 'no bug'}", partial(catch, options, algorithm, bug)


def attack_guarantee(options, name, n, bound):
    more = {"parameters": SETTINGS.get((name, n)), "minutes": options.minutes}
    if bound:
        more["regime"] = "gaussian" if bound.allows_real_values else bound.regimes[-1]
    question = ask(name, "T", jobs=options.jobs, **more)
    if bound:
        conditions = (*PROFILES[name].conditions, *bound.conditions)
        question = replace(question, claim=replace(bound, conditions=conditions))
    with tempfile.TemporaryDirectory() as folder:
        return verdict(run_check(question, Path(folder), quiet=True))


def built_ins(options):
    """Each finite bound under its own conditions. An algorithm with none meets the bound T."""
    for name in chosen(options, ALGORITHMS):
        finite = [each for each in PROFILES[name].guarantees if each.kind == "finite"]
        for n, bound in enumerate(finite or [None]):
            case = f"{name}, bound {n + 1}: {bound.formula}" if bound else f"{name}: T"
            yield case, partial(attack_guarantee, options, name, n, bound)


def undercut_reference(options, name):
    rate, regime = RATES[name]
    more = {"regime": regime, "minutes": options.reference_minutes, "first_seed": 10**6}
    reference = check(options, name, f"1000 * ({rate})", **more)
    x, constant = reference.instance, 1000 * reference.ratio / FALSE_BY
    found = check(options, name, f"{constant:.4g} * ({rate})", regime=regime)
    tightest = f"the reference found {x['family']}, K = {x['arms']}, T = {x['horizon']:,}"
    return verdict(found, found.claim, tightest)


def power(options):
    for name in chosen(options, RATES):
        yield name, partial(undercut_reference, options, name)


def undercut_exact(options, name, horizon):
    bound = f"{exact_worst_case(name, horizon, 4001) / FALSE_BY:.4g}"
    return verdict(check(options, name, bound, arms=2, horizons=horizon), f"R ≤ {bound}")


def exact(options):
    for name in chosen(options, RULES):
        for horizon in (100, 1_000, 10_000):
            yield f"{name}, T = {horizon:,}", partial(undercut_exact, options, name, horizon)


def judge(options, name, **claim):
    return verdict(check(options, name, **claim))


def rates(options):
    """The controls are the true bounds of `built-ins`."""
    for name, formula in WRONG_RATES:
        if chosen(options, [name]):
            regime = "stochastic" if name in STOCHASTIC_ONLY or "sqrt" not in formula else None
            yield f"{name}: {formula}", partial(judge, options, name, upper=formula, regime=regime)


def judge_samples(options, name, entry, side):
    config = {"horizons": TIGHT_HORIZON, "seeds": POOL, "checkpoints": 1}
    config |= {"environments": [entry], "algorithms": [name]}
    with tempfile.TemporaryDirectory() as folder:
        pool = bandit_cli.run(config, folder, options.jobs, quiet=True).runs["regret"].to_numpy()
    question = ask(name, **{side: str(pool.mean())}, arms=2, horizons=TIGHT_HORIZON)
    size, rng = Size(entry.get("arms", 2), TIGHT_HORIZON), np.random.default_rng(0)
    candidate = make_candidate(question, FAMILIES[0], (), size, entry)
    samples = (rng.choice(pool, n) for n in (32, 256, 2048) for _ in range(SAMPLES))
    alarms = sum(is_refuted(CandidateRuns(candidate, SimpleNamespace(regrets=x))) for x in samples)
    return outcome("alarms" if alarms else "no alarm", f"{alarms} of {3 * SAMPLES:,} samples")


def tight(options):
    """Claims that are exactly true: first the judgement alone, and then whole checks."""
    for name, entry in TIGHT:
        for side in ("upper", "lower"):
            yield f"{name}, {side}", partial(judge_samples, options, name, entry, side)
    # Uniform play's regret is T times the mean gap, on every instance that the search can try.
    for n in range(TIGHT_CHECKS):
        side = "lower" if n % 2 else "upper"
        claim = {side: "T * sum(gaps) / K", "first_seed": n * 10**6}
        yield f"uniform, {side}, check {n + 1}", partial(judge, options, "uniform", **claim)


PARTS = {
    "bugs": bugs,
    "held-out": partial(bugs, planted=HELD_OUT),
    "exact": exact,
    "rates": rates,
    "built-ins": built_ins,
    "power": power,
    "tight": tight,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--only", nargs="+", metavar="ALGORITHM")
    parser.add_argument("--minutes", type=float, default=1, help="of each check")
    parser.add_argument("--reference-minutes", type=float, default=5)
    parser.add_argument("--ledger", type=Path, default=LEDGER, help="where the cases are kept")
    parser.add_argument("--show", action="store_true", help="print them, and measure nothing")
    parser.add_argument("-j", "--jobs", type=int)
    options = parser.parse_args()
    effort = {"minutes": options.minutes, "reference_minutes": options.reference_minutes}
    ledger = Ledger(options.ledger, effort)
    for part in options.parts:
        print(f"\n{part}")
        ledger.complete(part, PARTS[part](options), measures=not options.show)


if __name__ == "__main__":
    main()
