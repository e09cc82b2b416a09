"""Path-integral Monte Carlo for a harmonic oscillator (hbar = m = omega = 1)."""
import numpy as np

interval = 2


def start(rng, size=16):
    assert size % 2 == 0, "need an even number of beads"
    return np.zeros(size)


def step(path, rng, beta=4.0):
    tau = beta / len(path)
    stiffness = 2 / tau + tau
    for parity in (0, 1):
        centre = (np.roll(path, 1) + np.roll(path, -1)) / (tau * stiffness)
        path[parity::2] = rng.normal(loc=centre[parity::2], scale=stiffness**-0.5)


def measure(path):
    return {"x2": np.square(path).mean(), "bead_spread": path.std()}


def exact(beta, size):
    tau = beta / size
    k = 2 * np.pi * np.arange(size) / size
    return {"x2": np.mean(1 / (tau + (2 - 2 * np.cos(k)) / tau))}
