"""A user's plain Python class, whether algorithm or environment, and its objects."""

import inspect
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

from bandit_cli.compiling import is_compiled, texts_of
from bandit_cli.errors import FieldError
from bandit_cli.plugins.conventions import adapter, signature_of
from bandit_cli.text import suggestion

ARGUMENTS = ("arms", "horizon", "rng")


@dataclass(frozen=True)
class PlainClass:
    implementation: type
    parameters: dict[str, Any]
    by_keyword: bool  # whether it calls its first three arguments by their usual names
    texts: dict[str, str] = field(default_factory=dict)  # its source files, if it is to be compiled
    is_left_to_python: bool = False  # in spite of its decorator

    @property
    def is_compiled(self) -> bool:
        return is_compiled(self.implementation) and not self.is_left_to_python

    @property
    def defaults(self) -> dict[str, Any]:
        """Of its own arguments."""
        arguments = signature_of(self.implementation).parameters.items()
        return {name: each.default for name, each in arguments if name not in ARGUMENTS}

    def has_method(self, name: str, arguments: int) -> bool:
        """Whether it can be called with so many, as one of another meaning may not."""
        with suppress(TypeError, ValueError):
            method = getattr(self.implementation, name, None)
            is_static = isinstance(
                inspect.getattr_static(self.implementation, name, None), staticmethod | classmethod
            )
            return bool(signature_of(method).bind(*range(arguments + (not is_static))))
        return False

    def create(self, *values: Any) -> Any:
        """An object, from the `ARGUMENTS`."""
        # A fresh copy, or seeds would share a list that one of them changes.
        parameters = deepcopy(self.parameters)
        if self.by_keyword:
            return self.implementation(**dict(zip(ARGUMENTS, values, strict=True)), **parameters)
        return self.implementation(*values, **parameters)


def checked_class(
    implementation: type, methods: tuple[str, ...], parameters: dict[str, Any]
) -> PlainClass:
    """Check a plain class against its protocol, and the config's keys against its `__init__`."""
    name = implementation.__name__
    fix = ""
    if "select" in methods:
        fix = f". Put an adapter like this beside it, and name that:\n\n{adapter(implementation)}"
    for method in methods:
        if not callable(getattr(implementation, method, None)):
            raise FieldError("type", f"{name} has no method `{method}`{fix}")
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
        raise FieldError("type", cause if by_keyword else cause + fix) from None
    texts = texts_of(implementation) if is_compiled(implementation) else {}
    return PlainClass(implementation, parameters, by_keyword, texts)
