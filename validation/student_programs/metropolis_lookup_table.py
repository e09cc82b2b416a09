import random
from math import exp

J = 1

def step(spins, temperature, rng):
    L = len(spins)
    # only two values of dE are uphill
    boltzmann = {dE: exp(-dE / temperature) for dE in [4 * J, 8 * J]}
    x = random.randint(0, L - 1)
    y = random.randint(0, L - 1)
    up = spins[x][y - 1]
    down = spins[x][(y + 1) % L]
    left = spins[x - 1][y]
    right = spins[(x + 1) % L][y]
    dE = 2 * J * spins[x][y] * (up + down + left + right)
    if dE <= 0:
        spins[x][y] = -spins[x][y]
    elif random.random() < boltzmann[dE]:
        spins[x][y] = -spins[x][y]
