"""A user's plain Python class, whether algorithm or environment, and its objects."""

import inspect
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

from bandit_cli import pulse
from bandit_cli.compiling import is_compiled, texts_of
from bandit_cli.errors import FieldError
from bandit_cli.plugins.conventions import signature_of
from bandit_cli.plugins.foreign.adapter import adapter_text
from bandit_cli.plugins.foreign.candidates import UndrivableError
from bandit_cli.plugins.foreign.player import Foreign, adapter_of, file_of
from bandit_cli.plugins.foreign.probing import Hints, read
from bandit_cli.plugins.foreign.protocol import follows_our_protocol
from bandit_cli.plugins.foreign.reading import Reading
from bandit_cli.text import suggestion

ARGUMENTS = ("arms", "horizon", "rng")

# A class is read by playing it, so that is done once for each setting.
_readings: WeakKeyDictionary[type, dict[str, Reading]] = WeakKeyDictionary()


@dataclass(frozen=True)
class PlainClass:
    implementation: type
    parameters: dict[str, Any]
    by_keyword: bool  # whether it calls its first three arguments by their usual names
    texts: dict[str, str] = field(default_factory=dict)  # its source files, if it is to be compiled
    is_compiled: bool = False
    reading: Reading | None = None  # if it does not follow our protocol

    @property
    def defaults(self) -> dict[str, Any]:
        """Of its own arguments."""
        arguments = signature_of(self.implementation).parameters.items()
        ours = self.reading.create.filled if self.reading else ARGUMENTS
        return {name: each.default for name, each in arguments if name not in ours}

    def has_method(self, name: str, arguments: int) -> bool:
        """Whether it can be called with so many, as one of another meaning may not."""
        with suppress(TypeError, ValueError):
            method = getattr(self.implementation, name, None)
            is_static = isinstance(
                inspect.getattr_static(self.implementation, name, None), staticmethod | classmethod
            )
            return bool(signature_of(method).bind(*range(arguments + (not is_static))))
        return False

    def create(self, arms: int, horizon: int, rng: Any) -> Any:
        """An object that follows our protocol."""
        # A fresh copy, or seeds would share a list that one of them changes.
        parameters = deepcopy(self.parameters)
        with pulse.watched():
            if self.reading:
                made = Foreign(self.implementation, self.reading, parameters, (arms, horizon), rng)
                return adapter_of(made) if self.is_compiled else made
            if self.by_keyword:
                return self.implementation(arms=arms, horizon=horizon, rng=rng, **parameters)
            return self.implementation(arms, horizon, rng, **parameters)

    def compiled(self, is_wanted: bool | None) -> "PlainClass":
        """The same class as machine code or not. None leaves that to its decorator."""
        if not (is_compiled(self.implementation) if is_wanted is None else is_wanted):
            return replace(self, is_compiled=False)
        texts = texts_of(self.implementation)
        if self.reading:
            texts[file_of(self.reading.source)] = self.reading.source
        return replace(self, texts=texts, is_compiled=True)


def algorithm_class(implementation: type, parameters: dict[str, Any], hints: Hints) -> PlainClass:
    """Return it as it follows our protocol, or as it was read. Raises FieldError."""
    if not (hints.select or hints.update) and follows_our_protocol(implementation, parameters):
        return checked_class(implementation, ("select", "update"), parameters)
    known, key = _readings.setdefault(implementation, {}), repr((parameters, hints))
    if key not in known:
        try:
            known[key] = read(implementation, parameters, hints)
        except UndrivableError as error:
            raise FieldError(
                "type",
                f"{implementation.__name__} cannot be driven: {error}. Otherwise put an adapter "
                f"like this beside it, and name that:\n\n{adapter_text(implementation)}",
            ) from None
    return PlainClass(implementation, parameters, False, reading=known[key])


def checked_class(
    implementation: type, methods: tuple[str, ...], parameters: dict[str, Any]
) -> PlainClass:
    """Check a plain class against its protocol, and the config's keys against its `__init__`."""
    name = implementation.__name__
    for method in methods:
        if not callable(getattr(implementation, method, None)):
            raise FieldError("type", f"{name} has no method `{method}`")
    signature = signature_of(implementation)
    accepted = signature.parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in accepted.values())
    by_keyword = all(
        key in accepted and accepted[key].kind is not inspect.Parameter.POSITIONAL_ONLY
        for key in ARGUMENTS
    )
    own = [key for key in list(accepted)[0 if by_keyword else 3 :] if key not in ARGUMENTS]
    for key in parameters:
        if key in ARGUMENTS:
            raise FieldError(key, f"`{key}` is given to {name} by the run, not by the config")
        if key not in own and not takes_any:
            raise FieldError(key, f"unknown key `{key}` for {name}; {suggestion(key, own)}")
    try:
        if by_keyword:
            signature.bind(**dict.fromkeys(ARGUMENTS), **parameters)
        else:
            signature.bind(*ARGUMENTS, **parameters)
    except TypeError as error:
        cause = f"{name}(arms, horizon, rng, …) cannot be called: {error}"
        raise FieldError("type", cause) from None
    return PlainClass(implementation, parameters, by_keyword)
