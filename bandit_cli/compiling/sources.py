"""The syntax tree of a function that is loaded, from source text that is shown to match it."""

import ast
import dis
import linecache
import warnings
from copy import deepcopy
from functools import lru_cache
from types import CodeType
from typing import Any

from bandit_cli.compiling.marker import TEXTS, current_text
from bandit_cli.compiling.messages import WITHOUT, Refusal
from bandit_cli.fingerprints.loaded import Loaded

Texts = dict[str, str]  # by file name

# These depend on whether a module was compiled whole or, as in a notebook, a statement at a time.
_INCIDENTAL = ("PUSH_NULL", "EXTENDED_ARG", "NOP")


def texts_of(implementation: type) -> Texts:
    """Workers need them, since a notebook's cells are in no file."""
    files = Loaded(implementation, own=implementation.__module__.partition(".")[0]).files
    texts = {file: "".join(linecache.getlines(file)) for file in sorted(files)}
    return texts | getattr(implementation, TEXTS, {})


def definition(code: CodeType, texts: Texts) -> tuple[str, ast.FunctionDef | ast.Lambda]:
    """With its file, which is added to `texts` if it is missing or out of date there."""
    own = code.co_filename
    # A function that was pickled by value has lost the name of its file.
    for file in [own] if texts.get(own) else texts:
        if found := _find(code, texts[file]):
            return file, deepcopy(found)
    text = current_text(own)
    if found := _find(code, text):
        texts[own] = text
        return own, deepcopy(found)
    cause = (
        f"the source of `{code.co_name}` cannot be read; put it in a file or notebook, {WITHOUT}"
    )
    if text:
        cause = f"the file has changed since `{code.co_name}` was imported; import it again"
    raise Refusal(own, code.co_firstlineno, cause)


def _meaning(code: CodeType) -> list[Any]:
    steps = (each for each in dis.get_instructions(code) if each.opname not in _INCIDENTAL)
    return [
        (
            each.opname.replace("LOAD_METHOD", "LOAD_ATTR"),
            None if each.opcode in dis.hasjrel else _operand(each.argval),
        )
        for each in steps
    ]


def _operand(value: Any) -> Any:
    if isinstance(value, CodeType):
        return _meaning(value)
    return value if isinstance(value, frozenset) else repr(value)


def _codes(code: CodeType) -> list[CodeType]:
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return [code, *(found for each in inner for found in _codes(each))]


@lru_cache(maxsize=64)
def _parsed(text: str) -> tuple[list[Any], list[CodeType]]:
    try:
        with warnings.catch_warnings(action="ignore"):  # they were given on import
            tree = ast.parse(text)
            code = compile(tree, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)
    except SyntaxError:
        return [], []
    nodes = [each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef | ast.Lambda)]
    return nodes, _codes(code)


@lru_cache(maxsize=1024)
def _find(code: CodeType, text: str) -> Any:
    nodes, codes = _parsed(text)
    place = (code.co_name, code.co_firstlineno)
    twins = [each for each in codes if (each.co_name, each.co_firstlineno) == place]
    if len(twins) != 1 or _meaning(twins[0]) != _meaning(code):
        return None
    for node in nodes:
        first = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
        if (getattr(node, "name", "<lambda>"), first) == place:
            return node
    return None
