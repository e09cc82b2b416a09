"""The globals that compiled code uses. It works on the very arrays that plain Python would."""

from __future__ import annotations

import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numba
import numpy as np

from .shared import MAX_SLOTS, WORDS_A_SLOT, fill_slot, reader_of

NUMBERS = (bool, int, float, np.bool_, np.integer, np.floating)


class Place(NamedTuple):
    """A name in the dict of a module, a class or an object."""

    scope: Any
    name: str

    @property
    def value(self) -> Any:
        return self.scope.get(self.name)


class Slot(NamedTuple):
    place: Place
    kind: Any
    cell: np.ndarray | None
    """A number that the code sets is held in this array while compiled code runs."""

    @property
    def held(self) -> Any:
        return self.place.value if self.cell is None else self.cell


def is_shareable(value: Any) -> bool:
    if type(value) is np.ndarray:
        is_plain = (
            value.flags.c_contiguous and value.flags.writeable and value.dtype.kind in "biufc"
        )
        return is_plain and value.ndim < WORDS_A_SLOT
    return isinstance(value, np.random.Generator)


def _cell_for(value: Any) -> np.ndarray | None:
    return np.array([value]) if isinstance(value, NUMBERS) else None


class Outer:
    """The globals of one kernel: some are shared with it, and the others are compiled into it."""

    def __init__(self) -> None:
        self._slots: list[Slot] = []
        self._frozen: list[tuple[Place, bytes]] = []
        self.changed = ""
        """The name of the latest global that has made the kernel out of date."""

    def share(self, place: Place) -> tuple[Any, Any]:
        """Return the primitive that reads an array, a generator or a cell, and its identity."""
        known = [x.place.scope is place.scope and x.place.name == place.name for x in self._slots]
        if not any(known):
            if len(self._slots) == MAX_SLOTS:
                raise TypeError("too many globals")
            cell = _cell_for(place.value)
            self._slots.append(
                Slot(place, numba.typeof(place.value if cell is None else cell), cell)
            )
        slot = [*known, True].index(True)
        return reader_of(slot, self._slots[slot].kind), (slot, self._slots[slot].kind)

    def freeze(self, place: Place) -> None:
        self._frozen.append((place, pickle.dumps(place.value)))

    def is_current(self) -> bool:
        for place, content in self._frozen:
            if not _is_pickled_as(place.value, content):
                self.changed = place.name
                return False
        for place, kind, cell in self._slots:
            now = place.value if cell is None else _cell_for(place.value)
            is_same = is_shareable(now) and numba.typeof(now) == kind
            if not (
                is_same or (cell is not None and cell.dtype == float and type(place.value) is int)
            ):
                self.changed = place.name
                return False
        return True

    @contextmanager
    def shared(self) -> Iterator[None]:
        for number, slot in enumerate(self._slots):
            if slot.cell is not None:
                slot.cell[0] = slot.place.value
            fill_slot(number, slot.held)
        yield
        for place, _, cell in self._slots:
            if cell is not None and cell[0] != place.value:
                place.scope[place.name] = (
                    cell[0] if isinstance(place.value, np.generic) else cell.item()
                )

    def arrays(self) -> list[np.ndarray]:
        return [x.held for x in self._slots if isinstance(x.place.value, np.ndarray)]

    def generators(self) -> list[np.random.Generator]:
        return [x.held for x in self._slots if isinstance(x.held, np.random.Generator)]

    def numbers(self) -> list[Any]:
        return [each.place.value for each in self._slots if each.cell is not None]

    def set_numbers(self, numbers: list[Any]) -> None:
        places = (each.place for each in self._slots if each.cell is not None)
        for place, number in zip(places, numbers, strict=True):
            place.scope[place.name] = number


def _is_pickled_as(value: Any, content: bytes) -> bool:
    try:
        return pickle.dumps(value) == content
    except Exception:
        return False
