"""Whether a data file is a table, a log or counts. It is guessed only if one reading is clear."""

import re
from typing import Any

import numpy as np

from bandit_cli.datafiles.batches import start
from bandit_cli.datafiles.columns import Sample, skipped_columns
from bandit_cli.datafiles.grid import SHEET, Grid, TableError
from bandit_cli.datafiles.levels import RUNNING_LEVELS, are_levels
from bandit_cli.datafiles.loss_table import looks_observed
from bandit_cli.datafiles.names import ARM, LEVELS, OUTCOME, SUCCESSES, TRIALS
from bandit_cli.datafiles.summaries import TOTAL, without_summaries
from bandit_cli.guessing.choices import Choices, DoubtError
from bandit_cli.guessing.direction import likely_success
from bandit_cli.guessing.survey import Column, survey
from bandit_cli.text import folded, shortened

# These name what was tried, whatever other factors a file has. Those of `_ARM` only may.
_TRIED = (
    "((ab|a b|test|experiment|exp|assigned|study|treatment) )?(arm|action|variant|variation"
    "|treatment|treat|treated|trt|group|grp|bucket|condition|version|variety)( (type|label))?"
)
_ARM = f"{_TRIED}|{ARM}|drug|dose|therapy|intervention|diet|method|design|model|algorithm|policy"
_OUTCOME = f"{OUTCOME}|{SUCCESSES}|purchased|retained|survived|died|death|yield|status|mean|y"
_AMOUNT = "revenue|cost|spend|price|amount|score|rating|value|latency|mean|average|yield|age"
_CONTROL = "control|placebo"
_FREQUENCY = "freq|frequency"  # `count` and `n` could as well be outcomes
_COVARIATE = "age|sex|gender|male|female|race|country|region|city|state|device|browser|os|platform"
_PROPENSITY = "propensity|propensity score|pscore|probability|prob|action prob"
_MOST_WORDS = 12  # in a column of outcomes


def _only(columns: list[Column]) -> Column | None:
    return columns[0] if len(columns) == 1 else None


def _named(columns: list[Column], pattern: str) -> list[Column]:
    return [column for column in columns if column.named(pattern)]


def _with_words(column: Column) -> str:
    return f"{column} holds words ({shortened(', '.join(column.words[:_MOST_WORDS]), 200)})"


def _holder(columns: list[Column], words: tuple[str, ...]) -> Column | None:
    """Return the column in which the words of `--success` stand."""
    wanted = set(map(folded, words))
    found = [c for c in columns if wanted and wanted <= set(map(folded, c.cells))]
    if wanted and len(found) != 1:
        cause = f"{'several columns hold' if found else 'no column holds'} the words of --success"
        cause += "".join(
            f"\n  {_with_words(c)}" for c in columns if c.is_factor and not c.is_numeric
        )
        example = found[0].key if found else "COLUMN"
        raise DoubtError([cause], {"from one column": {"value": example}})
    return _only(found)


class _Roles:
    """The columns that could be the arm, an outcome or trials, with the likeliest first."""

    def __init__(self, grid: Grid, choices: Choices) -> None:
        self.sample = Sample(grid)
        columns = survey(self.sample)
        arm = SHEET if grid.has_sheets else choices.arm
        self.arm, self.value, self.trials, self.frequency = (
            None if name is None else self._given(columns, grid.find(name))
            for name in (arm, choices.value, choices.trials, choices.frequency)
        )
        self.value = self.value or _holder(columns, choices.success)
        fixed = [c for c in columns if c.place in grid.narrowed and len(c.cells) == 1]
        taken = (self.arm, self.value, self.trials, self.frequency, *fixed)
        free = [c for c in columns if c not in taken]
        self.propensities = [
            c
            for c in _named(free, _PROPENSITY)
            if len(c.numbers) and 0 < c.numbers.min() <= c.numbers.max() <= 1
        ]
        self.free = free = [c for c in free if c not in self.propensities]
        self.measures = [c for c in free if c.is_numeric and not (c.is_identifier or c.is_design)]
        self.tallies = [c for c in _named(self.measures, TRIALS) if c.is_whole and not c.is_binary]
        has_counts = self.trials or self.tallies or len(_named(self.measures, LEVELS)) > 1
        varied = [c for c in free if c.distinct > 1]
        # Beside a column `control`, the column `treatment` is one arm of a table.
        is_wide = bool(_named(self.measures, _CONTROL))
        self.named_arms = [
            c
            for c in _named(varied, _ARM)
            if not c.is_numeric
            or (not is_wide and (c.is_factor or (c.is_whole and (c.repeats or has_counts))))
        ]
        factors = [c for c in varied if c.is_factor and not c.is_time]
        labels = [c for c in varied if not (c.is_numeric or c.is_time)]
        others = factors + labels * bool(has_counts or not factors)
        others.sort(key=lambda c: (c.is_design, c.named(_OUTCOME), c.is_numeric, not c.repeats))
        tried = _named(self.named_arms, _TRIED)
        self.arms = list(dict.fromkeys(tried + self.named_arms + others))

    @staticmethod
    def _given(columns: list[Column], place: int) -> Column:
        for column in columns:
            if column.place == place:
                return column
        raise TableError("that column is hidden; show it in the workbook")

    def outcomes(self, arm: Column | None) -> list[Column]:
        columns = [c for c in self.measures if c is not arm and c.distinct > 1]
        columns = columns or [c for c in self.measures if c is not arm]
        return sorted(
            columns,
            key=lambda c: (
                c in self.named_arms or c in self.tallies or c.may_be_identifier,
                c.named(_COVARIATE),
                not c.named(_OUTCOME),
                c.is_factor and not c.is_binary,
                -c.place,
            ),
        )

    def outcomes_in_words(self, arm: Column | None) -> list[Column]:
        """Without a sign in its name, any few words may be outcomes, but only if no numbers are."""
        columns = [self.value] if self.value else self.free[::-1]
        worded = [c for c in columns if not (c.is_numeric or c.is_time or c is arm) and c.distinct]
        few = [c for c in worded if 1 < c.distinct <= _MOST_WORDS and not c.named(_COVARIATE)]
        has_numbers = any(not c.named(_COVARIATE) for c in self.outcomes(arm))
        return worded if self.value else _named(worded, _OUTCOME) or ([] if has_numbers else few)

    def tally(self, arm: Column) -> tuple[Column, Column] | None:
        """Return the outcomes and their frequencies, if a row may count an outcome of an arm."""
        for outcome in [self.value] if self.value else self.free:
            counts = [c for c in self.measures if c.is_whole and c not in (arm, outcome)]
            is_listed = outcome is not arm and arm.rows == arm.distinct * outcome.distinct
            is_outcome = outcome.named(_OUTCOME) and (outcome.is_binary or not outcome.is_numeric)
            if is_listed and is_outcome and len(counts) == 1:
                return outcome, counts[0]
        return None

    def clear_arm(self) -> Column | None:
        if self.arm or len(self.named_arms) > 1:
            return self.arm
        outcome = self.value or _only(self.outcomes(_only(self.named_arms)))
        rivals = [
            c
            for c in self.arms
            if c not in (outcome, *self.named_arms, *self.tallies)
            and not (c.is_design or (c.is_numeric and c.named(f"{_OUTCOME}|{LEVELS}")))
        ]
        if not self.named_arms:
            arm = _only(rivals)
            is_label = arm and (arm.has_id_name or not (arm.is_numeric or arm.named(_OUTCOME)))
            return arm if is_label else None
        is_clear = self.named_arms[0].named(_TRIED) or all(c.named(_COVARIATE) for c in rivals)
        return self.named_arms[0] if is_clear else None

    def trials_of(self, value: Column, arm: Column) -> list[Column]:
        """The columns in which `value` could count successes. A 0 or 1 on each row is a log's."""
        is_count = value.is_whole and not value.named(_AMOUNT)
        if self.trials or not is_count or (value.is_binary and arm.repeats):
            return [self.trials] if self.trials else []
        faults = 0.5 if value.named(SUCCESSES) else 1e-9  # which the reader is to name
        return [
            c
            for c in self.tallies
            if not (c.may_be_identifier and arm.repeats and value.numbers.max() < 10)
            if c not in (value, arm) and ((value.head > c.head) | (value.head < 0)).mean() < faults
        ]

    def clear_value(self, arm: Column) -> Column | None:
        if self.value:
            return self.value
        outcomes = self.outcomes(arm)
        if counts := [c for c in outcomes if self.trials_of(c, arm) and c.is_whole]:
            value = _only(counts)
            return value if value and (value.named(SUCCESSES) or not arm.repeats) else None
        named = _named(outcomes, _OUTCOME)
        ids = [c for c in outcomes if named and c.may_be_identifier and c not in self.tallies]
        rest = [c for c in outcomes if not (c in ids or c.named(_COVARIATE))]
        value = _only(list(dict.fromkeys(named + rest)))
        if not value or not arm.repeats or (value.may_be_identifier and not named):
            return None
        others = [c for c in self.free if c not in (arm, value)]
        is_frequency = value.named(_FREQUENCY) or (
            value.named(TRIALS) and any(c.is_factor and not c.is_design for c in others)
        )
        has_words = any(not c.is_numeric for c in _named(others, _OUTCOME))
        return None if is_frequency or has_words else value

    def levels(self, arm: Column) -> dict[str, float]:
        def rank(column: Column) -> tuple[int, int, str]:
            place = next(n for n, level in enumerate(LEVELS.split("|")) if column.named(level))
            return place, len(column.name), column.name

        votes = sorted((c for c in _named(self.measures, LEVELS) if c.is_whole), key=rank)
        if len(votes) < 2 or arm.repeats or self.value or self.trials:
            return {}
        rest = [c for c in self.measures if c.is_whole and c not in (arm, *votes, *self.tallies)]
        if not all(c.named("vote|rank") for c in rest):  # it may be a level of an unknown name
            return {}
        return {c.key: round(n / (len(votes) - 1), 4) for n, c in enumerate(votes)}

    def table_arms(self) -> list[Column]:
        skipped = skipped_columns(self.sample)
        return [c for c in self.free if c.place not in skipped and not c.is_identifier]

    def is_table(self) -> bool:
        """Nothing names an arm, and the columns look like one quantity, measured for each."""
        arms = self.table_arms()
        labels = [c for c in self.free if c.has_id_name or not c.is_numeric]
        has_factor = any(c.is_factor and c.distinct > 1 and not c.is_design for c in labels)
        if has_factor or self.named_arms or len(arms) < 2 or not all(len(c.numbers) for c in arms):
            return False
        known = f"{_OUTCOME}|{TRIALS}|{LEVELS}|{_COVARIATE}"
        roles = [c for c in arms if c.is_design or (c.named(known) and len(c.name) > 1)]
        if len(roles) >= len(arms) / 10 or len({c.is_binary for c in arms if c.distinct > 1}) > 1:
            return False
        words = [set(re.findall(r"[^\W\d_]+", c.name.lower())) for c in arms]
        if {"x"} in words and {"y"} in words:
            return False
        is_series = set.intersection(*words) or all(len("".join(each)) < 2 for each in words)
        if all(c.is_binary for c in arms):  # any facts about a user may be 0 or 1
            return bool(is_series or _named(arms, _CONTROL))
        if all(0 <= c.numbers.min() <= c.numbers.max() <= 1 for c in arms):
            return True
        # Any two quantities may be alike by chance, so a pair needs a sign in its names or rows.
        is_timed = any(c.is_design and c.name and not c.has_id_name for c in self.free)
        return bool(len(arms) > 2 or is_series or is_timed) and _are_alike(arms)


def _are_alike(columns: list[Column]) -> bool:
    """Whether their usual ranges meet or nearly so, and have much the same size."""
    lows, highs = np.array([np.quantile(c.numbers, (0.05, 0.95)) for c in columns]).T
    sizes = np.maximum(abs(lows), abs(highs))
    is_near = lows.max() - highs.min() <= (highs - lows).min() / 2
    return bool(is_near and sizes.max() <= 2.5 * sizes.min())


def _table_entry(roles: _Roles) -> dict[str, Any]:
    arms, skipped = roles.table_arms(), skipped_columns(roles.sample)
    is_default = len(arms) + len(skipped) == len(roles.sample.columns)
    if len(arms) < 2 or (is_default and not looks_observed(roles.sample)):
        return {"type": "table"}
    return {"type": "table", "columns": [column.key for column in arms]}


def _naming(arm: Column, value: Column) -> dict[str, Any]:
    words = {} if value.is_numeric else {"success": (likely_success(value.words),)}
    return {"arm": arm.key, "value": value.key} | words


def _doubt(roles: _Roles, arm: Column | None, may_be_table: bool) -> DoubtError:
    def listed(what: str, columns: list[Column]) -> str:
        more = f", and {len(columns) - 30:,} more" * (len(columns) > 30)
        found = f"{what} could be: {', '.join(map(str, columns[:30]))}{more}"
        return f"  {found}" if columns else f"  no column looks like {what}"

    outcomes = [roles.value] if roles.value else roles.outcomes(arm)
    arms = [arm] if arm else [c for c in roles.arms if [c] != outcomes]
    worded = roles.outcomes_in_words(arms[0] if arms else None)
    lines = ["it is not clear how to read it", listed("the arm", arms)]
    lines.append(listed("the outcome", outcomes or worded))
    outcomes = [c for c in outcomes if not (c in worded or (worded and c.named(_COVARIATE)))]
    for column in worded[:3]:
        lines.append(f"  {_with_words(column)}; --success says which count as 1")
    if len(_named(roles.measures, LEVELS)) > 1:
        lines.append("  if its columns count votes, write a `counts` entry with `levels` by hand")
    ways: dict[str, dict[str, Any]] = {}
    if arms and (tally := roles.tally(arms[0])):
        options = _naming(arms[0], tally[0]) | {"frequency": tally[1].key}
        return DoubtError(lines, {"with a count for each arm and outcome": options})
    for first, value in [(a, v) for a in arms[:2] for v in outcomes[:2] if a is not v][:1]:
        trials, successes = roles.trials_of(value, first), value
        if not trials and (first.repeats or not may_be_table):
            ways["as a log, with a row for each event"] = _naming(first, value)
            is_tally = not first.repeats or first.rows == first.distinct * value.distinct
            if is_tally or _named(outcomes, _FREQUENCY):
                lines.append("  if a row sums up many events, a log would still count it as one")
        if not trials and value.is_whole:  # a column may hold trials without being called so
            wholes = [c for c in outcomes if c.is_whole and c is not first]
            totals = [c for c in wholes if not first.repeats or c in roles.tallies]
            pairs = [(c, v) for v in wholes for c in totals if (c.head > v.head).all()]
            for larger, smaller in [(c, v) for c, v in pairs if not v.is_binary][:1]:
                trials, successes = [larger], smaller
        if trials:
            lines.append(listed("the number of trials", trials))
            options = _naming(first, successes) | {"trials": trials[0].key}
            ways["as counts of successes in trials"] = options
    for first, value in zip(arms[:1], worded[:1], strict=False):
        ways["with outcomes in words"] = _naming(first, value)
    if may_be_table and len(wide := roles.table_arms()) > 1:
        if are_levels(np.column_stack([each.head for each in wide])):
            lines.append(f"  {RUNNING_LEVELS}")
        ways["as a table, with a column for each arm"] = {"table": True}
    if not ways:
        ways["by naming its columns"] = {"arm": "COLUMN", "value": "COLUMN"}
    return DoubtError(lines, ways)


def guess_entry(grid: Grid, choices: Choices) -> dict[str, Any]:
    """The type, and the keys that name columns. Raises DoubtError or TableError."""
    start(grid, without_summaries(grid, [0], TOTAL, leading=False))  # a mean is no whole count
    roles = _Roles(grid, choices)
    for name in choices.pool:
        grid.find(name)
    is_open = not (roles.arm or roles.value or roles.trials or roles.frequency)
    if choices.table or (is_open and roles.is_table()):
        return _table_entry(roles)
    arm = roles.clear_arm()
    if arm and (levels := roles.levels(arm)):
        return {"type": "counts", "arm": arm.key, "levels": levels}
    value = arm and roles.clear_value(arm)
    is_log = choices.success or choices.frequency
    trials = roles.trials_of(value, arm) if arm and value and not is_log else []
    has_words = not choices.success and value in roles.outcomes_in_words(arm)
    if not (arm and value) or len(trials) > 1 or has_words:
        raise _doubt(roles, arm, is_open and not roles.named_arms)
    if trials:
        return {"type": "counts", "arm": arm.key, "trials": trials[0].key, "successes": value.key}
    entry: dict[str, Any] = {"type": "log", "arm": arm.key, "value": value.key}
    entry |= {"success": list(choices.success)} if choices.success else {}
    if roles.frequency:
        return entry | {"frequency": roles.frequency.key}
    return entry | ({"propensity": roles.propensities[0].key} if roles.propensities else {})
