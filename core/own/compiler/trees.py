"""Small tools for syntax trees."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import Any

SCOPES = (ast.FunctionDef, ast.Lambda)
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def statements(template: str, at: ast.AST, **parts: ast.expr) -> list[Any]:
    """Parse a template, with these expressions in place of its names, as if on the line of `at`."""

    class Filler(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.expr:
            return parts.get(node.id, node)

    tree = ast.parse(template)
    for node in ast.walk(tree):
        ast.copy_location(node, at)
    return Filler().visit(tree).body


def expression(template: str, at: ast.AST, **parts: ast.expr) -> Any:
    return statements(template, at, **parts)[0].value


def own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Walk a function without entering the functions that it defines."""
    for child in ast.iter_child_nodes(node):
        yield child
        if not isinstance(child, SCOPES):
            yield from own_nodes(child)


def names_in(node: ast.AST, use: type) -> list[ast.Name]:
    return [x for x in ast.walk(node) if isinstance(x, ast.Name) and isinstance(x.ctx, use)]


def parents_in(tree: ast.AST) -> dict[ast.AST, Any]:
    return {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}


def replace(tree: ast.AST, changes: dict[Any, Any]) -> None:
    """Put a new node, or a list of statements, in the place of each old one."""

    class Replacer(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            self.generic_visit(node)
            return changes.get(node, node)

    Replacer().visit(tree)


def called_name(call: ast.Call) -> str:
    """The last word of the function's name, such as choice for `rng.choice(...)`."""
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")
