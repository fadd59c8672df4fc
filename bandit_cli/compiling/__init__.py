"""`@bandit_cli.compiled`: a plain class's methods as machine code.

`__init__` runs in Python. `datatypes` describes the attributes that it leaves, and `memory` lays
them out. `rewriting`, `calls` and `translation` turn the methods into functions that numba accepts,
with `library` and `draws` for what it lacks. `inference` widens the types until all that is stored
fits, and `lowering` adds Python's errors. `program` caches the result, `machine` runs it, and
`checking` compares it with the plain class.
"""

from typing import TYPE_CHECKING

from bandit_cli.compiling.marker import compiled, is_compiled
from bandit_cli.compiling.messages import (
    CompileError,
    UncompiledWarning,
    is_beyond_machine_code,
    python_warning,
)
from bandit_cli.compiling.sources import texts_of

if TYPE_CHECKING:
    from bandit_cli.compiling.machine import Machine

__all__ = [
    "CompileError",
    "UncompiledWarning",
    "compiled",
    "is_beyond_machine_code",
    "is_compiled",
    "machine_class",
    "python_warning",
    "texts_of",
]


def machine_class() -> "type[Machine]":
    """Loads the compiler, which none of the other names does."""
    from bandit_cli.compiling.machine import Machine

    return Machine
