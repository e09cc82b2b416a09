import numpy as np


def step(spins, temperature, rng):
    """Update the black squares, then the white ones (L must be even)."""
    colour = np.indices(spins.shape).sum(axis=0) % 2
    for c in (0, 1):
        field = sum(np.roll(spins, shift, axis) for shift in (1, -1) for axis in (0, 1))
        accept = rng.random(spins.shape) < np.exp(-2 * spins * field / temperature)
        spins[accept & (colour == c)] *= -1
