"""π by Markov-chain sampling.

Walkers set out from a corner of a square, and hop at random. One who would
leave the square stays put, and is counted again. This is the Metropolis
rule: it spreads them evenly, so π/4 of them end up inside the circle.

Try a hop of 0.01, and then of 10. Both give a wide error bar.

Source: Krauth, Statistical Mechanics: Algorithms and Computations (2006).
"""

import numpy as np

parameters = {
    "walkers": ("The number of walkers.", 1, 10_000),
    "hop": ("The longest hop along each axis; the side is 1.", 0.01, 10),
}
interval = 5
steps = 200_000


def start(rng, walkers=500):
    return np.full(walkers, 0.01), np.full(walkers, 0.01)


def step(x, y, rng, hop=0.1):
    accepted = 0
    for i in range(len(x)):
        new_x = x[i] + rng.uniform(-hop, hop)
        new_y = y[i] + rng.uniform(-hop, hop)
        if 0 < new_x < 1 and 0 < new_y < 1:
            x[i], y[i] = new_x, new_y
            accepted += 1
    return {"acceptance": accepted / len(x)}


def in_circle(x, y):
    return (x - 0.5) ** 2 + (y - 0.5) ** 2 < 0.25


def measure(x, y):
    return {"pi": 4 * np.mean(in_circle(x, y))}


def exact(hop):
    stays_in = 1 - hop / 2 if hop < 1 else 1 / (2 * hop)  # Along one axis.
    return {"pi": np.pi, "acceptance": stays_in**2}


def picture(x, y):
    kinds = in_circle(x, y).astype(int)
    return {"particles": np.column_stack((x, y)), "kinds": kinds, "box": 1}
