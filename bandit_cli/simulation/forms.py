"""The one place that tells apart the forms of an algorithm or environment.

It is written as kernels, or as a plain class, which Python runs unless it is marked `@compiled`.
"""

from collections.abc import Sequence
from contextlib import redirect_stdout
from copy import copy
from functools import cache, partial
from typing import Any, TypeVar, cast

from bandit_cli.algorithms.base import Algorithm, Doubling, PlainAlgorithm
from bandit_cli.arrays import Arrays
from bandit_cli.compiling import machine_class
from bandit_cli.environments.base import World
from bandit_cli.environments.dynamic import Dynamic, without_comparator
from bandit_cli.environments.plain_environment import PlainEnvironment, PlainWorld
from bandit_cli.fingerprints import digest
from bandit_cli.fingerprints.syntax import compiler_parts
from bandit_cli.parameters import Parameters
from bandit_cli.plugins.conventions import is_its_own
from bandit_cli.plugins.foreign.probing import Hints
from bandit_cli.plugins.foreign.reading import Reading
from bandit_cli.plugins.foreign.signatures import may_refuse
from bandit_cli.plugins.ingredients import loaded_parts
from bandit_cli.plugins.plain_class import PlainClass, algorithm_class, checked_class
from bandit_cli.plugins.tracebacks import is_deliberate
from bandit_cli.simulation import loop, streams
from bandit_cli.simulation.feedback import Wrapping
from bandit_cli.simulation.object_players import (
    Interpreter,
    ObjectLearner,
    ObjectOpponent,
    world_options,
)
from bandit_cli.simulation.offers import follows_its_history, offering_kernel
from bandit_cli.simulation.players import Epoch, Player, Restarts, doubling_epoch, periodic_epoch
from bandit_cli.simulation.quantities import PULLS, object_names, state_names
from bandit_cli.simulation.vector_players import VectorLearner, VectorOpponent

Side = Algorithm | World
S = TypeVar("S", Algorithm, World)

_own_parts, _compiler_parts = cache(loaded_parts), cache(compiler_parts)
_offering: dict[tuple[Any, ...], bool] = {}
_prepared: set[tuple[Any, ...]] = set()


def model_class(base: type[Any], implementation: type) -> type[Any]:
    """Of an entry that names a user's class. `base` is `Algorithm` or `Environment`."""
    plain = PlainAlgorithm if base is Algorithm else PlainEnvironment
    return implementation if issubclass(implementation, base) else plain


def model_data(
    base: type[Any], implementation: type, given: dict[str, Any], keys: Any
) -> dict[str, Any]:
    """For that class, from the entry's keys and from ours. Raises FieldError."""
    if issubclass(implementation, base):
        return given
    if base is Algorithm:
        hints = Hints(keys.select, keys.update, keys.takes)
        return {
            "plain_class": algorithm_class(implementation, given, hints).compiled(keys.compiled)
        }
    ours = ["arms"] if is_its_own(implementation, "values") else ["arms", "values"]
    theirs = {key: value for key, value in given.items() if key not in ours}
    plain_class = checked_class(implementation, ("losses",), theirs).compiled(None)
    return {key: given[key] for key in ours if key in given} | {"plain_class": plain_class}


def reading_of(model: Parameters) -> Reading | None:
    """How its class is called, if that does not follow our protocol."""
    plain_class = _plain_class(model)
    return plain_class.reading if plain_class else None


def refusal(model: Parameters, arms: int, horizon: int) -> str | None:
    """What a plain class says if its constructor has a `raise` or `assert` against this size."""
    plain_class = _plain_class(model)
    if plain_class and may_refuse(plain_class.implementation):
        try:
            with redirect_stdout(None):
                plain_class.create(arms, horizon, streams.generator(0, streams.LEARNER))
        except Exception as error:  # any other error is a fault, which a run reports
            return repr(error) if is_deliberate(error) else None
    return None


def implementation(model: Parameters) -> type:
    """The class as its author wrote it."""
    plain_class = _plain_class(model)
    return plain_class.implementation if plain_class else type(model)


def defaults(model: Parameters) -> dict[str, Any]:
    """Of the parameters that the model's settings leave out."""
    plain_class = _plain_class(model)
    return plain_class.defaults if plain_class else {}


def code_parts(model: Parameters) -> dict[str, str]:
    """What decides a run besides the user's own code."""
    if not (plain_class := _plain_class(model)):
        return {}
    parts = _own_parts(type(model)) | (_compiler_parts() if plain_class.is_compiled else {})
    reading = plain_class.reading
    return parts | ({"how the class is called": digest(reading.source)} if reading else {})


def _plain_class(side: object) -> PlainClass | None:
    side = without_comparator(side) if isinstance(side, World) else side
    is_plain = isinstance(side, PlainAlgorithm | PlainEnvironment | PlainWorld)
    return cast(Any, side).plain_class if is_plain else None


def classes(*sides: Side) -> list[type]:
    """Those of which each seed has an object."""
    return [each.implementation for each in map(_plain_class, sides) if each]


def interpreted(*sides: Side) -> list[type]:
    """Those that Python runs."""
    return [c.implementation for c in map(_plain_class, sides) if c and not c.is_compiled]


def in_python(side: S) -> S:
    """The same algorithm or world, with any `@compiled` on its class ignored."""
    if not (plain_class := _plain_class(side)):
        return side
    copied: Any = copy(side)
    if isinstance(side, Dynamic):
        copied.source = in_python(side.source)
    else:
        vars(copied)["plain_class"] = plain_class.compiled(False)
    return cast(S, copied)


def _engine(plain_class: PlainClass) -> Any:
    return machine_class() if plain_class.is_compiled else Interpreter


def offers_probabilities(algorithm: Algorithm, code: str, arms: int, horizon: int) -> bool:
    """Whether it has a p(t) that follows from its plays and losses alone."""
    if not (plain_class := _plain_class(algorithm)):
        return offering_kernel(algorithm) is not None
    has_method = callable(getattr(plain_class.implementation, "probabilities", None))
    if plain_class.reading or not has_method:  # in a foreign class, the name may mean anything
        return False
    key = (code, repr(plain_class.parameters), arms, horizon)
    if key not in _offering:
        _offering[key] = follows_its_history(
            partial(plain_class.create, arms, horizon), arms, horizon
        )
    return _offering[key]


def recordable(algorithm: Algorithm, wanted: Sequence[str], arms: int, horizon: int) -> set[str]:
    """The names that it has, among them any of those that are wanted."""
    if plain_class := _plain_class(algorithm):
        return object_names(plain_class, wanted, arms, horizon) | {PULLS}
    return state_names(algorithm, arms, horizon) | {PULLS}


def prepare(side: Side, code: str, arms: int, horizon: int, offers: bool = False) -> None:
    """Compile its steps. Code for a new object also fits those that are resumed in mid-run."""
    plain_class = _plain_class(side)
    charge = loop.world_step(side, code) if isinstance(side, World) else None
    if isinstance(side, Algorithm) and not plain_class:
        loop.learner_steps(side, code)
        if offers:
            loop.relaying(side.state, offering_kernel(side))
    if not (plain_class and plain_class.is_compiled):
        return
    key = (type(side), code, repr(plain_class.parameters), arms, horizon, offers)
    if key not in _prepared:
        rng = streams.generator(0, streams.ENVIRONMENT if charge else streams.LEARNER)
        try:
            example = plain_class.create(arms, horizon, rng)
        except Exception:
            return  # a block that meets this fault reports it, with its traceback
        options = world_options(side) if isinstance(side, World) else {"offers": offers}
        _engine(plain_class)([example], plain_class.texts, arms, charge, **options)
        _prepared.add(key)


def learner(
    algorithm: Algorithm,
    code: str,
    wrapping: Wrapping,
    exchange: loop.Exchange,
    horizon: int,
    seeds: Sequence[int],
    t: int = 1,
    saved: Arrays | None = None,
) -> Player:
    """As it is at the start, or as it was saved during or after round t."""
    start: Any = partial(VectorLearner, algorithm, code, exchange, seeds)
    if isinstance(algorithm, PlainAlgorithm):
        start = partial(ObjectLearner, _engine(algorithm.plain_class), algorithm, exchange, seeds)
    if isinstance(algorithm, Doubling) and algorithm.doubling:
        is_log = algorithm.doubling == "log"
        schedule = partial(doubling_epoch, exchange.arms, is_log)
        return Restarts(start, schedule, t, saved, algorithm.hint_fields if is_log else ())
    if (period := wrapping.restart_every) and period <= horizon:
        return Restarts(start, partial(periodic_epoch, period), t, saved)
    return cast(Player, start(Epoch(0, horizon), saved))


def opponent(
    world: World, code: str, horizon: int, seeds: Sequence[int], saved: Arrays | None = None
) -> Player:
    kernel = VectorOpponent(world, code, horizon, seeds, saved)
    if plain_class := _plain_class(world):
        engine = _engine(plain_class)
        return ObjectOpponent(engine, plain_class, world, kernel, horizon, seeds, saved)
    return kernel


def live_object(algorithm: Algorithm, arms: int, epoch: Epoch, seed: int) -> Any:
    """An object of a plain class for the caller's own loop; None for the vector form."""
    if not (plain_class := _plain_class(algorithm)):
        return None
    if plain_class.reading:  # whose draws machine code could not keep apart from the caller's
        plain_class = plain_class.compiled(False)
    own = plain_class.create(arms, epoch.length, streams.learner_generator(seed, epoch.before))
    if not plain_class.is_compiled:
        return own
    from bandit_cli.simulation.decorated_policy import DecoratedPolicy

    return DecoratedPolicy(own, plain_class.texts, arms)
