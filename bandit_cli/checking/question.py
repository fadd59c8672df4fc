"""What a check is asked. A question that makes no sense is refused before any work."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field

from bandit_cli.checking.families import FAMILIES, Family
from bandit_cli.checking.subject import Size, Subject, make_subject
from bandit_cli.claims.claim import Claim
from bandit_cli.claims.regimes import RegimeName, check_quantities, covered_by, implied_regime
from bandit_cli.claims.stated import StatedClaim
from bandit_cli.config.claims import resolve_claims
from bandit_cli.config.entries import Catalogue
from bandit_cli.config.files import plain
from bandit_cli.config.messages import validated
from bandit_cli.config.settings import Horizon
from bandit_cli.errors import InputError
from bandit_cli.limits import FIRST_SEED
from bandit_cli.parameters import ArmCount, OneOrMany, Parameters, listed, whole
from bandit_cli.theory.formula import is_quantity

_USUAL_ARMS, _USUAL_HORIZONS = (2, 32), (100, 1_000_000)
# Three arms show faults that two can hide, and a thousand rounds are quick even in plain Python.
_SIZE_FOR_TRIALS = Size(3, 1000)


def _parse_range(given: Any) -> Any:
    if not isinstance(given, str):
        return given if isinstance(given, list) else [given, given]
    first, dots, last = given.partition("..")
    try:
        return [float(first), float(last if dots else first)]
    except ValueError:
        raise ValueError("write one number, or a range such as 2..32 or 1e2..1e6") from None


def _ascending(ends: list[int]) -> list[int]:
    if len(ends) != 2 or ends[0] > ends[1]:
        raise ValueError("give the least and then the most")
    return ends


_Arms: TypeAlias = Annotated[
    list[ArmCount], BeforeValidator(_parse_range), AfterValidator(_ascending)
]
_Horizons: TypeAlias = Annotated[
    list[Horizon], BeforeValidator(_parse_range), AfterValidator(_ascending)
]


class Options(Parameters):
    regime: OneOrMany[RegimeName] | None = None
    arms: _Arms | None = None
    horizons: _Horizons | None = None
    minutes: float | None = Field(None, gt=0, le=1e5)
    rounds: Annotated[int, Field(ge=1, le=10**16), whole] | None = None
    first_seed: Annotated[int, Field(ge=0, le=FIRST_SEED), whole] = 0
    estimates: str | None = None
    jobs: Annotated[int, Field(ge=1)] | None = None

    @property
    def smallest(self) -> Size:
        return Size((self.arms or _USUAL_ARMS)[0], (self.horizons or _USUAL_HORIZONS)[0])

    @property
    def largest(self) -> Size:
        return Size((self.arms or _USUAL_ARMS)[1], (self.horizons or _USUAL_HORIZONS)[1])

    @property
    def easiest(self) -> Size:
        """This is the size at which an algorithm is most likely to exist."""
        return Size(self.smallest.arms, self.largest.horizon)


@dataclass(frozen=True)
class Question:
    subject: Subject
    options: Options
    regimes: list[RegimeName]  # as they were asked for; the attack is in all that they cover
    claim: Claim | None
    same_as: Subject | None
    catalogue: Catalogue

    @property
    def families(self) -> list[Family]:
        return [each for each in FAMILIES if each.regime in covered_by(self.regimes)]

    @property
    def size_for_trials(self) -> Size:
        """This is a small size within the claimed ranges, for the trials of the code."""
        smallest, largest = self.options.smallest, self.options.largest
        size = Size(
            min(max(_SIZE_FOR_TRIALS.arms, smallest.arms), largest.arms),
            min(max(_SIZE_FOR_TRIALS.horizon, smallest.horizon), largest.horizon),
        )
        return size if self.subject.exists_at(size) else self.options.easiest


def ask(
    algorithm: Any,
    upper: Any = None,
    lower: Any = None,
    parameters: Mapping[str, Any] | None = None,
    same_as: Any = None,
    **more: Any,
) -> Question:
    """Return the question for the arguments of `bandit_cli.check`. Raises InputError."""
    catalogue = Catalogue(Path())
    with _as_input_error():
        options = validated(Options, plain(more))
        if options.minutes and options.rounds:
            raise ValueError("give either `minutes` or `rounds`")
        subject = make_subject(algorithm, parameters or {}, catalogue, options.easiest)
        claim = _stated_claim(subject, upper, lower)
        regimes = _regimes(options, _quantities(claim, subject) if claim else [])
    reference = None
    if same_as is not None:
        with _as_input_error("same-as"):
            reference = make_subject(same_as, {}, catalogue, options.easiest)
    if "gaussian" in regimes:
        _check_takes_real_losses(subject)
    claim = claim and replace(claim, regimes=covered_by(regimes))
    return Question(subject, options, regimes, claim, reference, catalogue)


@contextmanager
def _as_input_error(option: str | None = None) -> Iterator[None]:
    """Turn a ValueError into an InputError that names the option and the keys at fault."""
    try:
        yield
    except ValueError as error:
        keys = [key for key in getattr(error, "path", ()) if key not in ("type", "claims")]
        words = dict.fromkeys(key for key in (option, *keys) if isinstance(key, str))
        raise InputError(": ".join([*words, str(error)])) from None


def _stated_claim(subject: Subject, upper: Any, lower: Any) -> Claim | None:
    """Return the claim, checked just as an entry of a config's `claims` is."""
    if upper is None and lower is None:
        return None
    entry = {"name": "claim", "algorithm": subject.label, "upper": upper, "lower": lower}
    (stated,) = resolve_claims([validated(StatedClaim, plain(entry))], [subject.variant])
    return stated.claim


def _quantities(claim: Claim, subject: Subject) -> list[str]:
    """Return the formula's names that are quantities of an instance."""
    return [name for name in claim.quantities if is_quantity(name, subject.variant.parameters)]


def _regimes(options: Options, quantities: list[str]) -> list[RegimeName]:
    regimes = listed(options.regime or implied_regime(quantities))
    for regime in regimes:
        check_quantities(regime, quantities)
    return list(dict.fromkeys(regimes))


def _check_takes_real_losses(subject: Subject) -> None:
    entry = subject.variant.entry
    if not (entry.is_plugin or entry.wrapping.clip or entry.model.takes_any_loss):
        fix = "give it a range, as in --param 'clip=[-5, 5]'"
        raise InputError(f"{entry.type} needs losses in [0, 1]; {fix}")
