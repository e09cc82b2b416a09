"""Starting positions. Particles placed at random would overlap, so they start on a lattice."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

BASES = {
    2: np.array([[0, 0], [0.5, 0.5]]),
    3: np.array([[0, 0, 0], [0.5, 0.5, 0], [0.5, 0, 0.5], [0, 0.5, 0.5]]),
}
"""Centred cells: triangular when their sides are as 1 to √3, face-centred cubic when equal."""


def _nearest(sides: Sequence[float]) -> float:
    return min(*sides, *(math.hypot(a, b) / 2 for a, b in itertools.combinations(sides, 2)))


def roomiest(count: int, box: Sequence[float]) -> tuple[tuple[int, ...], float]:
    """The cells along each axis that keep this many particles furthest apart, and how far."""
    dim = len(box)
    needed = math.ceil(count / len(BASES[dim]))
    side = (math.prod(box) / needed) ** (1 / dim)
    ranges = [
        range(max(1, int(length / side / 1.5)), int(1.5 * length / side) + 2) for length in box[1:]
    ]
    options = [(math.ceil(needed / math.prod(rest)), *rest) for rest in itertools.product(*ranges)]
    spacing, cells = max(
        (_nearest([length / n for length, n in zip(box, cells, strict=True)]), cells)
        for cells in options
    )
    return cells, spacing


def sites(cells: Sequence[int], box: Sequence[float]) -> np.ndarray:
    """Every site, as a row for each axis, in order of x."""
    corners = np.indices(cells).reshape(len(box), -1, 1)
    fractions = (corners + BASES[len(box)].T[:, np.newaxis] + 0.25).reshape(len(box), -1)
    points = fractions * (np.array(box) / cells)[:, np.newaxis]
    return points[:, np.argsort(points[0], kind="stable")]


def crystal(count: int, box: Sequence[float]) -> np.ndarray:
    """Positions that fill the box, with any vacancies spread evenly."""
    points = sites(roomiest(count, box)[0], box)
    return np.ascontiguousarray(points[:, np.arange(count) * points.shape[1] // count])
