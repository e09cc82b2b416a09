"""Copies of a lattice that a kernel makes as it samples, for a user's own `measure` to see."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiling.jit import inlined


class Copies(NamedTuple):
    """A kernel's caller must leave room for all the copies that it may make."""

    states: np.ndarray
    """The model's own array, with the state of each site."""
    rows: np.ndarray
    times: np.ndarray
    filled: np.ndarray
    """The number of rows that are filled, in an array of one."""


def new_copies(rows: int, sites: int) -> Copies:
    room = np.zeros((rows, sites), dtype=np.uint8)
    return Copies(np.zeros(sites, dtype=np.uint8), room, np.zeros(rows), np.zeros(1, np.int64))


NO_COPIES = new_copies(0, 0)


@inlined
def take_copy(copies: Copies, time: float) -> None:
    row = copies.filled[0]
    if row < len(copies.rows):
        for site in range(copies.rows.shape[1]):
            copies.rows[row, site] = copies.states[site]
        copies.times[row] = time
        copies.filled[0] += 1
