"""A function's syntax tree, rewritten into the part of Python that numba compiles faithfully."""

import ast
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from typing import Any, Protocol

import numpy as np

from bandit_cli.compiling import library
from bandit_cli.compiling.comprehensions import OwnVariables
from bandit_cli.compiling.messages import USE_ARRAY, WITHOUT, Refusal

# Reading an attribute that is None raises, unless its name has this prefix.
MAYBE = "maybe·"
NOT_CONSTANT = object()

_REFUSED: dict[Any, str] = {
    (ast.Dict, ast.DictComp): f"dicts are not available; {USE_ARRAY}",
    (ast.Set, ast.SetComp): "sets are not available; use a list, or an array of truth values",
    (ast.Try, ast.TryStar): "`try` is not available; test for the case with `if`",
    (ast.Global, ast.Nonlocal): "outer variables cannot be assigned; keep the value in `self`",
    (ast.Yield, ast.YieldFrom): "`yield` is not available; keep the position in `self`",
    (ast.Lambda,): "a `lambda` works only as a `key` or if it is called by name; write a method",
    (ast.JoinedStr,): "f-strings are not available; give `print` the values one by one",
    (ast.Match,): "`match` is not available; use `if` and `elif`",
    (ast.ClassDef, ast.Await): f"this is not available in a method; move it out, {WITHOUT}",
}


class Names(Protocol):
    """What the names in the function stand for."""

    file: str

    def value_of(self, node: ast.expr) -> Any: ...
    def bind(self, value: Any, node: ast.AST) -> str: ...
    def attribute(self, name: str, assigned: bool) -> str: ...
    def inherited(self, name: str) -> Any: ...
    def run_import(self, node: ast.stmt) -> None: ...
    def holds_fractions(self, line: int) -> bool: ...


def _is_none(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and node.value is None


def _read_later(node: ast.AST) -> list[Any]:
    """The parts whose items are taken one at a time, with other code run in between."""
    match node:
        case ast.For(iter=value) | ast.Return(value) | ast.Assign([ast.Name()], value):
            return [value]
        case ast.Call(ast.Name("zip" | "enumerate" | "iter"), arguments):
            return arguments
    return []


def _stored(node: ast.stmt) -> list[str]:
    names = (each for each in ast.walk(node) if isinstance(each, ast.Name))
    return [each.id for each in names if isinstance(each.ctx, ast.Store)]


def variable(name: str, context: Callable[[], ast.expr_context] = ast.Load) -> ast.Name:
    return ast.Name(name, context())


class Rewriter(ast.NodeTransformer):
    """What is refused becomes a call that cannot be typed, and so joins the errors of typing."""

    def __init__(self, scope: Names, function: ast.FunctionDef) -> None:
        self.scope, self.function = scope, function
        nodes = list(ast.walk(function))
        tests = (each for each in nodes if isinstance(each, ast.Compare))
        self.may_be_none = {
            getattr(each.left, "id", "") for each in tests if _is_none(each.comparators[0])
        }
        self.lazy = {each for node in nodes for each in _read_later(node)}
        self.inner_functions = {e.name for e in nodes[1:] if isinstance(e, ast.FunctionDef)}

    def rewritten(self) -> ast.FunctionDef:
        OwnVariables().visit(self._function(self.function))
        return ast.fix_missing_locations(self.function)

    def _refusal(self, node: Any, cause: str) -> Refusal:
        return Refusal(self.scope.file, node.lineno, cause)

    def _global(self, value: Any, node: ast.AST) -> ast.expr:
        if value is None or type(value) in (bool, int, float, str):
            return ast.copy_location(ast.Constant(value), node)
        return ast.copy_location(variable(self.scope.bind(value, node)), node)

    def _call(self, function: Any, node: ast.AST, *arguments: ast.expr) -> ast.Call:
        return ast.copy_location(ast.Call(self._global(function, node), list(arguments), []), node)

    def _is_constant(self, node: ast.expr) -> bool:
        return self.scope.value_of(node) is not NOT_CONSTANT

    def visit(self, node: ast.AST) -> Any:
        stored = _stored(node) if isinstance(node, ast.stmt) else []
        try:
            return self._visit(node)
        except Refusal as refusal:
            is_value = isinstance(getattr(node, "ctx", ast.Load()), ast.Load)
            if not (isinstance(node, ast.expr | ast.stmt) and is_value):
                raise
            call = self._call(refusal, node)
            if isinstance(node, ast.expr):
                return call
            targets: list[ast.expr] = [variable(name, ast.Store) for name in ("refused·", *stored)]
            return ast.copy_location(ast.Assign(targets, call), node)

    def _visit(self, node: ast.AST) -> Any:
        for types, cause in _REFUSED.items():
            if isinstance(node, types):
                raise self._refusal(node, cause)
        is_read = isinstance(getattr(node, "ctx", None), ast.Load)
        if is_read and isinstance(node, ast.expr):
            value = self.scope.value_of(node)
            if value is not NOT_CONSTANT:
                return self._global(value, node)
        elif isinstance(node, ast.Attribute | ast.Subscript) and self._is_constant(node.value):
            cause = "globals and class attributes are constants here; keep the value in `self`"
            raise self._refusal(node, cause)
        return super().visit(node)

    def _function(self, node: ast.FunctionDef) -> ast.FunctionDef:
        given = node.args
        if given.kwarg:
            raise self._refusal(node, f"`**{given.kwarg.arg}` is not available; name each argument")
        for each in ast.walk(given):
            if isinstance(each, ast.arg):
                each.annotation = None
        node.returns = None
        node.body = [self.visit(each) for each in node.body]
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> Any:
        node.args.defaults = [self.visit(each) for each in node.args.defaults]
        return self._function(node)

    def visit_Name(self, node: ast.Name) -> Any:
        if node.id in self.inner_functions:
            cause = (
                f"the inner function `{node.id}` can only be called; make it a method to pass it"
            )
            raise self._refusal(node, cause)
        return node

    def visit_Import(self, node: ast.stmt) -> Any:
        self.scope.run_import(node)
        return ast.copy_location(ast.Pass(), node)

    visit_ImportFrom = visit_Import

    def visit_Attribute(self, node: ast.Attribute) -> Any:
        if node.attr in ("flat", "ctypes"):
            raise self._refusal(node, f"`.{node.attr}` is not available; use `.ravel()`")
        node.attr = self.scope.attribute(node.attr, assigned=not isinstance(node.ctx, ast.Load))
        return self.generic_visit(node)

    def _or_none(self, node: ast.expr) -> ast.expr:
        visited: ast.expr = self.visit(node)
        if isinstance(visited, ast.Attribute):
            visited.attr = MAYBE + visited.attr
        return visited

    def _test(self, node: ast.expr) -> ast.expr:
        if isinstance(node, ast.BoolOp):
            node.values = [self._test(each) for each in node.values]
            return node
        visited = self._or_none(node)
        is_plain = isinstance(visited, ast.Compare | ast.UnaryOp | ast.Constant)
        return visited if is_plain else self._call(library.truth, node, visited)

    def _branch(self, node: Any) -> Any:
        test, node.test = self._test(node.test), ast.Constant(True)
        self.generic_visit(node)
        node.test = test
        return node

    visit_If = visit_While = visit_IfExp = _branch

    def visit_UnaryOp(self, node: ast.UnaryOp) -> Any:
        is_test = isinstance(node.op, ast.Not)
        node.operand = self._test(node.operand) if is_test else self.visit(node.operand)
        return node

    def visit_BoolOp(self, node: ast.BoolOp) -> Any:
        first, *rest = node.values
        if not (isinstance(node.op, ast.Or) and isinstance(first, ast.Attribute)):
            return self.generic_visit(node)
        if self._has_effect(first):
            return self.generic_visit(node)
        # As in `self.rate or default`, where the attribute may be None.
        other = ast.copy_location(ast.BoolOp(node.op, rest), node) if rest[1:] else rest[0]
        return self.visit(ast.copy_location(ast.IfExp(deepcopy(first), first, other), node))

    def _in_order(self, operands: list[ast.expr], visit: Any) -> list[Any]:
        """Each is computed before a later one can change the arrays that it reads."""
        last = max((i for i, each in enumerate(operands) if self._has_effect(each)), default=0)
        visited = list(map(visit, operands))
        for i, each in enumerate(visited[:last]):
            if isinstance(each, ast.BinOp | ast.UnaryOp | ast.Compare | ast.Call):
                visited[i] = self._call(library.evaluated, each, each)
        return visited

    def _has_effect(self, node: ast.expr) -> bool:
        """Whether it calls anything but the functions and reductions of the libraries."""
        for call in (each for each in ast.walk(node) if isinstance(each, ast.Call)):
            with suppress(Refusal):
                called = self.scope.value_of(call.func)
                home = (getattr(called, "__module__", None) or "").partition(".")[0]
                is_pure = home in ("builtins", "math", "numpy") or isinstance(called, np.ufunc)
                if called is NOT_CONSTANT:
                    is_pure = getattr(call.func, "attr", "") in ("min", "max", "sum", "mean")
                if not is_pure or any(each.arg == "out" for each in call.keywords):
                    return True
        return False

    def visit_Compare(self, node: ast.Compare) -> Any:
        allows_none = all(
            isinstance(op, ast.Is | ast.IsNot | ast.Eq | ast.NotEq) for op in node.ops
        )
        visit = self._or_none if allows_none else self.visit
        node.left, *node.comparators = self._in_order([node.left, *node.comparators], visit)
        return node

    def visit_Assign(self, node: ast.Assign) -> Any:
        target = node.targets[0]
        if isinstance(node.value, ast.Lambda) and isinstance(target, ast.Name):
            self.inner_functions.add(target.id)
            return self.visit(as_definition(node.value, target.id))
        node.value = self._assigned(target, node.value)
        node.targets = [self.visit(each) for each in node.targets]
        return node

    def _assigned(self, target: ast.expr, value: ast.expr) -> Any:
        if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
            if len(target.elts) == len(value.elts):
                value.elts = list(map(self._assigned, target.elts, value.elts))
                return value
        elif not self._has_effect(target) and (lists := self._empty_lists(target, value)):
            return lists
        elif isinstance(target, ast.Attribute) or getattr(target, "id", 0) in self.may_be_none:
            return self._or_none(value)
        return self.visit(value)

    def _empty_lists(self, target: ast.expr, value: ast.expr) -> Any:
        """`[]` or a comprehension of them, with the type of what it replaces; or else None."""
        depth = 0
        if isinstance(target, ast.Subscript) and not isinstance(target.slice, ast.Slice):
            target, depth = target.value, 1
        elif not isinstance(target, ast.Attribute):
            return None
        innermost = value.elt if isinstance(value, ast.ListComp) else value
        if ast.unparse(innermost) != "[]":
            return None
        place: Any = deepcopy(target)
        place.ctx, level = ast.Load(), ast.Constant(depth + (innermost is not value))
        empty = self._call(library.empty_list, value, self._or_none(place), level)
        if isinstance(value, ast.ListComp):
            return ast.copy_location(
                ast.ListComp(empty, list(map(self.visit, value.generators))), value
            )
        return empty

    def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
        plain = ast.Assign([node.target], node.value) if node.value else ast.Pass()
        return self.visit(ast.copy_location(plain, node))

    def visit_With(self, node: ast.With) -> Any:
        for item in node.items:
            if (
                self.scope.value_of(getattr(item.context_expr, "func", item.context_expr))
                is not np.errstate
            ):
                raise self._refusal(node, "`with` is available only for `np.errstate`; remove it")
            if "raise" in ast.unparse(item):
                raise self._refusal(node, "NumPy cannot raise here; test with `np.isfinite`")
        body = [self.visit(each) for each in node.body]
        return ast.copy_location(ast.If(ast.Constant(True), body, []), node)

    def _message(self, node: ast.expr) -> ast.expr:
        """Numba cannot format numbers, so the message quotes its own source."""
        return node if isinstance(node, ast.Constant) else ast.Constant(ast.unparse(node))

    def visit_Assert(self, node: ast.Assert) -> Any:
        node.msg = self._message(node.msg or node.test)
        node.test = self._test(node.test)
        return node

    def visit_Raise(self, node: ast.Raise) -> Any:
        if isinstance(node.exc, ast.Call):
            node.exc.args = [self._message(each) for each in node.exc.args]
        return self.generic_visit(node)

    def _real(self, node: ast.expr) -> ast.expr:
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
            return ast.Constant(float(node.value))
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return ast.UnaryOp(node.op, self._real(node.operand))
        return self._call(library.as_real, ast.fix_missing_locations(node), node)

    def visit_BinOp(self, node: ast.BinOp) -> Any:
        node.left, node.right = self._in_order([node.left, node.right], self.visit)
        if isinstance(node.op, ast.Pow):
            base, exponent = (getattr(each, "value", 0.5) for each in (node.left, node.right))
            is_whole = type(base) is type(exponent) is int and 0 <= exponent < 64
            if is_whole and abs(base**exponent) < 2**63:
                return self._global(base**exponent, node)
            return self._power(node, self._real(node.right))
        if isinstance(node.op, ast.MatMult):
            return self._call(library.dot, node, node.left, node.right)
        return node

    def _power(self, node: ast.BinOp, exponent: ast.expr) -> ast.expr:
        """Always of floats: numba's whole powers overflow, and its 2 ** -1 is 0.

        Products and roots are several times faster than `pow`. LLVM knows that only for 2 and ½.
        """
        size = exponent
        if isinstance(exponent, ast.UnaryOp) and isinstance(exponent.op, ast.USub):
            size = exponent.operand
        value = size.value if isinstance(size, ast.Constant) else None
        power: ast.expr = ast.BinOp(node.left, ast.Pow(), size)
        if value in library.POWERS:
            power = self._call(library.POWERS[value], node, node.left)
        elif value not in (0.5, 2.0):
            return ast.copy_location(ast.BinOp(node.left, ast.Pow(), exponent), node)
        if size is not exponent:
            power = ast.BinOp(ast.Constant(1.0), ast.Div(), power)
        return ast.copy_location(power, node)

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        self.generic_visit(node)
        is_of_table = isinstance(getattr(node.target, "slice", None), ast.Tuple)
        if is_of_table and isinstance(node.value, ast.Tuple | ast.List):
            node.value = self._call(library.as_array, node, ast.List(node.value.elts, ast.Load()))
        if isinstance(node.op, ast.Pow):
            node.value = self._real(node.value)
        return node

    def _index(self, node: Any) -> Any:
        if isinstance(node, ast.Tuple):
            node.elts = [self._index(each) for each in node.elts]
        elif isinstance(node, ast.Slice):
            node.lower, node.upper, node.step = map(
                self._index, (node.lower, node.upper, node.step)
            )
        elif node and not isinstance(getattr(node, "operand", node), ast.Constant | ast.Starred):
            return self._call(library.as_index, node, node)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> Any:
        self.generic_visit(node)
        node.slice = self._index(node.slice)
        return node

    def visit_List(self, node: ast.List) -> Any:
        self.generic_visit(node)
        if isinstance(node.ctx, ast.Load) and self.scope.holds_fractions(node.lineno):
            node.elts = [self._real(each) for each in node.elts]
        return node

    def visit_ListComp(self, node: ast.ListComp) -> Any:
        self.generic_visit(node)
        if self.scope.holds_fractions(node.lineno):
            node.elt = self._real(node.elt)
        return node

    def visit_GeneratorExp(self, node: ast.GeneratorExp) -> Any:
        if node in self.lazy:
            cause = "this generator would be computed at once, and not item by item; write [a list]"
            raise self._refusal(node, cause)
        return self.visit(ast.copy_location(ast.ListComp(node.elt, node.generators), node))


def as_definition(node: ast.FunctionDef | ast.Lambda, name: str) -> ast.FunctionDef:
    if isinstance(node, ast.FunctionDef):
        return node
    template: Any = ast.parse("def f(): pass").body[0]
    template.name, template.args = name, node.args
    template.body = [ast.copy_location(ast.Return(node.body), node)]
    definition: ast.FunctionDef = ast.copy_location(template, node)
    return definition
