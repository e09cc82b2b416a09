"""The Ising kernels against mcising (Rust) and physicskit (numba)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from mcising._core import IsingSimulation
from physicskit.statphys.core.monte_carlo import wang_landau_sweeps_ising

from statmech.core import Simulation
from statmech.core.exact.kaufman import CRITICAL_TEMPERATURE

from . import Row, Work, advancing, race


def mcising(size: int, algorithm: str, sweeps: int) -> Work:
    peer = IsingSimulation(size, 1.0, 0.0, 0.0, 0.0, 1, algorithm)
    return lambda: peer.sweep(sweeps, temperature=CRITICAL_TEMPERATURE)[1]


def physicskit(size: int, sweeps: int) -> Work:
    spins = np.ones((size, size), dtype=np.int64)
    ln_g, histogram = np.zeros(size**2 + 1), np.zeros(size**2 + 1, dtype=np.int64)

    def work() -> float:
        wang_landau_sweeps_ising(spins, ln_g, histogram, 0.25, sweeps, 1.0)
        return sweeps * size**2

    return work


def rows() -> Iterator[Row]:
    ours = Simulation("metropolis", size=32, temperature=CRITICAL_TEMPERATURE, seed=1)
    yield race(
        "Metropolis, random sites, 32×32 at Tc",
        advancing(ours, 50_000 * 1024),
        "mcising",
        mcising(32, "metropolis", 50_000),
        "1×",
    )
    ours = Simulation("wang-landau", size=32, seed=1)
    yield race(
        "Wang-Landau, 32×32",
        advancing(ours, 30_000 * 1024),
        "physicskit",
        physicskit(32, 5000),
        "4×",
    )
