"""Functions that a user has written and nothing calls, which are often misspelt."""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any, NamedTuple

from ...models.lattice.tables import FUNCTIONS
from ..kinds import KINDS
from ..mistakes import one_line
from .bytecode import functions_in


class Unused(NamedTuple):
    """A warning about one function that is never called."""

    sentence: str
    is_missed: bool
    """Whether it looks like a part of the physics, and not like a spare helper."""


NO_DICT = Unused('measure(spins) is not called, since it makes no dict, such as {"m": 0.5}.', False)


def unused_in_file(kind: str, text: str, measures: bool = False) -> tuple[Unused, ...]:
    """`measures` says whether a model's `measure` is one that statmech calls."""
    with warnings.catch_warnings(action="ignore"):  # The file's own would reach the terminal.
        tree = ast.parse(text)
    nodes = (each for each in ast.walk(tree) if isinstance(each, ast.Name))
    used, defined = {x.id for x in nodes if isinstance(x.ctx, ast.Load)}, dict(_definitions(tree))
    of_states = [defined.get("bond", [])[:count] for count in (1, 2)]
    is_ignored = kind == "model" and not (measures or "measure" in used)
    return (NO_DICT,) * (is_ignored and defined.get("measure") == ["spins"]) + tuple(
        _unused(kind, name, bool(arguments) and (arguments in of_states or _is_near_miss(name)))
        for name, arguments in defined.items()
        if _is_unused(kind, name, used)
    )


def _definitions(tree: ast.Module) -> Iterator[tuple[str, list[str]]]:
    """Yield each function's name, and those of its arguments that have no default."""
    for statement in tree.body:
        match statement:
            case (
                ast.FunctionDef(name=name, args=given)
                | ast.Assign(targets=[ast.Name(id=name)], value=ast.Lambda(args=given))
            ):
                names = [each.arg for each in (*given.posonlyargs, *given.args)]
                yield name, names[: len(names) - len(given.defaults)]


def unused_in_object(kind: str, holder: Any) -> tuple[Unused, ...]:
    """An object's methods may be called from anywhere, so only a near miss of a name counts."""
    codes = functions_in(holder)
    used = {name for code in codes.values() for name in (*code.co_names, *code.co_freevars)}
    unused = (name for name in codes if _is_unused(kind, name, used))
    return tuple(_unused(kind, name, True) for name in unused if _is_near_miss(name))


def _is_unused(kind: str, name: str, used: set[str]) -> bool:
    return not (name in KINDS[kind].functions or name in used or name.startswith("_"))


def _unused(kind: str, name: str, is_like_a_term: bool) -> Unused:
    sentence = f"The function {one_line(name, 40)} is never called, so it has no effect"
    # Only a model has optional functions, so only there can one be left out unnoticed.
    is_missed = kind == "model" and is_like_a_term
    return Unused(f"{sentence}; statmech uses only {', '.join(KINDS[kind].functions)}.", is_missed)


def _is_near_miss(name: str) -> bool:
    words = re.findall("[a-z]+", name.lower())
    return any(get_close_matches(each, FUNCTIONS, cutoff=0.75) for each in words)
