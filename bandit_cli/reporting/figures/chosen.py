"""The part of a study that the user has asked to see drawn."""

from bandit_cli.records import EnvironmentRecord
from bandit_cli.reporting.choosing import chosen_labels
from bandit_cli.reporting.figures.options import Options
from bandit_cli.reporting.figures.style import CLEAR_MARKERS, styles
from bandit_cli.reporting.study import CellRuns, Study, without_large_sweeps


class ChosenResults:
    def __init__(self, study: Study, options: Options, brief: bool) -> None:
        self.study = study
        algorithms = {each.label: each for each in study.algorithms}
        labels = chosen_labels(study, "algorithm", options.algorithms)
        self.algorithms = [algorithms[label] for label in labels]
        scenarios = {each.scenario: each for each in study.environments()}
        labels = chosen_labels(study, "environment", options.environments)
        self.environments = [scenarios[name] for name in labels if self.series(scenarios[name])]
        # Those that get figures of their own, and not only a place in a sweep.
        self.drawn_alone = without_large_sweeps(self.environments) if brief else self.environments
        # Leaving an algorithm out restyles another only if markers are scarce, or if so few are
        # left that their colours can be further apart.
        is_small = len(study.algorithms) <= CLEAR_MARKERS
        self.styles = styles(self.algorithms, styles(study.algorithms) if is_small else {})

    def series(self, environment: EnvironmentRecord) -> list[list[CellRuns]]:
        """Return each algorithm's cells, by ascending horizon."""
        found = (self.study.series(environment, each) for each in self.algorithms)
        return [series for series in found if series]

    def cells(self, environment: EnvironmentRecord) -> list[CellRuns]:
        return [cell for series in self.series(environment) for cell in series]
