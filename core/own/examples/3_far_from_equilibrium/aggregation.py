"""Diffusion-limited aggregation.

In each step a particle wanders in from afar, until it sticks to the cluster.
The tips catch most, so a fractal grows: its radius is about mass^(1/1.7). A
cluster that reaches the edge is cleared away, and a new one begins.

Try a stickiness of 0.05: particles get further in, and the arms thicken.

Source: Witten and Sander, Phys. Rev. Lett. 47, 1400 (1981).
"""

import numpy as np

parameters = {
    "size": ("The side of the lattice.", 30, 600),
    "stickiness": ("The chance to stick on bumping the cluster.", 0.05, 1),
}
interval = 20
steps = 10_000
MOVES = ((1, 0), (-1, 0), (0, 1), (0, -1))


def start(rng, size=500):
    return np.zeros((size, size), dtype=bool), np.zeros(1)


def jump(x, y, length, rng):
    turn = rng.uniform(0, 2 * np.pi)
    return round(x + length * np.cos(turn)), round(y + length * np.sin(turn))


def step(grid, radius, rng, size, stickiness=1.0):
    middle = size // 2
    if radius[0] > middle - 8:
        grid[:], radius[0] = False, 0
    grid[middle, middle] = True  # The seed, from which x and y are counted.
    x, y = jump(0, 0, radius[0] + 3, rng)
    while True:
        gap = np.sqrt(x * x + y * y) - radius[0]
        if gap > 20 * radius[0] + 20:  # It is lost, so another sets out.
            x, y = jump(0, 0, radius[0] + 3, rng)
        elif gap > 5:  # One jump stands for a long walk in the open.
            x, y = jump(x, y, gap - 2, rng)
        else:
            dx, dy = MOVES[rng.integers(4)]
            if not grid[middle + x + dx, middle + y + dy]:
                x, y = x + dx, y + dy
            elif rng.random() < stickiness:
                break
    grid[middle + x, middle + y] = True
    radius[0] = max(radius[0], np.sqrt(x * x + y * y))


def measure(radius):
    return {"radius": radius[0]}


def picture(grid, radius, size):
    edge = max(0, size // 2 - int(radius[0]) - 8)
    return {"grid": grid[edge : size - edge, edge : size - edge]}
