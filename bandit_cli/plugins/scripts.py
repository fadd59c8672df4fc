"""A file that defines its classes and then runs an experiment with them, with no main guard."""

import ast
import dis
from collections.abc import Iterator
from types import CodeType

from bandit_cli.snapshot import PACKAGE, SourceFile

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_DEFINITIONS = (*_FUNCTIONS, ast.ClassDef, ast.Import, ast.ImportFrom)


def _globals_read(code: CodeType) -> Iterator[str]:
    steps = dis.get_instructions(code)
    yield from (each.argval for each in steps if each.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _globals_read(inner)


def _reads(statement: ast.stmt) -> set[str]:
    return set(_globals_read(compile(ast.Module([statement], []), "", "exec", dont_inherit=True)))


def _writes(statement: ast.stmt) -> set[str]:
    """Return the names that it binds, or whose values it may change."""
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(each.asname or each.name).partition(".")[0] for each in statement.names}
    if isinstance(statement, (*_FUNCTIONS, ast.ClassDef)):
        return {statement.name}
    found = set()
    for node in ast.walk(statement):
        is_target = isinstance(getattr(node, "ctx", None), ast.Store)
        if is_target or getattr(node, "attr", "") in ("append", "extend", "update", "add"):
            while isinstance(node, ast.Attribute | ast.Subscript):
                node = node.value
            found.add(getattr(node, "id", ""))
    return found


def _may_follow_our_protocol(tree: ast.Module) -> bool:
    functions = [each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef)]
    has_method = any(each.name in ("select", "losses") for each in functions)
    is_made_so = any(
        len(x.args.args) > 3 or x.args.vararg for x in functions if x.name == "__init__"
    )
    return (has_method and is_made_so) or PACKAGE in ast.dump(tree)


def _start_of_experiment(body: list[ast.stmt]) -> int | None:
    """Return the position of the first statement that uses one of the file's classes in a call."""
    users = {each.name for each in body if isinstance(each, ast.ClassDef)}
    functions = {each.name: _reads(each) for each in body if isinstance(each, _FUNCTIONS)}
    while more := {name for name in functions.keys() - users if functions[name] & users}:
        users |= more
    for n, each in enumerate(body):
        has_call = any(isinstance(node, ast.Call) for node in ast.walk(each))
        is_free = not isinstance(each, _DEFINITIONS) and "__name__" not in _reads(each)
        if has_call and is_free and _reads(each) & users:
            return n
    return None


def without_experiment(file: SourceFile) -> tuple[SourceFile, int | None]:
    """Return the file with that part blank, except what the classes need, and its first line."""
    tree = ast.parse(file.content, file.path)
    if _may_follow_our_protocol(tree) or (start := _start_of_experiment(tree.body)) is None:
        return file, None
    reads, writes = ({each: found(each) for each in tree.body} for found in (_reads, _writes))
    kept = {x for x in tree.body if isinstance(x, ast.ClassDef) or "*" in writes[x]}
    needed = set[str]()
    while more := {name for each in kept for name in reads[each] | writes[each]} - needed:
        needed |= more
        kept |= {each for each in tree.body if writes[each] & needed}
    kept |= set(tree.body[:start])
    spans = {each: _lines(each) for each in tree.body}
    blank = {n for each in tree.body for n in spans[each]} - {n for x in kept for n in spans[x]}
    lines = enumerate(file.content.splitlines(True), 1)
    content = b"".join(b"\n" if n in blank else line for n, line in lines)
    return SourceFile(file.path, content), min(blank, default=None)


def _lines(statement: ast.stmt) -> range:
    first = min(each.lineno for each in (statement, *getattr(statement, "decorator_list", ())))
    return range(first, (statement.end_lineno or first) + 1)
