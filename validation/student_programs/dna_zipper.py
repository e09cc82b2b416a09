# Kittel's zipper. Links can only open from one end.
import math
import numpy as np

interval = 20


def start(rng, size=25):
    return np.zeros(size, dtype=bool)


def step(is_open, rng, T=1.0, eps=1.5, g=4):
    n = int(is_open.sum())
    x = g * math.exp(-eps / T)
    if rng.random() < 0.5:
        if n < len(is_open) and rng.random() < x:
            is_open[n] = True
    elif n > 0 and rng.random() < 1 / x:
        is_open[n - 1] = False


def measure(is_open):
    return {"open_links": is_open.sum()}


def exact(size, T, eps, g):
    w = [(g * math.exp(-eps / T)) ** n for n in range(size + 1)]
    return {"open_links": sum(n * wn for n, wn in enumerate(w)) / sum(w)}
