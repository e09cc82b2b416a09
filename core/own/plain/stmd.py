"""Statistical temperature by dynamics: one step, with unit masses."""

from collections.abc import Callable

from numpy import ndarray, sqrt
from numpy.random import Generator

T0, DT = 2.0, 0.007


def step(
    positions: ndarray, velocities: ndarray, look: Callable, rng: Generator
) -> None:
    """`look(positions)` gives the forces and T(U), learnt as for spins."""
    # Forces that are T0/T times stronger make a bath at T0 act like one at T.
    forces, temperature = look(positions)
    velocities += T0 / temperature * forces * DT / 2
    positions += velocities * DT / 2
    # The bath gives one particle a fresh velocity.
    picked = rng.integers(len(positions))
    velocities[picked] = rng.normal(0, sqrt(T0), positions.shape[1])
    positions += velocities * DT / 2
    forces, temperature = look(positions)
    velocities += T0 / temperature * forces * DT / 2
