import random
import numpy as np

def getEnergy(lattice):
    n = len(lattice)
    e = 0
    for a in range(n):
        for b in range(n):
            e = e - lattice[a][b] * lattice[a-1][b] - lattice[a][b] * lattice[a][b-1]
    return e

def step(spins, ln_g, histogram, ln_f, rng):
    trial = np.copy(spins)
    site = (random.randrange(len(spins)), random.randrange(len(spins)))
    trial[site] = -trial[site]
    old, new = getEnergy(spins), getEnergy(trial)
    diff = ln_g.get(old, 0) - ln_g.get(new, 0)
    if diff >= 0 or random.random() < np.exp(diff):
        spins[:, :] = trial
        current = new
    else:
        current = old
    # count it even if the move was rejected
    ln_g[current] = ln_g.get(current, 0) + ln_f
    histogram[current] = histogram.get(current, 0) + 1
