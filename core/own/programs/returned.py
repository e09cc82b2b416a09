"""What a user's functions return. A `step` may return its new state."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

MAX_NAMES, MAX_VALUE = 32, 1e100
"""The limits of what a model's `measure` returns."""


def items_of(answer: Any) -> Sequence[Any]:
    return answer if isinstance(answer, tuple | list) else (answer,)


def _arrays_in(answer: Any, shape: tuple[int, ...]) -> list[np.ndarray]:
    """The answer itself or else its items, as far as they are numbers in this shape."""
    for candidates in ([answer], items_of(answer)):
        found = []
        for each in candidates:
            with suppress(ValueError):  # A tuple of unlike things is no array.
                if isinstance(each, np.ndarray | list | tuple):
                    array = np.asarray(each)
                    found += [array] * (array.shape == shape and array.dtype.kind in "biuf")
        if found:
            return found
    return []


def take_sites(answer: Any, sites: np.ndarray, fits: Callable[[np.ndarray], Any]) -> None:
    """Take a returned array of spins, or of balls. Any other, such as local fields, is ignored."""
    if answer is not sites and isinstance(answer, np.ndarray | list | tuple):
        for array in _arrays_in(answer, sites.shape):
            if fits(array):
                sites[...] = array
                return


def take_tables(answer: Any, *tables: dict) -> None:
    """Take a returned ln g and histogram, in that order."""
    returned = [each for each in items_of(answer) if isinstance(each, dict)]
    if len(returned) == len(tables):
        for table, new in zip(tables, returned, strict=True):
            if not any(new is each for each in tables):
                table.update(new)


def take_motion(
    answer: Any, given: Sequence[np.ndarray], before: Sequence[np.ndarray], forces: Sequence[Any]
) -> None:
    """Take returned positions and velocities, in that order, and never the `forces` of the step.
    A lone array stands for whichever of them was not changed in place."""
    arrays = [x for x in _arrays_in(answer, given[0].shape) if not any(x is f for f in forces)][:2]
    new = [array for array in arrays if not any(array is each for each in given)]
    places = [each for each in given if not any(array is each for array in arrays)]
    if len(arrays) == 1:
        places = [now for now, then in zip(given, before, strict=True) if np.array_equal(now, then)]
    for place, array in zip(places, new, strict=False):
        place[...] = array
