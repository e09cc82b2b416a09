import numpy as np


def step(left, rng):
    # choose an urn in proportion to how full it is, then a ball in it
    in_left = np.flatnonzero(left)
    in_right = np.flatnonzero(~left)
    if rng.random() < len(in_left) / len(left):
        left[rng.choice(in_left)] = False
    else:
        left[rng.choice(in_right)] = True
