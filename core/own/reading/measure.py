"""Whether a model's `measure` is meant for statmech. In release 0.2 the name was free."""

from __future__ import annotations

import inspect

from ..running.script import Script, plain
from .bytecode import functions_in, makes_a_dict, with_inner


def has_measure(script: Script) -> bool:
    """It is if it needs one argument and makes a dict, and is no helper of the model's own."""
    codes = functions_in(script.holder)
    if not (code := codes.pop("measure", None)):
        return False
    arguments = inspect.signature(plain(script.holder.measure)).parameters.values()
    needed = [x.name for x in arguments if x.default is x.empty and x.kind < x.VAR_POSITIONAL]
    callers = (inner for each in codes.values() for inner in with_inner(each))
    is_helper = needed != ["spins"] and any("measure" in each.co_names for each in callers)
    helpers = [codes[name] for name in code.co_names if name in codes]
    return len(needed) == 1 and not is_helper and any(map(makes_a_dict, [code, *helpers]))
