"""The findings of `verify`: a line for each check, or one screen with a row for each claim."""

from collections import Counter, defaultdict
from typing import get_args

from bandit_cli.claims.testing import Verdict
from bandit_cli.numerals import horizon_text
from bandit_cli.reporting.formats.plain import as_text
from bandit_cli.reporting.study import Study
from bandit_cli.reporting.tables.model import ReportTable, Row
from bandit_cli.reporting.verification import NEGATIVE_REGRET, Finding
from bandit_cli.terminal import lines_of, paragraph
from bandit_cli.text import counted, one_line

_HEADINGS = {
    "algorithm": "algorithm",
    "claim": "claim",
    "holds": "hold",
    "inconclusive": "inconclusive",
    "doubtful": "doubtful",
    "violated": "violated",
    "sharp": "not vacuous",
    "tightest": "tightest ratio",
}
_ALL = "(several)"
_VERDICT_WIDTH = 15


def place(finding: Finding) -> str:
    if finding.horizon is None:
        return "paper"
    labels = (finding.experiment, finding.environment, finding.algorithm)
    return one_line(" · ".join([*map(str, labels), f"T = {horizon_text(finding.horizon)}"]))


def as_line(finding: Finding, width: int | None = None) -> str:
    """Return a finding on one line, or with its parts under each other if that is too wide."""
    caveat = f" (caveat: {finding.caveat})" if finding.caveat else ""
    parts = [place(finding), finding.claim, finding.detail + caveat]
    verdict = finding.verdict.ljust(_VERDICT_WIDTH)
    line = verdict + " | ".join(parts)
    if width is None or len(line) <= width:
        return line
    lines = (each for part in parts for each in lines_of(part, width - _VERDICT_WIDTH))
    return verdict + ("\n" + " " * _VERDICT_WIDTH).join(lines)


def tally(findings: list[Finding]) -> str:
    counts = Counter(finding.verdict for finding in findings)
    present = (verdict for verdict in get_args(Verdict) if counts[verdict])
    parts = [f"{counts[verdict]:,} {_HEADINGS.get(verdict, verdict)}" for verdict in present]
    return f"{counted(len(findings), 'claim')}: {', '.join(parts)}"


def _is_judged(finding: Finding) -> bool:
    return finding.experiment is not None and finding.verdict != "not applicable"


def _is_upper_bound(finding: Finding) -> bool:
    """Return whether it bounds regret from above, so that uniform play can be held against it."""
    return finding.vacuous is not None and finding.side == "upper"


def _holds_where_uniform_play_fails(finding: Finding) -> bool:
    return finding.verdict == "holds" and finding.vacuous is False


def _by_claim(
    studies: list[Study], findings: list[Finding]
) -> dict[tuple[str, str], list[Finding]]:
    families = {(s.name, each.label): each.family for s in studies for each in s.algorithms}
    groups = defaultdict(list)
    for finding in filter(_is_judged, findings):
        is_about_one = finding.source == "user" or _is_upper_bound(finding)
        owner = families[str(finding.experiment), str(finding.algorithm)]
        groups[owner if is_about_one else _ALL, finding.claim].append(finding)
    return dict(sorted(groups.items(), key=lambda item: (item[0][0] == _ALL, item[0][0])))


def _row(findings: list[Finding]) -> Row:
    row: Row = dict(Counter(finding.verdict for finding in findings))
    is_lower = findings[0].side == "lower"
    if not is_lower and any(finding.vacuous is not None for finding in findings):
        row["sharp"] = sum(map(_holds_where_uniform_play_fails, findings))
    ratios = [finding.ratio for finding in findings if finding.ratio is not None]
    return row | {"tightest": (min if is_lower else max)(ratios, default=None)}


def _short_title(finding: Finding) -> str:
    """Return the claim, without the words that most rows would share."""
    if finding.source == "built-in" and finding.side == "upper":
        return one_line(f"{finding.name}: {finding.formula}")
    return one_line(finding.claim)


def verdict_table(studies: list[Study], findings: list[Finding]) -> ReportTable:
    rows = [
        {"algorithm": algorithm, "claim": _short_title(group[0])} | _row(group)
        for (algorithm, _), group in _by_claim(studies, findings).items()
    ]
    notes = [
        "Not vacuous counts the checks that hold where uniform play would fail. The ratio is "
        "measured over bound."
    ]
    return ReportTable("verdicts", "Checks by claim", _HEADINGS, rows, notes)


def never_tested(studies: list[Study], findings: list[Finding]) -> list[str]:
    """Return the upper bounds on regret that held only where uniform play would pass them too."""
    return [
        one_line(f"never seen to hold where uniform play would fail: {algorithm}: {claim}")
        for (algorithm, claim), group in _by_claim(studies, findings).items()
        if _is_upper_bound(group[0]) and not any(map(_holds_where_uniform_play_fails, group))
    ]


def upper_bounds(findings: list[Finding]) -> list[Finding]:
    """Return the checks of finite upper bounds on regret."""
    return [each for each in findings if _is_judged(each) and _is_upper_bound(each)]


def _never_applied(findings: list[Finding]) -> list[str]:
    """Return a sentence on each finite claim of a user's that no cell could test."""
    stated = [each for each in findings if each.source == "user" and each.kind == "finite"]
    judged = {each.name for each in stated if _is_judged(each)}
    reasons = {each.name: each.detail for each in stated if each.name not in judged}
    return [one_line(f"`{name}` was checked nowhere: {why}.") for name, why in reasons.items()]


def summary_text(studies: list[Study], findings: list[Finding], width: int | None = None) -> str:
    """Return one screen. Everything that needs attention comes last, where it stays in view."""
    of_paper = Counter(finding.verdict for finding in findings if finding.experiment is None)
    bounds = upper_bounds(findings)
    sharp = sum(map(_holds_where_uniform_play_fails, bounds))
    by_urgency = ("inconclusive", "doubtful", "violated")
    unsettled = [each for verdict in by_urgency for each in findings if each.verdict == verdict]
    negative = sum(finding.reason == "negative regret" for finding in findings)
    remarks = [f"{counted(negative, 'check')} held {NEGATIVE_REGRET}."] if negative else []
    remarks += [
        *_never_applied(findings),
        f"{of_paper['holds']} of the paper's {of_paper.total()} numerical claims hold.",
        f"Of {counted(len(bounds), 'check')} of upper bounds, {sharp:,} hold and are not vacuous.",
        f"{tally(findings)}. --all lists them.",
    ]
    lines = [*(as_line(each, width) for each in unsettled), *(paragraph(r, width) for r in remarks)]
    return "\n".join([as_text([verdict_table(studies, findings)], width), "", *lines])
