"""Vicsek's flock.

Birds fly at one speed. In each step, each takes the mean heading of those
within a distance 1, and errs by a random angle. With little noise they all
fly one way, an order that spins at rest could not keep in two dimensions.

Try raising the noise to 0.7: the flock breaks up.

Source: Vicsek, Czirók, Ben-Jacob, Cohen and Shochet, Phys. Rev. Lett. 75,
1226 (1995).
"""

import numpy as np

parameters = {
    "birds": ("The number of birds.", 2, 400),
    "box": ("The side of the periodic box.", 1, 50),
    "noise": ("The range of the error, as a part of a full turn.", 0, 1),
    "speed": ("The distance flown in one step.", 0, 1),
}
steps = 30_000


def start(rng, birds=150, box=10.0):
    angles = rng.uniform(-np.pi, np.pi, birds)
    headings = np.column_stack((np.cos(angles), np.sin(angles)))
    return rng.uniform(0, box, (birds, 2)), headings


def step(places, headings, rng, box, noise=0.2, speed=0.1):
    old = headings.copy()
    for i in range(len(places)):
        x, y = places[i]
        sum_x = sum_y = 0.0
        for j in range(len(places)):
            dx, dy = abs(x - places[j, 0]), abs(y - places[j, 1])
            if min(dx, box - dx) ** 2 + min(dy, box - dy) ** 2 < 1:
                sum_x += old[j, 0]
                sum_y += old[j, 1]
        angle = np.arctan2(sum_y, sum_x) + noise * rng.uniform(-np.pi, np.pi)
        headings[i, 0], headings[i, 1] = np.cos(angle), np.sin(angle)
    places += speed * headings
    places %= box


def measure(headings):
    return {"order": np.hypot(headings[:, 0].mean(), headings[:, 1].mean())}


def picture(places, headings, box):
    return {"particles": places, "velocities": headings, "box": box}
