"""Lists and generators, rewritten so that numba takes them and need not allocate."""

from __future__ import annotations

import ast
import copy
from collections.abc import Iterator

from .trees import called_name, expression, names_in, own_nodes, parents_in, replace, statements

_ONLY_READING = frozenset("choice empty enumerate full len max mean min ones sum zeros".split())  # noqa: SIM905
"""Functions that take a tuple as they take a list."""
_REDUCTIONS = {
    "sum": ("_total = 0", "_total = _total + ITEM", "return _total"),
    "any": ("pass", "if ITEM: return True", "return False"),
    "all": ("pass", "if not ITEM: return False", "return True"),
}


def tuples_for_lists(function: ast.FunctionDef) -> None:
    """Make a tuple of each written-out list that is only looked into, such as a list of moves."""
    parents, stored = parents_in(function), names_in(function, ast.Store)

    def is_looked_into(node: ast.AST) -> bool:
        parent = parents[node]
        if isinstance(parent, ast.Subscript):
            is_item = isinstance(parent.ctx, ast.Load) and not isinstance(parent.slice, ast.Slice)
            return parent.value is node and is_item
        if isinstance(parent, ast.Compare):
            return parent.comparators == [node] and isinstance(parent.ops[0], ast.In | ast.NotIn)
        if isinstance(parent, ast.Call):
            return called_name(parent) in _ONLY_READING and parent.args[:1] == [node]
        if isinstance(parent, ast.Assign) and isinstance(node, ast.List | ast.Tuple):
            name = getattr(parent.targets[0], "id", None) if len(parent.targets) == 1 else None
            readings = (x for x in names_in(function, ast.Load) if x.id == name)
            return [x.id for x in stored].count(name) == 1 and all(map(is_looked_into, readings))  # pyright: ignore
        return isinstance(parent, ast.For | ast.comprehension) and parent.iter is node

    def as_tuple(node: ast.List | ast.Tuple) -> ast.expr:
        items = [as_tuple(x) if isinstance(x, ast.List) and x.elts else x for x in node.elts]
        return ast.copy_location(ast.Tuple(items, ast.Load()), node)

    for node in [x for x in ast.walk(function) if isinstance(x, ast.List | ast.Tuple)][::-1]:
        if node.elts and isinstance(node.ctx, ast.Load) and is_looked_into(node):
            replace(
                parents[node], {node: expression("_uniform(ITEMS)", node, ITEMS=as_tuple(node))}
            )


def type_empty_lists(function: ast.FunctionDef) -> None:
    """In `[x] if c else []`, let the empty list have the other's type, which numba cannot guess."""
    for node in (x for x in ast.walk(function) if isinstance(x, ast.IfExp)):
        for empty, other in (("body", node.orelse), ("orelse", node.body)):
            if (
                ast.unparse(getattr(node, empty)) == "[]"
                and isinstance(other, ast.List)
                and other.elts
            ):
                item = copy.deepcopy(other.elts[0])
                setattr(node, empty, expression("[X for _none in range(0)]", node, X=item))


def _makes_array(node: ast.AST) -> bool:
    """A sum that begins with 0 cannot go on with arrays, so these are summed as a list."""
    return isinstance(node, ast.Slice) or (
        isinstance(node, ast.Call) and called_name(node) == "roll"
    )


def list_for_yields(function: ast.FunctionDef) -> None:
    """Let a generator return a list. It must look into nothing that could change meanwhile."""
    yields = [
        x for x in own_nodes(function) if isinstance(x, ast.Expr) and isinstance(x.value, ast.Yield)
    ]
    if not any(isinstance(each, ast.Yield | ast.YieldFrom) for each in own_nodes(function)):
        return
    for node in own_nodes(function):
        is_call = isinstance(node, ast.Call) and called_name(node) not in ("abs", "len", "range")
        is_entry = isinstance(node, ast.Subscript) and getattr(node.value, "attr", "") != "shape"
        if is_call or is_entry or isinstance(node, ast.While | ast.Return | ast.YieldFrom):
            raise TypeError("this generator has to be lazy")
    replace(function, {x: statements("_items.append(X)", x, X=x.value.value) for x in yields})  # pyright: ignore
    function.body = [
        *statements("_items = []", function),
        *function.body,
        *statements("return _items", function),
    ]


def loops_for_reductions(
    function: ast.FunctionDef, variables: set[str]
) -> Iterator[ast.FunctionDef]:
    """Replace `sum(x for ...)`, `any` and `all` by calls of the functions that this yields, and
    any other generator expression by a list."""
    for call in [x for x in own_nodes(function) if isinstance(x, ast.Call)][::-1]:
        given, kind = call.args[0] if len(call.args) == 1 else None, getattr(call.func, "id", "")
        is_lazy = isinstance(given, ast.GeneratorExp) or (
            isinstance(given, ast.ListComp) and kind == "sum"
        )
        is_lazy = is_lazy and not any(map(_makes_array, ast.walk(given.elt)))  # pyright: ignore
        if not is_lazy or kind not in _REDUCTIONS or kind in variables or call.keywords:
            continue
        assert isinstance(given, ast.GeneratorExp | ast.ListComp)
        inside = {each.id for each in names_in(given, ast.Store)}
        free = ", ".join(sorted({x.id for x in names_in(given, ast.Load)} & variables - inside))
        body: list[ast.stmt]
        first, body, last = (statements(x, call, ITEM=given.elt) for x in _REDUCTIONS[kind])
        for loop in reversed(given.generators):
            for test in reversed(loop.ifs):
                body = [ast.copy_location(ast.If(test, body, []), call)]
            body = [ast.copy_location(ast.For(loop.target, loop.iter, body, []), call)]
        name = f"_{kind}_{call.lineno}_{call.col_offset}"
        (helper,) = statements(f"def {name}({free}): pass", call)
        helper.body = first + body + last
        replace(function, {call: expression(f"{name}({free})", call)})
        yield helper
    for node in [x for x in ast.walk(function) if isinstance(x, ast.GeneratorExp)][::-1]:
        replace(function, {node: ast.copy_location(ast.ListComp(node.elt, node.generators), node)})
