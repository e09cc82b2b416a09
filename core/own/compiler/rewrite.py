"""The statements and expressions of a function, rewritten one at a time for numba."""

from __future__ import annotations

import ast
import copy
import math
import operator
import random
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import overload

from ..running.script import plain
from . import library, shared
from .calls import Uncompilable
from .names import Names, is_users_function
from .trees import called_name, expression, names_in, replace, statements

WRITERS = frozenset("at copyto fill fill_diagonal place put putmask shuffle sort".split())  # noqa: SIM905
"""The functions and methods that change an array which they are given."""
PYTHONS_OWN = (print, input, open, np.random.seed, random.seed)
"""A call that reaches one of these is deferred."""


def _call(function: Any, *arguments: Any) -> Any:
    """Call an argument, which may be a named tuple with a `__call__`."""


@overload(_call, jit_options={"forceinline": True}, strict=False)
def _(function: Any, *arguments: Any) -> Any:
    if not isinstance(function, types.BaseNamedTuple):
        return lambda function, *arguments: function(*arguments)
    method = numba.njit(forceinline=True)(function.instance_class.__call__)  # pyright: ignore
    return lambda function, *arguments: method(function, *arguments)


PRIMITIVES = {
    "_array": np.array,
    "_call": _call,
    "_may_write_anywhere": shared.may_write_anywhere,
    "_nan": math.nan,
    "_poll": shared.poll,
    "_require": shared.require,
    "_uniform": shared.uniform,
}
"""What rewritten code may name."""


def _stand_in(function: Any) -> Any:
    try:
        return library.FUNCTIONS.get(function)
    except TypeError:  # It cannot be hashed.
        return None


class Rewriter(ast.NodeTransformer):
    def __init__(self, names: Names, itself: Any, arguments: set[str], logs_writes: bool) -> None:
        """A call of `itself` becomes one of `_itself`, with the depth of the recursion."""
        self._names, self._itself, self._arguments = names, itself, arguments
        self._logs_writes, self._loops, self.is_recursive = logs_writes, 0, False
        self._unpacked: dict[ast.expr, int] = {}
        """The values that are at once unpacked, each with the number of its names."""

    def _deferring(self, node: ast.AST) -> str:
        return f"_require(False, {self._names.line(node)})"

    def visit_Name(self, node: ast.Name | ast.Attribute) -> Any:
        place = None if getattr(node, "id", "") in self._names.scope else self._names.place_of(node)
        return self._names.for_global(place, node) if place else self.generic_visit(node)

    visit_Attribute = visit_Name

    # Calls.

    def visit_Call(self, node: ast.Call) -> ast.expr:
        called, function = self._names.value_of(node.func), node.func
        if any(called is each for each in PYTHONS_OWN):
            return expression(self._deferring(node), node)
        out = next((each for each in node.keywords if each.arg == "out"), None)
        writes = out or called_name(node) in WRITERS
        if isinstance(called, np.ufunc):
            if out:  # numba takes it only as the last argument.
                node.keywords.remove(out)
                node.args.append(out.value)
            writes = len(node.args) > called.nin
        self._spell_out_star(node, called)
        if plain(called) is self._itself:
            self.is_recursive = True
            node.func = expression("_itself", node)
            node.args.insert(0, expression("_depth + 1", node))
        self.generic_visit(node)
        stand_in = None if out else _stand_in(called)
        if isinstance(node.func, ast.Attribute) and node.func.attr in library.METHODS:
            stand_in = library.METHODS[node.func.attr]
            node.args.insert(0, node.func.value)
        if stand_in:
            if count := self._unpacked.get(node):
                stand_in = library.unpacked(stand_in, count)
            node.func = self._names.named(stand_in, node, getattr(function, "attr", None))
        elif getattr(function, "id", "") in self._arguments and not node.keywords:
            node.func, node.args = expression("_call", node), [function, *node.args]
        if writes and self._logs_writes:
            return expression("(X, _may_write_anywhere())[0]", node, X=node)
        return node

    def _spell_out_star(self, node: ast.Call, called: Any) -> None:
        """numba can spread only a tuple. For an array, the function tells how long it must be."""
        stars = [each for each in node.args if isinstance(each, ast.Starred)]
        if len(stars) != 1 or any(isinstance(each, ast.Call) for each in ast.walk(stars[0])):
            return
        if called in (math.hypot, np.hypot):
            total = 2
        elif is_users_function(called) and not plain(called).__defaults__:
            total = plain(called).__code__.co_argcount - len(node.keywords)
        else:
            return
        count, place = total - len(node.args) + 1, node.args.index(stars[0])
        items = [f"X[{each}]" for each in range(count)]
        items[:1] = [f"(_require(len(X) == {count}, {self._names.line(node)}), X[0])[1]"][:count]
        node.args[place : place + 1] = (
            copy.deepcopy(expression(each, node, X=stars[0].value)) for each in items
        )

    # Other expressions.

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        for value in map(self._names.value_of, (node.left, node.right)):
            if isinstance(value, list | tuple) and len(value) > library.LONGEST_TUPLE:
                raise Uncompilable(self._names.line(node))  # It would act as an array.
        self.generic_visit(node)
        if isinstance(node.op, ast.MatMult) and (product := _stand_in(operator.matmul)):
            function = self._names.named(product, node)
            return expression("F(A, B)", node, F=function, A=node.left, B=node.right)
        match node:
            case ast.BinOp(op=ast.Pow(), right=ast.UnaryOp(ast.USub(), ast.Constant())):
                node.left = expression("X * 1.0", node, X=node.left)  # 2 ** -1 is no integer.
        return node

    def visit_SetComp(self, node: ast.SetComp) -> ast.expr:
        items = ast.copy_location(ast.ListComp(node.elt, node.generators), node)
        return self.visit(expression("set(X)", node, X=items))

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        if isinstance(node.value, ast.Attribute) and node.value.attr == "flat":
            node.value = expression("X.reshape(-1)", node, X=node.value.value)  # It checks indices.
        self.generic_visit(node)
        if isinstance(node.slice, ast.List):
            node.slice = expression("_array(X)", node, X=node.slice)
        return node

    # Assignments.

    def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
        if node.value is None:
            return self._skip(node)
        return self.visit(ast.copy_location(ast.Assign([node.target], node.value), node))

    def visit_Assign(self, node: ast.Assign) -> list[Any]:
        targets = getattr(node.targets[0], "elts", ()) if len(node.targets) == 1 else ()
        if targets and not any(isinstance(each, ast.Starred) for each in targets):
            self._unpacked[node.value] = len(targets)
        return self.visit_AugAssign(node)

    def visit_AugAssign(self, node: ast.Assign | ast.AugAssign) -> list[Any]:
        """A global that has been whole so far may be given a fraction, which its cell would cut."""
        before, after = [], []
        for name in filter(self._names.place_of, names_in(node, ast.Store)):
            reading = self.visit(expression(name.id, node))
            cell = self.visit(ast.copy_location(ast.Name(name.id, ast.Store()), node))
            name.id = f"_new_{name.id}"
            before += statements(f"{name.id} = X", node, X=reading)
            storing = f"CELL = {name.id}; _require(X == {name.id}, {self._names.line(node)})"
            after += statements(storing, node, CELL=cell, X=reading)
        return [*before, self.generic_visit(node), *after]

    # Loops, which must notice the order to stop.

    def visit_While(self, node: ast.While) -> ast.stmt:
        first = node.test
        while isinstance(first, ast.Call | ast.Attribute | ast.Compare):
            first = next(ast.iter_child_nodes(first))
        if isinstance(first, ast.NamedExpr) and not node.orelse:  # numba would lose an array here.
            replace(node, {first: expression(first.target.id, node)})
            template = f"{first.target.id} = X\nif not TEST: break"
            node.body[:0] = statements(template, node, X=first.value, TEST=node.test)
            node.test = expression("True", node)
        return self._polled(node, urgency=1)

    def visit_For(self, node: ast.For) -> ast.stmt:
        """A long `for` is blamed only if no `while` is, and an inner one is left at full speed."""
        is_short = isinstance(node.iter, ast.Call) and called_name(node.iter) == "_uniform"
        return self._polled(node, urgency=0 if is_short or self._loops else 2)

    def _polled(self, node: ast.While | ast.For, urgency: int) -> ast.stmt:
        self._loops += 1
        self.generic_visit(node)
        self._loops -= 1
        if urgency:
            node.body[:0] = statements(f"_poll({urgency}, {self._names.line(node)})", node)
        return node

    # Exceptions. Each defers the whole call, so it is plain Python that runs any handler.

    def visit_Try(self, node: ast.Try) -> list[ast.stmt]:
        if node.finalbody:
            raise Uncompilable(self._names.line(node))
        node.body, node.handlers, node.orelse = node.body + node.orelse, [], []
        self.generic_visit(node)
        return node.body

    def visit_Raise(self, node: ast.Raise) -> list[ast.stmt]:
        return statements(f"{self._deferring(node)}; raise RuntimeError", node)

    def visit_Assert(self, node: ast.Assert) -> list[ast.stmt]:
        return statements(f"if not X: {self._deferring(node)}", node, X=self.visit(node.test))

    def _skip(self, node: ast.stmt) -> list[ast.stmt]:
        return statements("pass", node)

    visit_Global = visit_Import = visit_ImportFrom = _skip
