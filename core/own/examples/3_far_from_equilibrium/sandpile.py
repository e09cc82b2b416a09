"""The sandpile, which makes itself critical.

Each step drops a grain on a random site. A site with four grains topples,
and gives one to each neighbour, which may topple in turn. Grains fall off
the edges. With nothing tuned, the sizes of the avalanches follow a power
law that only the size of the table cuts off.

Try twice the size: the mean avalanche is nearly four times as large.

Sources: Bak, Tang and Wiesenfeld, Phys. Rev. Lett. 59, 381 (1987); Dhar,
Phys. Rev. Lett. 64, 1613 (1990).
"""

import numpy as np

parameters = {"size": ("The side of the table.", 3, 100)}
interval = 20
steps = 1_000_000


def start(rng, size=32):
    return np.full((size, size), 2)


def step(pile, rng, size):
    i, j = rng.integers(size), rng.integers(size)
    pile[i, j] += 1
    if pile[i, j] < 4:
        return {"avalanche": 0}
    unstable, topplings = [(i, j)], 0
    while unstable:
        i, j = unstable.pop()
        pile[i, j] -= 4
        topplings += 1
        for a, b in ((i + 1, j), (i - 1, j), (i, j + 1), (i, j - 1)):
            if 0 <= a < size and 0 <= b < size:
                pile[a, b] += 1
                if pile[a, b] % 4 == 0:  # Each four grains topple once.
                    unstable.append((a, b))
    return {"avalanche": topplings}


def measure(pile):
    return {"height": np.mean(pile)}


def exact(size):
    # Dhar's result: the inverse of the Laplacian, as a sum over sine waves.
    k = np.arange(1, size + 1, 2) * np.pi / (2 * size + 2)
    weights, sines = 1 / np.tan(k) ** 2, np.sin(k) ** 2
    total = weights @ (1 / np.add.outer(sines, sines)) @ weights
    return {"avalanche": total / (size * (size + 1)) ** 2}
