"""Count the states of the periodic 4×4×4 Ising lattice by energy (a few minutes).

    python scripts/cubic_table.py > core/exact/cubic_4.csv

Each of the four layers A, B, C, D is a 16-bit number, and a set of states is a polynomial in x
whose exponent counts unlike pairs. With w(A) for the pairs inside a layer and d for those between
two, B and D have the same neighbours, so

    Z = Σ_A Σ_C x^(w(A) + w(C)) [Σ_B x^(d(A, B) + w(B) + d(B, C))]².

The transfer from B to C goes one site at a time, and A runs over one member of each symmetry class.
"""

from __future__ import annotations

import itertools

import numba
import numpy as np

SIDE = 4
SITES = SIDE * SIDE
LAYERS = np.arange(1 << SITES)
GRID = np.arange(SITES).reshape(SIDE, SIDE)
HALF_DEGREE = 4 * SITES


def moved(places: np.ndarray) -> np.ndarray:
    """Every layer, with its sites rearranged."""
    return np.sum([(LAYERS >> old & 1) << new for new, old in enumerate(places.flat)], axis=0)


def symmetry_classes() -> tuple[np.ndarray, np.ndarray]:
    lowest = LAYERS
    for grid, turns, shift in itertools.product((GRID, GRID.T), range(4), np.ndindex(SIDE, SIDE)):
        image = moved(np.roll(np.rot90(grid, turns), shift, axis=(0, 1)))
        lowest = np.minimum(lowest, np.minimum(image, image ^ LAYERS[-1]))
    return np.unique(lowest, return_counts=True)


@numba.njit
def count_given_first(first: int, to_first: np.ndarray, inside: np.ndarray) -> np.ndarray:
    half = np.zeros((len(inside), HALF_DEGREE + 1), dtype=np.uint64)
    for layer in range(len(inside)):
        half[layer, to_first[layer] + inside[layer]] = 1
    for site in range(SITES):
        for up in range(len(inside)):
            down = up | 1 << site
            if down != up:
                for power in range(HALF_DEGREE, 0, -1):
                    half[up, power] += half[down, power - 1]
                    half[down, power] += half[up, power - 1]
    counts = np.zeros(3 * SIDE * SITES + 1, dtype=np.uint64)
    for third in range(len(inside)):
        for left in np.flatnonzero(half[third]):
            start = inside[first] + inside[third] + left
            for right in range(HALF_DEGREE + 1):
                counts[start + right] += half[third, left] * half[third, right]
    return counts


def count_states() -> list[tuple[int, int]]:
    inside = sum(np.bitwise_count(LAYERS ^ moved(np.roll(GRID, 1, axis))) for axis in (0, 1))
    counts = sum(
        count_given_first(first, np.bitwise_count(LAYERS ^ first), inside).astype(object) * members
        for first, members in np.column_stack(symmetry_classes()).tolist()
    )
    return [(2 * unlike - 3 * SIDE * SITES, count) for unlike, count in enumerate(counts) if count]


if __name__ == "__main__":
    print("energy,count")
    for energy, count in count_states():
        print(f"{energy},{count}")
