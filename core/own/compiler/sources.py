"""The syntax tree of a user's function."""

from __future__ import annotations

import ast
import copy
import linecache
from functools import cache
from types import FunctionType

from ..running.script import HOSTED_FILE
from .trees import statements


@cache
def _tree_of(text: str) -> ast.Module:
    return ast.parse(text)


def module_of(function: FunctionType) -> ast.Module:
    if (file := function.__code__.co_filename) == HOSTED_FILE:
        return _tree_of(function.__globals__["__text__"])
    return _tree_of("".join(linecache.getlines(file)))


def shown_line(function: FunctionType, line: int) -> int:
    """A line of another module is 0, since messages name only the user's file."""
    return line if function.__code__.co_filename == HOSTED_FILE else 0


def declared_global(tree: ast.AST) -> set[str]:
    return {name for x in ast.walk(tree) if isinstance(x, ast.Global) for name in x.names}


def definition_of(function: FunctionType) -> ast.FunctionDef:
    """Return a copy to rewrite, without decorators, annotations or defaults."""
    code = function.__code__

    def is_it(node: ast.FunctionDef | ast.Lambda) -> bool:
        first = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
        return (getattr(node, "name", "<lambda>"), first) == (code.co_name, code.co_firstlineno)

    nodes = ast.walk(module_of(function))
    (node,) = (x for x in nodes if isinstance(x, ast.FunctionDef | ast.Lambda) and is_it(x))
    if node.args.vararg:
        raise TypeError("the number of its arguments is not fixed")
    names = ", ".join(code.co_varnames[: code.co_argcount + code.co_kwonlyargcount])
    (definition,) = statements(f"def {code.co_name.strip('<>')}_({names}): pass", node)
    body = copy.deepcopy(node.body)
    definition.body = body if isinstance(body, list) else statements("return X", node, X=body)
    return definition
