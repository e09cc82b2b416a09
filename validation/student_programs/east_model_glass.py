# East model: a site can only flip if the one on its left is excited.
# Rejection-free, because at low T almost nothing happens.
import numpy as np
from numpy import exp, log


def concentration(T):
    return 1 / (1 + exp(1 / T))


def start(rng, size=80, T=0.7):
    n = (rng.random(size) < concentration(T)) * 1
    n[0] = 1  # need at least one or it is frozen
    return n


def step(n, rng, T=0.7):
    c = concentration(T)
    rates = np.roll(n, 1) * np.where(n == 1, 1 - c, c)
    running = np.cumsum(rates)
    i = np.searchsorted(running, rng.random() * running[-1], side="right")
    n[i] = 1 - n[i]
    return {"dt": -log(1 - rng.random()) / running[-1]}


def measure(n):
    return {"excited": n.mean()}


def exact(T):
    return {"excited": concentration(T)}
