"""Rewrites a user's functions, and the helpers that they call, into functions that numba takes.

The rewritten code keeps its line numbers, so that a refusal can name the user's line.
"""

from __future__ import annotations

import ast
import builtins
import copy
import inspect
import linecache
import math
import operator
import pickle
import sys
from collections.abc import Callable
from functools import cache
from types import FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import overload

from ..running.reachable import is_users_own
from ..running.script import HOSTED_FILE, plain
from . import library, shared
from .calls import Entry, Uncompilable
from .lowering import PIPELINES
from .outer import NUMBERS, Outer, Place, is_shareable
from .returns import hand_over_returns
from .sequences import loops_for_reductions, tuples_for_lists, type_empty_lists
from .trees import called_name, expression, names_in, statements
from .twisters import twister_of
from .unbound import guard_unbound

MAX_DEPTH = 5000
"""Deeper recursion would overflow the stack."""
WRITERS = frozenset("at copyto fill fill_diagonal place put putmask shuffle sort".split())  # noqa: SIM905
"""The functions and methods that change an array which they are given."""
_MISSING = object()


def _call(function: Any, *arguments: Any) -> Any:
    """Call an argument, which may be a named tuple with a `__call__`."""


@overload(_call, jit_options={"forceinline": True})
def _compiled_call(function: Any, *arguments: Any) -> Any:
    if not isinstance(function, types.BaseNamedTuple):
        return lambda function, *arguments: function(*arguments)
    method = numba.njit(forceinline=True)(function.instance_class.__call__)
    return lambda function, *arguments: method(function, *arguments)


def _take_nothing(out: Any, value: Any) -> None:
    """The `take` of an entry that has none."""


@overload(_take_nothing)
def _compiled_take_nothing(out: Any, value: Any) -> Any:
    is_nothing = value == types.none
    return lambda out, value: shared.require(is_nothing, 0)


PRIMITIVES = {
    "_call": _call,
    "_may_write_anywhere": shared.may_write_anywhere,
    "_nan": math.nan,
    "_poll": shared.poll,
    "_require": shared.require,
    "_uniform": shared.uniform,
}


@cache
def _tree_of(text: str) -> ast.Module:
    return ast.parse(text)


def _module_of(function: FunctionType) -> ast.Module:
    file = function.__code__.co_filename
    is_hosted = file == HOSTED_FILE
    return _tree_of(
        function.__globals__["__text__"] if is_hosted else "".join(linecache.getlines(file))
    )


def _definition_of(function: FunctionType) -> ast.FunctionDef:
    """A fresh copy of the function's syntax tree, with plain arguments and no decorators."""
    code = function.__code__
    (node,) = (
        copy.deepcopy(each)
        for each in ast.walk(_module_of(function))
        if isinstance(each, ast.FunctionDef | ast.Lambda)
        and getattr(each, "name", "<lambda>") == code.co_name
        and min(x.lineno for x in (each, *getattr(each, "decorator_list", ())))
        == code.co_firstlineno
    )
    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    if node.args.vararg or code.co_flags & inspect.CO_GENERATOR:
        raise TypeError("its arguments or results are not fixed")
    (definition,) = statements(f"def {code.co_name.strip('<>')}_({', '.join(names)}): pass", node)
    is_lambda = isinstance(node, ast.Lambda)
    definition.body = statements("return X", node, X=node.body) if is_lambda else node.body
    return definition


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
        return self.compiled(entry.function, entry, is_outermost=True)

    def compiled(self, given: Any, entry: Entry | None = None, is_outermost: bool = False) -> Any:
        """With an `entry`, the function takes `_out` first, and hands over what it returns."""
        function, key = plain(given), (given, id(entry), is_outermost)
        if not isinstance(function, FunctionType):
            raise Uncompilable(None)
        if key not in self._done:
            self._done[key] = None
            try:
                rewriter = _Rewriter(self, function, entry, is_jitted=given is not function)
                self._done[key] = rewriter.compiled(is_outermost)
            except (TypeError, ValueError, SyntaxError):
                code = function.__code__
                raise Uncompilable(
                    code.co_firstlineno * (code.co_filename == HOSTED_FILE)
                ) from None
        if self._done[key] is None:
            raise TypeError("two functions call each other")
        return self._done[key]


class _Rewriter(ast.NodeTransformer):
    """Rewrites one function. Each global that it uses gets a new name in a scope of its own."""

    def __init__(
        self, translation: Translation, function: FunctionType, entry: Entry | None, is_jitted: bool
    ) -> None:
        self._translation, self._function, self._entry = translation, function, entry
        self._is_jitted = is_jitted
        self._tree = _definition_of(function)
        self._scope: dict[str, Any] = dict(PRIMITIVES, __name__=__name__)
        self._arguments = {each.arg for each in self._tree.args.args}
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        self._enclosed = {name: cell.cell_contents for name, cell in cells}
        """What the function closes over, and what it imports."""
        self._set_globally = _declared_global(_module_of(function))
        nodes = list(ast.walk(self._tree))
        self._variables = {each.id for each in names_in(self._tree, ast.Store)}
        self._variables |= {x.arg for x in nodes if isinstance(x, ast.arg)}
        self._variables |= {x.name for x in nodes if isinstance(x, ast.FunctionDef)}
        self._variables -= _declared_global(self._tree)
        self._loops, self._is_recursive = 0, False
        self._unpacked: dict[ast.expr, int] = {}
        """The values that are at once unpacked, each with the number of its names."""

    def compiled(self, is_outermost: bool) -> Any:
        tree, entry = self._tree, self._entry
        parameters = inspect.signature(self._function).parameters.values()
        defaults = {x.name: x.default for x in parameters if x.default is not x.empty}
        for node in (x for x in ast.walk(tree) if isinstance(x, ast.Import | ast.ImportFrom)):
            code = compile(ast.Module([node], []), self._function.__code__.co_filename, "exec")
            exec(code, self._function.__globals__, self._enclosed)
        if entry:
            self._scope |= {"_take": entry.take or _take_nothing, "_note": entry.note}
            hand_over_returns(tree, entry.names, self._as_entry)
        if entry and is_outermost:
            self._unpack_given(entry.arguments, defaults)
        else:
            unset = [x.arg for x in tree.args.args if x.arg not in defaults]
            tree.args.defaults = [
                self._constant(defaults[x.arg], tree) for x in tree.args.args[len(unset) :]
            ]
        tree.args.args[:0] = [ast.arg("_out")] * bool(entry)
        type_empty_lists(tree)
        tuples_for_lists(tree)
        for helper in list(loops_for_reductions(tree, self._variables)):
            self._scope[helper.name] = self._dispatcher(self.generic_visit(helper), is_inlined=True)
        self.generic_visit(tree)
        guard_unbound(tree)
        if not self._is_recursive:
            return self._dispatcher(tree, is_inlined=True)
        return self._recursive(tree)

    def _unpack_given(self, arguments: dict[str, str], defaults: dict[str, Any]) -> None:
        tree, used = self._tree, {each.id for each in names_in(self._tree, ast.expr_context)}
        for name in sorted(self._arguments & used):
            if name in arguments:
                value = expression(arguments[name], tree, given=expression("_given", tree))
            else:
                value = self._constant(defaults[name], tree)
            tree.body[:0] = statements(f"{name} = X", tree, X=value)
        tree.args.args = [ast.arg("_given")]

    def _recursive(self, tree: ast.FunctionDef) -> Any:
        """Count the depth, so that Python raises its RecursionError before the stack overflows."""
        self._translation.is_recursive = True
        outside, names = copy.deepcopy(tree), ", ".join(each.arg for each in tree.args.args)
        depth = min(sys.getrecursionlimit() - 50, MAX_DEPTH)
        tree.args.args[:0] = [ast.arg("_depth")]
        tree.body[:0] = statements(f"_require(_depth < {depth}, {tree.lineno})", tree)
        self._scope["_itself"] = self._dispatcher(tree, is_inlined=False)
        outside.body = statements(f"return _itself(_start, {names})", tree)
        self._scope["_start"] = np.int64(0)
        return self._dispatcher(outside, is_inlined=True)

    def _dispatcher(self, tree: Any, is_inlined: bool) -> Any:
        module, made = ast.fix_missing_locations(ast.Module([tree], [])), {}
        self._translation.fingerprint.append(ast.dump(module, include_attributes=True))
        exec(compile(module, self._function.__code__.co_filename, "exec"), self._scope, made)
        pipeline = PIPELINES[self._translation.logs_writes][is_inlined]
        options: Any = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "boundscheck": True}
        return numba.njit(forceinline=is_inlined, pipeline_class=pipeline, **options)(
            made[tree.name]
        )

    def _refusal(self, node: Any) -> Uncompilable:
        return Uncompilable(self._line(node))

    def _line(self, node: Any) -> int:
        return node.lineno if self._function.__code__.co_filename == HOSTED_FILE else 0

    # Globals.

    def _place_of(self, node: ast.AST) -> Place | None:
        """Where a global name, or a dotted name in a module, is defined."""
        if isinstance(node, ast.Attribute):
            owner = place.value if (place := self._place_of(node.value)) else None
            if isinstance(owner, ModuleType | np.ufunc) and hasattr(owner, node.attr):
                is_own = node.attr in getattr(owner, "__dict__", ())
                return Place(
                    vars(owner) if is_own else {node.attr: getattr(owner, node.attr)}, node.attr
                )
        elif isinstance(node, ast.Name) and node.id not in self._variables:
            scopes = (self._enclosed, self._function.__globals__, vars(builtins))
            return next((Place(each, node.id) for each in scopes if node.id in each), None)
        return None

    def _named(self, value: Any, at: ast.AST, identity: Any = None) -> ast.expr:
        self._scope[name := f"_global_{len(self._scope)}"] = value
        self._translation.fingerprint.append((name, identity))
        return expression(name, at)

    def _constant(self, value: Any, at: ast.AST) -> ast.expr:
        if is_users_own(plain(value)) and isinstance(plain(value), FunctionType):
            return self._named(self._translation.compiled(value), at)
        if callable(value) or isinstance(value, ModuleType):
            if (twister := twister_of(value)) and not self._is_jitted:
                self._translation.twisters.add(twister)
            owner = getattr(value, "__self__", None)
            return self._named(value, at, (_name_of(owner), _name_of(value)))
        is_simple = value is None or isinstance(value, (*NUMBERS, complex, str, np.ndarray))
        return self._named(value if is_simple else library.frozen(value), at, pickle.dumps(value))

    def _global(self, place: Place, node: Any) -> ast.expr:
        value, outer = place.value, self._translation.outer
        is_cell = isinstance(value, NUMBERS) and place.name in self._set_globally
        if not (isinstance(node.ctx, ast.Load) or (is_cell and isinstance(node, ast.Name))):
            raise self._refusal(node)
        try:
            if is_cell or is_shareable(value):
                reader = self._named(
                    outer.share(place), node, (place.name, outer.description(place))
                )
                found = expression("X()[0]" if is_cell else "X()", node, X=reader)
                found.ctx = node.ctx
                return found
            if not (callable(value) or isinstance(value, ModuleType)):
                outer.freeze(place)
            return self._constant(value, node)
        except (TypeError, ValueError, AttributeError, pickle.PicklingError):
            raise self._refusal(node) from None

    def visit_Name(self, node: ast.Name) -> ast.expr:
        place = None if node.id in self._scope else self._place_of(node)
        return self._global(place, node) if place else node

    def visit_Attribute(self, node: ast.Attribute) -> Any:
        return (
            self._global(place, node)
            if (place := self._place_of(node))
            else self.generic_visit(node)
        )

    # Calls.

    def _value_of(self, node: ast.AST) -> Any:
        return place.value if (place := self._place_of(node)) else _MISSING

    def _as_entry(self, value: ast.expr) -> ast.expr | None:
        called = plain(self._value_of(value.func)) if isinstance(value, ast.Call) else None
        if not (isinstance(called, FunctionType) and is_users_own(called)):
            return None
        assert isinstance(value, ast.Call)
        if called.__name__ in called.__code__.co_names:  # It calls itself, for a value.
            return None
        value.func = self._named(
            self._translation.compiled(self._value_of(value.func), self._entry), value
        )
        value.args.insert(0, expression("_out", value))
        return value

    def visit_Call(self, node: ast.Call) -> ast.expr:
        called, function = self._value_of(node.func), node.func
        writes = called_name(node) in WRITERS or any(each.arg == "out" for each in node.keywords)
        if called in (print, input, open, np.random.seed, __import__("random").seed):
            return expression(f"_require(False, {self._line(node)})", node)
        if plain(called) is self._function and not self._entry:
            self._is_recursive = True
            node.func = expression("_itself", node)
            node.args.insert(0, expression("_depth + 1", node))
        self.generic_visit(node)
        stand_in = _stand_in(called)
        if isinstance(node.func, ast.Attribute) and node.func.attr in library.METHODS:
            stand_in = library.METHODS[node.func.attr]
            node.args.insert(0, node.func.value)
        if stand_in:
            if count := self._unpacked.get(node):
                stand_in = library.unpacked(stand_in, count)
            node.func = self._named(stand_in, node, getattr(function, "attr", None))
        elif getattr(function, "id", "") in self._arguments and not node.keywords:
            node.func, node.args = expression("_call", node), [function, *node.args]
        if writes and self._translation.logs_writes:
            return expression("(X, _may_write_anywhere())[0]", node, X=node)
        return node

    # Expressions and statements.

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.MatMult) and (product := _stand_in(operator.matmul)):
            return expression(
                "F(A, B)", node, F=self._named(product, node), A=node.left, B=node.right
            )
        if isinstance(node.op, ast.Pow) and isinstance(getattr(node.right, "op", None), ast.USub):
            if isinstance(getattr(node.right, "operand", None), ast.Constant):  # 2 ** -1 is 0.5.
                node.left = expression("X * 1.0", node, X=node.left)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        if isinstance(node.value, ast.Attribute) and node.value.attr == "flat":
            node.value = expression("X.reshape(-1)", node, X=node.value.value)  # It checks indices.
        self.generic_visit(node)
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
        if node.value is None:
            return self._skip(node)
        return self.visit(ast.copy_location(ast.Assign([node.target], node.value), node))

    def visit_Assign(self, node: ast.Assign) -> list[ast.stmt]:
        names = getattr(node.targets[0], "elts", ()) if len(node.targets) == 1 else ()
        if names and not any(isinstance(each, ast.Starred) for each in names):
            self._unpacked[node.value] = len(names)
        return self._storing(node, node.targets)

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        return self._storing(node, [node.target])

    def _storing(self, node: Any, targets: list[ast.expr]) -> list[ast.stmt]:
        """A global that has been whole so far may now be given a fraction, which its cell would cut."""
        names = [x for each in targets for x in names_in(each, ast.Store) if self._place_of(x)]
        if not names:
            return [self.generic_visit(node)]  # pyright: ignore[reportReturnType]
        before, after = [], []
        for name in names:
            reading = self.visit(expression(name.id, node))
            storing = self.visit(ast.copy_location(ast.Name(name.id, ast.Store()), node))
            name.id = f"_new_{name.id}"
            before += statements(f"{name.id} = X", node, X=reading)
            fits = f"CELL = {name.id}\n_require(X == {name.id}, {self._line(node)})"
            after += statements(fits, node, CELL=storing, X=reading)
        return [*before, self.generic_visit(node), *after]  # pyright: ignore[reportReturnType]

    def visit_While(self, node: ast.While) -> ast.stmt:
        return self._polled(node, urgency=1)

    def visit_For(self, node: ast.For) -> ast.stmt:
        """A long `for` is blamed only if no `while` is, and an inner one is left at full speed."""
        is_open_ended = not isinstance(node.iter, ast.Call) or called_name(node.iter) != "_uniform"
        return self._polled(node, urgency=2 if is_open_ended and not self._loops else 0)

    def _polled(self, node: ast.While | ast.For, urgency: int) -> ast.stmt:
        self._loops += 1
        self.generic_visit(node)
        self._loops -= 1
        if urgency:
            node.body[:0] = statements(f"_poll({urgency}, {self._line(node)})", node)
        return node

    def visit_Try(self, node: ast.Try) -> list[ast.stmt]:
        """Any exception defers the whole call, so it is plain Python that runs the handlers."""
        node.body, node.handlers = node.body + node.orelse, []
        if node.finalbody:
            raise self._refusal(node)
        node.orelse = []
        self.generic_visit(node)
        return node.body

    def visit_Raise(self, node: ast.Raise) -> list[ast.stmt]:
        return statements(f"_require(False, {self._line(node)})\nraise RuntimeError", node)

    def visit_Assert(self, node: ast.Assert) -> list[ast.stmt]:
        test = self.visit(node.test)
        return statements(f"if not X: _require(False, {self._line(node)})", node, X=test)

    def _skip(self, node: ast.stmt) -> list[ast.stmt]:
        return statements("pass", node)

    visit_Global = visit_Import = visit_ImportFrom = _skip


def _declared_global(tree: ast.AST) -> set[str]:
    return {name for x in ast.walk(tree) if isinstance(x, ast.Global) for name in x.names}


def _stand_in(function: Callable[..., Any]) -> Any:
    try:
        return library.FUNCTIONS.get(function)
    except TypeError:  # It cannot be hashed.
        return None


def _name_of(value: Any) -> str:
    name = getattr(value, "__qualname__", None) or getattr(value, "__name__", type(value).__name__)
    return f"{getattr(value, '__module__', '')}.{name}"
