"""An experiment's state as plain data, and back.

The state is every attribute whose name has no leading underscore, to any depth. The others must
follow from the parameters, or be rebuilt by a method `restored`. So these names are the checkpoint
format: renaming one needs a migration in `checkpoint.py`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .experiments.metropolis import Point
from .results import Estimate

RECORDS = {"Point": Point, "Estimate": Estimate}
"""The only classes that loading may create. All other objects come from building the experiment."""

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


def restore(fresh: Any, saved: Any, read: ArrayReader) -> Any:
    """`fresh`, the newly built counterpart of what was saved, with the saved state in it."""
    if not isinstance(saved, dict):
        return saved
    if "array" in saved:
        return read(saved["array"], fresh)
    if "dict" in saved:
        return {key: restore(None, item, read) for key, item in saved["dict"]}
    for kind in (list, tuple):
        if (items := saved.get(kind.__name__)) is not None:
            counterparts = fresh or [None] * len(items)
            return kind(restore(*pair, read) for pair in zip(counterparts, items, strict=True))
    if "record" in saved:
        fields = {name: restore(None, item, read) for name, item in saved["fields"].items()}
        return RECORDS[saved["record"]](**fields)
    expected = _fields(fresh)
    if expected.keys() != saved["fields"].keys():
        raise ValueError(f"its state differs in {sorted(expected.keys() ^ saved['fields'].keys())}")
    fields = {name: restore(expected[name], item, read) for name, item in saved["fields"].items()}
    if isinstance(fresh, tuple):
        return type(fresh)(**fields)
    vars(fresh).update(fields)
    getattr(fresh, "restored", lambda: None)()
    return fresh
