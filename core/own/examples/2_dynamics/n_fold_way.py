"""The n-fold way, which rejects no move.

Ising spins are listed in five classes, by how many neighbours agree with
them. A step picks a class by its total Metropolis rate, and flips one of its
spins. dt is the number of sweeps that Metropolis would have waited for that.

Try T = 1, where Metropolis rejects all but one move in 1,500.

Source: Bortz, Kalos and Lebowitz, J. Comput. Phys. 17, 10 (1975).
"""

import numpy as np

parameters = {
    "size": ("The side of the lattice.", 3, 256),
    "temperature": ("The transition is at 2.269.", 0.3, 10),
}
interval = 501  # It is odd, since the up spins are odd and even by turns.
steps = 10_000_000
COSTS = np.array([0, 0, 0, 4, 8])  # The rise in energy, if there is one.


def start(rng, size=32):
    n = size * size  # Spin s is members[agree[s], place[s]].
    members, counts = np.tile(np.arange(n), (5, 1)), np.array([0, 0, 0, 0, n])
    spins = np.ones((size, size), dtype=int)
    return spins, np.full(n, 4), np.arange(n), members, counts


def move(s, new, agree, place, members, counts):
    counts[agree[s]] -= 1  # The last of its old class fills the gap.
    last = members[agree[s], counts[agree[s]]]
    members[agree[s], place[s]], place[last] = last, place[s]
    agree[s], place[s], members[new, counts[new]] = new, counts[new], s
    counts[new] += 1


def step(spins, agree, place, members, counts, rng, size, temperature=2.0):
    rates = np.cumsum(counts * np.exp(-COSTS / temperature))
    chosen = np.searchsorted(rates, rng.random() * rates[-1], side="right")
    s = members[chosen, rng.integers(counts[chosen])]
    i, j = s // size, s % size
    spins[i, j] *= -1
    move(s, 4 - chosen, agree, place, members, counts)
    for di, dj in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        a, b = (i + di) % size, (j + dj) % size
        new = agree[a * size + b] + spins[a, b] * spins[i, j]
        move(a * size + b, new, agree, place, members, counts)
    return {"dt": rng.exponential(1 / rates[-1])}


def measure(spins, agree):
    return {"energy": 2 - agree.mean(), "magnetization": abs(spins.mean())}
