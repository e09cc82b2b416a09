"""What the names in one of a user's functions stand for, and what numba gets in their place."""

from __future__ import annotations

import ast
import builtins
import pickle
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any, Protocol

import numpy as np

from ..running.reachable import is_users_own
from ..running.script import plain
from . import library
from .calls import Uncompilable
from .outer import NUMBERS, Outer, Place, is_shareable
from .sources import declared_global, module_of, shown_line
from .trees import expression, names_in
from .twisters import twister_of

UNKNOWN = object()


class Whole(Protocol):
    """What the functions of one kernel have in common."""

    outer: Outer
    twisters: set[Any]
    fingerprint: list[Any]

    def compiled(self, given: Any, at: ast.AST) -> tuple[Any, ast.AST, int]: ...


def is_users_function(value: Any) -> bool:
    return isinstance(function := plain(value), FunctionType) and is_users_own(function)


class Names:
    """Each global gets a new name, in a `scope` that holds only what numba can take."""

    def __init__(self, translation: Whole, given: Any, tree: ast.FunctionDef) -> None:
        self._translation, self._function = translation, plain(given)
        self._is_jitted = given is not self._function
        self.scope: dict[str, Any] = {"__name__": __name__}
        code, nodes = self._function.__code__, list(ast.walk(tree))
        cells = zip(code.co_freevars, self._function.__closure__ or (), strict=True)
        self._enclosed = {name: cell.cell_contents for name, cell in cells}
        """What the function closes over, and what it imports."""
        for node in (x for x in nodes if isinstance(x, ast.Import | ast.ImportFrom)):
            importing = compile(ast.Module([node], []), code.co_filename, "exec")
            exec(importing, self._function.__globals__, self._enclosed)
        self.variables = {each.id for each in names_in(tree, ast.Store)}
        self.variables |= {x.arg for x in nodes if isinstance(x, ast.arg)}
        self.variables |= {x.name for x in nodes[1:] if isinstance(x, ast.FunctionDef)}
        self.variables -= declared_global(tree)
        self._set_globally = declared_global(module_of(self._function))

    def line(self, node: Any) -> int:
        return shown_line(self._function, node.lineno)

    def place_of(self, node: ast.AST) -> Place | None:
        """Where a global is defined, or a dotted name in a module or in a class of settings."""
        if isinstance(node, ast.Name) and node.id not in self.variables:
            scopes = (self._enclosed, self._function.__globals__, vars(builtins))
            return next((Place(each, node.id) for each in scopes if node.id in each), None)
        if not (isinstance(node, ast.Attribute) and (place := self.place_of(node.value))):
            return None
        owner, name = place.value, node.attr
        is_namespace = isinstance(owner, ModuleType | np.ufunc | SimpleNamespace)
        if not ((is_namespace or is_users_own(owner)) and hasattr(owner, name)):
            return None
        value, members = getattr(owner, name), getattr(owner, "__dict__", {})
        return Place(members if members.get(name) is value else {name: value}, name)

    def value_of(self, node: ast.AST) -> Any:
        return place.value if (place := self.place_of(node)) else UNKNOWN

    def named(self, value: Any, at: ast.AST, identity: Any = None) -> ast.expr:
        """`identity` tells the value from any other that the same code might have meant."""
        self.scope[name := f"_global_{len(self.scope)}"] = value
        self._translation.fingerprint.append((name, identity))
        return expression(name, at)

    def constant(self, value: Any, at: ast.AST) -> ast.expr:
        if is_users_function(value):
            return self.named(*self._translation.compiled(value, at))
        if callable(value) or isinstance(value, ModuleType):
            # A function that the user has given to numba draws from numba's twisters already.
            if (twister := twister_of(value)) and not self._is_jitted:
                self._translation.twisters.add(twister)
            return self.named(
                value, at, [_name_of(x) for x in (value, getattr(value, "__self__", 0))]
            )
        is_simple = value is None or isinstance(value, (*NUMBERS, complex, str))
        return self.named(value if is_simple else library.frozen(value), at, pickle.dumps(value))

    def for_global(self, place: Place, node: Any) -> ast.expr:
        """Arrays, generators and numbers that some function sets are shared. The rest is frozen."""
        value, outer = place.value, self._translation.outer
        is_cell = isinstance(value, NUMBERS) and place.name in self._set_globally
        try:
            if not (isinstance(node.ctx, ast.Load) or (is_cell and isinstance(node, ast.Name))):
                raise TypeError("only a number can be given a new value")
            if is_cell or is_shareable(value):
                reader, identity = outer.share(place)
                found = expression(
                    "X()[0]" if is_cell else "X()", node, X=self.named(reader, node, identity)
                )
                found.ctx = node.ctx
                return found
            if not (callable(value) or isinstance(value, ModuleType)):
                outer.freeze(place)
            return self.constant(value, node)
        except (TypeError, ValueError, AttributeError, pickle.PicklingError):
            raise Uncompilable(self.line(node)) from None


def _name_of(value: Any) -> str:
    name = getattr(value, "__qualname__", None) or getattr(value, "__name__", type(value).__name__)
    return f"{getattr(value, '__module__', '')}.{name}{getattr(value, '_fields', '')}"
