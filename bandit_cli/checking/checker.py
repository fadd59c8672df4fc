"""One check, from its question to its answer."""

import re
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from bandit_cli.checking import confirming, coverage, effort, publishing
from bandit_cli.checking.answer import Check, rounds_text
from bandit_cli.checking.attack import Attack, affordable_sizes
from bandit_cli.checking.candidates import CandidateRuns
from bandit_cli.checking.publishing import FreshRuns, run_afresh
from bandit_cli.checking.question import Question
from bandit_cli.checking.shrinking import shrink
from bandit_cli.checking.simulator import Progress, RunFailedError, Simulator, rounds_in
from bandit_cli.checking.trends import find_trend
from bandit_cli.checking.trials import check_options, fault_of_run, vet
from bandit_cli.checking.worst_regrets import find_worst_regrets
from bandit_cli.errors import InputError
from bandit_cli.execution.cautions import algorithm_warnings
from bandit_cli.execution.executor import Executor
from bandit_cli.execution.publishing import publish
from bandit_cli.runner import executing
from bandit_cli.storage.folder import check_usable

_USUAL_MINUTES = 1
_LONGEST_NAME = 80  # of the algorithm, within the name of the check's folder
_EARLY_PROOF_SHARE = 1 / 8  # of what is left; a violation that is dearer to prove ends no search
_RUNNERS_UP = 3  # that get a pilot, if the winner would be too dear to prove


def run_check(question: Question, output: Path, client: Any = None, quiet: bool = False) -> Check:
    """Return the answer, and leave the runs behind it in a folder under `output`."""
    subject, reporter = question.subject, Progress(quiet)
    name = re.sub(r"[^a-z0-9]+", "-", subject.label.lower())[:_LONGEST_NAME].strip("-")
    folder = output / f"check-{name}"
    check_usable(folder)
    check_options(question)
    for warning in algorithm_warnings(subject.variant, set()):
        reporter.once(f"warning: {warning}")
    has_plugin = any(each.variant.entry.is_plugin for each in (subject, question.same_as) if each)
    with (
        executing(folder, reporter, question.options.jobs, False, client, has_plugin) as executor,
        closing(executor),
    ):
        answer = _vet_and_attack(question, executor, reporter, folder)
    if claim := question.claim:
        answer = replace(answer, claim=f"R(T) {'≤' if claim.sign > 0 else '≥'} {claim.formula}")
    return replace(answer, algorithm=subject.label, regimes=list(question.regimes))


def _vet_and_attack(
    question: Question, executor: Executor, reporter: Progress, folder: Path
) -> Check:
    """Return the answer. Code that is at fault is not attacked."""
    label, options = question.subject.label, question.options
    reporter.say(f"{label}: vetting the code")
    vetting = vet(Simulator(question, executor))
    if vetting.faults:
        return Check("faulty", faults=list(map(asdict, vetting.faults)), passed=vetting.passed)
    rounds = options.rounds
    try:
        rounds = rounds or rounds_in(options.minutes or _USUAL_MINUTES, question, executor)
        reporter.say(f"{label}: searching, for {rounds_text(rounds)} rounds")
        simulator = Simulator(question, executor, rounds)
        with reporter.following(simulator):
            answer = _attack(simulator, folder)
    except RunFailedError as error:
        faults = [asdict(fault_of_run(error))]
        return Check("faulty", faults=faults, passed=vetting.passed, rounds=rounds)
    untried = [*answer.untried, *vetting.untried]
    return replace(answer, passed=vetting.passed, untried=untried, rounds=rounds)


def _attack(simulator: Simulator, folder: Path) -> Check:
    """Return the answer, and write the runs behind it to the folder."""
    attack, executor = Attack(simulator, simulator.question.families), simulator.executor
    if simulator.question.claim:
        fresh = _run_tightest_afresh(attack, folder.name)
        answer = _judge(attack, fresh.runs[0])
    else:
        fresh, worst = find_worst_regrets(attack, folder.name)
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


def _run_tightest_afresh(attack: Attack, name: str) -> FreshRuns:
    """Return the runs behind the verdict.

    At most two instances get fresh runs: the shrunk one, and if that fails, the one first found.
    """
    simulator, budget = attack.simulator, attack.simulator.effort
    pilots = [_find_tightest(attack)]
    spare = budget.left - budget.share(effort.TRENDS_SHARE)
    rounds = max(spare, budget.share(effort.LEAST_CONFIRMING_SHARE))
    with_overtime = max(rounds, budget.share(effort.OVERTIME_SHARE))
    if confirming.can_refute(budget, pilots[0], with_overtime):
        simulator.executor.reporter.say("Shrinking a counterexample")
        pilots.insert(0, shrink(simulator, pilots[0], rounds))
        rounds = with_overtime
    for pilot in dict.fromkeys(pilots):
        seeds = confirming.fresh_seeds(budget, pilot, rounds)
        fresh = run_afresh(simulator, {pilot.candidate.family.name: pilot.candidate}, seeds, name)
        if confirming.is_refuted(fresh.runs[0]):
            break
    return fresh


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


def _judge(attack: Attack, fresh: CandidateRuns) -> Check:
    """Return the verdict: by the fresh runs if they go against the claim, and else by its rate."""
    bound = fresh.bound.value if fresh.bound else None
    ratio = float(fresh.regrets.mean() / bound) if bound and bound > 0 else None
    instance = coverage.described(fresh) | {"bound": bound, "remark": None}
    if confirming.is_refuted(fresh):
        return Check("violated", ratio, instance=instance)
    instance["remark"] = coverage.remark_on(fresh)
    if confirming.would_fail_verify(fresh):
        return Check("doubtful", ratio, instance=instance)
    budget = attack.simulator.effort
    trend = find_trend(attack, max(budget.left, budget.share(effort.TRENDS_SHARE)))
    answer = Check("survived", ratio, instance=instance, trend=asdict(trend) if trend else None)
    return replace(answer, verdict="doubtful") if trend and trend.is_within_claim else answer
