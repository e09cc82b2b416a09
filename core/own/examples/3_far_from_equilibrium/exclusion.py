"""The exclusion process, or a traffic jam.

Cars enter a road on the left, hop right at rate 1 if there is room, and
leave on the right. A step is one unit of time. If inflow and outflow are
equal and below ½, free traffic meets a jam at a front that wanders.

Try raising both above ½: the current sticks near ¼, the most it can be.

Source: Derrida, Evans, Hakim and Pasquier, J. Phys. A 26, 1493 (1993).
"""

from math import comb

import numpy as np

parameters = {
    "size": ("The length of the road.", 2, 200),
    "inflow": ("The rate at which cars enter, if there is room.", 0.05, 1),
    "outflow": ("The rate at which the last car leaves.", 0.05, 1),
}
interval = 10
steps = 2_000_000


def start(rng, size=64):
    return (np.arange(size) >= size / 2).astype(int)


def step(road, rng, size, inflow=0.2, outflow=0.2):
    for _ in range(size + 1):
        i = rng.integers(size + 1)  # A car may move from i - 1 to i.
        if i == 0:
            if rng.random() < inflow:
                road[0] = 1
        elif i == size:
            if rng.random() < outflow:
                road[-1] = 0
        elif road[i - 1] > road[i]:
            road[i - 1], road[i] = 0, 1


def measure(road):
    return {"current": np.mean(road[:-1] > road[1:]), "density": road.mean()}


def exact(size, inflow, outflow):
    def total_weight(n):
        total, ends = 0, 1
        for p in range(1, n + 1):
            ends = ends / inflow + 1 / outflow**p
            total += p / (2 * n - p) * comb(2 * n - p, n) * ends
        return total

    return {"current": total_weight(size - 1) / total_weight(size)}
