"""A demon that trades particles, as well as energy, with an ideal gas."""

from numpy import ndarray
from numpy.random import Generator


def step(
    occupied: ndarray, demon_energy: int, demon_particles: int, rng: Generator
) -> tuple[int, int]:
    """`occupied` has a row for each momentum, a column for each position."""
    row, position = rng.integers(occupied.shape)
    momentum = row - len(occupied) // 2  # The middle row is at rest.
    # A cell holds at most one particle: empty it if full, or else fill it.
    delta_n = -1 if occupied[row, position] else 1
    delta_e = delta_n * momentum**2

    # The demon supplies both, and cannot go into debt for either.
    if delta_e <= demon_energy and delta_n <= demon_particles:
        occupied[row, position] = not occupied[row, position]
        demon_energy -= delta_e
        demon_particles -= delta_n
    # What it holds measures T and μ: P(E, N) ∝ exp(−(E − μN)/T).
    return demon_energy, demon_particles
