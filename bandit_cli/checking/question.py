"""What a check is asked. A question that makes no sense is refused before any work."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from bandit_cli.checking.families import FAMILIES, Family, binary, tied
from bandit_cli.checking.options import USUAL_HORIZONS, Options
from bandit_cli.checking.size_conditions import SizeConditions
from bandit_cli.checking.subject import Size, Subject, make_subject
from bandit_cli.checking.textbook_names import algorithm_named
from bandit_cli.claims.claim import Claim
from bandit_cli.claims.regimes import (
    OF_PULLS,
    RegimeName,
    check_quantities,
    covered_by,
    implied_regime,
)
from bandit_cli.claims.stated import StatedClaim
from bandit_cli.config.claims import resolve_claims
from bandit_cli.config.entries import Catalogue, plain_arguments
from bandit_cli.config.files import plain
from bandit_cli.config.messages import validated
from bandit_cli.errors import FieldError, InputError
from bandit_cli.parameters import listed
from bandit_cli.theory.formula import is_quantity

# Three arms show faults that two can hide, and a thousand rounds are quick even in plain Python.
_SIZE_FOR_TRIALS = Size(3, 1000)


@dataclass(frozen=True)
class Question:
    subject: Subject
    options: Options
    regimes: list[RegimeName]  # as they were asked for; the attack is in all that they cover
    claim: Claim | None
    same_as: Subject | str | None  # an exact reference, or a name that stands for textbook forms
    catalogue: Catalogue
    conditions: SizeConditions

    @property
    def quantities(self) -> list[str]:
        return _quantities(self.claim, self.subject) if self.claim else []

    @property
    def lemmas(self) -> list[str]:
        return listed(self.options.lemma or [])

    def why_not_at(self, size: Size) -> str | None:
        if reason := self.conditions.unmet_at(size):
            return reason
        return None if self.subject.exists_at(size) else "the algorithm refuses that K or T"

    def is_claimed_at(self, size: Size) -> bool:
        """Return whether the algorithm exists at this size, and no condition rules it out."""
        return not self.why_not_at(size)

    @property
    def is_binary(self) -> bool:
        return self.options.losses == "binary"

    @property
    def families(self) -> list[Family]:
        regimes = self.claim.regimes if self.claim else covered_by(self.regimes)
        found = [each for each in FAMILIES if each.regime in regimes]
        found += [tied(each) for each in found if each.may_tie and self.options.ties]
        return [binary(x) for x in found if not x.needs_fractions] if self.is_binary else found

    def size_for(self, horizon: int, arms: int = _SIZE_FOR_TRIALS.arms) -> Size:
        """Return a small size within the claimed ranges, for a trial of the code."""
        size = self.options.within(Size(arms, max(horizon, _SIZE_FOR_TRIALS.horizon)))
        return size if self.subject.exists_at(size) else self.options.easiest

    @property
    def size_for_trials(self) -> Size:
        return self.size_for(_SIZE_FOR_TRIALS.horizon)

    def with_binary_losses(self) -> "Question":
        return replace(self, options=self.options.model_copy(update={"losses": "binary"}))


def checked_options(given: dict[str, Any]) -> Options:
    """Raises InputError."""
    with _as_input_error():
        options = validated(Options, plain(given))
        if options.minutes and options.rounds:
            raise ValueError("give either `minutes` or `rounds`")
    return options


def ask(
    algorithm: Any,
    upper: Any = None,
    lower: Any = None,
    parameters: Mapping[str, Any] | None = None,
    same_as: Any = None,
    **more: Any,
) -> Question:
    """Return the question for the arguments of `bandit_cli.check`. Raises InputError."""
    catalogue, options = Catalogue(Path()), checked_options(more)
    with _as_input_error():
        subject = _subject(algorithm, parameters or {}, options, catalogue)
        options = _within_its_sizes(options, subject)
        subject.check(options.easiest)
        claim, conditions = _claim_and_conditions(subject, upper, lower, options)
        options = options.model_copy(
            update={"span": conditions.span(options.smallest, options.largest)}
        )
        regimes = _regimes(options, _quantities(claim, subject) if claim else [])
    if same_as is not None and not (isinstance(same_as, str) and _is_textbook_name(same_as)):
        with _as_input_error("same-as"):
            same_as = make_subject(same_as, {}, catalogue, options.easiest)
            same_as.check(options.easiest)
    if "gaussian" in regimes:
        _check_takes_real_losses(subject, options)
    claim = claim and replace(claim, regimes=_attacked_regimes(claim, regimes))
    return Question(subject, options, regimes, claim, same_as, catalogue, conditions)


def _subject(
    algorithm: Any, parameters: Mapping[str, Any], options: Options, catalogue: Catalogue
) -> Subject:
    keys = options.model_dump(include={"select", "update", "takes"}, exclude_none=True)
    subject = _told_of_delta(algorithm, {**parameters, **keys}, options, catalogue)
    if taken := keys.keys() & subject.variant.entry.model.settings():
        raise FieldError(min(taken), "the class has a parameter of this name, which would get it")
    return subject


def _told_of_delta(
    algorithm: Any, parameters: dict[str, Any], options: Options, catalogue: Catalogue
) -> Subject:
    """Return the subject, with the claim's `delta` if it has such a parameter and no value."""
    make = partial(make_subject, algorithm, catalogue=catalogue, size=options.easiest)
    entry = algorithm if isinstance(algorithm, Mapping) else {"type": algorithm}
    if "delta" in parameters or "delta" in entry or not options.delta:
        return make(parameters)
    # The signature comes first, since a class that requires it cannot be made without it.
    is_in_signature = "delta" in plain_arguments(catalogue, entry.get("type"))
    if is_in_signature or (subject := make(parameters)).has_parameter("delta"):
        return make(parameters | {"delta": options.delta})
    return subject


def _is_textbook_name(name: str) -> bool:
    """A built-in such as `thompson-gaussian` is one form, and so stands for itself."""
    return ":" not in name and "gauss" not in name.lower() and algorithm_named(name) is not None


def _within_its_sizes(options: Options, subject: Subject) -> Options:
    """Return the options with the ranges that a class with a K or T of its own allows."""
    reading, ranges = subject.reading, {}
    if not reading or subject.variant.formulas:
        return options
    if reading.only_arms and not options.arms:
        ranges["arms"] = [reading.only_arms] * 2
    if (longest := reading.longest_horizon) and not options.horizons:
        ranges["horizons"] = [min(each, longest) for each in USUAL_HORIZONS]
    return options.model_copy(update=ranges)


@contextmanager
def _as_input_error(option: str | None = None) -> Iterator[None]:
    """Turn a ValueError into an InputError that names the option and the keys at fault."""
    try:
        yield
    except ValueError as error:
        keys = [key for key in getattr(error, "path", ()) if key not in ("type", "claims")]
        words = dict.fromkeys(key for key in (option, *keys) if isinstance(key, str))
        raise InputError(": ".join([*words, str(error)])) from None


def _claim_and_conditions(
    subject: Subject, upper: Any, lower: Any, options: Options
) -> tuple[Claim | None, SizeConditions]:
    """Return the claim, checked just as an entry of a config's `claims` is."""
    more = options.keys_of_the_claim
    has_bound = upper is not None or lower is not None
    for key in () if has_bound else more:
        if not (options.lemma and key in ("given", "delta")):
            raise FieldError(key, "it belongs to a bound, so give `upper` or `lower` too")
    sides = {"upper": upper, "lower": lower} if has_bound else {"upper": "T"}
    entry = {"name": "claim", "algorithm": subject.label} | sides | more
    (stated,) = resolve_claims([validated(StatedClaim, plain(entry))], [subject.variant])
    conditions = SizeConditions(stated.claim, subject)
    if conditions.others and not has_bound:
        raise FieldError("given", "a lemma's conditions can use only K, T and the parameters")
    return stated.claim if has_bound else None, conditions


def _attacked_regimes(claim: Claim, regimes: list[RegimeName]) -> tuple[RegimeName, ...]:
    """A theorem on the drawn losses says nothing exact of Σ Δ·pulls, which i.i.d. losses count."""
    is_on_the_draws = claim.delta and not {"stochastic", "corrupted"}.intersection(regimes)
    return tuple(x for x in covered_by(regimes) if not (is_on_the_draws and x == "stochastic"))


def _quantities(claim: Claim, subject: Subject) -> list[str]:
    """Return the formula's names that are quantities of an instance."""
    parameters = subject.variant.parameters
    return [name for name in claim.quantities if name == OF_PULLS or is_quantity(name, parameters)]


def _regimes(options: Options, quantities: list[str]) -> list[RegimeName]:
    regimes = listed(options.regime or implied_regime(quantities))
    for regime in regimes:
        check_quantities(regime, quantities)
    return list(dict.fromkeys(regimes))


def _check_takes_real_losses(subject: Subject, options: Options) -> None:
    entry = subject.variant.entry
    if options.losses == "binary":
        raise InputError("losses: the gaussian regime has no binary losses")
    if not (entry.is_plugin or entry.wrapping.clip or entry.model.takes_any_loss):
        fix = "give it a range, as in --param 'clip=[-5, 5]'"
        raise InputError(f"{entry.type} needs losses in [0, 1]; {fix}")
