# A rope of fibers that share the load equally. Pull until the next one snaps
# and count how many go with it. A broken rope gets replaced.
import numpy as np


def start(rng, size=150):
    strength = rng.weibull(2.0, size)
    alive = np.ones(size, bool)
    return strength, alive


def step(strength, alive, rng):
    left = sorted(np.where(alive)[0], key=lambda i: strength[i])
    load = strength[left[0]] * len(left)
    alive[left.pop(0)] = False
    burst = 1
    while len(left) > 0 and strength[left[0]] < load / len(left):
        alive[left.pop(0)] = False
        burst += 1
    if not alive.any():
        strength[:], alive[:] = start(rng, len(alive))
        return {"breaking stress": load / len(alive)}
    return {"avalanche": burst}


def measure(strength, alive):
    return {"intact": alive.mean(), "weakest": strength[alive].min()}
