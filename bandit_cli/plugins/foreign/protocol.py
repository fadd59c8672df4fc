"""Telling a class in our protocol from one that merely has methods of the same names."""

from inspect import Parameter
from typing import Any

from bandit_cli.plugins.conventions import signature_of
from bandit_cli.plugins.foreign import names
from bandit_cli.plugins.foreign.signatures import parameters_of

_OURS = {"arms": "arms", "horizon": "horizon", "rng": "generator"}  # with their roles


def _says_otherwise(parameter: Parameter, role: str, given: dict[str, Any]) -> bool:
    """Return whether a parameter is plainly not for what our protocol would put in its place."""
    own = names.role_of_setting(parameter.name)
    if own == role or (role == "arms" and parameter.name.lower() in names.SHORT_FOR_ARMS):
        return False
    has_default = parameter.default is not parameter.empty and parameter.default is not None
    is_placeholder = parameter.name in ("c", "m") and not has_default  # as in (a, b, c)
    return parameter.name in given or has_default or bool(own and not is_placeholder)


def _is_made_as_ours(implementation: type, given: dict[str, Any]) -> bool:
    listed = signature_of(implementation).parameters
    if listed.keys() >= _OURS.keys():
        return True
    kinds = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
    first = [each for each in listed.values() if each.kind in kinds][: len(_OURS)]
    takes_more = any(each.kind is each.VAR_POSITIONAL for each in listed.values())
    pairs = zip(first, _OURS.values(), strict=False)
    return (len(first) == len(_OURS) or takes_more) and not any(
        _says_otherwise(*pair, given) for pair in pairs
    )


def follows_our_protocol(implementation: type, given: dict[str, Any]) -> bool:
    """`given` are the parameters that the user has set."""
    select, update = (parameters_of(implementation, name) for name in ("select", "update"))
    if not all(callable(getattr(implementation, name, None)) for name in ("select", "update")):
        return False
    needed = [[x.name for x in each or () if x.default is x.empty] for each in (select, update)]
    roles = [names.role_in_a_round(each.name) for each in (update or [])[:2]]
    is_misplaced = bool(roles) and roles[0] in names.VALUE_ROLES and roles[1:] in ([], ["arm"])
    are_called_as_ours = not needed[0] and len(needed[1]) <= 2 and not is_misplaced
    return are_called_as_ours and _is_made_as_ours(implementation, given)
