"""One check, from its question to its answer."""

import re
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from bandit_cli.checking import evidence, judging
from bandit_cli.checking.answer import Check, rounds_text
from bandit_cli.checking.attack import Attack, ladder
from bandit_cli.checking.comparing import check_estimates_option
from bandit_cli.checking.evidence import Judged
from bandit_cli.checking.families import in_words
from bandit_cli.checking.lab import Lab, Reading, RunFailedError
from bandit_cli.checking.progress import Progress
from bandit_cli.checking.question import Question
from bandit_cli.checking.rivals import worst_cases
from bandit_cli.checking.trends import rate_sizes, worst_trend
from bandit_cli.checking.vetting import failed_run, vet
from bandit_cli.errors import InputError
from bandit_cli.estimation import estimate
from bandit_cli.execution.cautions import algorithm_warnings
from bandit_cli.execution.publishing import publish
from bandit_cli.plugins.output import printing_to_stderr
from bandit_cli.reporting.tables.model import horizon_text
from bandit_cli.runner import executing
from bandit_cli.storage.folder import check_usable
from bandit_cli.text import command_line
from bandit_cli.theory.instance import Instance

# Shares of the effort. The judgement has what is left.
_SURVEY, _REFINING, _RACE, _PILOT, _TRENDS = 0.42, 0.15, 0.1, 0.03, 0.14
_DEAREST_TRIAL = 0.025
_OVERTIME = 0.6  # to confirm a likely violation is worth running late


def run_check(question: Question, output: Path, client: Any = None, quiet: bool = False) -> Check:
    algorithm, reporter = question.subject.variant, Progress(quiet)
    folder = output / f"check-{re.sub(r'[^a-z0-9]+', '-', algorithm.label.lower())[:80].strip('-')}"
    check_usable(folder)
    if name := question.options.estimates:
        with printing_to_stderr():
            check_estimates_option(question, name)
    for warning in algorithm_warnings(algorithm, set()):
        reporter.once(f"warning: {warning}")
    has_plugin = any(x.variant.entry.is_plugin for x in (question.subject, question.same_as) if x)
    jobs = question.options.jobs
    with (
        executing(folder, reporter, jobs, False, client, has_plugin) as executor,
        closing(executor),
    ):
        lab = Lab(question, executor)
        reporter.say(f"{algorithm.label}: vetting the code")
        vetting = vet(lab)
        answer = Check("faulty", faults=list(map(asdict, vetting.faults)), passed=vetting.passed)
        if not vetting.faults:
            try:
                lab.allow(question.options.rounds or lab.rounds_in(question.options.minutes or 1))
                reporter.say(f"{algorithm.label}: searching, for {rounds_text(lab.rounds)} rounds")
                with reporter.following(lab):
                    answer = _attack(lab, folder, replace(answer, untried=vetting.untried))
            except RunFailedError as error:
                answer = replace(
                    answer, faults=[asdict(failed_run(error))], rounds=lab.rounds or None
                )
    claim = question.claim
    stated = f"R(T) {'≤' if claim.side == 'upper' else '≥'} {claim.formula}" if claim else None
    return replace(answer, algorithm=algorithm.label, claim=stated, regimes=question.regimes)


def _attack(lab: Lab, folder: Path, vetted: Check) -> Check:
    question, reporter = lab.question, lab.executor.reporter
    attack = Attack(lab, question.families)
    answer = replace(vetted, verdict="survived", rounds=lab.rounds, results=str(folder))
    if question.claim:
        judged, answer = _attack_claim(attack, folder.name, answer)
    else:
        judged, rows = worst_cases(attack, _sizes(lab), folder.name)
        worst = [_measured(x) | row for x, row in zip(judged.readings, rows, strict=True)]
        answer = replace(answer, worst=worst)
    publish(judged.publication, lab.executor.cache, folder, reporter.once)
    answer = replace(answer, tried=_tried(attack))
    if answer.verdict != "violated":
        return replace(answer, untried=[*_untried(attack), *answer.untried])
    path = evidence.write_config(judged.config, folder)
    commands = [["bandit", "run", str(path)], ["bandit", "verify", f"results/{path.stem}"]]
    answer = replace(answer, counterexample=str(path), commands=list(map(command_line, commands)))
    return replace(answer, figure=str(evidence.draw(path, judged.readings[0].bound)))


def _sizes(lab: Lab) -> list[tuple[int, int]]:
    """Those that the effort allows, and always the smallest."""
    arms, horizons = lab.question.ends
    grid = [(K, T) for T in ladder(*horizons, 10) for K in ladder(*arms, 4)]
    grid = [size for size in grid if lab.question.subject.fits(*size)]
    if (least := lab.trial_cost(*grid[0])) > max(lab.rounds / 4, lab.trifle):
        cause = f"one instance at T = {grid[0][1]:,} takes {least:,.0f} rounds"
        raise InputError(
            f"{cause}, and the effort is {lab.rounds:,}; allow more, or shorter horizons"
        )
    return grid[:1] + [x for x in grid[1:] if lab.trial_cost(*x) <= _DEAREST_TRIAL * lab.rounds]


def _find(attack: Attack) -> Reading:
    """The pilot of the instance that is to be judged. A clear violation ends the search."""
    lab = attack.lab
    for leader in attack.survey(_sizes(lab), _SURVEY * lab.rounds):
        if leader.score > 0:
            pilot = judging.pilot(lab, leader.case, _PILOT * lab.rounds)
            if judging.is_promising(lab, pilot, lab.left / 8):
                return pilot
    if not attack.arenas:
        raise InputError("the formula has no finite value on any instance that was tried")
    attack.refine(_REFINING * lab.rounds)
    return judging.pilot(lab, attack.winner(_RACE * lab.rounds), _PILOT * lab.rounds)


def _attack_claim(attack: Attack, name: str, answer: Check) -> tuple[Judged, Check]:
    """At most two instances are judged: the shrunk one, and if that fails, the one first found."""
    lab = attack.lab
    pilots = [_find(attack)]
    spare = max(lab.left - _TRENDS * lab.rounds, 0.1 * lab.rounds)
    if judging.is_promising(lab, pilots[0], max(spare, _OVERTIME * lab.rounds)):
        lab.executor.reporter.say("Shrinking a counterexample")
        pilots.insert(0, judging.shrunk(lab, pilots[0], spare))
        spare = max(spare, _OVERTIME * lab.rounds)
    for pilot in dict.fromkeys(pilots):
        seeds = judging.judging_seeds(lab, pilot, spare)
        judged = Judged(lab, {pilot.case.family.name: pilot.case}, seeds, name)
        if is_violated := judging.refutes(reading := judged.readings[0]):
            break
    ratio = float(reading.sample.regrets.mean() / reading.bound) if reading.bound > 0 else None
    facts = {"bound": reading.bound, "remark": None if is_violated else _remark(reading)}
    answer = replace(answer, ratio=ratio, instance=_measured(reading) | facts)
    if is_violated:
        return judged, replace(answer, verdict="violated")
    if judging.is_suspect(reading):
        return judged, replace(answer, verdict="doubtful")
    if trend := worst_trend(lab, attack, max(lab.left, _TRENDS * lab.rounds)):
        answer = replace(answer, verdict="doubtful", trend=trend._asdict())
    return judged, answer


def _measured(reading: Reading) -> dict[str, Any]:
    case, regrets = reading.case, reading.sample.regrets
    mean = estimate(regrets, Instance(case.record, case.horizon).regret_range)
    found: dict[str, Any] = {"family": case.family.name, "environment": case.entry}
    found["words"] = in_words(case.entry)
    found |= {"arms": case.arms, "horizon": case.horizon, "seeds": len(regrets)}
    return found | {"regret": mean.value, "regret_low": mean.low, "regret_high": mean.high}


def _remark(reading: Reading) -> str | None:
    sign, mean = reading.case.question.sign, estimate(reading.sample.regrets)
    if max(sign * (end - reading.bound) for end in (mean.low, mean.high)) > 0:
        return "These runs cannot settle whether the claim holds here. More --minutes might."
    is_oblivious = reading.case.environment.world.watches == "nothing"
    uniform = reading.sample.uniform_regret if is_oblivious else reading.case.horizon
    if sign > 0 and reading.bound >= uniform:
        return "Uniform play would meet the bound there too."
    return None


def _tried(attack: Attack) -> dict[str, Any]:
    cases = {(x.case.environment.label, x.case.horizon) for x in attack.readings}
    arms, horizons = zip(*(arena.size for arena in attack.arenas), strict=True)
    return {
        "instances": len(cases),
        "families": list(dict.fromkeys(arena.family.name for arena in attack.arenas)),
        "arms": [min(arms), max(arms)],
        "horizons": [min(horizons), max(horizons)],
    }


def _untried(attack: Attack) -> list[str]:
    lab, sizes, found = attack.lab, {arena.size for arena in attack.arenas}, []
    (fewest, most), (_, longest) = lab.question.ends
    if not lab.question.claim:
        return ["other K and T"]
    reached = {K: max(T for each, T in sizes if each == K) for K, _ in sorted(sizes)}
    if max(reached) < most:
        found.append(f"K above {max(reached)}")
    for horizon in sorted(set(reached.values()) - {longest}, reverse=True):
        arms = min(K for K, T in reached.items() if horizon == T)
        found.append(
            f"T above {horizon_text(horizon)}" + (f" from K = {arms}" if arms > fewest else "")
        )
    if lab.is_plain and found:
        found[-1] += " (@bandit_cli.compiled above the class buys about 100 times the rounds)"
    if rates := [each for each in "TK" if each not in rate_sizes(lab, attack)]:
        found.append(f"the rate in {' and '.join(rates)}")
    played = {arena.family for arena in attack.arenas}
    found += [x.name for x in attack.families if x not in played and x.least_arms <= max(reached)]
    return [*found, "sizes between those tried, and losses unlike these families"]
