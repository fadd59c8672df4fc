"""What a check found, as one screen."""

from __future__ import annotations

import textwrap
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bandit_cli.checking.lemmas import screen as lemma_screen
from bandit_cli.checking.rates import words as rate_words
from bandit_cli.estimation import Estimate
from bandit_cli.numerals import estimate_text, horizon_text, number
from bandit_cli.text import counted, printable, shortened

if TYPE_CHECKING:
    from bandit_cli.checking.answer import Check

# The answer fits a screen of 80 by 24.
_WIDTH, _HEIGHT, _BAR_WIDTH, _HEADING_WIDTH = 80, 24, 20, 9
_SHOWN_ROUNDS = 8
_LONGEST_CLAIM, _LONGEST_MESSAGE = 140, 320
_UNBROKEN = "\0"  # stands for a space at which no line may break


def screen_of(check: Check) -> str:
    parts = [_opening(check), *(_finding(check, *each) for each in _shown_findings(check))]
    parts += [_rates(check), _instance(check), _worst(check), _footer(check)]
    if check.lemmas and check.verdict != "faulty":
        parts = _with_lemmas(check, parts)
    return printable("\n\n".join("\n".join(lines) for lines in parts if lines))


def _with_lemmas(check: Check, parts: list[list[str]]) -> list[list[str]]:
    """Put them after the opening. A bound or a doubt needs the room of the trials that passed."""
    opening, middle, footer = parts[0], list(filter(None, parts[1:-1])), parts[-1]
    if middle:
        footer = _footer(replace(check, passed=[]))
    if check.claim and _lemma_headline(check):
        verdict: Any = "violated" if check.counterexample else "survived"
        alone = replace(check, verdict=verdict, lemmas=[], doubts=[])
        opening = [*opening, _wrapped(_headline(alone), "The bound: ")]
    used = sum("\n".join(each).count("\n") + 2 for each in (opening, *middle, footer))
    room = (_HEIGHT - used + 1) // len(check.lemmas) - 1
    return [
        opening,
        *(lemma_screen.lines(x, room, _wrapped) for x in check.lemmas),
        *middle,
        footer,
    ]


def _lemma_headline(check: Check) -> str | None:
    if check.counterexample and "violated" not in [each["verdict"] for each in check.lemmas]:
        return None
    return lemma_screen.headline(check.algorithm, check.lemmas, not (check.claim or check.doubts))


def _wrapped(text: str, first: str = "") -> str:
    kept = text.replace(" = ", f"{_UNBROKEN}={_UNBROKEN}").replace(
        "--rounds ", f"--rounds{_UNBROKEN}"
    )
    options: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    options |= {"initial_indent": first, "subsequent_indent": " " * len(first)}
    return textwrap.fill(kept, _WIDTH, **options).replace(_UNBROKEN, " ")


def _opening(check: Check) -> list[str]:
    """What was assumed is the second line, so a headline before it stays whole."""
    if not check.assumed:
        return [_wrapped(_headline(check), f"{check.verdict}: ")]
    return [f"{check.verdict}: {_headline(check)}", _wrapped(check.assumed["words"], "assumed: ")]


def _headline(check: Check) -> str:
    name, claim = check.algorithm, shortened(check.claim or "", _LONGEST_CLAIM)
    if check.verdict == "faulty":
        return f"{name} failed {counted(len(check.faults), 'trial')} of its code."
    if words := _lemma_headline(check):
        return words
    if check.verdict == "violated":
        return f"{name} breaks {claim}."
    if check.trend and check.trend["is_within_claim"]:
        return rate_words.doubt(check.trend, name, claim)
    if check.instance and check.instance["is_beyond"]:
        return f"{name} seems to break {claim}, but the runs are too few to be sure."
    if check.doubts:
        rest = f" No violation of {claim} was found." if check.instance else ""
        rest = " The claim is vacuous." if check.vacuous else rest
        return f"{name} raised a doubt in {counted(len(check.doubts), 'trial')} of its code.{rest}"
    if claim and not check.instance:
        return f"there was no time to try {claim} on {name}. Allow more --minutes."
    if check.vacuous:
        return f"the claim is vacuous. No algorithm could fail {claim} on the instances tried."
    if check.constant is not None:
        found = rate_words.survival(check.constant, check.growth)
        return f"{found} That is for {name} and {claim}, and is no proof."
    if claim:
        return f"no violation of {claim} was found for {name}. This is no proof."
    if check.cut_short:
        return f"no fault was found in {name}, but the check was cut short."
    return f"no fault was found in {name}. Give --upper to attack a bound too."


def _size(arms: int, horizon: int) -> str:
    return f"K = {arms:,} and T = {horizon_text(horizon)}"


def _shown_findings(check: Check) -> list[tuple[str, dict[str, Any]]]:
    """Return as many as fit on the screen, with the word for each. The footer names the rest."""
    found = [*(("Failed", x) for x in check.faults), *(("Doubt from", x) for x in check.doubts)]
    return found[: 0 if check.verdict == "violated" else 1]


def _finding(check: Check, word: str, found: dict[str, Any]) -> list[str]:
    first, *traceback = found["message"].splitlines()
    size = f", with {_size(found['arms'], found['horizon'])}" if found["arms"] else ""
    error = [each for each in traceback if each[:1].strip() and "Traceback" not in each]
    what = shortened(" ".join([first, *error[-1:]]), _LONGEST_MESSAGE)
    rows = {"line": found["line"], "input": found["input"], "expected": found["expected"]}
    if history := found["history"]:
        takes_rewards = check.assumed and check.assumed["takes"] == "rewards"
        shown = [(arm, 1 - x if takes_rewards else x) for arm, x in history[-_SHOWN_ROUNDS:]]
        pairs = " ".join(f"({arm},{_UNBROKEN}{value:.3g})" for arm, value in shown)
        earlier = "… " if len(history) > _SHOWN_ROUNDS else ""
        noun = "reward" if takes_rewards else "loss"
        rows["history"] = f"(arm,{_UNBROKEN}{noun}) up to round {len(history):,}: {earlier}{pairs}"
    lines = [_wrapped(f'{word} "{found["trial"]}"{size}:'), _wrapped(what, "  ")]
    return lines + [_wrapped(x, f"  {name:{_HEADING_WIDTH}}") for name, x in rows.items() if x]


def _rates(check: Check) -> list[str]:
    if check.vacuous or (check.constant is None and not check.trend):
        return []
    rows = rate_words.rows(check.growth, only_growing=bool(check.trend))
    lines = ["The worst ratio of regret to formula, as each size grows:"] if rows else []
    lines += [_wrapped(text, f"  {name:4} ") for name, text in rows]
    return lines + ([_wrapped(rate_words.meaning(check.trend))] if check.trend else [])


def _instance(check: Check) -> list[str]:
    if not (x := check.instance):
        return []
    start = "With" if check.counterexample else "The tightest instance has"
    lines = [_wrapped(f"{start} {_size(x['arms'], x['horizon'])}, against {x['words']}:")]
    key = "regret" if x["bound"] is None else "measured"
    found = Estimate(x[key], x[f"{key}_low"], x[f"{key}_high"])
    name, seeds = x.get("measure", "regret"), f"{x['seeds']:,} fresh seeds"
    if check.constant is not None:
        text = f"{name} is {estimate_text(found)} on {seeds}, a ratio of {check.ratio:.3g}."
        return [*lines, _wrapped(text, "  ")]
    if name != "regret":
        share = x["share"]
        beyond = "" if share is None else f"; {share:.2%} of the runs are beyond the bound"
        lines.append(_wrapped(f"This measures {name}{beyond}.", "  "))
    noun = "regret" if x.get("arm") is None else "pulls"
    bars = [(noun, found.value, f"{estimate_text(found)}, {seeds}")]
    if x["bound"] is not None:
        bars.append(("bound", x["bound"], number(x["bound"])))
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
    if not check.worst or check.doubts:  # for which it makes room
        return []
    size = _size(check.worst[0]["arms"], check.worst[0]["horizon"])
    lines = [f"The worst regret found with {size}:"]
    rows = [("regime", "regret [95%]", "against", "best built-in tried")]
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
    shown = [found for _, found in _shown_findings(check)]
    rows = {
        name: "; ".join(each["trial"] for each in found if each not in shown)
        for name, found in (("Failed", check.faults), ("Doubts", check.doubts))
    }
    rows = {name: f"{trials} (details in --format json)" for name, trials in rows.items() if trials}
    rows |= {"Passed": "; ".join(check.passed), "Form": check.form or ""}
    if tried := check.tried:
        arms, horizons = (
            " to ".join(dict.fromkeys(map(horizon_text, tried[key])))
            for key in ("arms", "horizons")
        )
        instances, regimes = counted(tried["instances"], "instance"), ", ".join(check.regimes)
        families = counted(len(tried["families"]), "kind")
        rows["Tried"] = f"{instances} of {families} ({regimes}), K = {arms}, T = {horizons}"
    rows["Skipped"] = "; ".join(
        f"{counted(each['instances'], 'instance')}, as {each['reason']}" for each in check.skipped
    )
    rows["Untried"] = "; ".join(check.untried)
    if check.cut_short:
        rows["Time"] = f"--minutes cut short: {'; '.join(check.cut_short)}"
    if check.rounds:
        in_full = " in full" if check.cut_short else ""
        rows["Effort"] = f"--rounds {rounds_text(check.rounds)} repeats this check{in_full}"
    rows |= {"Figure": check.figure or "", "Results": "" if check.figure else check.results or ""}
    return [_wrapped(text, f"{name:{_HEADING_WIDTH}}") for name, text in rows.items() if text]
