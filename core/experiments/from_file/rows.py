"""The rows of a file's time series, taken from whole batches of steps."""

from __future__ import annotations

from collections.abc import Container, Mapping

import numpy as np

from ...own.simulations.system import Readings
from ...results import Table
from .quantities import Key
from .recording import Samples


def heading_for(name: str, taken: Container[str]) -> str:
    is_taken = name in ("time", "steps") or name in taken
    return heading_for(f"measured_{name}", taken) if is_taken else name


def rows_of(
    readings: Readings,
    every: int,
    found: Mapping[Key, Samples],
    names: Mapping[Key, str],
    earlier: Container[Key],
) -> Table:
    """A name has a column from its first value on, so batches cannot change the columns' order.
    The `earlier` names had theirs before this batch."""
    chosen = readings.steps % every == 0
    steps = readings.steps[chosen]
    table = {"steps": steps}
    since: dict[str, float] = {"steps": 0}
    if (clock := readings.clock[chosen]).any():
        table["time"], since["time"] = clock, steps[np.argmax(clock > 0)]
    for key in (key for key in names if key[1]):
        column, name = np.full(len(steps), np.nan), heading_for(names[key], table)
        if events := found.get(key):
            column[np.isin(steps, events.steps)] = events.values[events.steps % every == 0]
        table[name], since[name] = column, 0 if key in earlier else found[key].steps[0]
    for measured, values in readings.values.items():
        name, present = heading_for(measured, table), readings.steps[~np.isnan(values)]
        table[name] = values[chosen]
        since[name] = 0 if (measured, False) in earlier else min(present[:1], default=np.inf)
    first_row = {name: int(np.searchsorted(steps, step)) for name, step in since.items()}
    order = sorted(table, key=first_row.__getitem__)
    return {name: table[name] for name in order if first_row[name] < len(steps)}
