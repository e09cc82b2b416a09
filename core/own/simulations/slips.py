"""Slips that Python allows, and that give wrong physics without an error."""

from __future__ import annotations

import ast
from collections.abc import Iterator

from .session import Session


def _changes(function: ast.FunctionDef, name: str) -> Iterator[tuple[str, int]]:
    """How the function changes an argument, with the line: "entry", "update" or "rebinding"."""
    for node in ast.walk(function):
        match node:
            case ast.Subscript(ast.Name(id), ctx=ast.Store()) if id == name:
                yield "entry", node.lineno
            case ast.Call(ast.Attribute(ast.Name(id), "fill" | "sort")) if id == name:
                yield "entry", node.lineno
            case ast.AugAssign(ast.Name(id)) if id == name:
                yield "update", node.lineno
            case ast.Assign([ast.Name(id)]) if id == name:
                yield "rebinding", node.lineno


def slips_in(session: Session) -> Iterator[str]:
    tree = ast.parse(getattr(session.script.holder, "__text__", ""))
    functions = {each.name: each for each in tree.body if isinstance(each, ast.FunctionDef)}
    for called in (each for each in ("step", "measure") if each in functions):
        returned = (x.value for x in ast.walk(functions[called]) if isinstance(x, ast.Return))
        may_return_state = any(not isinstance(x, ast.Dict | ast.Constant | None) for x in returned)
        for name, (kind, place) in session.bindings[called].items():
            if kind != "array" or not (lines := dict(_changes(functions[called], name))):
                continue
            where = f"In {session.script.name}, line {min(lines.values())}"
            is_array = bool(session.state[place].ndim)
            if called == "measure" and is_array and "rebinding" not in lines:
                yield f"{where} changes {name} while measuring, and so changes the run."
            elif called == "step" and not may_return_state and not is_array:
                yield f"{where} changes only a copy of the number {name}; keep it in an array."
            elif called == "step" and not may_return_state and lines.keys() == {"rebinding"}:
                yield f"{where} makes a new {name}, which is lost; write {name}[:] = instead."
