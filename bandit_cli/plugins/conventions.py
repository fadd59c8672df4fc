"""The parameters of a user's class, and which keys of an entry go to it."""

import inspect
import sys
from contextlib import suppress
from typing import Any


def signature_of(function: Any) -> inspect.Signature:
    if sys.version_info >= (3, 14):  # where an annotation may name what is never imported
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.FORWARDREF)
    return inspect.signature(function)


def arguments_of(function: Any) -> list[inspect.Parameter]:
    with suppress(TypeError, ValueError):
        found = signature_of(getattr(function, "py_func", function)).parameters.values()
        return [each for each in found if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    return []


def parameter_names(implementation: type) -> set[str]:
    """Also those of its bases, to which it may pass its keywords on."""
    inits = (vars(each).get("__init__") for each in implementation.__mro__)
    named = {each.name for init in (implementation, *inits) for each in arguments_of(init)}
    return named | set(getattr(implementation, "model_fields", ()))


def takes_any_keyword(implementation: type) -> bool:
    arguments = signature_of(implementation).parameters.values()
    is_model = hasattr(implementation, "model_fields")
    return not is_model and any(each.kind is each.VAR_KEYWORD for each in arguments)


def is_its_own(implementation: type, key: str) -> bool:
    """Whether a key of ours goes to the class, as it does if that names it or takes any keyword."""
    return key in parameter_names(implementation) or (
        takes_any_keyword(implementation) and key != "takes"
    )
