"""Wolff's single-cluster update.

A cluster grows across satisfied bonds with probability 1 − exp(−2/T), which pays for the coupling
energy in advance. Only the energy in the field is left to accept or reject.
"""

from __future__ import annotations

import math

import numpy as np
from numpy import uint64

from ..jit import kernel
from ..models.ising import MAGNETIZATION, Lattice, flip, neighbour
from ..rng import CERTAIN, accepts, draw_trial, load, store


@kernel
def wolff_move(
    lattice: Lattice,
    beta: float,
    coupling: float,
    field: float,
    cluster: np.ndarray,
    inside: np.ndarray,
    generator: np.ndarray,
) -> tuple[int, bool]:
    """Try to flip one cluster; return its size and the verdict. `cluster`, `inside`: scratch."""
    joins = uint64(-math.expm1(-2 * beta) * CERTAIN)
    magnetization = lattice.totals[MAGNETIZATION]
    site, verdict_chance, stream = draw_trial(load(generator), lattice.spins.size)
    flip(lattice, site)
    cluster[0], inside[site] = site, True
    size, grown = 1, 0
    while grown < size:
        site = uint64(cluster[grown])
        grown += 1
        # A neighbour with this spin had a satisfied bond to the site before its flip.
        partner = -coupling * lattice.spins[site]
        for direction in range(2 * lattice.dim):
            other = neighbour(lattice, site, direction)
            if lattice.spins[other] == partner and not inside[other]:
                _, chance, stream = draw_trial(stream, 1)
                if chance < joins:
                    flip(lattice, other)
                    cluster[size], inside[other] = other, True
                    size += 1
    store(generator, stream)

    gain = field * (lattice.totals[MAGNETIZATION] - magnetization)
    accepted = accepts(beta * gain, verdict_chance)
    for member in range(size):
        inside[cluster[member]] = False
        if not accepted:
            flip(lattice, uint64(cluster[member]))
    return size, accepted
