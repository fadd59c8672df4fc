"""What the commands show: the general tables, put together with the paper's."""

from collections.abc import Callable

from bandit_cli.reporting.answers import Answer, algorithm_answers, arm_answers, claim_answers
from bandit_cli.reporting.claims_table import claims_table
from bandit_cli.reporting.naming import AS_IN_THE_CONFIG, Names
from bandit_cli.reporting.paper.bound_tables import corruption_table, table_3, table_4
from bandit_cli.reporting.paper.table_1 import table_1
from bandit_cli.reporting.paper.table_2.table import table_2, tested_ticks
from bandit_cli.reporting.study import Study
from bandit_cli.reporting.tables.comparison import comparison_table, published_table
from bandit_cli.reporting.tables.labelling import with_dynamic_marks
from bandit_cli.reporting.tables.league import league_table
from bandit_cli.reporting.tables.model import ReportTable
from bandit_cli.reporting.tables.results import results_tables
from bandit_cli.reporting.tables.summary import summary_table

_BUILDERS: dict[str, Callable[[list[Study], bool], ReportTable]] = {
    "1": table_1,
    "2": table_2,
    "3": table_3,
    "4": table_4,
    "corruption": corruption_table,
    "claims": claims_table,
    "published": published_table,
    "league": league_table,
    "comparison": comparison_table,
}
_NEEDS = {
    "2": "These runs test no tick of Table 2. `bandit reproduce` tests them all, and "
    "`--only 2 --long` says what is lacking here.",
    "3": "Table 3 needs a stochastic environment. `--only 3` shows it for a large sweep too.",
    "4": "Table 4 needs an adversary or a search. `--only 4` shows its bounds beside these runs.",
}
_ONLY_WITH_ROWS = ("corruption", "claims", "published", "league")


def build_tables(
    studies: list[Study], brief: bool = False, only: tuple[str, ...] = ()
) -> list[ReportTable]:
    found = {study.name: study.record.environments for study in studies}
    tables = [
        with_dynamic_marks(build(studies, brief), found)
        for key, build in _BUILDERS.items()
        if key in only or not only
    ]
    tables += results_tables(studies, brief) if "results" in only else []
    return [table for table in tables if table.rows or table.key not in _ONLY_WITH_ROWS or only]


def first_screen(studies: list[Study], brief: bool) -> tuple[list[ReportTable], list[str]]:
    """Return the results and then the tables that these runs test, and how to get the others."""
    results = results_tables(studies, True) or results_tables(studies, brief)
    others = build_tables(studies, True, tuple(key for key in _BUILDERS if key != "comparison"))
    shown = [x for x in others if (tested_ticks(x.rows) if x.key == "2" else x.rows)]
    lines = [text for key, text in _NEEDS.items() if key not in (each.key for each in shown)]
    return results + shown, [
        *lines,
        "`--only comparison` shows each pair, and `--all` the long tables.",
    ]


def summary_tables(study: Study) -> list[ReportTable]:
    further = build_tables([study], only=("claims", "published"))
    summary = with_dynamic_marks(summary_table(study), {study.name: study.record.environments})
    return [summary, *(table for table in further if table.rows)]


def answers(
    study: Study, tables: list[ReportTable], names: Names = AS_IN_THE_CONFIG
) -> list[Answer]:
    """Return what the experiment shows. Verdicts are read off the table of claims, if given."""
    claims = [row for table in tables if table.key == "claims" for row in table.rows]
    return [*arm_answers(study), *algorithm_answers(study, names), *claim_answers(claims)]
