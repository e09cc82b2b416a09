"""Schlogl's reactions, by the Gillespie method.

A + 2X <-> 3X,  B <-> X
"""
import math
import random
import numpy as np

REACTIONS = [("autocatalysis", +1), ("reverse", -1), ("inflow", +1), ("outflow", -1)]
interval = 50


def start(rng, initial=25):
    return np.array([initial])


def step(x, rng, volume=20.0, k1=3.0, k2=1.0, k3=0.3, k4=2.2):
    n = int(x[0])
    rates = [
        k1 * n * (n - 1) / volume,
        k2 * n * (n - 1) * (n - 2) / volume**2,
        k3 * volume,
        k4 * n,
    ]
    name, change = random.choices(REACTIONS, weights=rates)[0]
    x[0] += change
    return {"dt": random.expovariate(math.fsum(rates)), name: 1}


def measure(x):
    return {"molecules": x[0], "high_state": 1 if x[0] > 19 else 0}
