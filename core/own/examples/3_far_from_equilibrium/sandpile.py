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

parameters = {"size": ("The side of the table.", 2, 100)}
interval = 50
steps = 500_000


def start(rng, size=40):
    return np.full((size, size), 2)


def step(pile, rng, size):
    i, j = rng.integers(size), rng.integers(size)
    pile[i, j] += 1
    unstable = [(i, j)] if pile[i, j] == 4 else []
    topplings = 0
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
    # Dhar: the mean topplings are the inverse of the lattice's Laplacian,
    # which is summed here over its sine waves.
    k = np.arange(1, size + 1, 2) * np.pi / (2 * size + 2)
    weights, squares = 1 / np.tan(k) ** 2, np.sin(k) ** 2
    total = np.sum(
        np.outer(weights, weights) / np.add.outer(squares, squares)
    )
    return {"avalanche": total / (size * (size + 1)) ** 2}
