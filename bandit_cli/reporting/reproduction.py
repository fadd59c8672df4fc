"""The reproduction's one screen, and its gate."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from bandit_cli.claims.testing import FAILING
from bandit_cli.reporting.paper import PROPOSED
from bandit_cli.reporting.paper.screen.adversarial import adversarial_table
from bandit_cli.reporting.paper.screen.stochastic import stochastic_table
from bandit_cli.reporting.paper.screen.ticks import ticks_table
from bandit_cli.reporting.paper.table_2.table import unmet_ticks
from bandit_cli.reporting.study import Study
from bandit_cli.reporting.tables.model import ReportTable
from bandit_cli.reporting.verdicts import as_line, never_tested, upper_bounds
from bandit_cli.reporting.verification import Finding, count_tests, verify
from bandit_cli.text import counted

_CLOSEST = ("stochastic", "corrupted", "adversarial", "Lemma 2", "Lemma 3", "Lemma 4")


@dataclass
class Reproduction:
    studies: list[Study]

    @cached_property
    def findings(self) -> list[Finding]:
        return verify(self.studies)

    @cached_property
    def tables(self) -> list[ReportTable]:
        return [
            ticks_table(self.studies),
            stochastic_table(self.studies),
            adversarial_table(self.studies, count_tests(self.studies)),
            self._closest(),
        ]

    def _closest(self) -> ReportTable:
        own = {(s.name, a.label) for s in self.studies for a in s.algorithms if a.type == PROPOSED}
        shares: dict[str, float] = {}
        for finding in self.findings:
            name, is_own = str(finding.name), (finding.experiment, finding.algorithm) in own
            is_the_papers = finding.source != "user" and name in _CLOSEST
            if is_own and is_the_papers and finding.kind == "finite" and finding.ratio is not None:
                shares[name] = max(shares.get(name, finding.ratio), finding.ratio)
        bounds = upper_bounds(self.findings)
        verdicts = Counter(each.verdict for each in self.findings)
        judged = counted(len(self.findings) - verdicts["not applicable"], "check")
        undecided = verdicts["inconclusive"] + verdicts["doubtful"]
        note = (
            f"Of {judged} over all algorithms, {verdicts['violated']:,} found a violation and "
            f"{undecided:,} could not decide. Uniform play would pass "
            f"{sum(bool(each.vacuous) for each in bounds):,} of the {len(bounds):,} that bound "
            "regret from above."
        )
        title = "The largest share of each of Proposed's finite bounds that these runs reached"
        headings = {name: name for name in _CLOSEST}
        return ReportTable("closest", title, headings, [shares] if shares else [], [note])

    def failures(self, sharp: bool) -> list[str]:
        """Return why the gate fails. If `sharp`, each bound must hold where uniform play fails."""
        untested = never_tested(self.studies, self.findings) if sharp else []
        failing = [as_line(each) for each in self.findings if each.verdict in FAILING]
        return [*unmet_ticks(self.tables[0]), *failing, *untested]
