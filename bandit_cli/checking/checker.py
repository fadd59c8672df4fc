"""One check, from its question to its answer."""

import math
import re
from contextlib import closing, suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from loky import cpu_count

from bandit_cli import pulse
from bandit_cli.checking import machine_code
from bandit_cli.checking.answer import Check
from bandit_cli.checking.attack import TooDearError
from bandit_cli.checking.clock import Clock
from bandit_cli.checking.judging import attack_and_judge
from bandit_cli.checking.lemmas.probing import parsed
from bandit_cli.checking.lemmas.script import write_script
from bandit_cli.checking.lemmas.verdicts import TITLE, check_names, untried
from bandit_cli.checking.pacing import SEARCH, Pace
from bandit_cli.checking.question import Question, ask, checked_options
from bandit_cli.checking.refusals import check_claim
from bandit_cli.checking.sandbox import Sandbox, finding_of, has_plugin, type_of
from bandit_cli.checking.screen import rounds_text
from bandit_cli.checking.simulator import Progress, Simulator, rounds_in
from bandit_cli.checking.trials.estimates import check_attribute
from bandit_cli.checking.vetting import Vetting, fault_of_run, vet, vet_learning, vet_lemmas
from bandit_cli.errors import InputError
from bandit_cli.execution.backend import OutOfTimeError
from bandit_cli.execution.cautions import algorithm_warnings, how_it_was_read
from bandit_cli.execution.executor import Executor, RunFailedError, StrictExecutor
from bandit_cli.execution.interrupts import reliable_interrupts
from bandit_cli.execution.processes import LocalWorkers
from bandit_cli.execution.watchdog import MishapError
from bandit_cli.parameters import listed
from bandit_cli.runner import executing
from bandit_cli.storage.folder import check_usable

_LONGEST_NAME = 80  # of the algorithm, within the name of the check's folder
_PREPARING_SHARE = 0.15  # of the time
_TIME_STEPS = 8  # the attack gets whole steps of the time, so that its rounds seldom vary
_BOUND_SHARE = 0.6  # of that, if there are lemmas to try too
_TIMING_SHARE = 0.6  # of the time that is left, for finding how long a round takes


def check_as_asked(
    asked: dict[str, Any], options: dict[str, Any], output: Path, client: Any, quiet: bool
) -> Check:
    """Return the answer for the arguments of `bandit_cli.check`. Raises InputError."""
    checked = checked_options(options)
    for text in listed(checked.lemma or []):
        parsed(text)
    clock = Clock(checked.seconds)
    if not has_plugin(asked):
        question = ask(**asked, **options)
        if checked.estimates:
            check_attribute(question, checked.estimates)
        with clock.paused():  # it may compile the built-in
            check_names(question, math.inf)
        return run_check(question, output, client, quiet, clock)
    workers = LocalWorkers(checked.jobs or cpu_count(), output, clock.patience)
    with reliable_interrupts(), closing(workers):
        sandbox = Sandbox(asked | options, workers)
        try:
            why_binary = sandbox.prepare(_PREPARING_SHARE * clock.allowed)
        except MishapError as mishap:
            if mishap.round == pulse.IMPORTING:
                raise InputError(f"the class cannot be loaded. {mishap}") from None
            name, fault = type_of(asked["algorithm"]), finding_of(mishap, "a first run")
            label = getattr(name, "__name__", str(name).rpartition(":")[2])
            return Check("faulty", algorithm=label, faults=[asdict(fault)])
        question = ask(**asked, **options)
        question = question.with_binary_losses() if why_binary else question
        answer = run_check(question, output, client, quiet, clock, sandbox)
    return replace(answer, assumed=_assumed(question, why_binary))


def _assumed(question: Question, why_binary: str | None) -> dict[str, Any] | None:
    if not (reading := question.subject.reading):
        return None
    words = [how_it_was_read(question.subject.variant)]
    if why_binary:
        words.append(f"{why_binary}, so only 0 and 1 are tried")
    if reading.only_arms and not question.subject.variant.formulas:
        words.append(f"as it is made, it has {reading.only_arms:,} arms")
    losses = "binary" if question.is_binary else "any"
    return {"takes": reading.takes, "losses": losses, "words": f"{'; '.join(map(str, words))}."}


def run_check(
    question: Question,
    output: Path,
    client: Any = None,
    quiet: bool = False,
    clock: Clock | None = None,
    sandbox: Sandbox | None = None,
) -> Check:
    """Return the answer, and leave the runs behind it in a folder under `output`."""
    subject, reporter = question.subject, Progress(quiet)
    clock = clock or Clock(question.options.seconds)
    name = re.sub(r"[^a-z0-9]+", "-", subject.label.lower())[:_LONGEST_NAME].strip("-")
    check_claim(question)
    check_usable(folder := output / f"check-{name}")
    for warning in algorithm_warnings(subject.variant, set()):
        reporter.once(f"warning: {warning}")
    reporter.say(f"{subject.label}: vetting the code")
    vetting, answer = vet(question, clock, sandbox), Check("faulty")
    if not vetting.faults:  # code that is at fault is not attacked
        executor = StrictExecutor(folder, reporter, question.options.jobs, False, client)
        with executing(folder, reporter, bool(sandbox)), closing(executor):
            if sandbox:
                executor.prefer(sandbox.workers)
            executor.seconds_to_confirm = lambda: clock.left
            clock.excuse(lambda: executor.compiling_seconds)
            answer = _simulate(question, executor, reporter, clock, vetting, folder, sandbox)
    if claim := question.claim:
        answer = replace(answer, claim=claim.statement)
    answer = replace(answer, algorithm=subject.label, regimes=list(question.regimes))
    return _with_lemmas(_with_vetting(answer, vetting), question)


def _with_vetting(answer: Check, vetting: Vetting) -> Check:
    vetting.untried[:0] = answer.untried
    answer = replace(answer, **asdict(vetting))
    is_untested = answer.claim and not answer.instance  # which must not pass for a survival
    if answer.verdict == "survived" and (vetting.doubts or is_untested):
        return replace(answer, verdict="doubtful")
    return answer


def _with_lemmas(answer: Check, question: Question) -> Check:
    lemmas = answer.lemmas or list(map(untried, question.lemmas))
    verdicts = {each["verdict"] for each in lemmas}
    if answer.verdict != "faulty" and "violated" in verdicts:
        answer = replace(answer, verdict="violated")
    elif answer.verdict == "survived" and verdicts - {"survived"}:
        answer = replace(answer, verdict="doubtful")
    return replace(answer, lemmas=lemmas)


def _try_lemmas(
    question: Question,
    clock: Clock,
    sandbox: Sandbox | None,
    vetting: Vetting,
    folder: Path,
    rounds: int | None,
) -> Check:
    found = vet_lemmas(question, rounds, clock, sandbox)
    if found.fault:
        vetting.faults.append(asdict(found.fault))
        return Check("faulty", rounds=rounds)
    if found.is_cut_short:
        vetting.cut_short.append(TITLE)
    for each in found.lemmas:
        if each["verdict"] == "violated":
            each["script"] = str(write_script(question, each, folder))
    return Check("survived", rounds=found.rounds, lemmas=found.lemmas)


def _simulate(
    question: Question,
    executor: Executor,
    reporter: Progress,
    clock: Clock,
    vetting: Vetting,
    folder: Path,
    sandbox: Sandbox | None,
) -> Check:
    """Return the attack's answer. `vetting` gains the last trial, and what goes wrong later."""
    rounds, lemmas, has_attack = None, [], question.claim or not question.lemmas
    try_lemmas = partial(_try_lemmas, question, clock, sandbox, vetting, folder)
    try:
        if has_attack:  # a lemma is read off the plain class
            with suppress(OutOfTimeError):
                question = machine_code.in_its_fastest_form(question, executor, reporter, clock)
        vet_learning(Simulator(question, executor), clock, vetting)
        if vetting.faults:
            return Check("faulty")
        if not has_attack:
            reporter.say(f"{question.subject.label}: searching for a history")
            return try_lemmas(question.options.rounds)
        with suppress(OutOfTimeError):
            rounds = question.options.rounds or _planned_rounds(question, executor, clock)
            reporter.say(f"{question.subject.label}: searching, for {rounds_text(rounds)} rounds")
            if question.lemmas:
                answer = try_lemmas(rounds)
                if vetting.faults:
                    return answer
                lemmas = answer.lemmas
            simulator = Simulator(question, executor, rounds)
            with reporter.following(simulator, clock):
                pace = Pace(clock, simulator, vetting.cut_short)
                answer = attack_and_judge(simulator, pace, folder)
                return replace(answer, rounds=rounds, lemmas=lemmas)
    except RunFailedError as error:
        vetting.faults.append(asdict(fault_of_run(error)))
        return Check("faulty", rounds=rounds, lemmas=lemmas)
    except TooDearError:
        if not vetting.cut_short:  # or else the cause is the time, and not the horizons
            raise
    vetting.cut_short = list(dict.fromkeys([*vetting.cut_short, SEARCH]))
    return Check("survived", lemmas=lemmas)


def _planned_rounds(question: Question, executor: Executor, clock: Clock) -> int:
    had, steps = clock.left, math.ceil(_TIME_STEPS * (1 - clock.elapsed / clock.asked))
    executor.seconds_left = lambda: clock.left_of(had, _TIMING_SHARE)
    seconds = clock.asked * max(steps, 1) / _TIME_STEPS
    return rounds_in(seconds * (_BOUND_SHARE if question.lemmas else 1), question, executor)
