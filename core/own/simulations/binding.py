"""Which of a function's arguments is which: an array of the state, `rng` or a parameter."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from typing import Any

from ..running.script import Script, plain

Source = tuple[str, Any]
"""An "array" by its place, a "keyword" by its name, the whole "state" as a tuple, or "rng"."""


def _arguments(script: Script, function: str) -> dict[str, bool]:
    """Whether each argument needs a value."""
    found = inspect.signature(plain(getattr(script.holder, function))).parameters.values()
    if any(each.kind in (each.VAR_POSITIONAL, each.POSITIONAL_ONLY) for each in found):
        raise script.mistake(
            function, f"{function} must name each of its arguments, without * or /"
        )
    return {x.name: x.default is x.empty for x in found if x.kind is not x.VAR_KEYWORD}


def _leading(script: Script, function: str) -> list[str]:
    """The arguments that may be arrays of the state."""
    needed = [name for name, is_needed in _arguments(script, function).items() if is_needed]
    return needed[: needed.index("rng")] or needed[1:] if "rng" in needed else needed


def names_of_state(script: Script, count: int) -> list[str]:
    """Name the arrays as the first function does that takes them all."""
    for function in filter(script.defines, ("step", "measure", "picture")):
        if len(names := _leading(script, function)) >= count:
            return names[:count]
    return [f"state_{place}" for place in range(count)]


def bind(script: Script, function: str, names: Sequence[str]) -> dict[str, Source]:
    """Find where each argument comes from, in a state whose arrays have these names."""
    bound: dict[str, Source] = {}
    others = []
    for name, is_needed in _arguments(script, function).items():
        if name == "rng":
            bound[name] = ("rng", None)
        elif name in script.keywords and not (is_needed and name in names):
            bound[name] = ("keyword", name)
        elif is_needed:
            others.append(name)
    if "rng" not in bound and function in ("start", "step") and len(others) == len(names) + 1:
        bound[others.pop()] = ("rng", None)
    if set(others) <= set(names):
        return bound | {name: ("array", names.index(name)) for name in others}
    if len(others) == len(names):
        return bound | {name: ("array", place) for place, name in enumerate(others)}
    if len(others) == 1 and names:
        return bound | {others[0]: ("state", None)}
    if function == "start":
        raise script.mistake(function, "it is called as start(rng), and a keyword needs a default")
    count = f"{len(names)} array{'s' * (len(names) > 1)}"
    sentence = f"start returns {count}, but {function} takes {', '.join(others)}"
    raise script.mistake(
        function, sentence + "; a keyword needs a default" * (len(others) > len(names))
    )
