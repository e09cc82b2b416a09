"""Variables that may be read before they are set. Python raises an error; numba would read 0."""

from __future__ import annotations

import ast

from .trees import COMPREHENSIONS, SCOPES, expression, names_in, own_nodes, replace, statements


def guard_unbound(function: ast.FunctionDef) -> None:
    """Give each doubtful variable a flag, which its assignments set and its readings check."""
    nodes = list(own_nodes(function))
    inner = [x for x in nodes if isinstance(x, (*COMPREHENSIONS, ast.NamedExpr))]
    stored = {x.id for x in nodes if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Store)}
    stored -= {name.id for each in inner for name in names_in(each, ast.Store)}
    doubts: list[ast.Name] = []
    _follow(function.body, stored - {each.arg for each in function.args.args}, doubts)
    doubtful = {each.id for each in doubts}
    changes: dict[ast.AST, object] = {}
    for name in (each for each in doubts if isinstance(each.ctx, ast.Load)):
        checked = f"(_require(_has_{name.id}, {name.lineno}), {name.id})[1]"
        changes[name] = expression(checked, name)
    for node in nodes:
        if isinstance(node, ast.AugAssign) and node.target in doubts:
            check = f"_require(_has_{ast.unparse(node.target)}, {node.lineno})"
            changes[node] = [*statements(check, node), node]
        elif isinstance(node, ast.For):
            node.body[:0] = _flags(_targets(node.target) & doubtful, True, node)
        elif isinstance(node, ast.Assign):
            changes[node] = [node, *_flags(_targets(node) & doubtful, True, node)]
    replace(function, changes)
    function.body[:0] = _flags(doubtful, False, function)


def _flags(names: set[str], value: bool, at: ast.AST) -> list[ast.stmt]:
    return statements("\n".join(f"_has_{name} = {value}" for name in sorted(names)), at)


def _targets(node: ast.AST) -> set[str]:
    return {each.id for each in names_in(node, ast.Store)}


def _follow(body: list[ast.stmt], unset: set[str], doubts: list[ast.Name]) -> set[str]:
    """Note the readings of variables that may be unset. Return those that still may be after."""

    def read(node: ast.AST) -> None:
        found = (x for x in (node, *own_nodes(node)) if isinstance(x, ast.Name))
        doubts.extend(x for x in found if isinstance(x.ctx, ast.Load) and x.id in unset)

    for statement in body:
        if isinstance(statement, ast.If):
            read(statement.test)
            unset = _follow(statement.body, unset, doubts) | _follow(
                statement.orelse, unset, doubts
            )
        elif isinstance(statement, ast.For | ast.While):
            is_for = isinstance(statement, ast.For)
            read(statement.iter if is_for else statement.test)
            _follow(statement.body, unset - _targets(statement.target) if is_for else unset, doubts)
            _follow(statement.orelse, unset, doubts)
        elif not isinstance(statement, SCOPES):
            read(statement)
            if (
                isinstance(statement, ast.AugAssign)
                and getattr(statement.target, "id", "") in unset
            ):
                doubts.append(statement.target)  # pyright: ignore[reportArgumentType]
            if isinstance(statement, ast.Return | ast.Break | ast.Continue):
                return set()
            unset = unset - _targets(statement)
    return unset
