"""An experiment's state as plain data, and back.

The state is every attribute whose name has no leading underscore, to any depth. The others must
follow from the parameters, or be rebuilt by a method `restored`. So these names are the checkpoint
format: renaming one needs a migration in `migrations.py`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .experiments.metropolis import Point
from .parameters import quoted
from .results import Estimate

RECORDS = {"Point": Point, "Estimate": Estimate}
"""The only classes that loading may create. All other objects come from building the experiment."""
_CONTAINERS: dict[str, Any] = {"array": np.ndarray, "dict": dict, "list": list, "tuple": tuple}

ArrayReader = Callable[[int, np.ndarray | None], np.ndarray]
"""Given an array's number, and the array whose place it takes if there is one."""


def _fields(value: Any) -> dict[str, Any]:
    everything = value._asdict() if isinstance(value, tuple) else vars(value)  # pyright: ignore
    return {name: item for name, item in everything.items() if not name.startswith("_")}


def flatten(value: Any, arrays: list[np.ndarray]) -> Any:
    """Something that JSON can hold, in which each array is a number that points into `arrays`."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": len(arrays) - 1}
    if isinstance(value, dict):
        return {"dict": [[key, flatten(item, arrays)] for key, item in value.items()]}
    if type(value) in (list, tuple):
        return {type(value).__name__: [flatten(item, arrays) for item in value]}
    fields = {name: flatten(item, arrays) for name, item in _fields(value).items()}
    return {"fields": fields} | (
        {"record": type(value).__name__} if type(value) in RECORDS.values() else {}
    )


def restore(fresh: Any, saved: Any, read: ArrayReader, check: Callable[[Any], None]) -> Any:
    """`fresh`, the newly built counterpart of what was saved, with the saved state in it.

    `check` sees each object once its parts are in place, and before any kernel does.
    """

    def part(name: str, fresh: Any, saved: Any) -> Any:
        if not isinstance(saved, dict):
            return _scalar(name, fresh, saved)
        kind = next((key for key in ("record", *_CONTAINERS) if key in saved), "fields")
        if fresh is not None and kind != _kind_of(fresh):
            raise ValueError(f"{name} is the wrong kind of thing")
        if kind == "array":
            return read(saved[kind], fresh)
        if kind == "dict":
            return {key: part(name, None, item) for key, item in saved[kind]}
        if kind in ("list", "tuple"):
            counterparts = fresh or [None] * len(saved[kind])
            pairs = zip(counterparts, saved[kind], strict=True)
            return _CONTAINERS[kind](part(name, *pair) for pair in pairs)
        if kind == "record":
            fields = {key: part(key, None, item) for key, item in saved["fields"].items()}
            return RECORDS[saved[kind]](**fields)
        expected = _fields(fresh)
        if differing := expected.keys() ^ saved["fields"].keys():
            raise ValueError(f"its state differs in {sorted(differing)}")
        fields = {key: part(key, expected[key], item) for key, item in saved["fields"].items()}
        if isinstance(fresh, tuple):
            _check_constants(expected, fields)
            fresh = type(fresh)(**fields)
        else:
            vars(fresh).update(fields)
        check(fresh)
        getattr(fresh, "restored", lambda: None)()
        return fresh

    return part("the state", fresh, saved)


def _kind_of(value: Any) -> str:
    return next((kind for kind, each in _CONTAINERS.items() if type(value) is each), "fields")


def _scalar(name: str, fresh: Any, saved: Any) -> Any:
    fresh = fresh.item() if isinstance(fresh, np.generic) else fresh
    if isinstance(fresh, float):
        fits = type(saved) in (int, float) and not math.isnan(saved := float(saved))
    elif type(fresh) is int:
        fits = type(saved) is int and 0 <= saved < 2**64
    else:
        fits = type(saved) is type(fresh) or (fresh is None and not isinstance(saved, list))
    if not fits:
        raise ValueError(f"{name} cannot be {quoted(saved)}")
    return saved


def _check_constants(expected: dict[str, Any], fields: dict[str, Any]) -> None:
    """A named tuple holds arrays, which change, and numbers, which follow from the parameters."""
    for name, value in expected.items():
        is_constant = isinstance(value, int | float) or type(value) is tuple
        if is_constant and not np.allclose(fields[name], value, rtol=1e-9, atol=0):
            raise ValueError(f"{name} does not fit the parameters")
