"""π by direct sampling.

Each step throws a handful of pebbles at random into a square. The circle
inside it covers π/4 of its area, so that fraction of them should land in
the circle. Every throw is independent of the one before.

Try four times as many pebbles: the histogram of π becomes half as wide.

Source: Krauth, Statistical Mechanics: Algorithms and Computations (2006).
"""

import numpy as np

parameters = {"pebbles": ("The pebbles thrown in one step.", 1, 10_000)}
steps = 200_000


def start(rng, pebbles=1000):
    return rng.random(pebbles), rng.random(pebbles)


def step(x, y, rng):
    for i in range(len(x)):
        x[i] = rng.random()
        y[i] = rng.random()


def in_circle(x, y):
    return (x - 0.5) ** 2 + (y - 0.5) ** 2 < 0.25


def measure(x, y):
    return {"pi": 4 * np.mean(in_circle(x, y))}


def exact():
    return {"pi": np.pi}


def picture(x, y):
    kinds = in_circle(x, y).astype(int)
    return {"particles": np.column_stack((x, y)), "kinds": kinds, "box": 1}
