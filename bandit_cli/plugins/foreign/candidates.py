"""The ways in which a class might be called, from its names and signatures alone."""

from collections.abc import Callable, Container, Iterator
from dataclasses import replace
from inspect import Parameter
from itertools import permutations, product
from typing import Any, TypeAlias

from bandit_cli.errors import FieldError
from bandit_cli.plugins.conventions import takes_any_keyword
from bandit_cli.plugins.foreign import names, signatures
from bandit_cli.plugins.foreign import reading as passed
from bandit_cli.plugins.foreign.names import VALUE_ROLES, Role
from bandit_cli.plugins.foreign.reading import Argument, Call, Reading
from bandit_cli.text import suggestion

# What each parameter might be given, the likeliest first.
Choices: TypeAlias = dict[str, list[Argument]]

_OF_PYTHONS_RANDOM = {"Random", "randrange", "betavariate", "gauss", "choices"}
_OF_RANDOM_STATE = {"RandomState", "randint", "rand", "randn", "random_sample"}
_LEAST_HORIZON = 100  # as a default
_UNNAMED = 9  # the rank of a method whose name says nothing


class UndrivableError(Exception):
    """No way to call the class was found."""


def _calls(name: str, parameters: list[Parameter], choices: Choices) -> list[Call]:
    """Return a call for each choice. Arguments go by position until one is left out."""
    found = []
    for picks in product(*choices.values()):
        given, arguments, is_by_position = dict(zip(choices, picks, strict=True)), [], True
        for each in parameters:
            is_by_position &= each.name in given and each.kind is not each.KEYWORD_ONLY
            if argument := given.get(each.name):
                arguments.append(argument._replace(name=each.name, is_keyword=not is_by_position))
        found.append(Call(name, tuple(arguments)))
    return found


def _is_required(parameter: Parameter) -> bool:
    return parameter.default is parameter.empty


class Candidates:
    """Those of one class with the user's parameters. Its methods raise FieldError."""

    def __init__(self, implementation: type, given: dict[str, Any]) -> None:
        self._implementation, self._given = implementation, given
        self._name = implementation.__name__
        self._methods = signatures.public_methods(implementation)
        self._setting_up = list(filter(names.sets_up, self._methods))
        self._constructor = signatures.constructor_parameters(implementation)

    def _generators(self, parameter: Parameter) -> list[Argument]:
        hints = f"{parameter.annotation} {type(parameter.default).__name__}"
        mentioned = signatures.mentioned_by(self._implementation)
        mentioned |= set(hints.replace(".", " ").replace("'", " ").split())
        kinds = [passed.GENERATOR, passed.RANDOM_STATE, passed.SEED, passed.PYTHON_RANDOM]
        if mentioned & _OF_PYTHONS_RANDOM:
            return kinds[::-1]
        if mentioned & _OF_RANDOM_STATE and not mentioned & {"integers", "default_rng"}:
            return [*kinds[1:], kinds[0]]
        return kinds

    def _may_be_horizon(self, parameter: Parameter) -> bool:
        """`T` may be a temperature, and `n_steps` the length of a phase."""
        default = parameter.default
        if parameter.name == "T" and {"softmax", "boltzmann"} & set(names.words_of(self._name)):
            return False
        if "horizon" in parameter.name.lower() or _is_required(parameter) or default is None:
            return True
        return isinstance(default, int | float) and default >= _LEAST_HORIZON

    def _for_role(self, role: Role | None, parameter: Parameter) -> list[Argument]:
        """Return what the run can give for it, which may be nothing."""
        default = parameter.default
        if role == "generator" and not isinstance(default, bool):
            return self._generators(parameter)
        known: dict[Role | None, list[Argument]] = {
            "arms": [passed.ARMS, passed.ARM_LIST],
            "horizon": [passed.HORIZON] if self._may_be_horizon(parameter) else [],
            "seed": [passed.SEED],
            "round": [passed.ROUND],
            "arm": [passed.ARM],
        }
        if role in VALUE_ROLES:
            return [passed.VALUE, passed.WHOLE_VALUE]
        if _is_required(parameter):
            known |= {
                "problem": [passed.PROBLEM, passed.ARMS, passed.ARM_LIST],
                "label": [passed.LABEL],
                "chance": [passed.CHANCE],
                "context": [passed.NOTHING],
            }
        return list(known.get(role, ()))

    def _choices(self, parameters: list[Parameter], roles: dict[str, Role | None]) -> Choices:
        found = {
            each.name: [passed.parameter(each.name)]
            if each.name in self._given and roles[each.name] not in ("arm", "round", *VALUE_ROLES)
            else self._for_role(roles[each.name], each)
            for each in parameters
        }
        return {name: kinds for name, kinds in found.items() if kinds}

    def _setting_calls(self, name: str, parameters: list[Parameter]) -> list[Call]:
        roles = {each.name: names.role_of_setting(each.name) for each in parameters}
        if not {"arms", "problem"} & set(roles.values()):
            is_told_later = name == self._name and any(map(self._wants_arms, self._setting_up))
            free = [x for x in parameters if x.name not in self._given]
            short = {
                names.squeezed(x.name): x.name for x in free if _is_required(x) or not is_told_later
            }
            meanings = names.SHORT_FOR_ARMS[: 2 if is_told_later else None]
            if meant := next((short[each] for each in meanings if each in short), None):
                roles[meant] = "arms"
        choices = self._choices(parameters, roles)
        self._ask_for(name, [x.name for x in parameters if _is_required(x)], choices)
        return _calls(name, parameters, choices)

    def _wants_arms(self, method: str) -> bool:
        return any(names.role_of_setting(each.name) == "arms" for each in self._methods[method])

    def _ask_for(self, method: str, required: list[str], known: Container[str]) -> None:
        if missing := [name for name in required if name not in known]:
            listed, options = " and ".join(f"`{each}`" for each in missing), "=… --param "
            owner = method if method == self._name else f"{self._name}.{method}"
            raise FieldError(
                "type",
                f"{owner} needs a value for {listed}. Give `--param {options.join(missing)}=…`, or "
                "the same keys in a config. For the number of arms or rounds, the value is "
                "`{formula: K}` or `{formula: T}`",
            )

    def _set_ups(self, create: Call) -> list[Call | None]:
        """Return the second steps, and None for doing without. Those that are told K come first."""
        found: list[Call] = []
        for name in self._setting_up:
            try:
                found += self._setting_calls(name, self._methods[name])
            except FieldError:
                if self._wants_arms(name) and not tells_arms(create):
                    raise
        found.sort(key=lambda call: (not tells_arms(call), "reset" in call.name))
        return [*found, None]

    def _round_calls(self, name: str, is_update: bool) -> list[Call]:
        """Return none if the signature does not suit. Unknown names take the roles left over."""
        parameters = self._methods[name]
        roles = {each.name: names.role_in_a_round(each.name) for each in parameters}
        required = [each.name for each in parameters if _is_required(each)]
        if not is_update:
            roles |= {x: "round" for x in required if x in ("i", "n")}
            told = [x for x in roles if roles[x] in ("arm", "chance", *VALUE_ROLES)]
            if set(told) & set(required):
                return []
            roles |= dict.fromkeys(told)
        unknown = [x for x in required if roles[x] is None and x not in self._given]
        wanted: list[Role] = []
        if is_update and not set(roles.values()) & set(VALUE_ROLES):
            wanted.append("value")
        if is_update and "arm" not in roles.values() and len(unknown) > len(wanted):
            wanted.insert(0, "arm")
        found = []
        for order in permutations(unknown, len(wanted)):
            filled: dict[str, Role | None] = roles | dict.fromkeys(unknown, "context")
            filled.update(zip(order, wanted, strict=True))
            found += _calls(name, parameters, self._choices(parameters, filled))
        return sorted(found, key=lambda each: each.passes(passed.WHOLE_VALUE))

    def _calls_any(self, method: str, others: list[str]) -> bool:
        mentioned = signatures.mentioned_by(self._implementation, method)
        return names.may_play_a_round(method) and not mentioned.isdisjoint(others)

    def _best_methods(
        self, key: str, stated: str | None, rank: Callable[[str], int | None], others: list[str]
    ) -> list[str]:
        """Return the methods whose names fit best, among those that do not call the `others`."""
        is_update = key == "update"
        if stated is not None:
            if stated not in self._methods:
                fix = suggestion(stated, self._methods) if self._methods else "it has none"
                raise FieldError(key, f"{self._name} has no method `{stated}`; {fix}")
            ranks = {stated: 0}
        else:
            ranks = {
                name: _UNNAMED if (found := rank(name)) is None else found
                for name in self._methods
                if name not in (*others, *self._setting_up) and not self._calls_any(name, others)
            }
        ranks = {name: ranks[name] for name in ranks if self._round_calls(name, is_update)}
        best = [name for name in ranks if ranks[name] == min(ranks.values())]
        # A method of unknown purpose is not run on a guess: it might save or delete something.
        if not best or (len(best) > 1 and ranks[best[0]] == _UNNAMED):
            job = "is told an arm's value" if is_update else "chooses an arm"
            fix = f"name it with `--{key}`, or `{key}` in a config"
            if stated:
                raise UndrivableError(f"`{stated}` does not take what a method that {job} does")
            raise UndrivableError(f"no method was found that {job}; if there is one, {fix}")
        return best

    def methods(self, select: str | None, update: str | None) -> list[tuple[str, str]]:
        """Return the pairs that might choose and learn. Raises UndrivableError."""
        updates = self._best_methods("update", update, names.rank_as_update, [select or ""])
        selects = self._best_methods("select", select, names.rank_as_select, updates)
        return list(product(selects, updates))

    def readings(self, select: str, update: str) -> Iterator[Reading]:
        """Yield the readings with these two methods, the likeliest first."""
        selects, updates = self._round_calls(select, False), self._round_calls(update, True)
        for name, (call, *_) in ((select, selects), (update, updates)):
            required = [each.name for each in self._methods[name] if _is_required(each)]
            tuning = [each for each in required if names.role_in_a_round(each) == "tuning"]
            self._ask_for(call.name, tuning, self._given)
        for create in self._setting_calls(self._name, self._constructor):
            for calls in product([create], self._set_ups(create), selects, updates):
                if reading := self._with_other_parameters(Reading(*calls)):
                    clocks = (0, 1) if reading.passes(passed.ROUND) else (0,)
                    yield from (replace(reading, first_round=each) for each in clocks)

    def _with_other_parameters(self, reading: Reading) -> Reading | None:
        """Return it with the parameters that no call names, or None if it would drop one."""
        if not (others := [x for x in self._given if not reading.passes(passed.parameter(x))]):
            return reading
        if takes_any_keyword(self._implementation):
            create = Call(self._name, (*reading.create.arguments, passed.OTHER_PARAMETERS))
            return replace(reading, create=create)
        used = [*self._setting_up, reading.select.name, reading.update.name]
        listed = [*self._constructor, *(each for name in used for each in self._methods[name])]
        known = [
            x.name for x in listed if names.role_in_a_round(x.name) not in ("arm", *VALUE_ROLES)
        ]
        if unknown := [each for each in others if each not in known]:
            fix = suggestion(unknown[0], known)
            raise FieldError(unknown[0], f"unknown key `{unknown[0]}` for {self._name}; {fix}")
        return None


def tells_arms(call: Call | Reading) -> bool:
    return call.passes(passed.ARMS, passed.ARM_LIST, passed.PROBLEM)
