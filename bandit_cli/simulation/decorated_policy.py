"""What `make_policy` returns for a class with `@bandit_cli.compiled`."""

import io
import numbers
import pickle
import warnings
from types import FunctionType
from typing import Any, cast

import numpy as np

from bandit_cli.compiling import CompileError, UncompiledWarning, machine_class, python_warning
from bandit_cli.pickling import Pickler
from bandit_cli.plugins.carrying import source_of
from bandit_cli.simulation.players import is_arm

_CALLER_OF_MAKE_POLICY = 5  # as a level of the stack


class DecoratedPolicy:
    """`select` and `update` are machine code. Every other name is the user's own object's.

    Using one hands the state back to that object, and the next round takes it from there. A class
    that cannot be compiled plays in Python, after a warning.
    """

    __slots__ = (
        "__arm",
        "__arms",
        "__is_running",
        "__loss",
        "__machine",
        "__own",
        "__round",
        "__texts",
    )

    def __init__(self, own: Any, texts: dict[str, str], arms: int, t: int = 1) -> None:
        self.__own, self.__texts, self.__arms, self.__round = own, texts, arms, t
        self.__arm, self.__loss = np.zeros((1, 1), np.int64), np.zeros((1, 1))
        self.__machine: Any = None
        try:
            self.__machine = machine_class()([own], texts, arms)
            self.__machine.connect(self.__arm, self.__loss)
        except CompileError as error:
            warnings.warn(python_warning(str(error)), UncompiledWarning, _CALLER_OF_MAKE_POLICY)
        self.__is_running = self.__machine is not None

    def select(self) -> int:
        if self.__machine is None:
            return cast(int, self.__own.select())
        self.__run("select")
        return int(self.__arm[0, 0])

    def update(self, arm: int, loss: float) -> None:
        if not is_arm(arm, self.__arms):
            raise ValueError(f"arm must be a whole number from 0 to {self.__arms - 1}, not {arm!r}")
        if not isinstance(loss, numbers.Real | np.bool_):
            raise ValueError(f"loss must be a number, not {loss!r}")
        if self.__machine is None:
            self.__own.update(arm, loss)
        else:
            self.__arm[0, 0], self.__loss[0, 0] = arm, loss
            self.__run("update")
        self.__round += 1

    def __run(self, step: str) -> None:
        machine, t = self.__machine, self.__round
        if not self.__is_running:
            machine.load()
            self.__is_running = True
        steps = machine.checked if machine.next_check(t) == t else machine.steps
        try:
            steps[step](machine.address, 0, t)
        except Exception as error:
            machine.explain(error)
            raise

    def __current(self) -> Any:
        if self.__is_running:
            self.__machine.read_back()
            self.__is_running = False
        return self.__own

    def __getattr__(self, name: str) -> Any:
        if name.startswith(("__", _PRIVATE)):
            raise AttributeError(name)
        found = getattr(self.__current(), name)
        if getattr(found, "__self__", None) is not self.__own:
            return found
        # The caller may keep the method, and call it after further rounds.
        return lambda *args, **kwargs: getattr(self.__current(), name)(*args, **kwargs)

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith(_PRIVATE):
            object.__setattr__(self, name, value)
        else:
            setattr(self.__current(), name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        """Ours keeps views. Classes and functions are left to the caller's own pickler."""
        stream, code = io.BytesIO(), dict[Any, int]()

        class DataPickler(Pickler):
            def persistent_id(self, value: Any) -> int | None:
                is_code = isinstance(value, type | FunctionType)
                return code.setdefault(value, len(code)) if is_code else None

        DataPickler(stream).dump(self.__current())
        record: dict[str, Any] = {"version": _VERSION, "source": source_of(type(self.__own))}
        record |= {"object": stream.getvalue(), "code": list(code), "texts": self.__texts}
        record |= {"arms": self.__arms, "t": self.__round}
        return from_record, (record,)


_PRIVATE, _VERSION = f"_{DecoratedPolicy.__name__}__", 1


def from_record(record: dict[str, Any]) -> DecoratedPolicy:
    """Pickles name this function, and earlier ones call the class, so both keep their paths."""
    if record["version"] > _VERSION:
        raise pickle.UnpicklingError("this policy is from a newer release; upgrade bandit-regret")

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, index: int) -> Any:
            return record["code"][index]

    own = Unpickler(io.BytesIO(record["object"])).load()
    return DecoratedPolicy(own, record["texts"], record["arms"], record["t"])
