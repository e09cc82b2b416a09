"""Each example beside the same loop as a user of numba would write it.

The peer is made from the example's own functions, so that the two cannot drift apart. It draws
from numba's `np.random`, checks no index, and has `step` inlined in one loop, which fills arrays
with the events and measurements. It computes no statistics, whereas our side does.
"""

from __future__ import annotations

import ast
import inspect
import runpy
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np

from statmech.core import Simulation
from statmech.core.own.examples import EXAMPLES

from . import Row, advancing, race, rate

ROUND_SECONDS = 0.5
LOOP = """
def loop(rows, {arguments}):
    samples, events = np.empty((rows, {measured})), np.empty((rows * {interval}, {events}))
    count, clock = 0, 0.0
    for row in range(rows):
        for _ in range({interval}):
            made = step({step})
            {record}
        samples[row] = measure({measure})
    return samples, events[:count], clock
"""
RECORD_EVENTS = "if not np.isnan(made[0]): events[count] = made; count += 1"


class ForNumba(ast.NodeTransformer):
    """Rewrites one function: `rng` becomes `np.random`, and a dict becomes a tuple of floats."""

    def __init__(self) -> None:
        self.keys: list[str] = []

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if ast.unparse(node.value) != "rng":
            return self.generic_visit(node)
        return _parsed(f"np.random.{node.attr.replace('integers', 'randint')}")

    def visit_Dict(self, node: ast.Dict) -> ast.AST:
        self.generic_visit(node)
        self.keys = [ast.literal_eval(key) for key in node.keys if key]
        return _parsed("".join(f"float({ast.unparse(each)})," for each in node.values))


def _parsed(expression: str) -> ast.expr:
    return ast.parse(expression, mode="eval").body


def _names(function: Callable[..., Any]) -> list[str]:
    return list(inspect.signature(function).parameters)


def by_hand(path: Path) -> Callable[[int], int]:
    """The peer makes about as many steps as it is asked for, and returns their number."""
    plain = runpy.run_path(str(path))
    space, keys, interval = dict(plain), {}, plain.get("interval", 1)
    for function in ast.parse(path.read_text("utf-8")).body:
        if isinstance(function, ast.FunctionDef) and function.name not in ("exact", "picture"):
            rewriter = ForNumba()
            text = ast.unparse(rewriter.visit(function))
            keys[function.name] = rewriter.keys
            if rewriter.keys:  # A step may end without an event.
                text += f"\n    return ({'np.nan,' * len(rewriter.keys)})"
            exec(text, space)
            inline = "always" if function.name == "step" else "never"
            space[function.name] = numba.njit(space[function.name], inline=inline)

    state = plain["start"](np.random.default_rng(1))
    state = state if isinstance(state, tuple) else (state,)
    values = {"rng": None, **dict(zip(_names(plain["step"]), state, strict=False))}
    for name in ("start", "step"):
        for each in inspect.signature(plain[name]).parameters.values():
            if type(each.default) in (int, float):
                values[each.name] = each.default
    events = [key for key in keys["step"] if key != "dt"]
    source = LOOP.format(
        arguments=", ".join(values),
        interval=interval,
        measured=len(keys["measure"]),
        events=len(events),
        record=RECORD_EVENTS if events else "clock += made[0]" if keys["step"] else "",
        **{name: ", ".join(_names(plain[name])) for name in ("step", "measure")},
    )
    exec(source, space)
    loop = numba.njit(space["loop"])
    return lambda steps: len(loop(steps // interval, *values.values())[0]) * interval


def beside_numba(name: str) -> Row:
    path = EXAMPLES[name].path
    peer, usual = by_hand(path), runpy.run_path(str(path))["steps"]
    peer(0)  # This compiles it.
    steps = round(ROUND_SECONDS * rate(lambda: peer(usual // 2)))
    ours = advancing(Simulation(name, seed=1), steps)
    return race(f"`{name}`, steps", ours, "numba", lambda: peer(steps))


def rows() -> Iterator[Row]:
    return map(beside_numba, EXAMPLES)
