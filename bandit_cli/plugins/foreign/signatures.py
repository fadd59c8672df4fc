"""What a class's code shows without being run: its methods, their parameters and their names."""

import dis
import inspect
from contextlib import suppress
from inspect import Parameter
from types import FunctionType
from typing import Any

from bandit_cli.fingerprints.loaded import names_in
from bandit_cli.plugins.conventions import signature_of

_ANY = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def parameters_of(implementation: type, method: str) -> list[Parameter] | None:
    """Return them without `self`, `*args` and `**kwargs`, or None if there is no such method."""
    member = inspect.getattr_static(implementation, method, None)
    found = getattr(implementation, method, None)
    if member is None or isinstance(found, type) or not callable(found):
        return None
    with suppress(TypeError, ValueError):
        listed = list(signature_of(getattr(found, "py_func", found)).parameters.values())
        has_self = not isinstance(member, staticmethod | classmethod)
        return [each for each in listed[has_self:] if each.kind not in _ANY]
    return None


def constructor_parameters(implementation: type) -> list[Parameter]:
    """Return its own, and those of a base to which it passes its `*args` or `**kwargs`."""
    listed = list(signature_of(implementation).parameters.values())
    found = {each.name: each for each in listed if each.kind not in _ANY}
    inits = [x for x in implementation.__mro__ if isinstance(vars(x).get("__init__"), FunctionType)]
    for base in inits[1:]:
        if not (kinds := {each.kind for each in listed}) & set(_ANY):
            break
        listed = list(signature_of(vars(base)["__init__"]).parameters.values())[1:]
        for each in (each for each in listed if each.kind not in _ANY):
            if Parameter.VAR_POSITIONAL not in kinds:  # it may give the base this one itself
                each = each.replace(kind=Parameter.KEYWORD_ONLY, default=None)
            found.setdefault(each.name, each)
    return list(found.values())


def public_methods(implementation: type) -> dict[str, list[Parameter]]:
    names = (name for name in dir(implementation) if name[0] != "_" or name == "__call__")
    found = {name: parameters_of(implementation, name) for name in names}
    return {name: listed for name, listed in found.items() if listed is not None}


def _functions(implementation: type, name: str | None = None) -> list[Any]:
    members = (
        getattr(value, "__func__", value)
        for owner in implementation.__mro__
        for key, value in vars(owner).items()
        if name in (None, key)
    )
    return [inspect.unwrap(each) for each in members if isinstance(each, FunctionType)]


def mentioned_by(implementation: type, method: str | None = None) -> set[str]:
    """Return the names that a method and the methods that it calls use, or that any method does."""
    found, waiting = set[str](), _functions(implementation, method)
    while waiting:
        new = set(names_in(waiting.pop().__code__)) - found
        found |= new
        waiting += [each for name in new for each in _functions(implementation, name)]
    return found


def may_refuse(implementation: type) -> bool:
    """Return whether a constructor of its has a `raise` or an `assert`."""
    steps = (
        x for each in _functions(implementation, "__init__") for x in dis.get_instructions(each)
    )
    return any(step.opname == "RAISE_VARARGS" for step in steps)
