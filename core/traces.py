"""Quantities against time. A screen shows their latest values, and an export the whole run."""

from __future__ import annotations

from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np


class Trace(dict[str, np.ndarray]):
    """A table of the latest samples. `whole` has the same columns for the whole run, thinned."""

    whole: dict[str, np.ndarray]


def over_whole_run(value: Any) -> Any:
    """Return a snapshot, or a part of one, in which each trace covers the whole run."""
    if isinstance(value, Trace):
        return value.whole
    if type(value) is tuple:
        return tuple(map(over_whole_run, value))
    if is_dataclass(value) and not isinstance(value, type):
        parts = {each.name: getattr(value, each.name) for each in fields(value)}
        held = {name: part for name, part in parts.items() if isinstance(part, Trace | tuple)}
        return replace(value, **{name: over_whole_run(part) for name, part in held.items()})
    return value
