"""The compiled twins of the loops in `moves.py` and `measuring.py`.

They report no mistake. At whatever looks wrong they defer the call, and plain Python makes it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import overload

from ..compiler.shared import (
    INLINED,
    LOG_LENGTH,
    begin,
    borrowed,
    copy_into,
    may_write_anywhere,
    require,
    take_writes,
    watch,
    written_byte,
)
from .by_energy import ByEnergyType, by_energy
from .moves import CHANGES, SEVERAL, DemonMoves, MetropolisMoves, UrnMoves, WangLandauMoves
from .returned import MAX_NAMES, MAX_VALUE
from .terms import number_of, number_of_one

Loop = Callable[..., None]
NUMBER = types.Integer | types.Float | types.Boolean


@overload(number_of, jit_options=INLINED, strict=False)
def _(states: Any, a: Any) -> Any:
    return number_of_one if isinstance(a, NUMBER) else None


@numba.njit(**INLINED)
def _watched(sites: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Return the spins or balls in a row. `before` is to hold them as they were before a call."""
    watch(sites)
    now = sites.reshape(-1)
    for site in range(len(now)):
        before[site] = now[site]
    return now


@numba.njit(**INLINED)
def _note_changes(now: np.ndarray, before: np.ndarray, states: Any, tally: np.ndarray) -> float:
    """Count a call that has changed any sites, and check those. Return the change in their sum."""
    writes, changed, gain = take_writes(), 0, 0.0
    is_logged = writes <= LOG_LENGTH
    for entry in range(writes if is_logged else len(now)):
        site = np.uint64(written_byte(entry) // now.itemsize if is_logged else entry)
        if now[site] != before[site]:
            if states is not None:
                number_of(states, now[site])
            changed, gain = changed + 1, gain + np.float64(now[site]) - np.float64(before[site])
            before[site] = now[site]
    tally[CHANGES] += changed > 0
    tally[SEVERAL] |= changed > 1
    return gain


@numba.njit(**INLINED)
def _note_states(spins: np.ndarray, states: Any, seen: np.ndarray) -> None:
    for site in range(len(spins)):
        seen[site] = number_of(states, spins[site])


def _urn(step: Any) -> Loop:
    def loop(held: Any, tally: Any, rng: Any, keywords: Any, first: int, last: int) -> None:
        (urns, before, lefts), tally, rng, keywords = borrowed((held, tally, rng, keywords))
        now, counts = _watched(urns, before), np.zeros(len(urns), np.int64)
        for place in range(len(now)):
            counts[place // urns.shape[1]] += now[place]
        move, urn = divmod(first, len(urns))
        for number in range(first, last):
            begin(number)
            step((urns[urn],), (urns[urn], rng, keywords))
            counts[urn] += int(_note_changes(now, before, None, tally))
            lefts[move, urn] = counts[urn]
            move, urn = (move, urn + 1) if urn + 1 < len(urns) else (move + 1, 0)

    return loop


@numba.njit(**INLINED)
def _next_stop(stops: np.ndarray, number: int) -> int:
    row = 0
    while stops[row] <= number:
        row += 1
    return row


def _metropolis(step: Any) -> Loop:
    def loop(held: Any, tally: Any, rng: Any, keywords: Any, first: int, last: int) -> None:
        held, tally, rng, keywords = borrowed((held, tally, rng, keywords))
        spins, before, states, stops, seen, temperature = held
        now, row = _watched(spins, before), _next_stop(stops, first)
        for number in range(first, last):
            begin(number)
            step((spins,), (spins, temperature, rng, keywords))
            _note_changes(now, before, states, tally)
            if number + 1 == stops[row]:
                _note_states(now, states, seen[row])
                row += 1

    return loop


def _demon(step: Any) -> Loop:
    def loop(held: Any, tally: Any, rng: Any, keywords: Any, first: int, last: int) -> None:
        held, tally, rng, keywords = borrowed((held, tally, rng, keywords))
        spins, before, states, stops, seen, demon, energies = held
        now, row = _watched(spins, before), _next_stop(stops, first)
        for number in range(first, last):
            begin(number)
            step((spins, demon), (spins, demon[0], rng, keywords))
            _note_changes(now, before, states, tally)
            energies[number] = demon[0]
            if number + 1 == stops[row]:
                _note_states(now, states, seen[row])
                row += 1

    return loop


def _wang_landau(step: Any) -> Loop:
    def loop(held: Any, tally: Any, rng: Any, keywords: Any, first: int, last: int) -> None:
        held, tally, rng, keywords = borrowed((held, tally, rng, keywords))
        spins, before, states, of_ln_g, of_histogram, ln_f = held
        now, ln_g, histogram = _watched(spins, before), by_energy(of_ln_g), by_energy(of_histogram)
        for number in range(first, last):
            begin(number)
            step((spins,), (spins, ln_g, histogram, ln_f, rng, keywords))
            _note_changes(now, before, states, tally)

    return loop


# What `step` returns. `returned.py` says what it means.


def _take_sites(out: Any, value: Any) -> None: ...
def _take_demon(out: Any, value: Any) -> None: ...


@numba.njit(**INLINED)
def _put(sites: np.ndarray, new: np.ndarray) -> None:
    if new is not sites:
        copy_into(sites, new)
        may_write_anywhere()


def _defer(out: Any, value: Any) -> None:
    require(False, 0)


def _places(value: Any, kind: Any) -> list[int]:
    return [place for place, each in enumerate(value) if isinstance(each, kind)]


@overload(_take_sites, jit_options=INLINED, strict=False)
def _(out: Any, value: Any) -> Any:
    ignored, sites = NUMBER | types.NoneType | types.UnicodeType | ByEnergyType, out[0]
    if isinstance(getattr(value, "type", types.unliteral(value)), ignored):
        return lambda out, value: None
    if isinstance(value, types.Array):
        if value.ndim != sites.ndim or (value.dtype == types.boolean != sites.dtype):
            return lambda out, value: None
        return lambda out, value: _put(out[0], value)
    if not isinstance(value, types.BaseTuple):
        return _defer
    if not (others := [x for x in range(len(value)) if x not in _places(value, ignored)]):
        # A tuple as long as a ring might be its spins.
        return lambda out, value: require(out[0].ndim > 1 or len(value) != len(out[0]), 0)
    if len(others) > 1:
        return _defer
    place = others[0]
    return lambda out, value: _take_sites(out, value[place])


@overload(_take_demon, jit_options=INLINED, strict=False)
def _(out: Any, value: Any) -> Any:
    def take_energy(out: Any, value: Any) -> None:
        require(0 <= value < math.inf, 0)
        out[1][0] = value

    if isinstance(value, NUMBER):
        return take_energy
    if not (isinstance(value, types.BaseTuple) and len(value) == 2):
        return _defer
    if len(numbers := _places(value, NUMBER)) != 1 or not _places(value, types.Array):
        return _defer
    energy, spins = numbers[0], 1 - numbers[0]

    def take_both(out: Any, value: Any) -> None:
        _take_sites(out, value[spins])
        _take_demon(out, value[energy])

    return take_both


LOOPS: dict[type, tuple[Callable[[Any], Loop], Any]] = {
    UrnMoves: (_urn, _take_sites),
    MetropolisMoves: (_metropolis, _take_sites),
    DemonMoves: (_demon, _take_demon),
    WangLandauMoves: (_wang_landau, _take_sites),
}
"""For each kind of moves, what builds its loop, and what takes the value that `step` returns."""


# A model's `measure`.


def measure_loop(measure: Any) -> Loop:
    def loop(
        values: Any, states: Any, spins: Any, samples: Any, keywords: Any, first: int, last: int
    ) -> None:
        values, states, spins, samples = borrowed((values, states, spins, samples))
        entries, parts = spins.reshape(-1), values.shape[1]
        for row in range(first, last):
            begin(row)
            for part in range(parts):
                for site in range(states.shape[1]):
                    entries[np.uint64(site * parts + part)] = values[states[row, site], part]
            measure(samples[row], (spins, keywords))

    return loop


def note_sample(out: Any, column: int, value: Any) -> None: ...
def defer(out: Any, value: Any) -> None: ...


@overload(note_sample, jit_options=INLINED, strict=False)
def _(out: Any, column: Any, value: Any) -> Any:
    def note(out: Any, column: int, value: Any) -> None:
        require(column < MAX_NAMES and not abs(np.float64(value)) >= MAX_VALUE, 0)
        out[column] = value

    return note if isinstance(value, NUMBER) else None


@overload(defer, jit_options=INLINED, strict=False)
def _(out: Any, value: Any) -> Any:
    """A dict whose keys are not written out is refused, since every call would be deferred."""
    return _defer if value == types.none else None
