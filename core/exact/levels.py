"""The values that a running sum over the sites can take. Whole numbers keep equal sums equal."""

from __future__ import annotations

import numpy as np

UNITS = 10**9
"""The units in an energy of 1. With a power of ten, ten sites in a field of 0.1 make exactly 1."""
SECONDS_A_SUM = 6e-8


def in_units(values: np.ndarray) -> np.ndarray:
    return np.rint(values * UNITS).astype(np.int64)


def after_adding(levels: np.ndarray, additions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct sums of a row of `levels` and a row of `additions`, and where they come from.

    origin[a, s] is the level that addition a takes to sum s, or len(levels) if there is none.
    """
    sums = (additions[:, None] + levels).reshape(-1, levels.shape[1])
    order = np.lexsort(sums.T)
    sums = sums[order]
    is_new = np.append(True, (sums[1:] != sums[:-1]).any(axis=1))
    addition, level = np.divmod(order, len(levels))
    origin = np.full((len(additions), is_new.sum()), len(levels))
    origin[addition, is_new.cumsum() - 1] = level
    return sums[is_new], origin
