import numpy as np

def total_energy(s):
    E = 0
    E -= np.sum(s * np.roll(s, 1, axis=0))
    E -= np.sum(s * np.roll(s, 1, axis=1))
    return E

def step(spins, demon, rng):
    before = total_energy(spins)
    row = np.random.randint(len(spins))
    col = np.random.randint(len(spins))
    spins[row, col] = spins[row, col] * -1
    after = total_energy(spins)
    if demon - (after - before) >= 0:
        demon = demon - (after - before)
    else:
        # demon can't afford it, put it back
        spins[row, col] = spins[row, col] * -1
    return demon
