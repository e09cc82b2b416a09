"""Dyson's log gas: eigenvalues of a random matrix as repelling charges."""
import numpy as np


def start(rng, size=20):
    return np.sort(rng.normal(size=size))


def step(x, rng, beta=2.0, jump=0.2):
    n = x.size
    accepted = 0
    for i in range(n):
        others = np.delete(x, i)

        def energy(y):
            return n * y**2 / 4 - np.log(np.abs(y - others)).sum()

        new = x[i] + jump * rng.normal()
        if beta * (energy(new) - energy(x[i])) < rng.exponential():
            x[i] = new
            accepted += 1
    x.sort()
    return {"acceptance": accepted / n}


def measure(x):
    gaps = np.diff(x)
    ratios = np.minimum(gaps[1:], gaps[:-1]) / np.maximum(gaps[1:], gaps[:-1])
    return {"x2": (x**2).mean(), "largest": x[-1], "gap_ratio": ratios.mean()}


def exact(size, beta):
    return {"x2": 1 - 1 / size + 2 / (beta * size)}
