"""Newman and Ziff's pass against cpyrcolate (C), on the bonds of a periodic square lattice."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from cpyrcolate import compute_percolation_single

from statmech.core import Simulation
from statmech.core.lattices import Lattice

from . import Row, Work, advancing, race


def cpyrcolate(size: int, passes: int) -> Work:
    """It shuffles the bonds and follows the largest cluster, but does not look for wrapping."""
    bonds = np.column_stack(Lattice(size=size).bonds()).astype(np.int32)
    return lambda: sum(compute_percolation_single(bonds)["M"] for _ in range(passes))


def rows() -> Iterator[Row]:
    for size, passes in ((128, 400), (1024, 3)):
        ours = Simulation("percolation", size=size, kind="bond", seed=1)
        work = advancing(ours, passes * 2 * size**2)
        yield race(f"Bond percolation, {size}×{size}", work, "cpyrcolate", cpyrcolate(size, passes))
