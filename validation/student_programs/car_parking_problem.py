# Cars of length 2 park at random on a street and never leave.
# When the street is jammed I write down the coverage and empty it.
import random
import numpy as np
from math import exp


def start(rng, size=100):
    street = np.zeros(size, int)
    return street


def step(street, rng):
    free = []
    for i in range(0, len(street) - 1):
        if street[i] == 0 and street[i + 1] == 0:
            free.append(i)
    if free == []:
        result = sum(street) / len(street)
        for i in range(len(street)):
            street[i] = 0
        return {"jammed_coverage": result}
    else:
        spot = random.choice(free)
        street[spot] = 1
        street[spot + 1] = 1


def measure(street):
    return {"coverage": sum(street) / len(street)}


def exact():
    return {"jammed_coverage": 1 - exp(-2)}  # Flory, infinite street
