"""What one step of a file has changed, in words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...own.simulations.drawings import Drawing
from ...steps import Step

MAX_ENTRIES = 3
MAX_LINES = 6
"""For the arrays, and again for the measured values."""


def _number(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "none" if np.isnan(value) else f"{value:z.6g}"
    return f"{value:.4g}" if isinstance(value, np.complexfloating) else str(value)


def _differing(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    return (before != after) & ((before == before) | (after == after))  # NaN may stay NaN.


def _entries(before: np.ndarray, after: np.ndarray) -> str:
    places = np.argwhere(_differing(before, after))

    def change(place: np.ndarray) -> str:
        index = f"{place.tolist()} " * bool(after.ndim)
        return f"{index}{_number(before[*place])} → {_number(after[*place])}"

    if len(places) <= MAX_ENTRIES:
        return ", ".join(map(change, places))
    return f"{len(places):,} of {after.size:,} changed, such as {change(places[0])}"


def say_arrays(
    step: Step, before: Mapping[str, np.ndarray], after: Mapping[str, np.ndarray]
) -> None:
    changed = [name for name in after if _differing(before[name], after[name]).any()]
    for name in changed[:MAX_LINES]:
        step.say(name, _entries(before[name], after[name]))
    if not changed:
        step.say("state", "nothing has changed")


def say_events(step: Step, events: Mapping[str, float]) -> None:
    if happened := [f"{name} = {_number(x)}" for name, x in events.items() if not np.isnan(x)]:
        step.say("returns", ", ".join(happened))


def say_readings(step: Step, before: Mapping[str, float], after: Mapping[str, float]) -> None:
    for name in list({**before, **after})[:MAX_LINES]:
        old, new = (_number(each.get(name, np.nan)) for each in (before, after))
        step.say(name, f"{old} → {new}")


def changed_in(before: Drawing, after: Drawing) -> list[int]:
    """The sites, particles or beads that have changed."""
    if after.kind == "point" or before.values.shape != after.values.shape:
        return []
    changed = _differing(before.values, after.values)
    is_by_row = after.kind in ("particles", "path")
    return np.flatnonzero(changed.any(axis=1) if is_by_row else changed).tolist()
