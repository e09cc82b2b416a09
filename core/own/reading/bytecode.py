"""What a user's functions do with a name. It is read from their bytecode, as an object that is
passed from Python has no file."""

from __future__ import annotations

import dis
import inspect
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..running.reachable import is_users_own
from ..running.script import Script, code_of


def functions_in(holder: Any) -> dict[str, CodeType]:
    members = {**vars(type(holder)), **getattr(holder, "__dict__", {})}
    return {name: code for name, each in members.items() if (code := code_of(each))}


def with_inner(code: CodeType) -> Iterator[CodeType]:
    """Yield the code, and that of each function and comprehension inside it."""
    yield code
    for inner in filter(inspect.iscode, code.co_consts):
        yield from with_inner(inner)


@lru_cache(maxsize=256)
def tests_for_none(code: CodeType, name: str) -> bool:
    """Whether the code has `name is None`, `if name`, `name or …` or the like."""
    return any(
        load.argrepr.split(", ")[-1] == name
        and (test.argrepr == "None" or any(x in test.opname for x in ("_IF_", "BOOL", "COPY")))
        for each in with_inner(code)
        for load, test in pairwise(dis.get_instructions(each))
        if "LOAD_FAST" in load.opname or load.opname == "LOAD_DEREF"
    )


def makes_a_dict(code: CodeType) -> bool:
    return any(
        step.opname in ("BUILD_MAP", "BUILD_CONST_KEY_MAP")
        or step.argval in ("dict", "Counter", "defaultdict", "OrderedDict", "_asdict")
        for each in with_inner(code)
        for step in dis.get_instructions(each)
        if step.opname != "LOAD_CONST"
    )


def may_remember(script: Script) -> bool:
    """Whether the code might keep something between calls. It cannot if it has only constants, and
    functions that set no global."""

    def is_fixed(value: Any) -> bool:
        if isinstance(value, FunctionType):
            steps = (x for code in with_inner(value.__code__) for x in dis.get_instructions(code))
            sets = any(each.opname in ("STORE_GLOBAL", "STORE_ATTR") for each in steps)
            defaults = (value.__defaults__, *(value.__kwdefaults__ or {}).values())
            return not (sets or value.__closure__ or vars(value)) and is_fixed(defaults)
        if isinstance(value, tuple):
            return all(map(is_fixed, value))
        if isinstance(value, ModuleType):
            return not is_users_own(value)
        return isinstance(value, int | float | str | None | BuiltinFunctionType | np.ufunc)

    members = getattr(script.holder, "__dict__", {}).items()
    return not all(is_fixed(x) for name, x in members if name[:2] != "__" and name != "parameters")
