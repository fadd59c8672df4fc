"""The attack on a claim, from the search to the verdict."""

from dataclasses import asdict, replace
from pathlib import Path

from bandit_cli.checking import confirming, coverage, effort, publishing
from bandit_cli.checking.answer import Check
from bandit_cli.checking.attack import Attack, affordable_sizes
from bandit_cli.checking.candidates import CandidateRuns
from bandit_cli.checking.lock_in import find_lock_in, pilot_at_longest
from bandit_cli.checking.pacing import SEARCH, Pace
from bandit_cli.checking.publishing import FreshRuns, run_afresh
from bandit_cli.checking.shrinking import shrink
from bandit_cli.checking.simulator import Simulator
from bandit_cli.checking.trends import find_trend
from bandit_cli.checking.worst_regrets import find_worst_regrets
from bandit_cli.errors import InputError
from bandit_cli.execution.publishing import publish

_EARLY_PROOF_SHARE = 1 / 8  # of what is left; a violation that is dearer to prove ends no search
_RUNNERS_UP = 3  # that get a pilot, if the winner would be too dear to prove


def attack_and_judge(simulator: Simulator, pace: Pace, folder: Path) -> Check:
    """Return the answer, and write the runs behind it to the folder.

    Raises OutOfTimeError only before any fresh runs have been judged.
    """
    attack, executor = Attack(simulator, simulator.question.families), simulator.executor
    if simulator.question.claim:
        fresh = _run_tightest_afresh(attack, pace, folder.name)
        answer = _judge(attack, pace, fresh.runs[0])
    else:
        fresh, worst = find_worst_regrets(attack, pace, folder.name)
        answer = Check("survived", worst=worst)
    publish(fresh.publication, executor.cache, folder, executor.reporter.once)
    answer = replace(answer, tried=coverage.tried(attack), results=str(folder))
    if answer.verdict != "violated":
        return replace(answer, untried=coverage.untried(attack))
    config = publishing.write_counterexample(fresh.config, folder)
    return replace(
        answer,
        counterexample=str(config),
        commands=publishing.commands_to_confirm(config),
        figure=str(publishing.draw_counterexample(config, fresh.runs[0])),
    )


def _run_tightest_afresh(attack: Attack, pace: Pace, name: str) -> FreshRuns:
    """Return the runs behind the verdict.

    At most two instances get fresh runs: the shrunk one, and if that fails, the one first found.
    """
    simulator, budget = attack.simulator, attack.simulator.effort
    pilots = [_tightest_in_time(attack, pace)]
    spare = budget.left - budget.share(effort.TRENDS_SHARE)
    rounds = max(spare, budget.share(effort.LEAST_CONFIRMING_SHARE))
    with_overtime = max(rounds, budget.share(effort.OVERTIME_SHARE))
    if confirming.can_refute(budget, pilots[0], with_overtime):
        simulator.executor.reporter.say("Shrinking a counterexample")
        with pace.step("shrinking", effort.SHRINKING_TIME_SHARE):
            pilots.insert(0, shrink(simulator, pilots[0], rounds))
    if pilots[0].is_beyond_bound:
        rounds = with_overtime
    fresh, *others = dict.fromkeys(pilots)
    judged = _fresh_runs(simulator, pace, fresh, rounds, name)
    if others and not confirming.is_refuted(judged.runs[0]):
        with pace.step("the fresh runs"):
            judged = _fresh_runs(simulator, pace, others[0], rounds, name)
    return judged


def _fresh_runs(
    simulator: Simulator, pace: Pace, pilot: CandidateRuns, rounds: float, name: str
) -> FreshRuns:
    seeds = pace.seeds_in_time([pilot], confirming.fresh_seeds(simulator.effort, pilot, rounds))
    return run_afresh(simulator, {pilot.candidate.family.name: pilot.candidate}, seeds, name)


def _tightest_in_time(attack: Attack, pace: Pace) -> CandidateRuns:
    with pace.step(SEARCH, effort.SEARCHING_TIME_SHARE):
        return _find_tightest(attack)
    return pace.best_so_far(attack)


def _find_tightest(attack: Attack) -> CandidateRuns:
    """Search, and return a pilot of the winner. A violation that is cheap to prove stops it."""
    simulator, budget = attack.simulator, attack.simulator.effort
    pilot_rounds = budget.share(effort.PILOT_SHARE)
    for leader in attack.survey(affordable_sizes(simulator), budget.share(effort.SURVEY_SHARE)):
        if leader.cautious_score > 0:
            pilot = confirming.run_pilot(simulator, leader.candidate, pilot_rounds)
            if confirming.can_refute(budget, pilot, _EARLY_PROOF_SHARE * budget.left):
                return pilot
    if not attack.searches:
        raise InputError("the formula has no finite value on any instance that was tried")
    attack.lock_in = find_lock_in(attack, budget.share(effort.LOCK_IN_SHARE))
    rounds = budget.share(effort.LOCK_IN_PILOT_SHARE)
    if attack.lock_in and (locked := pilot_at_longest(attack, attack.lock_in, rounds)):
        return locked
    attack.refine(budget.share(effort.REFINING_SHARE))
    winner = attack.winner(budget.share(effort.RACE_SHARE))
    return _provable_instead(attack, confirming.run_pilot(simulator, winner, pilot_rounds))


def _provable_instead(attack: Attack, winner: CandidateRuns) -> CandidateRuns:
    """Return the winner's pilot, unless only a milder violation can be proved within the effort.

    A proof takes seeds in proportion to the range of one run's regret, which is widest against an
    adversary and at a long horizon. That is often just where the ratio is largest.
    """
    simulator, budget = attack.simulator, attack.simulator.effort
    rounds = budget.share(effort.OVERTIME_SHARE)
    if confirming.can_refute(budget, winner, rounds):
        return winner
    leaders = (search.best for search in attack.searches if search.best.cautious_score > 0)
    provable = [each for each in leaders if confirming.can_refute(budget, each, rounds)]
    provable.sort(key=lambda each: -each.cautious_score)
    for runs in provable[:_RUNNERS_UP]:
        pilot = confirming.run_pilot(simulator, runs.candidate, budget.share(effort.PILOT_SHARE))
        if confirming.can_refute(budget, pilot, rounds):
            return pilot
    return winner


def _judge(attack: Attack, pace: Pace, fresh: CandidateRuns) -> Check:
    """Return the verdict: by the fresh runs if they go against the claim, and else by its rate."""
    bound = fresh.bound.value if fresh.bound else None
    ratio = float(fresh.regrets.mean() / bound) if bound and bound > 0 else None
    instance = coverage.described(fresh) | {"bound": bound, "remark": None}
    instance["is_beyond"] = confirming.would_fail_verify(fresh)
    if confirming.is_refuted(fresh):
        return Check("violated", ratio, instance=instance)
    instance["remark"] = coverage.remark_on(fresh)
    if instance["is_beyond"]:
        return Check("doubtful", ratio, instance=instance)
    budget, trend = attack.simulator.effort, None
    with pace.step("the test of the rate"):
        trend = find_trend(attack, max(budget.left, budget.share(effort.TRENDS_SHARE)))
    answer = Check("survived", ratio, instance=instance, trend=asdict(trend) if trend else None)
    return replace(answer, verdict="doubtful") if trend and trend.is_within_claim else answer
