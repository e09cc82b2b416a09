"""A lattice protein, which folds.

A chain of oily (H) and polar (P) beads avoids itself on a square lattice.
Two H beads that touch, and are not joined, have energy −1. A Metropolis
step flips a corner, or turns or mirrors the tail beyond a bead.

Try 0.3: the chain sticks in one fold for long. The best of all has E = −9.

Sources: Lau and Dill, Macromolecules 22, 3986 (1989); Unger and Moult,
J. Mol. Biol. 231, 75 (1993).
"""

import numpy as np

parameters = {
    "sequence": "The beads: H is oily, and any other letter is polar.",
    "temperature": ("In units of the energy of a contact.", 0.1, 10),
}
interval = 100
steps = 5_000_000
TURNS = ((1, 0), (0, 1), (-1, 0), (0, -1))  # The cosine and the sine.


def start(rng, sequence="HPHPPHHPHPPHPHHPPHPH"):
    oily = np.array([bead == "H" for bead in sequence.upper().ljust(3)])
    return np.array([(i, 0) for i in range(len(oily))]), oily


def energy(chain, oily):
    total = 0.0
    for i in range(len(chain)):
        for j in range(i - 1):
            dx, dy = chain[i, 0] - chain[j, 0], chain[i, 1] - chain[j, 1]
            if dx == 0 and dy == 0:
                return np.inf
            if abs(dx) + abs(dy) == 1 and oily[i] and oily[j]:
                total -= 1
    return total


def step(chain, oily, rng, temperature=0.5):
    trial, i = chain.copy(), rng.integers(1, len(chain) - 1)
    if rng.random() < 0.5:
        trial[i] = chain[i - 1] + chain[i + 1] - chain[i]
    else:
        (cos, sin), mirror = TURNS[rng.integers(4)], 2 * rng.integers(2) - 1
        for j in range(i + 1, len(chain)):
            dx, dy = chain[j, 0] - chain[i, 0], chain[j, 1] - chain[i, 1]
            trial[j, 0] = chain[i, 0] + cos * dx - sin * dy * mirror
            trial[j, 1] = chain[i, 1] + sin * dx + cos * dy * mirror
    rise = energy(trial, oily) - energy(chain, oily)
    if rise <= 0 or rng.random() < np.exp(-rise / temperature):
        chain[:] = trial


def measure(chain, oily):
    return {"energy": energy(chain, oily)}


def picture(chain, oily):
    return {"path": chain, "kinds": oily.astype(int)}
