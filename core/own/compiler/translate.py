"""Turns a user's functions, and the helpers that they call, into functions that numba takes.

The rewritten code keeps its line numbers, so that a refusal can name the user's line.
"""

from __future__ import annotations

import ast
import copy
import inspect
import sys
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import overload

from ..running.script import plain
from .calls import Entry, Uncompilable
from .lowering import PIPELINES
from .names import Names, is_users_function
from .outer import Outer
from .returns import hand_over_returns
from .rewrite import PRIMITIVES, Rewriter
from .sequences import list_for_yields, loops_for_reductions, tuples_for_lists, type_empty_lists
from .shared import INLINED, require
from .sources import definition_of, shown_line
from .trees import expression, names_in, statements
from .unbound import guard_unbound

MAX_DEPTH = 5000
"""Deeper recursion might overflow the stack."""


def _take_nothing(out: Any, value: Any) -> None:
    """The `take` of an entry that has none."""


@overload(_take_nothing, jit_options=INLINED, strict=False)
def _(out: Any, value: Any) -> Any:
    is_nothing = value == types.none
    return lambda out, value: require(is_nothing, 0)


class Translation:
    """The functions of one kernel."""

    def __init__(self, logs_writes: bool) -> None:
        self.outer, self.logs_writes = Outer(), logs_writes
        self.twisters: set[Any] = set()
        """The modules whose shared generators plain Python would draw from."""
        self.fingerprint: list[Any] = []
        """All that goes into the machine code, apart from statmech's own source."""
        self.is_recursive = False
        self._done: dict[Any, Any] = {}

    def entry(self, entry: Entry) -> Any:
        return self._translated(entry.function, entry, is_outermost=True)

    def compiled(
        self, given: Any, at: ast.AST, entry: Entry | None = None
    ) -> tuple[Any, ast.AST, int]:
        """Return a helper as `Names.named` takes it. With an `entry`, it takes `_out` first, and
        hands over what it returns."""
        dispatcher = self._translated(given, entry, is_outermost=False)
        return dispatcher, at, list(self._done.values()).index(dispatcher)

    def _translated(self, given: Any, entry: Entry | None, is_outermost: bool) -> Any:
        if not isinstance(function := plain(given), FunctionType):
            raise Uncompilable(None)
        if (key := (given, id(entry), is_outermost)) not in self._done:
            self._done[key] = None
            try:
                self._done[key] = _Function(self, given, entry).translated(is_outermost)
            except (TypeError, ValueError, SyntaxError):
                raise Uncompilable(shown_line(function, function.__code__.co_firstlineno)) from None
        if self._done[key] is None:
            raise TypeError("two functions call each other")
        return self._done[key]


class _Function:
    """One function on its way through the rewritings."""

    def __init__(self, translation: Translation, given: Any, entry: Entry | None) -> None:
        self._translation, self._function, self._entry = translation, plain(given), entry
        self._tree = definition_of(self._function)
        list_for_yields(self._tree)
        self._names = Names(translation, given, self._tree)
        self._names.scope |= PRIMITIVES

    def translated(self, is_outermost: bool) -> Any:
        tree, entry, names = self._tree, self._entry, self._names
        arguments = {each.arg for each in tree.args.args}
        if entry:
            names.scope |= {"_take": entry.take or _take_nothing, "_note": entry.note}
            hand_over_returns(tree, entry.names, self._as_entry)
        self._fill_arguments(entry.arguments if entry and is_outermost else None)
        tree.args.args[:0] = [ast.arg("_out")] * bool(entry)
        type_empty_lists(tree)
        tuples_for_lists(tree)
        itself = None if entry else self._function
        rewriter = Rewriter(names, itself, arguments, self._translation.logs_writes)
        for helper in list(loops_for_reductions(tree, names.variables)):
            names.scope[helper.name] = self._dispatcher(rewriter.generic_visit(helper))
        rewriter.generic_visit(tree)
        guard_unbound(tree)
        return self._recursive() if rewriter.is_recursive else self._dispatcher(tree)

    def _fill_arguments(self, expressions: dict[str, str] | None) -> None:
        """Give a helper its defaults, and let an entry take its arguments out of `_given`."""
        tree, parameters = self._tree, inspect.signature(self._function).parameters
        used = {each.id for each in names_in(tree, ast.expr_context)}
        for name in (each.arg for each in tree.args.args):
            if expressions and name in expressions:
                value = expression(expressions[name], tree, given=expression("_given", tree))
            elif (default := parameters[name].default) is not inspect.Parameter.empty:
                value = self._names.constant(default if name in used else None, tree)
            else:
                continue
            if expressions is None:
                tree.args.defaults.append(value)
            elif name in used:
                tree.body[:0] = statements(f"{name} = X", tree, X=value)
        if expressions is not None:
            tree.args.args = [ast.arg("_given")]

    def _as_entry(self, value: ast.expr) -> ast.expr | None:
        """For `return helper(...)`, let the helper hand over its own dict."""
        if not (
            isinstance(value, ast.Call)
            and is_users_function(called := self._names.value_of(value.func))
        ):
            return None
        if plain(called).__name__ in plain(called).__code__.co_names:  # It needs its own result.
            return None
        value.func = self._names.named(*self._translation.compiled(called, value, self._entry))
        value.args.insert(0, expression("_out", value))
        return value

    def _recursive(self) -> Any:
        """Count the depth, so that Python raises its RecursionError before the stack overflows."""
        tree, self._translation.is_recursive = self._tree, True
        outside, arguments = copy.deepcopy(tree), ", ".join(each.arg for each in tree.args.args)
        depth = min(sys.getrecursionlimit() - 50, MAX_DEPTH)
        tree.args.args[:0] = [ast.arg("_depth")]
        tree.body[:0] = statements(f"_require(_depth < {depth}, {self._names.line(tree)})", tree)
        outside.body = statements(f"return _itself(_top, {arguments})", tree)
        self._names.scope |= {"_itself": self._dispatcher(tree, False), "_top": np.int64(0)}
        return self._dispatcher(outside)

    def _dispatcher(self, tree: Any, is_inlined: bool = True) -> Any:
        module, made = ast.fix_missing_locations(ast.Module([tree], [])), {}
        self._translation.fingerprint.append(ast.dump(module, include_attributes=True))
        exec(compile(module, self._function.__code__.co_filename, "exec"), self._names.scope, made)
        pipeline = PIPELINES[self._translation.logs_writes][is_inlined]
        options = INLINED | {"forceinline": is_inlined, "boundscheck": True}
        return numba.njit(pipeline_class=pipeline, **options)(made[tree.name])
