"""Choosing among the readings of a class, by playing a few rounds with each."""

import io
import operator
import traceback
import warnings
from collections import Counter
from collections.abc import Iterator, Sized
from contextlib import contextmanager, redirect_stdout
from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Literal, NamedTuple

import numpy as np

from bandit_cli import pulse
from bandit_cli.arrays import Floats
from bandit_cli.errors import FieldError
from bandit_cli.plugins.attributes import attributes_of
from bandit_cli.plugins.foreign import names, signatures
from bandit_cli.plugins.foreign.candidates import Candidates, UndrivableError, tells_arms
from bandit_cli.plugins.foreign.generators import keeping_turns
from bandit_cli.plugins.foreign.player import Foreign, as_written
from bandit_cli.plugins.foreign.reading import ARM, HORIZON, ROUND, Reading
from bandit_cli.plugins.tracebacks import describe, place_in

_ARMS = (3, 10)  # the second is for a class that works only with its author's number
_HORIZON, _ROUNDS = 1000, 60
_MOST_READINGS = 64  # of one pair of methods
_LEANING_ROUNDS = (200, 1000, 5000)  # some algorithms learn slowly
_CLEAR_LEANING = 0.1  # of the rounds


class Hints(NamedTuple):
    """What the user has said of a class."""

    select: str | None = None
    update: str | None = None
    takes: Literal["losses", "rewards"] | None = None


@dataclass
class _Probe:
    reading: Reading
    arms: int
    plays: list[int] = field(default_factory=list)
    is_made: bool = False
    failure: str | None = None
    is_numerical: bool = False  # whether that failure is in its arithmetic, and not in our call
    invalid_operations: int = 0  # such as the logarithm of a clock that starts too early

    @property
    def flaws(self) -> tuple[int, ...]:
        """The reading with the least is taken."""
        untried = self.arms - len(set(self.plays[: self.arms]))
        lost = -len(self.plays) if self.failure else -_HORIZON
        may_be_our_call = not (self.plays or self.is_numerical)
        untried *= self.reading.passes(ROUND)
        return lost, not self.is_made, may_be_our_call, self.invalid_operations, untried


@contextmanager
def _unheard(probe: _Probe) -> Iterator[None]:
    """Keep what the class prints, and its warnings, from the user."""
    with warnings.catch_warnings(record=True) as caught, redirect_stdout(io.StringIO()):
        warnings.simplefilter("always")
        with np.errstate(all="warn", under="ignore"), keeping_turns(), pulse.watched():
            yield
    probe.invalid_operations = sum(each.category is RuntimeWarning for each in caught)


class _Prober:
    def __init__(self, implementation: type, parameters: dict[str, Any]) -> None:
        self._implementation, self._parameters = implementation, parameters
        roles = {key: names.role_of_setting(key) for key in parameters}
        counts = {roles[key]: x for key, x in parameters.items() if type(x) is int and x > _ARMS[0]}
        self.longest_horizon = counts.get("horizon")
        lists = (each for each in parameters.values() if isinstance(each, list))
        self._lengths = sorted({len(each) for each in lists} - {0, 1})

    def _create(self, reading: Reading, size: tuple[int, int]) -> Foreign:
        rng = np.random.default_rng(0)
        return Foreign(self._implementation, reading, deepcopy(self._parameters), size, rng)

    def play(self, reading: Reading, values: Floats, horizon: int = _HORIZON) -> _Probe:
        probe = _Probe(reading, arms := values.shape[1])
        with _unheard(probe):
            try:
                player = self._create(reading, (arms, max(horizon, len(values))))
                probe.is_made = True
                for t, row in enumerate(values[: self.longest_horizon].tolist(), 1):
                    pulse.beat(t)
                    if type(arm := player.select()) is not int or not 0 <= arm < arms:
                        probe.failure = f"with {arms} arms, it chose {arm!r}"
                        break
                    player.update(arm, row[arm])
                    probe.plays.append(arm)
            except (Exception, SystemExit) as error:
                probe.is_numerical = (
                    isinstance(error, ArithmeticError) or "nan" in str(error).lower()
                )
                raised = traceback.format_exception_only(error)[-1].strip()
                probe.failure = f"it raised {raised} ({place_in(describe(error)) or 'in the call'})"
        return probe

    def usual(self, reading: Reading, arms: int, is_flipped: bool = False) -> _Probe:
        """Return a probe on values of 0 and 1, which every class takes."""
        coins = np.random.default_rng(0).random((_ROUNDS, arms)) < np.linspace(0.2, 0.8, arms)
        # A clock that is one too far ahead may run past an array only in round T.
        is_whole = reading.passes(ROUND) and reading.passes(HORIZON)
        return self.play(
            reading, (coins ^ is_flipped).astype(float), _ROUNDS if is_whole else _HORIZON
        )

    def _own_sizes(self, reading: Reading) -> list[int]:
        """Return what K may be for a class that is not told it: the commonest of its lengths."""
        probe, lengths = _Probe(reading, 0), Counter[int]()
        with _unheard(probe):
            try:
                held = attributes_of(as_written(self._create(reading, (_ARMS[0], _HORIZON))))
            except (Exception, SystemExit):
                return [_ARMS[0]]  # whose probe tells why
        for each in held.values():
            if isinstance(each, Sized) and not isinstance(each, str) and np.iterable(each):
                lengths[len(each)] += 1
        return [length for length, _ in lengths.most_common() if length > 1][:1]

    def _probes(self, reading: Reading) -> Iterator[_Probe]:
        """Yield one for each K that is worth trying, the likeliest first."""
        if not tells_arms(reading):
            fixed, free = self._own_sizes(reading), []
        else:  # A list among the parameters has a value for each arm, unless it is a mere pair.
            fixed, free = self._lengths, [] if max(self._lengths, default=0) > 2 else list(_ARMS)
        yield from (self.usual(reading, arms) for arms in free[:1])
        yield from (self.usual(replace(reading, only_arms=arms), arms) for arms in fixed)
        yield from (self.usual(reading, arms) for arms in free[1:])

    def best(self, readings: Iterator[Reading]) -> _Probe | None:
        """Return the probe that went best, or None if no reading tells the class K."""
        found: list[_Probe] = []
        for reading in islice(readings, _MOST_READINGS):
            for probe in self._probes(reading):
                found.append(probe)
                if probe.plays:
                    break
            has_later_clock = reading.passes(ROUND) and not reading.first_round
            if not has_later_clock and any(each.failure is None for each in found):
                break
        return min(found, key=operator.attrgetter("flaws"), default=None)

    def after_first_plays(self, failed: list[_Probe]) -> Iterator[_Probe]:
        """Yield those that work once each arm has been played, as some authors' loops see to."""
        for each in failed:
            if each.reading.update.passes(ARM):
                probe = self.usual(replace(each.reading, first_failure=each.failure), each.arms)
                yield from () if probe.failure else (probe,)

    def leaning(self, reading: Reading, arms: int) -> Literal["losses", "rewards"] | None:
        """Return whether it plays an arm more when its value is 1, or when it is 0."""
        for rounds in _LEANING_ROUNDS:
            difference = 0
            for arm in (0, arms - 1):
                values = np.tile(1.0 * (np.arange(arms) == arm), (rounds, 1))
                high, low = (self.play(reading, each).plays for each in (values, 1 - values))
                difference += high.count(arm) - low.count(arm)
            if abs(difference) > 2 * _CLEAR_LEANING * rounds:
                return "rewards" if difference > 0 else "losses"
        return None


def _entry_points(implementation: type, probes: list[_Probe], key: str) -> list[_Probe]:
    """Return those whose method is no mere helper of another one's."""
    methods = [getattr(each.reading, key).name for each in probes]
    used = {x for name in methods for x in signatures.mentioned_by(implementation, name) - {name}}
    return [each for each, name in zip(probes, methods, strict=True) if name not in used] or probes


def _only_one(implementation: type, prober: _Prober, probes: list[_Probe]) -> _Probe:
    """Return the one reading that is meant. Raises FieldError if there may be two."""
    if len(probes) > 1:
        heeded = (x for x in probes if prober.usual(x.reading, x.arms, True).plays != x.plays)
        updates = {each.reading.update.name for each in heeded}
        learning = [each for each in probes if each.reading.update.name in updates]
        probes = _entry_points(implementation, learning or probes, "select")
        probes = _entry_points(implementation, probes, "update")
    if other := next((each for each in probes if each.plays != probes[0].plays), None):
        pair = probes[0].reading, other.reading
        key = "select" if pair[0].select.name != pair[1].select.name else "update"
        first, second = (getattr(each, key).name for each in pair)
        job = "chooses" if key == "select" else "learns"
        raise FieldError(
            "type",
            f"{implementation.__name__} has two methods that may be the one that {job}, `{first}` "
            f"and `{second}`. Name it with `--{key} {first}`, or `{key}: {first}` in a config",
        )
    return probes[0]


def _takes(implementation: type, prober: _Prober, probe: _Probe) -> Literal["losses", "rewards"]:
    parameters = signatures.parameters_of(implementation, probe.reading.update.name) or []
    roles = {names.role_in_a_round(each.name) for each in parameters}
    if ("rewards" in roles) != ("losses" in roles):
        return "rewards" if "rewards" in roles else "losses"
    if not probe.plays:
        return "rewards"  # it fails before it is told either
    if found := prober.leaning(probe.reading, probe.arms):
        return found
    raise FieldError(
        "type",
        f"neither its names nor its play show whether {implementation.__name__} takes rewards or "
        "losses. Say which with `--takes rewards`, or `takes: rewards` in a config",
    )


def read(implementation: type, parameters: dict[str, Any], hints: Hints) -> Reading:
    """Return how the class is called. Raises FieldError, or UndrivableError with the cause."""
    candidates, prober = Candidates(implementation, parameters), _Prober(implementation, parameters)
    pairs = candidates.methods(hints.select, hints.update)
    probes = list(filter(None, (prober.best(candidates.readings(*pair)) for pair in pairs)))
    if not probes:
        raise UndrivableError("none of its parameters seems to be the number of arms")
    playing = [each for each in probes if each.plays] or list(prober.after_first_plays(probes))
    playing = playing or [each for each in probes if each.is_made and each.is_numerical][:1]
    if not playing:
        raise UndrivableError(f"called as {probes[0].reading.words}, {probes[0].failure}")
    probe = _only_one(implementation, prober, playing)
    return replace(
        probe.reading,
        takes=hints.takes or _takes(implementation, prober, probe),
        longest_horizon=prober.longest_horizon,
        is_repeatable=prober.usual(probe.reading, probe.arms).plays == probe.plays,
    )
