"""Heat conduction along a rod.

Two neighbouring oscillators pool their energy and share it out at random.
Those at the ends do so with a hot or a cold bath. A step gives each pair one
turn on average. The temperature, which is the mean energy, settles to a
straight line, and the heat flow obeys Fourier's law with conductivity ½.

Try twice the size: half as much heat flows, after four times the wait.

Source: Kipnis, Marchioro and Presutti, J. Stat. Phys. 27, 65 (1982).
"""

import numpy as np

parameters = {
    "size": ("The number of oscillators in a rod.", 2, 200),
    "rods": ("The number of separate rods that are averaged.", 1, 400),
    "hot": ("The temperature of the bath on the left.", 0, 100),
    "cold": ("The temperature of the bath on the right.", 0, 100),
}
interval = 10
steps = 25_000


def start(rng, size=20, rods=200):
    return np.ones((rods, size + 2))  # The ends of a row are the baths.


def step(energy, rng, size, rods, hot=5.0, cold=1.0):
    heat = 0.0
    for rod in range(rods):
        for _ in range(size + 1):
            i = rng.integers(size + 1)
            if i == 0:
                energy[rod, 0] = hot * rng.exponential()
            if i == size:
                energy[rod, -1] = cold * rng.exponential()
            pool = energy[rod, i] + energy[rod, i + 1]
            share = pool * rng.random()
            heat += energy[rod, i] - share
            energy[rod, i], energy[rod, i + 1] = share, pool - share
    return {"heat_flow": heat / (rods * (size + 1))}


def measure(energy):
    return {"energy": np.mean(energy[:, 1:-1])}


def exact(size, hot, cold):
    flow = (hot - cold) / (size + 1) / 2
    return {"energy": (hot + cold) / 2, "heat_flow": flow}


def picture(energy):
    profile = np.mean(energy[:, 1:-1], axis=0)
    return {"curve": profile, "title": "Temperature against site"}
