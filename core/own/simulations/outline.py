"""What a file says about itself apart from any run: its title, its defaults and exact values."""

from __future__ import annotations

import inspect
import math
from pathlib import PurePath
from typing import NamedTuple

from ...parameters import Values
from ..code import Own
from ..mistakes import one_line, shown
from ..running.host import Request
from ..running.script import Script, as_number, plain

MAX_STEPS = 10**12


class Outline(NamedTuple):
    title: str
    about: str
    interval: int = 1
    steps: int | None = None
    """The budget of a run without a screen, if the file sets one."""


def outline_of(own: Own) -> Outline:
    """Without the code, as when a checkpoint is only being read, there is just its name."""
    if not own.runner:
        return Outline(one_line(PurePath(own.name).stem), "")
    if (known := vars(own.runner).get("outline")) is None:
        known = vars(own.runner)["outline"] = own.runner.ask(Request(_outline, (), {}))
    return known


def _outline(script: Script) -> Outline:
    text = vars(script.holder).get("__doc__") if hasattr(script.holder, "__dict__") else ""
    title, _, about = inspect.cleandoc(text if isinstance(text, str) else "").partition("\n")
    paragraphs = (one_line(each, 2000) for each in about.split("\n\n"))
    counts = {}
    for name in filter(script.defines, ("interval", "steps")):
        number = as_number(value := getattr(script.holder, name))
        if 1 <= number <= MAX_STEPS and number.is_integer():
            counts[name] = int(number)
        elif name == "interval":  # `steps` may well be the moves of a walk.
            sentence = f"interval is {shown(value)}, and must be a whole number of steps from 1 up"
            raise script.mistake(name, sentence)
    title = one_line(title.rstrip(".") or PurePath(script.name).stem, 70)
    return Outline(title, "\n\n".join(filter(None, paragraphs)), **counts)


def exact_of(own: Own, parameters: Values) -> dict[str, float]:
    """The values that the file's `exact` gives for these parameters."""
    if not own.runner:
        return {}
    given = {name: parameters[name] for name in ("interval", "steps") if name in parameters}
    return own.runner.ask(Request(_exact, (), given | own.values_in(parameters)))


def _exact(script: Script) -> dict[str, float]:
    if not script.defines("exact"):
        return {}
    if not callable(function := plain(script.holder.exact)):
        raise script.mistake("exact", "exact must be a function, which returns a dict")
    given = {}
    for name, each in inspect.signature(function).parameters.items():
        if each.kind is each.VAR_KEYWORD:
            given |= script.keywords
        elif name in script.keywords:
            given[name] = script.keywords[name]
        elif each.default is each.empty and each.kind is not each.VAR_POSITIONAL:
            sentence = f"exact takes {name}, which is no keyword of start, step or measure"
            raise script.mistake("exact", sentence)
    try:
        answer = function(**given)
    except ArithmeticError:  # A formula need not hold at every value, such as T = 0.
        return {}
    except (Exception, SystemExit) as error:
        raise script.mistake_of(error, "exact") from error
    if not isinstance(answer, dict | None):
        raise script.mistake("exact", f"exact returns {shown(answer)}, and must return a dict")
    numbers = {one_line(str(name)): as_number(value) for name, value in (answer or {}).items()}
    return {name: number for name, number in numbers.items() if math.isfinite(number)}
