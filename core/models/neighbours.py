"""Forces in a time proportional to N.

A list holds the pairs within the cutoff plus a skin. It stays good until some particle has moved
half the skin, and is rebuilt by sorting the particles into cells as wide as that reach.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..compiling.jit import inlined, kernel
from .fluid import Fluid, ball_volume, force_over_r, nearest_image

SKIN = 0.4
DENSEST = 3.0
"""The list has room for this density. Only a crushed system exceeds it."""
BLOCK = 512


class PairList(NamedTuple):
    first: np.ndarray
    second: np.ndarray
    epsilon: np.ndarray
    length: np.ndarray
    cells: tuple[int, ...]
    adjacent: np.ndarray
    """For each cell, those that touch it and come later, padded with −1."""
    cell_start: np.ndarray
    cell_of: np.ndarray
    by_cell: np.ndarray
    sorted_positions: np.ndarray
    block: np.ndarray


def room_for_pairs(dim: int, count: int, cutoff: float) -> int:
    return count * min(count, math.ceil(DENSEST * ball_volume(dim, cutoff + SKIN) / 2)) + count


def new_pair_list(fluid: Fluid) -> PairList:
    dim, count = fluid.positions.shape
    width = max(fluid.cutoff + SKIN, (math.prod(fluid.box) / count) ** (1 / dim))
    cells = tuple(max(1, int(side / width)) for side in fluid.box)
    grid = np.arange(math.prod(cells)).reshape(cells)
    shifts = itertools.product(*([0, 1, -1][:along] for along in cells))
    touching = np.column_stack([np.roll(grid, shift, range(dim)).ravel() for shift in shifts])
    adjacent = -np.sort(-np.where(touching > grid.reshape(-1, 1), touching, -1), axis=1)
    room = room_for_pairs(dim, count, fluid.cutoff)
    return PairList(
        first=np.empty(room, dtype=np.uint32),
        second=np.empty(room, dtype=np.uint32),
        epsilon=np.empty(room),
        length=np.zeros(1, dtype=np.int64),
        cells=cells,
        adjacent=adjacent,
        cell_start=np.zeros(grid.size + 1, dtype=np.uint32),
        cell_of=np.zeros(count, dtype=np.uint32),
        by_cell=np.zeros(count, dtype=np.uint32),
        sorted_positions=np.zeros((dim, count)),
        block=np.zeros((dim, BLOCK)),
    )


@inlined
def _sort_into_cells(fluid: Fluid, pairs: PairList, positions: np.ndarray) -> None:
    start = pairs.cell_start
    start[:] = 0
    for i in range(fluid.binding.size):
        cell = 0
        for axis in range(len(fluid.box)):
            along = int(positions[axis, i] / fluid.box[axis] * pairs.cells[axis])
            cell = cell * pairs.cells[axis] + min(max(along, 0), pairs.cells[axis] - 1)
        pairs.cell_of[i] = cell
        start[cell] += 1
    for cell in range(1, start.size):
        start[cell] += start[cell - 1]
    for i in range(fluid.binding.size):
        start[pairs.cell_of[i]] -= 1
        slot = start[pairs.cell_of[i]]
        pairs.by_cell[slot] = i
        for axis in range(len(fluid.box)):
            pairs.sorted_positions[axis, slot] = positions[axis, i]


@kernel
def list_pairs(fluid: Fluid, pairs: PairList, positions: np.ndarray) -> bool:
    """List the near pairs of these positions, which must be inside the box. False if too many."""
    _sort_into_cells(fluid, pairs, positions)
    start, places, length = pairs.cell_start, pairs.sorted_positions, uint64(0)
    pairs.length[0] = 0
    for cell in range(start.size - 1):
        other, turn = cell, 0
        while other >= 0:
            for a in range(uint64(start[cell]), uint64(start[cell + 1])):
                if length + uint64(fluid.binding.size) > uint64(pairs.first.size):
                    return False
                begin = a + uint64(1) if other == cell else uint64(start[other])
                for b in range(begin, uint64(start[other + 1])):
                    r_squared = 0.0
                    for axis in range(len(fluid.box)):
                        r_squared += (
                            nearest_image(fluid, axis, places[axis, a] - places[axis, b]) ** 2
                        )
                    # Always write, and keep the entry only if it is near: no branch to mispredict.
                    pairs.first[length], pairs.second[length] = pairs.by_cell[a], pairs.by_cell[b]
                    length += uint64(r_squared < (fluid.cutoff + SKIN) ** 2)
            other, turn = pairs.adjacent[cell, turn], turn + 1
    for pair in range(length):
        pairs.epsilon[pair] = fluid.binding[pairs.first[pair]] * fluid.binding[pairs.second[pair]]
    pairs.length[0] = length
    return True


@kernel
def pair_forces(fluid: Fluid, pairs: PairList, forces: np.ndarray) -> None:
    """Add the force of every listed pair.

    Pairs go in blocks, through three loops: fetch, compute, add. The middle one then reads and
    writes memory in order, so the compiler can work on eight pairs at once.
    """
    positions, block = fluid.positions, pairs.block
    for begin in range(0, pairs.length[0], BLOCK):
        size = min(BLOCK, pairs.length[0] - begin)
        first, second, epsilon = pairs.first[begin:], pairs.second[begin:], pairs.epsilon[begin:]
        for pair in range(size):
            i, j = first[pair], second[pair]
            for axis in range(len(fluid.box)):
                block[axis, pair] = positions[axis, i] - positions[axis, j]
        for pair in range(size):
            r_squared = 0.0
            for axis in range(len(fluid.box)):
                r_squared += nearest_image(fluid, axis, block[axis, pair]) ** 2
            scale = epsilon[pair] * force_over_r(fluid, r_squared)
            scale = scale if r_squared < fluid.cutoff**2 else 0.0
            for axis in range(len(fluid.box)):  # Finding the image again is faster than storing it.
                block[axis, pair] = scale * nearest_image(fluid, axis, block[axis, pair])
        for pair in range(size):
            i, j = first[pair], second[pair]
            for axis in range(len(fluid.box)):
                force = block[axis, pair]
                forces[axis, i] += force
                forces[axis, j] -= force
