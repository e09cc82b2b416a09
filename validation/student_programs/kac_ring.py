# Kac ring. Reversible, but looks irreversible until t = 2N
import numpy as np


def start(rng, size=200, marker_fraction=0.05):
    white = np.ones(size, dtype=bool)
    markers = rng.random(size) < marker_fraction
    return white, markers


def step(white, markers, rng):
    white[:] = np.roll(white ^ markers, 1)


def measure(white, markers):
    p = np.count_nonzero(white) / white.size
    entropy = -sum(q * np.log(q) for q in (p, 1 - p) if q > 0)
    return dict(greyness=2 * p - 1, entropy=entropy)
