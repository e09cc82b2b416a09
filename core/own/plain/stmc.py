"""Statistical temperature: a walk on an Ising ring that learns T(E)."""

from numpy import clip, exp, ndarray, roll
from numpy.random import Generator

T_MIN, T_MAX = 0.8, 4.0


def step(spins: ndarray, curve: dict, ln_f: float, rng: Generator) -> None:
    """`curve` maps each energy to its T(E), which is T_MAX at first."""
    energy = -spins @ roll(spins, 1)
    site = rng.integers(len(spins))
    neighbours = spins[site - 1] + spins[(site + 1) % len(spins)]
    delta_e = 2 * spins[site] * neighbours
    # Metropolis at the walker's own T. As ΔE/T is ΔS, it samples exp(−S).
    temperature = (curve[energy] + curve[energy + delta_e]) / 2
    if delta_e <= 0 or rng.random() < exp(-delta_e / temperature):
        spins[site] *= -1
        energy += delta_e
    # Raise S here by ln f. Since 1/T = dS/dE, that cools the level below
    # and warms the level above. The levels of a ring are 4 apart.
    for gap in (-4, 4):
        slope = 1 / curve[energy + gap] - ln_f / (2 * gap)
        curve[energy + gap] = 1 / clip(slope, 1 / T_MAX, 1 / T_MIN)
