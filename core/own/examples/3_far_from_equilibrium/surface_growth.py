"""A growing surface, which roughens.

Blocks rain on a ring of columns, one for each column in a step. By Kim and
Kosterlitz's rule, a block stays only if its column does not then overtop a
neighbour by more than the cliff. The width of the surface grows as t^(1/3),
until it levels off at a time of about size^(3/2).

Try a cliff of 1,000. The columns are then independent, and the width is √t.

Source: Kardar, Parisi and Zhang, Phys. Rev. Lett. 56, 889 (1986).
"""

import numpy as np

parameters = {
    "size": ("The number of columns.", 3, 100_000),
    "cliff": ("The most by which neighbours may differ.", 1, 1000),
}
interval = 5
steps = 5000


def start(rng, size=20_000):
    return np.zeros(size, dtype=int)


def step(heights, rng, size, cliff=1):
    for _ in range(size):
        i = rng.integers(size)
        lowest = min(heights[i - 1], heights[(i + 1) % size])
        if heights[i] + 1 - lowest <= cliff:
            heights[i] += 1


def measure(heights):
    return {"width": np.std(heights), "height": np.mean(heights)}


def picture(heights):
    return {"curve": heights[:100], "title": "The first 100 columns"}
