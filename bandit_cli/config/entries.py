"""One algorithm or environment of a config: its type looked up, and its parameters checked."""

import inspect
import operator
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, Generic, TypeVar

from bandit_cli.algorithms import ALGORITHMS, Algorithm
from bandit_cli.algorithms.index import MODIFIERS, IndexRule
from bandit_cli.config.document import KeyPath
from bandit_cli.config.messages import validated
from bandit_cli.config.number_types import declared_number
from bandit_cli.environments import ENVIRONMENTS, Environment
from bandit_cli.environments.dynamic import Comparison
from bandit_cli.errors import FieldError
from bandit_cli.fingerprints import digest
from bandit_cli.labels import shown
from bandit_cli.parameters import Parameters
from bandit_cli.plugins import conventions
from bandit_cli.plugins.bundle import Bundle
from bandit_cli.plugins.foreign.protocol import follows_our_protocol
from bandit_cli.plugins.ingredients import Parts, combined, loaded_parts
from bandit_cli.plugins.loading import Plugins
from bandit_cli.simulation import forms
from bandit_cli.simulation.feedback import Wrapping
from bandit_cli.text import shortened, suggestion

P = TypeVar("P", bound=Parameters)
_FOR_PLAIN_CLASSES = ("select", "update", "compiled")


@dataclass(frozen=True)
class Section(Generic[P]):
    noun: str
    built_in: dict[str, type[P]]
    base: type[P]
    ours: type[Parameters]  # the keys that any of its entries may have


ALGORITHM = Section("algorithm", ALGORITHMS, Algorithm, Wrapping)
ENVIRONMENT = Section("environment", ENVIRONMENTS, Environment, Comparison)


@dataclass(frozen=True)
class Entry(Generic[P]):
    type: str
    model: P
    parts: Parts  # of its code
    wrapping: Any  # the keys that are ours: a `Wrapping` or a `Comparison`
    shuffle_arms: bool
    bundle: Bundle | None = None
    is_plugin: bool = False

    def settings(self) -> dict[str, Any]:
        return {**self.wrapping.settings(), **self.model.settings()}

    @cached_property
    def code(self) -> str:
        return combined(self.parts)

    @cached_property
    def key(self) -> str:
        """Of everything about the entry that can change a result."""
        model = self.model
        content = model.identity() if isinstance(model, Environment) else model.settings()
        shown = self.wrapping.settings(), self.shuffle_arms
        return digest(self.code, type(model).__name__, content, shown)


class Catalogue(Plugins):
    """The types that one config can name."""

    def __init__(self, folder: Path, shuffle_arms: bool = True) -> None:
        super().__init__(folder)
        self.shuffle_arms = shuffle_arms
        self.built_in_parts = cache(loaded_parts)


def _squeezed(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower().replace("++", "pp"))


def names_plugin(name: Any) -> bool:
    return isinstance(name, type) or (isinstance(name, str) and ":" in name)


def plain_arguments(catalogue: Catalogue, name: Any) -> dict[str, inspect.Parameter]:
    """Of a plug-in's class. One that cannot be loaded has none, and `make_entry` says why."""
    with suppress(ValueError):
        if names_plugin(name):
            return dict(conventions.signature_of(catalogue.load(name).implementation).parameters)
    return {}


def number_type(section: Section[P], catalogue: Catalogue, name: Any, path: KeyPath) -> Any:
    """`int` or `float`, as the type of this name declares its parameter; None if it does not."""
    if arguments := plain_arguments(catalogue, name):
        models = [forms.model_class(section.base, catalogue.load(name).implementation)]
    else:
        models = [
            v for key, v in section.built_in.items() if _squeezed(key) == _squeezed(str(name))
        ]
    found = declared_number(models[0], arguments, path) if models else None
    return found if path[0] in arguments else found or declared_number(section.ours, {}, path)


def make_entry(
    section: Section[P], name: Any, parameters: dict[str, Any], catalogue: Catalogue
) -> Entry[P]:
    """Raises FieldError."""
    context = {
        "folder": catalogue.folder,
        "other_keys": ("name", "type", *section.ours.model_fields),
    }
    if names_plugin(name):
        return _plugin_entry(section, name, parameters, context, catalogue)
    text = shortened(shown(name))
    found = [each for each in section.built_in if _squeezed(each) == _squeezed(text)]
    if not found:
        fix = (
            "write `file.py:Class`" if text.endswith(".py") else suggestion(text, section.built_in)
        )
        raise FieldError("type", f"unknown {section.noun} `{text}`; {fix}")
    model = section.built_in[found[0]]
    if section is ALGORITHM and "takes" in parameters:
        raise FieldError("takes", "only your own class needs `takes`; the built-ins take losses")
    if section is ALGORITHM:
        _check_needs_plain_class(found[0], model, parameters)
        _check_modifiers(found[0], model, parameters)
    wrapping, parameters = _split(section, parameters, lambda key: False)
    checked, parts = validated(model, parameters, context), catalogue.built_in_parts(model)
    return Entry(found[0], checked, parts, wrapping, catalogue.shuffle_arms)


def _check_needs_plain_class(name: str, model: type[Parameters], given: dict[str, Any]) -> None:
    for key in _FOR_PLAIN_CLASSES:
        if key in given and key not in model.model_fields:
            raise FieldError(key, f"`{key}` is for a plain Python class, and {name} is none")


def _check_modifiers(name: str, implementation: type, given: dict[str, Any]) -> None:
    """Say why an algorithm has no `window` or `discount`, which is more than that it is unknown."""
    for key in (key for key in MODIFIERS if key in given):
        if issubclass(implementation, Algorithm):
            if key in implementation.model_fields:
                continue
            rules = ", ".join(n for n, each in ALGORITHMS.items() if issubclass(each, IndexRule))
            cause = f"it is not a fixed index of each arm's N and sums of losses, as {rules} are"
        elif conventions.is_its_own(implementation, key):
            continue
        else:
            cause = "it has no such parameter, and only an `IndexAlgorithm` lets us keep its sums"
        fix = "`restart_every` makes any algorithm forget"
        raise FieldError(key, f"{name} takes no `{key}`: {cause}. {fix}")


def _split(
    section: Section[P], given: dict[str, Any], is_theirs: Callable[[str], bool]
) -> tuple[Any, dict[str, Any]]:
    """Our keys, and the rest."""
    ours = {
        key: given[key] for key in section.ours.model_fields if key in given and not is_theirs(key)
    }
    return validated(section.ours, ours), {k: v for k, v in given.items() if k not in ours}


def _plugin_entry(
    section: Section[P],
    name: str | type,
    parameters: dict[str, Any],
    context: dict[str, Any],
    catalogue: Catalogue,
) -> Entry[P]:
    try:
        plugin = catalogue.load(name)
    except ValueError as error:
        raise FieldError("type", str(error)) from None
    implementation = plugin.implementation
    is_theirs = partial(conventions.is_its_own, implementation)
    if section is ALGORITHM and issubclass(implementation, Algorithm):
        _check_needs_plain_class(implementation.__name__, implementation, parameters)
    elif section is ALGORITHM and not follows_our_protocol(implementation, parameters):
        # Its `**kwargs` are for its base, and were not written with our keys in mind.
        is_theirs = partial(operator.contains, conventions.parameter_names(implementation))
    if section is ALGORITHM:
        _check_modifiers(implementation.__name__, implementation, parameters)
    stated = getattr(implementation, "takes", None)
    if section is ALGORITHM and isinstance(stated, str) and not is_theirs("takes"):
        parameters = {"takes": stated} | parameters
    wrapping, parameters = _split(section, parameters, is_theirs)
    data = forms.model_data(section.base, implementation, parameters, wrapping)
    model = validated(forms.model_class(section.base, implementation), data, context)
    if reading := forms.reading_of(model):
        wrapping = wrapping.model_copy(update={"takes": reading.takes})
    parts = forms.code_parts(model) | plugin.parts
    type_name = name if isinstance(name, str) else f"{name.__module__}:{name.__name__}"
    return Entry(type_name, model, parts, wrapping, catalogue.shuffle_arms, plugin.bundle, True)
