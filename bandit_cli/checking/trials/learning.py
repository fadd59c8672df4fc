"""The trial of whether an algorithm does better than uniform play on an easy instance."""

from dataclasses import replace

from bandit_cli.checking.families import FAMILIES
from bandit_cli.checking.findings import DoubtError, FaultError, Finding
from bandit_cli.checking.simulator import Simulator
from bandit_cli.checking.subject import Size
from bandit_cli.checking.trials.driving import FALSE_ALARM
from bandit_cli.checking.trials.inputs import Inputs
from bandit_cli.estimation import p_above_zero, p_by_betting
from bandit_cli.execution.plan import make_cell
from bandit_cli.numerals import horizon_text, number
from bandit_cli.search.sampling import PILOT_SEEDS, Sample

_BEST_MEAN, _OTHER_MEAN = 0.1, 0.9
_SEEDS = 32
_HORIZONS = (200, 2_000, 20_000, 200_000, 1_000_000)  # some algorithms learn late
_LONGEST_IN_PYTHON, _LEAST_TO_JUDGE = 20_000, 2_000
# As shares of uniform play's regret: clearly better, clearly worse, and not yet learning.
_BETTER, _WORSE, _NO_BETTER = 0.8, 1.1, 0.5
_NOT_AT_ALL = 0.95
_LEVEL = 1e-3
_OTHER = {"losses": "rewards", "rewards": "losses"}


def learns(simulator: Simulator) -> str | None:
    """Lengthen the horizon until the algorithm learns, or is seen to seek the worse arms."""
    question, finding = simulator.question, None
    inputs, subject = Inputs(question), question.subject
    for size in _sizes(simulator):
        sample = _run_easy_instance(simulator, size)
        regrets, uniform = sample.regrets, sample.uniform_regret
        if p_above_zero(_BETTER * uniform - regrets) < _LEVEL:
            return None
        message = f"Its regret is {number(regrets.mean())}, and uniform play's {number(uniform)}."
        means = f"one mean of {inputs.text(_BEST_MEAN)} and the rest {inputs.text(_OTHER_MEAN)}"
        words = {"input": f"Bernoulli {inputs.nouns} with {means}", "expected": "far less regret"}
        finding = Finding(message, *size, **words)  # type: ignore[arg-type]
        if p_above_zero(regrets - _WORSE * uniform) < FALSE_ALARM:
            other = "minimises" if subject.takes_rewards else "maximises"
            advice = f"Check its signs. If it {other}, give `--takes {_OTHER[inputs.nouns]}`."
            raise FaultError(replace(finding, message=f"{message} {advice}"))
        if p_by_betting(regrets - _NO_BETTER * uniform, _NO_BETTER * uniform) >= _LEVEL:
            finding = None
    if finding is None or size.horizon < _LEAST_TO_JUDGE:
        return "whether it beats uniform play, which the runs did not settle"
    if not subject.variant.entry.is_plugin:  # its rule is right, so this is down to its constants
        return f"learning, which has not begun by T = {horizon_text(size.horizon)}"
    # A class that is found in a repository may well be its baseline, which plays at random.
    is_faulty = not subject.reading and p_above_zero(_NOT_AT_ALL * uniform - regrets) >= _LEVEL
    raise (FaultError if is_faulty and size.horizon >= _LONGEST_IN_PYTHON else DoubtError)(finding)


def _sizes(simulator: Simulator) -> list[Size]:
    question = simulator.question
    longest = _LONGEST_IN_PYTHON if simulator.effort.is_plain_python else _HORIZONS[-1]
    sizes = (question.options.within(Size(question.size_for_trials.arms, x)) for x in _HORIZONS)
    return [
        x for x in dict.fromkeys(sizes) if x.horizon <= longest and question.subject.exists_at(x)
    ]


def _run_easy_instance(simulator: Simulator, size: Size) -> Sample:
    question = simulator.question
    entry = {"type": "stochastic", "means": [_BEST_MEAN] + [_OTHER_MEAN] * (size.arms - 1)}
    environment = FAMILIES[0].variant(entry, question.catalogue)
    seeds = range(PILOT_SEEDS, PILOT_SEEDS + _SEEDS)
    cell = make_cell(environment, question.subject.variant, size.horizon, 1, seeds)
    return simulator.run_cells([cell])[0]
