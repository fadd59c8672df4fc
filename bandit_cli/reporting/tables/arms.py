"""Which arm of a user's data is best, by the data's own observations."""

from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from bandit_cli.estimation import Estimate
from bandit_cli.records import EnvironmentRecord, Sample
from bandit_cli.reporting.study import Study
from bandit_cli.reporting.tables.model import ReportTable, Row
from bandit_cli.reporting.tables.ranking import tail_among
from bandit_cli.text import counted

_MOST_ROWS = 20
_HEADINGS = {"arm": "arm", "count": "observations", "mean": "mean", "lead": "the best one's lead"}
_HEADINGS["standing"] = "standing"


def data_environments(study: Study) -> list[EnvironmentRecord]:
    """Return one environment for each reading of a file, however many variants use it."""
    readings: dict[str, EnvironmentRecord] = {}
    for each in study.environments():
        if each.arm_names and each.notes:
            readings.setdefault(str(each.notes), each)
    return list(readings.values())


def source_of(environment: EnvironmentRecord) -> str:
    return str(environment.parameters.get("path") or environment.label)


def _padded(size: float, mean: float, variance: float, ends: list[float]) -> tuple[float, float]:
    """Return the mean and its squared error, with one more observation at each end.

    For clicks this is Agresti and Caffo's interval. It keeps an arm whose few observations all
    agree from looking certain.
    """
    padded = (size * mean + sum(ends)) / (size + 2)
    squares = size * (variance + (mean - padded) ** 2) + sum((end - padded) ** 2 for end in ends)
    return padded, squares / (size + 2) ** 2


class ArmRanking:
    def __init__(self, environment: EnvironmentRecord) -> None:
        assert environment.sample and environment.arm_names
        self.sample: Sample = environment.sample
        self.names = environment.arm_names
        best, means = self.sample.best, self.sample.means
        self.order = sorted(
            range(len(means)), key=lambda n: (n != best, abs(means[n] - means[best]))
        )

    def lead_over(self, arm: int) -> Estimate:
        """Return the best arm's lead. The intervals of all pairs of arms hold together at 95%."""
        s, pair = self.sample, (self.sample.best, arm)
        sign, span = 1 if s.is_reward else -1, s.most - s.least
        lead = sign * (s.means[s.best] - s.means[arm])
        if s.is_paired:
            widest = s.widest[arm] if s.widest else span  # which earlier results lack
            centre, error = _padded(s.sizes[arm], lead, s.variances[arm], [-widest, widest])
        else:
            (first, one), (second, other) = (
                _padded(s.sizes[n], s.means[n], s.variances[n], [s.least, s.most]) for n in pair
            )
            centre, error = sign * (first - second), one + other
        freedom = min(s.sizes[n] for n in pair) + 1
        reach = float(stdtrit(freedom, 1 - tail_among(len(self.names))) * np.sqrt(error))
        low, high = max(centre - reach, -span), min(centre + reach, span)
        return Estimate(lead, min(low, lead), max(high, lead))

    @cached_property
    def close(self) -> list[int]:
        return [arm for arm in self.order[1:] if self.lead_over(arm).low <= 0]


def arms_table(environment: EnvironmentRecord) -> ReportTable:
    arms, rows = ArmRanking(environment), list[Row]()
    sample = arms.sample
    for arm in arms.order[:_MOST_ROWS]:
        row = {"arm": arms.names[arm], "count": sample.counts[arm], "mean": sample.means[arm]}
        if arm == sample.best:
            rows.append(row | {"standing": "best"})
        else:
            standing = "within noise" if arm in arms.close else "behind"
            rows.append(row | {"lead": arms.lead_over(arm), "standing": standing})
    notes = [
        f"{'Higher' if sample.is_reward else 'Lower'} is better. The intervals rest on the data's "
        "own observations, and hold at 95% for all pairs of arms together. They take the "
        + ("rows" if sample.is_paired else "observations")
        + " to be independent draws that nothing else sets apart."
    ]
    if left := len(arms.order) - len(rows):
        notes.append(f"{counted(left, 'more arm')} did no better.")
    return ReportTable("arms", f"The arms of {source_of(environment)}", _HEADINGS, rows, notes)
