"""One flip of the lattice in `spins.py`, which also updates its totals and neighbour sums."""

from __future__ import annotations

from typing import Any

from numpy import uint64

from ..compiling.jit import inlined

BONDS, EVEN_SPINS, ODD_SPINS = range(3)
"""The entries of `Ising.totals`: Σ_bonds s_i s_j, and Σ_i s_i on each of the two sublattices."""


@inlined
def flip(lattice: Any, site: uint64) -> None:
    change, kind = -2 * lattice.spins[site], uint64(lattice.kinds[site])
    lattice.spins[site] += change
    lattice.totals[BONDS] += change * lattice.neighbour_sum[site]
    lattice.totals[uint64(EVEN_SPINS) + (kind & uint64(1))] += change
    # The neighbours are written out, because a loop of two to six turns costs a tenth of the speed.
    sums, offset = lattice.neighbour_sum, lattice.offsets[kind]
    sums[site + offset[0]] += change
    sums[site + offset[1]] += change
    if lattice.dim > 1:
        sums[site + offset[2]] += change
        sums[site + offset[3]] += change
    if lattice.dim > 2:
        sums[site + offset[4]] += change
        sums[site + offset[5]] += change
