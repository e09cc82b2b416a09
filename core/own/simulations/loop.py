"""The compiled twin of the loop in `steps.py`."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import overload

from ..compiler import Blueprint, Entry
from ..compiler.shared import INLINED, begin, borrowed, copy_into, require
from .records import CLOCK, DT, LATEST_DT
from .session import Session


def _build(step: Any, measure: Any = None) -> Callable[..., None]:
    def loop(
        given: Any, records: Any, keys: Any, first_row: int, interval: int, first: int, last: int
    ) -> None:
        given, (event_keys, measured_keys) = borrowed(given), borrowed(keys)
        samples, times, weights, events, event_steps, counts, clock = borrowed(records)
        row, since = first // interval - first_row, first % interval
        for number in range(first, last):
            begin(number)
            clock[LATEST_DT] = 0
            step((given[0], events, event_steps, counts, clock, number + 1, event_keys), given)
            if since == 0:
                weights[row] = clock[LATEST_DT]
            since += 1
            if since == interval:
                row, since = row + 1, 0
                times[row] = clock[CLOCK]
                if measure is not None:
                    measure((samples, row, measured_keys), given)

    return loop


def _note_event(out: Any, column: int, value: Any) -> None: ...
def _note_sample(out: Any, column: int, value: Any) -> None: ...
def _take_state(out: Any, value: Any) -> None: ...
def _take_measurement(out: Any, value: Any) -> None: ...


def _is_number(kind: Any) -> bool:
    return isinstance(kind, types.Integer | types.Float | types.Boolean)


@overload(_note_event, jit_options=INLINED, strict=False)
def _(out: Any, column: Any, value: Any) -> Any:
    def note(out: Any, column: int, value: Any) -> None:
        _, events, event_steps, counts, clock, step, _ = out
        if column == DT:
            require(0 <= value < math.inf, 0)
            clock[CLOCK] += value
            clock[LATEST_DT], counts[DT] = value, 1
        elif value == value:
            events[column, counts[column]], event_steps[column, counts[column]] = value, step
            counts[column] += 1

    return note if _is_number(value) else None


@overload(_note_sample, jit_options=INLINED, strict=False)
def _(out: Any, column: Any, value: Any) -> Any:
    def note(out: Any, column: int, value: Any) -> None:
        samples, row, _ = out
        samples[row, column] = value

    return note if _is_number(value) else None


@overload(_take_measurement, jit_options=INLINED, strict=False)
def _(out: Any, value: Any) -> Any:
    if isinstance(value, types.DictType):
        return _noting_items(_note_sample)
    return (lambda out, value: require(False, 0)) if value == types.none else None


def _noting_items(note: Any) -> Any:
    """For a dict whose keys are computed. The last of `out` has the hashes of the known names."""

    def take(out: Any, value: Any) -> None:
        keys = out[-1]
        for name, number in value.items():
            key, column = hash(str(name)), 0
            while column < len(keys) and keys[column] != key:
                column += 1
            require(column < len(keys), 0)  # Plain Python adds a new name.
            note(out, column, number)

    return take


@overload(_take_state, jit_options=INLINED, strict=False)
def _(out: Any, value: Any) -> Any:
    """A step may return the new state. The code for that depends on the number of its arrays."""
    if value == types.none:
        return lambda out, value: None
    if isinstance(value, types.DictType):
        return _noting_items(_note_event)
    count = len(out[0])
    is_several = count > 1 and isinstance(value, types.BaseTuple)
    items = [f"value[{x}]" for x in range(len(value))] if is_several else ["value"]
    if len(items) != count:
        return None
    kinds, lines = getattr(value, "types", ()) if is_several else [value], []
    arrays = [x for x in range(count) if isinstance(kinds[x], types.Array)]
    same = [f"{items[x]} is state[{x}]" for x in arrays]
    if len(arrays) == count:
        lines.append(f"if {' and '.join(same)}: return")
    # All are copied before any is written, since a step may return two of them swapped.
    lines += [f"new_{x} = {items[x]}" + ".copy()" * (x in arrays) for x in range(count)]
    for x in range(count):
        if _is_number(kinds[x]) and not out[0][x].ndim:
            lines.append(f"state[{x}][()] = new_{x}; require(state[{x}][()] == new_{x}, 0)")
        else:
            lines.append(f"put(state[{x}], new_{x})")
    scope: dict[str, Any] = {"put": copy_into, "require": require}
    exec("\n ".join(["def take(out, value):", "state = out[0]", *lines]), scope)
    return scope["take"]


def blueprint_of(session: Session, with_measure: bool) -> Blueprint:
    """`given` is the state, the generator and the keywords' values."""
    arrays = [f"given[0][{x}]" + "[()]" * (not each.ndim) for x, each in enumerate(session.state)]
    keywords = {name: f"given[2][{place}]" for place, name in enumerate(session.script.keywords)}
    fixed = {"state": f"({', '.join(arrays)},)", "rng": "given[1]"}
    indexed: dict[str, Any] = {"array": arrays, "keyword": keywords}

    def entry(name: str, *handlers: Any) -> Entry:
        bound = session.bindings[name].items()
        arguments = {
            x: fixed[kind] if key is None else indexed[kind][key] for x, (kind, key) in bound
        }
        return Entry(getattr(session.script.holder, name), arguments, *handlers)

    step = entry("step", _take_state, _note_event, session.events)
    measure = entry("measure", _take_measurement, _note_sample, session.measured)
    return Blueprint(_build, (step, measure)[: 1 + with_measure])
