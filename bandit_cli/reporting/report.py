"""One HTML file that needs no network and runs no script."""

import base64
import html
import io
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, cast

import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined

from bandit_cli import __version__
from bandit_cli.reporting.answers import Answer, algorithm_answers, arm_answers, claim_answers
from bandit_cli.reporting.contents import answers, build_tables, summary_tables
from bandit_cli.reporting.naming import Names
from bandit_cli.reporting.paper.table_2.table import score, tested_ticks
from bandit_cli.reporting.reproduction import Reproduction
from bandit_cli.reporting.study import Study
from bandit_cli.reporting.tables.arms import arms_table, data_environments
from bandit_cli.reporting.tables.labelling import renamed
from bandit_cli.reporting.tables.model import BEST, NO_ROWS, ReportTable
from bandit_cli.reporting.verdicts import place, tally, verdict_table
from bandit_cli.terminal import phrases
from bandit_cli.text import counted

if TYPE_CHECKING:
    from bandit_cli.reporting.figures.catalogue import Picture
    from bandit_cli.reporting.figures.options import Options

_DPI, _COLOURS = 110, 48
_PHONE_INCHES, _PHONE_DPI = 3.7, 200
_PHONE_FIGURES = 6  # the first few are drawn again, narrower, since each takes time
_HEADLINES, _AGAINST_T = ("constant", "league"), ("ratio", "growth")
_MOST_ANSWERED = 3  # with more experiments, each answer stands with its experiment
_MOST_FAILURES = 5
_DATA_AS_TRUTH = (
    "The algorithms played on the data as if it were the truth, so these intervals cover the seeds "
    "alone, and not the data's own noise."
)
# The style of each cell that holds a verdict.
_STYLES = {"✓ agrees": "holds", "✓ disagrees": "violated", "✓ inconclusive": "inconclusive"}
_STYLES |= {"holds": "holds", "violated": "violated", "doubtful": "doubtful"}


@lru_cache(4096)
def _cell(text: str, is_number: bool, heading: str) -> str:
    """Return a table's cell as escaped HTML, which the template takes as safe."""
    style = _STYLES.get(text)
    if is_number:
        style = "'n best'" if text.startswith(BEST) else "n"
    label = f' data-h="{html.escape(heading)}"' if text else ""  # a phone shows it beside the value
    return f"<td{f' class={style}' if style else ''}{label}>{html.escape(text)}</td>"


def _template(name: str) -> Any:
    templates = Environment(
        loader=PackageLoader("bandit_cli.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["cells"] = lambda *row: "".join(map(_cell, *row))  # Jinja's loops are slow
    templates.globals["phrases"] = phrases
    return templates.get_template(name)


def _embedded(png: bytes) -> str:
    """Return the image in base 64, with a palette, which takes a quarter of the bytes."""
    from PIL import Image

    image, stream = Image.open(io.BytesIO(png)).convert("RGB"), io.BytesIO()
    image.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        stream, "png"
    )
    return base64.b64encode(stream.getvalue()).decode()


def _experiment(study: Study, is_alone: bool, options: "Options") -> dict[str, Any]:
    from bandit_cli.reporting.figures.catalogue import pictures

    config = dict(study.record.config)
    seeds = config.get("seeds")
    if isinstance(seeds, list) and seeds == list(range(len(seeds))):
        config["seeds"] = len(seeds)
    notes = (note for environment in study.record.environments for note in environment.notes)
    # Among many experiments, a figure against T that has one point a line is not worth its room.
    skipped = () if is_alone or len(study.horizons) > 1 else _AGAINST_T
    return {
        "name": study.name,
        "record": study.record,
        "horizons": study.horizons,
        "notes": list(dict.fromkeys(notes)),
        "config": yaml.safe_dump(
            config, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        "figures": [each for each in pictures(study, options=options) if each.kind not in skipped],
    }


def _take_headline(experiments: list[dict[str, Any]]) -> "Picture | None":
    """Remove and return a figure that sums up an experiment, or else a lone experiment's first."""
    figures = [(figure, each["figures"]) for each in experiments for figure in each["figures"]]
    fitting = [pair for pair in figures if pair[0].kind in _HEADLINES]
    lone = figures if len(experiments) == 1 else []
    if lone and len(experiments[0]["horizons"]) == 1:  # a figure against T then has no lines
        lone = sorted(lone, key=lambda pair: pair[0].kind in _AGAINST_T)
    for figure, home in fitting or lone:
        home[:] = [each for each in home if each is not figure]
        return cast("Picture", figure)
    return None


def _drawn(picture: "Picture", for_phones: bool) -> dict[str, str | None]:
    narrow = replace(picture, options=replace(picture.options, size=_PHONE_INCHES))
    return {
        "caption": picture.caption,
        "image": _embedded(picture.render("png", _DPI)),
        "narrow": _embedded(narrow.render("png", _PHONE_DPI)) if for_phones else None,
    }


@dataclass(frozen=True)
class _Section:
    """Answers, and the tables that bear them out."""

    answers: list[Answer]
    tables: list[ReportTable]
    about: str = ""


def _reproduction(reproduction: Reproduction) -> _Section:
    failures = reproduction.failures(sharp=False)
    counts = Counter(each.verdict for each in reproduction.findings)
    checks = counted(counts["violated"], "check") if counts["violated"] else "No check"
    sentences = [
        score(reproduction.tables[0].rows),
        f"{checks} found a finite bound or lemma violated.",
    ]
    question = "Do measurements bear out the tables of Ito, Tsuchiya and Honda (COLT 2022)?"
    verdict = "violated" if counts["violated"] else "inconclusive" if failures else "holds"
    answer = Answer(question, [" ".join(sentences), *failures[:_MOST_FAILURES]], verdict)
    return _Section([answer], [each.for_reading for each in reproduction.tables])


def _sections(study: Study, claims: ReportTable | None, about: str, names: Names) -> list[_Section]:
    """Return the sections: a claim first, then the user's data, and then the algorithms."""
    rows = [row for row in claims.rows if row["experiment"] == study.name] if claims else []
    arms = [arms_table(each) for each in data_environments(study) if each.sample]
    results = [renamed(x.for_reading, names) for x in build_tables([study], True, ("results",))]
    if data_environments(study):
        results = [replace(each, notes=[*each.notes, _DATA_AS_TRUTH]) for each in results]
    sections = [
        _Section([*claim_answers(rows)], [replace(claims, rows=rows)] if claims and rows else []),
        _Section([*arm_answers(study), *algorithm_answers(study, names)], arms + results),
    ]
    return [replace(each, about=about) for each in sections if each.answers]


def render_report(studies: list[Study], labels: Mapping[str, str] | None = None) -> str:
    from bandit_cli.reporting.figures.lettering import spelled_out
    from bandit_cli.reporting.figures.options import Options

    options = Options(labels=labels)
    names = Names({name: spelled_out(text) for name, text in options.named.texts.items()})
    reproduction, tables = Reproduction(studies), [renamed(x, names) for x in build_tables(studies)]
    by_key, findings = {table.key: table for table in tables}, reproduction.findings
    experiments = [_experiment(study, len(studies) == 1, options) for study in studies]
    ticks = tested_ticks(by_key["2"].rows)
    is_paper = 2 * len(ticks) > sum(bool(row["paper"]) for row in by_key["2"].rows)
    opening = [_reproduction(reproduction)] if is_paper else []
    for study, each in zip(studies, experiments, strict=True):
        own = _sections(study, by_key.get("claims"), study.name if studies[1:] else "", names)
        leads = len(studies) <= _MOST_ANSWERED or study.claims or data_environments(study)
        each["sections"] = [] if leads and not is_paper else own
        opening += own if leads and not is_paper else []
    headline = _take_headline(experiments)
    for each in experiments:
        most = _PHONE_FIGURES - 1 if len(studies) == 1 else 0
        each["figures"] = [_drawn(figure, n < most) for n, figure in enumerate(each["figures"])]
    text: str = _template("report.html").render(
        version=__version__,
        opening=opening,
        headline=headline and _drawn(headline, True),
        experiments=experiments,
        leading=[table for table in tables if table.key == "published"],
        tables=[
            t for t in tables if t.key not in ("claims", "published") and (ticks or t.key != "2")
        ],
        no_rows=NO_ROWS,
        tally=tally(findings),
        by_claim=verdict_table(studies, findings),
        paper_claims=[finding for finding in findings if finding.experiment is None],
        unsettled={
            verdict: [each for each in findings if each.verdict == verdict]
            for verdict in ("violated", "doubtful", "inconclusive")
        },
        place=place,
    )
    return text


def render_summary(study: Study) -> str:
    """Return what `bandit run` prints, for a notebook."""
    tables = summary_tables(study)
    text: str = _template("summary.html").render(
        tables=tables, answers=answers(study, tables), warnings=study.record.warnings
    )
    return text
