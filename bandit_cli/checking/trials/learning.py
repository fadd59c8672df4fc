"""The trial of whether an algorithm does better than uniform play on an easy instance."""

from bandit_cli.checking.families import FAMILIES
from bandit_cli.checking.simulator import Simulator
from bandit_cli.checking.subject import Size
from bandit_cli.checking.trials.driving import FALSE_ALARM, Fault, FaultError
from bandit_cli.estimation import p_above_zero, p_by_betting
from bandit_cli.execution.plan import make_cell
from bandit_cli.numerals import horizon_text, number
from bandit_cli.search.sampling import PILOT_SEEDS, Sample

_BEST_MEAN, _OTHER_MEAN = 0.1, 0.9
_SEEDS = 32
_HORIZONS = (200, 2_000, 20_000, 200_000, 1_000_000)  # some algorithms learn late
_LONGEST_IN_PYTHON = 20_000
# As shares of uniform play's regret: clearly better, clearly worse, and not yet learning.
_BETTER, _WORSE, _NO_BETTER = 0.9, 1.1, 0.5
_LEVEL = 1e-3


def learns(simulator: Simulator) -> str | None:
    """Lengthen the horizon until the algorithm learns, or is seen to seek the worse arms."""
    fault = None
    for size in _sizes(simulator):
        sample = _run_easy_instance(simulator, size)
        regrets, uniform = sample.regrets, sample.uniform_regret
        if p_above_zero(_BETTER * uniform - regrets) < _LEVEL:
            return None
        message = (
            f"On Bernoulli losses with one mean of {_BEST_MEAN} and the rest {_OTHER_MEAN}, its "
            f"regret is {number(regrets.mean())}, and that of uniform play is {number(uniform)}."
        )
        if p_above_zero(regrets - _WORSE * uniform) < FALSE_ALARM:
            advice = 'Check its signs. If it maximises, give it `takes = "rewards"`.'
            raise FaultError(Fault(f"{message} {advice}", *size))
        is_no_better = p_by_betting(regrets - _NO_BETTER * uniform, _NO_BETTER * uniform) < _LEVEL
        fault = Fault(message, *size) if is_no_better else None
    if fault is None:
        return "learning, which the runs on an easy instance could not settle"
    if simulator.question.subject.variant.entry.is_plugin:
        raise FaultError(fault)
    # A built-in's rule is known to be right, so this is down to its constants.
    return f"learning, which has not begun by T = {horizon_text(fault.horizon or 0)}"


def _sizes(simulator: Simulator) -> list[Size]:
    question = simulator.question
    horizons = sorted({max(each, question.options.smallest.horizon) for each in _HORIZONS})
    if simulator.effort.is_plain_python:
        horizons = [each for each in horizons if each <= _LONGEST_IN_PYTHON]
    sizes = (Size(question.size_for_trials.arms, each) for each in horizons)
    return list(filter(question.subject.exists_at, sizes))


def _run_easy_instance(simulator: Simulator, size: Size) -> Sample:
    question = simulator.question
    entry = {"type": "stochastic", "means": [_BEST_MEAN] + [_OTHER_MEAN] * (size.arms - 1)}
    environment = FAMILIES[0].variant(entry, question.catalogue)
    seeds = range(PILOT_SEEDS, PILOT_SEEDS + _SEEDS)
    cell = make_cell(environment, question.subject.variant, size.horizon, 1, seeds)
    return simulator.run_cells([cell])[0]
