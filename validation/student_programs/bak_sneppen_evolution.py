"""Bak-Sneppen model: the least fit species and its neighbours mutate."""
import numpy as np

interval = 10


def start(rng, size=100):
    return rng.random(size)


def step(fitness, rng, threshold=0.55):
    # one step is a whole avalanche
    n = 0
    while True:
        worst = np.argmin(fitness)
        fitness[[worst - 1, worst, (worst + 1) % len(fitness)]] = rng.random(3)
        n += 1
        if fitness.min() > threshold or n >= 500:
            break
    return {"avalanche": n}


def measure(fitness):
    return {"mean fitness": fitness.mean(), "lower decile": np.percentile(fitness, 10)}
