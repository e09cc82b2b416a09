"""Walkers in a trap.

This text is the help page, and its first line is the title.
"""

# This file runs as it is. Change it into an experiment of your own.
#
#     statmech check experiment FILE.py
#     statmech FILE.py
#     statmech run FILE.py --temperature 2
#     statmech sweep FILE.py --temperature 0.5:3:6
#
# Each keyword with a default becomes a flag and an entry of the panel.

import numpy as np

interval = 100  # The number of steps between measurements.
steps = 1_000_000  # The length of a run without a screen.


def start(rng, walkers=100):
    # Return the state: an array, or a tuple of arrays.
    return np.zeros((walkers, 2))


def step(positions, rng, temperature=1.0):
    # Change the state in place. rng is numpy's Generator.
    i = rng.integers(len(positions))
    axis = rng.integers(2)
    old = positions[i, axis]
    new = old + rng.uniform(-2, 2)
    accepted = rng.random() < np.exp((old**2 - new**2) / (2 * temperature))
    if accepted:
        positions[i, axis] = new
    # Optional: a dict of events, each of which is averaged.
    return {"acceptance": accepted}


def measure(positions):
    # Each name becomes a result, with an error bar and two plots.
    return {"energy": np.sum(positions**2) / (2 * len(positions))}


def exact(temperature):
    # Optional: the values to compare with.
    return {"energy": temperature}
