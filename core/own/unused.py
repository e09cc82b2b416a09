"""Functions that a user has written and nothing calls, which are often misspelt."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any, NamedTuple

from .kinds import KINDS
from .mistakes import one_line
from .script import code_of


class Unused(NamedTuple):
    sentence: str
    is_missed: bool
    """Whether it looks like a part of the physics, and not like a spare helper."""


Arguments = dict[str, tuple[str, ...]]
"""The arguments without a default, for each function."""


def unused_in_file(kind: str, text: str) -> tuple[Unused, ...]:
    tree = ast.parse(text)
    nodes = (each for each in ast.walk(tree) if isinstance(each, ast.Name))
    used = {each.id for each in nodes if isinstance(each.ctx, ast.Load)}
    return _unused(kind, dict(_definitions(tree)), used)


def _definitions(tree: ast.Module) -> Iterator[tuple[str, tuple[str, ...]]]:
    for statement in tree.body:
        match statement:
            case (
                ast.FunctionDef(name=name, args=given)
                | ast.Assign(targets=[ast.Name(id=name)], value=ast.Lambda(args=given))
            ):
                names = [each.arg for each in (*given.posonlyargs, *given.args)]
                yield name, tuple(names[: len(names) - len(given.defaults)])


def unused_in_object(kind: str, holder: Any) -> tuple[Unused, ...]:
    """An object's methods may be called from anywhere, so only a near miss of a name counts."""
    members = {**vars(type(holder)), **getattr(holder, "__dict__", {})}
    codes = {name: code for name, each in members.items() if (code := code_of(each))}
    used = {name for code in codes.values() for name in (*code.co_names, *code.co_freevars)}
    found = _unused(kind, dict.fromkeys(map(str, codes), ()), used)
    return tuple(each for each in found if each.is_missed)


def _unused(kind: str, defined: Arguments, used: set[str]) -> tuple[Unused, ...]:
    known = KINDS[kind].functions
    listed = ", ".join(known)
    # Only a model has optional functions, so only there can one be left out unnoticed.
    of_states = {defined.get("bond", ())[:count] for count in (1, 2)} - {()}
    return tuple(
        Unused(
            f"The function {one_line(name, 40)} is never called, so it has no effect; "
            f"statmech uses only {listed}.",
            kind == "model" and (arguments in of_states or _resembles(name.lower(), list(known))),
        )
        for name, arguments in defined.items()
        if not (name in known or name in used or name.startswith("_"))
    )


def _resembles(name: str, known: list[str]) -> bool:
    return any(each in name for each in known) or bool(get_close_matches(name, known, cutoff=0.75))
