"""Hard disks by Monte Carlo.

A disk of diameter 1 tries a random hop, which is rejected if it would
overlap another. A step is one try for each disk. The pressure, as P/T,
follows from how many pairs nearly touch. With the defaults it is 6.901.

Try a packing of 0.74: with no attraction at all, the disks form a crystal.

Source: Metropolis, Rosenbluth, Rosenbluth, Teller and Teller, J. Chem.
Phys. 21, 1087 (1953).
"""

import numpy as np

parameters = {
    "cells": ("There are 2 × cells² disks.", 2, 10),
    "packing": ("The part of the box that the disks cover.", 0.05, 0.76),
    "hop": ("The longest hop along each axis.", 0.01, 1),
}
interval = 2
steps = 100_000
NEAR = 0.02  # Gaps up to this are extrapolated to 0, along a straight line.


def start(rng, cells=6, packing=0.65):
    box = cells * np.sqrt(np.pi / 2 / packing)
    corners = np.array([(i, j) for i in range(cells) for j in range(cells)])
    return np.vstack((corners + 0.25, corners + 0.75)) * box / cells, box


def square_distance(x, y, disks, j, box):
    dx, dy = abs(x - disks[j, 0]), abs(y - disks[j, 1])
    return min(dx, box - dx) ** 2 + min(dy, box - dy) ** 2


def step(disks, box, rng, hop=0.15):
    for _ in range(len(disks)):
        i = rng.integers(len(disks))
        x = (disks[i, 0] + rng.uniform(-hop, hop)) % box
        y = (disks[i, 1] + rng.uniform(-hop, hop)) % box
        for j in range(len(disks)):
            if j != i and square_distance(x, y, disks, j, box) < 1:
                break
        else:
            disks[i, 0], disks[i, 1] = x, y


def measure(disks, box):
    contacts = 0.0
    for i in range(len(disks)):
        for j in range(i):
            square = square_distance(disks[i, 0], disks[i, 1], disks, j, box)
            if square < (1 + NEAR) ** 2:
                contacts += (4 - 6 * (np.sqrt(square) - 1) / NEAR) / NEAR
    return {"pressure": (len(disks) + contacts / 2) / box**2}


def picture(disks, box):
    return {"particles": disks, "box": box, "radius": 0.5}
