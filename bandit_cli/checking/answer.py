"""What a check found, as data and as one screen."""

import math
import textwrap
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from bandit_cli.estimation import Estimate
from bandit_cli.numerals import estimate_text, horizon_text, number
from bandit_cli.text import counted, printable, shortened

# The answer fits a screen of 80 by 24.
_WIDTH, _BAR_WIDTH, _HEADING_WIDTH = 80, 20, 9
_SHOWN_FAULTS, _SHOWN_ROUNDS, _SHOWN_TRACEBACK_LINES = 2, 8, 4
_LONGEST_CLAIM, _LONGEST_MESSAGE = 140, 320
_UNBROKEN = "\0"  # stands for a space at which no line may break


@dataclass(frozen=True)
class Check:
    """What `check` returns. `print` gives the command's screen, and `as_dict` its JSON.

    Attributes:
        verdict: `faulty`, `violated`, `doubtful` or `survived`.
        ratio: The mean regret over the bound on `instance`, from fresh seeds. None without a claim,
            or where the bound is not positive.
        faults: For each trial that failed, its `trial`, `message`, `arms`, `horizon` and `history`.
        counterexample: The path of a config that violates the claim, or None.
        instance: The counterexample or the tightest instance, and what was measured on it.
        trend: If the rate looks wrong, the ratios as K or T grows, where 1 is reached, and whether
            that `is_within_claim`. Only then is the verdict `doubtful`.
        worst: Without a claim, the worst regret in each regime, beside a built-in's.
        passed: The trials of the code that it passed.
        tried: The number of instances, their families, and the ranges of K and T.
        untried: What the check left out.
        rounds: The effort. Give it as `rounds` to repeat the check.
        results: The folder of the runs behind the verdict, which `load` opens.
    """

    verdict: Literal["faulty", "violated", "doubtful", "survived"]
    ratio: float | None = None
    faults: list[dict[str, Any]] = field(default_factory=list)
    counterexample: str | None = None
    algorithm: str = ""
    claim: str | None = None
    regimes: list[str] = field(default_factory=list)
    instance: dict[str, Any] | None = None
    trend: dict[str, Any] | None = None
    worst: list[dict[str, Any]] = field(default_factory=list)
    passed: list[str] = field(default_factory=list)
    tried: dict[str, Any] | None = None
    untried: list[str] = field(default_factory=list)
    rounds: int | None = None
    results: str | None = None
    figure: str | None = None
    commands: list[str] = field(default_factory=list)  # that confirm the counterexample

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __getitem__(self, key: str) -> Any:
        return self.as_dict()[key]

    def __str__(self) -> str:
        parts = [[_headline(self)], *map(_fault, self.faults[:_SHOWN_FAULTS])]
        parts += [_trend(self), _instance(self), _worst(self), _footer(self)]
        return printable("\n\n".join("\n".join(lines) for lines in parts if lines))


def _wrapped(text: str, first: str = "") -> str:
    kept = text.replace(" = ", f"{_UNBROKEN}={_UNBROKEN}").replace(
        "--rounds ", f"--rounds{_UNBROKEN}"
    )
    options: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    options |= {"initial_indent": first, "subsequent_indent": " " * len(first)}
    return textwrap.fill(kept, _WIDTH, **options).replace(_UNBROKEN, " ")


def _headline(check: Check) -> str:
    name, claim = check.algorithm, shortened(check.claim or "", _LONGEST_CLAIM)
    if check.verdict == "faulty":
        sentence = f"{name} failed {counted(len(check.faults), 'trial')} of its code."
    elif check.verdict == "violated":
        sentence = f"{name} breaks {claim}."
    elif check.verdict == "doubtful" and check.trend:
        sentence = f"no violation of {claim} was found for {name}, but its rate looks wrong."
    elif check.verdict == "doubtful":
        sentence = f"{name} seems to break {claim}, but the runs are too few to be sure."
    elif claim:
        sentence = f"no violation of {claim} was found for {name}. This is no proof."
    else:
        sentence = f"no fault was found in {name}. Give --upper to attack a bound too."
    return _wrapped(sentence, f"{check.verdict}: ")


def _size(arms: int, horizon: int) -> str:
    return f"K = {arms:,} and T = {horizon_text(horizon)}"


def _fault(fault: dict[str, Any]) -> list[str]:
    first, *traceback = fault["message"].splitlines()
    traceback = [each for each in traceback if each.strip(" ^~") and "Traceback" not in each]
    lines = [f'Failed "{fault["trial"]}", with {_size(fault["arms"], fault["horizon"])}:']
    lines += [
        _wrapped(each, "  ")
        for each in (shortened(first, _LONGEST_MESSAGE), *traceback[-_SHOWN_TRACEBACK_LINES:])
    ]
    if history := fault["history"]:
        pairs = [f"({arm},{_UNBROKEN}{loss:.3g})" for arm, loss in history[-_SHOWN_ROUNDS:]]
        earlier = "… " if len(history) > _SHOWN_ROUNDS else ""
        lines.append(_wrapped(f"Its (arm, loss) until then: {earlier}{' '.join(pairs)}", "  "))
    return lines


def _trend(check: Check) -> list[str]:
    if not (trend := check.trend):
        return []
    name, reach = trend["variable"], trend["reaches_one"]
    ratios = ", ".join(f"{each:.2g}" for each in trend["ratios"])
    sizes = ", ".join(map(horizon_text, trend["sizes"]))
    near = f"{float(f'{reach:.1g}'):,.0f}" if reach < 1e4 else f"1e{round(math.log10(reach))}"
    text = f"Regret over bound is {ratios} at {name} = {sizes} ({trend['family']})."
    outside = "" if trend["is_within_claim"] else ", which is beyond the range that is claimed"
    return [_wrapped(f"{text} At that rate it would reach 1 near {name} = {near}{outside}.")]


def _instance(check: Check) -> list[str]:
    if not (x := check.instance):
        return []
    regret, bound = Estimate(x["regret"], x["regret_low"], x["regret_high"]), x["bound"]
    start = "With" if check.counterexample else "The tightest instance has"
    lines = [_wrapped(f"{start} {_size(x['arms'], x['horizon'])}, against {x['words']}:")]
    measured = f"{estimate_text(regret)}, {x['seeds']:,} fresh seeds"
    bars = [("regret", regret.value, measured)]
    if bound is not None:
        bars.append(("bound", bound, number(bound)))
    longest = max(value for _, value, _ in bars)
    for name, value, text in bars:
        bar = "█" * round(_BAR_WIDTH * value / longest) if value > 0 else ""
        lines.append(f"  {name:7}{bar:{_BAR_WIDTH}} {text}")
    if check.ratio is not None:
        lines.append(f"  ratio  {check.ratio:.3g}")
    if x["remark"]:
        lines.append(_wrapped(x["remark"]))
    if check.commands:
        lines += ["To confirm it:", *(f"  {each}" for each in check.commands)]
    return lines


def _worst(check: Check) -> list[str]:
    if not check.worst:
        return []
    size = _size(check.worst[0]["arms"], check.worst[0]["horizon"])
    lines = [f"The worst regret found with {size}:"]
    rows = [("regime", "regret [95%]", "on", "best built-in tried")]
    for x in check.worst:
        regret = estimate_text(Estimate(x["regret"], x["regret_low"], x["regret_high"]))
        rival = f"{x['best_built_in']} {x['its_regret']:,.0f}" if x["best_built_in"] else ""
        place = x["environment"].get("corruption", {}).get("attack", x["environment"]["type"])
        rows.append((x["regime"], regret, place, rival))
    widths = [max(len(row[n]) for row in rows) for n in range(4)]
    return lines + ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def rounds_text(rounds: int) -> str:
    """Return the number in brief, as in 1.2e9, unless that would lose a digit."""
    brief = f"{rounds:.3g}".replace("e+0", "e").replace("e+", "e")
    return brief if float(brief) == rounds else str(rounds)


def _footer(check: Check) -> list[str]:
    rows = {"Failed": ", ".join(each["trial"] for each in check.faults[_SHOWN_FAULTS:])}
    rows["Passed"] = "; ".join(check.passed)
    if tried := check.tried:
        arms, horizons = (
            " to ".join(dict.fromkeys(map(horizon_text, tried[key])))
            for key in ("arms", "horizons")
        )
        instances, regimes = counted(tried["instances"], "instance"), ", ".join(check.regimes)
        families = counted(len(tried["families"]), "kind")
        rows["Tried"] = f"{instances} of {families} ({regimes}), K = {arms}, T = {horizons}"
    rows["Untried"] = "; ".join(check.untried)
    if check.rounds:
        rows["Effort"] = f"--rounds {rounds_text(check.rounds)} repeats this check"
    rows |= {"Figure": check.figure or "", "Results": "" if check.figure else check.results or ""}
    return [_wrapped(text, f"{name:{_HEADING_WIDTH}}") for name, text in rows.items() if text]
