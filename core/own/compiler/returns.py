"""What an entry returns, rewritten as calls of its `note` and `take`. A dict is built only if its
keys are computed."""

from __future__ import annotations

import ast
from collections.abc import Callable

from ..mistakes import one_line
from .trees import expression, names_in, own_nodes, parents_in, replace, statements

Items = list[tuple[str, ast.expr]]


def _items_of(node: ast.AST | None) -> Items | None:
    """The items of a dict that is written out with plain keys."""
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "dict" and not node.args:
        pairs = [(each.arg, each.value) for each in node.keywords]
    elif isinstance(node, ast.Dict):
        pairs = [
            (getattr(x, "value", None), y) for x, y in zip(node.keys, node.values, strict=True)
        ]
    else:
        return None
    return pairs if all(isinstance(key, str) for key, _ in pairs) else None  # pyright: ignore


def unpack_dicts(function: ast.FunctionDef) -> None:
    """Where a dict is filled key by key and then returned, use a variable for each key."""
    parents = parents_in(function)
    returned = (x.value for x in own_nodes(function) if isinstance(x, ast.Return))
    for name in sorted({each.id for each in returned if isinstance(each, ast.Name)}):
        uses = [parents[x] for x in names_in(function, ast.expr_context) if x.id == name]
        made = {
            x: _items_of(x.value) for x in uses if isinstance(x, ast.Assign) and len(x.targets) == 1
        }
        keyed = {x: getattr(x.slice, "value", None) for x in uses if isinstance(x, ast.Subscript)}
        ends = [x for x in uses if isinstance(x, ast.Return)]
        is_plain = None not in made.values() and all(isinstance(x, str) for x in keyed.values())
        if not (made and is_plain and len(made) + len(keyed) + len(ends) == len(uses)):
            for node in (each.value for each in made if isinstance(each.value, ast.Dict)):
                node.values = [expression("X * 1.0", x, X=x) for x in node.values]  # Of one type.
            continue
        written = [key for items in made.values() for key, _ in items or ()]
        keys = dict.fromkeys([*written, *(keyed[x] for x in sorted(keyed, key=lambda x: x.lineno))])
        variables = {key: f"_{name}_{place}" for place, key in enumerate(keys)}
        changes: dict[ast.AST, object] = {}
        for node, key in keyed.items():
            changes[node] = ast.copy_location(ast.Name(variables[key], node.ctx), node)
        for node, items in made.items():
            given, nan = dict(items or ()), expression("_nan", node)
            changes[node] = statements("pass", node)
            for key in (*given, *(each for each in keys if each not in given)):
                changes[node] += statements(f"{variables[key]} = X", node, X=given.get(key, nan))  # pyright: ignore
        for node in ends:
            node.value = expression(
                "{" + ",".join(f"{x!r}: {y}" for x, y in variables.items()) + "}", node
            )
        replace(function, changes)


def hand_over_returns(
    function: ast.FunctionDef,
    names: list[str] | None,
    as_entry: Callable[[ast.expr], ast.expr | None],
) -> None:
    """`as_entry` turns the call of a user's helper into one that hands over its own result."""

    def handing_over(value: ast.expr | None, at: ast.AST) -> list[ast.stmt]:
        if value is None or (isinstance(value, ast.Constant) and value.value is None):
            return statements("_take(_out, None)", at)
        if isinstance(value, ast.IfExp):
            branches = (handing_over(each, at) for each in (value.body, value.orelse))
            return [ast.copy_location(ast.If(value.test, *branches), at)]
        if names is not None and (items := _items_of(value)) is not None:
            names.extend(
                x for x in dict.fromkeys(one_line(key) for key, _ in items) if x not in names
            )
            notes = (
                statements(f"_note(_out, {names.index(one_line(x))}, X)", y, X=y) for x, y in items
            )
            return [note for (note,) in notes] or statements("pass", at)
        call = as_entry(value) if names is not None else None
        return statements("X" if call else "_take(_out, X)", at, X=call or value)

    if names is not None:
        unpack_dicts(function)
    function.body += statements("return", function.body[-1])
    for node in [x for x in own_nodes(function) if isinstance(x, ast.Return)]:
        replace(function, {node: [*handing_over(node.value, node), *statements("return", node)]})
