import math
import numpy as np


def energy(spins):
    return -int((spins * (np.roll(spins, 1, 0) + np.roll(spins, 1, 1))).sum())


def step(spins, ln_g, histogram, ln_f, rng):
    L = len(spins)
    E = energy(spins)
    i, j = divmod(int(rng.integers(L * L)), L)
    around = spins[i - 1, j] + spins[(i + 1) % L, j] + spins[i, j - 1] + spins[i, (j + 1) % L]
    E_new = E + int(2 * spins[i, j] * around)
    if rng.random() < math.exp(min(0.0, ln_g[E] - ln_g[E_new])):
        spins[i, j] *= -1
        E = E_new
    ln_g[E] += ln_f
    histogram[E] += 1
