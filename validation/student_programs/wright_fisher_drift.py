"""Neutral genetic drift with mutation, in many separate populations."""
import numpy as np

POPULATION = 50


def start(rng, size=40):
    return np.full(size, POPULATION // 2)


def step(copies, rng, mutation=0.01):
    p = copies / POPULATION
    copies[...] = rng.binomial(POPULATION, p + mutation * (1 - 2 * p))
    return {"fixed": int(np.isin(copies, (0, POPULATION)).sum())}


def measure(copies):
    p = copies / POPULATION
    return {"frequency": p.mean(), "heterozygosity": np.mean(2 * p * (1 - p))}


def exact(mutation=0.01):
    a = (1 - 2 * mutation) ** 2
    b = 1 - 1 / POPULATION
    return {"frequency": 0.5, "heterozygosity": 0.5 * b * (1 - a) / (1 - a * b)}
