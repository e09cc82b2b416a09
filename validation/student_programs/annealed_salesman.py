import math, random
import numpy as np

interval = 50
T_START = 0.5


def start(rng, size=20):
    cities = rng.random((size, 2))
    route = np.arange(size)
    temp = np.array([T_START])
    return cities, route, temp


def tourLength(cities, route):
    total = 0
    for k in range(len(route)):
        total += math.dist(cities[route[k - 1]], cities[route[k]])
    return total


def step(cities, route, temp, rng, cooling=0.999):
    # reverse a piece of the tour
    i, j = sorted(random.sample(range(len(route)), 2))
    newRoute = list(route)
    newRoute[i:j + 1] = reversed(newRoute[i:j + 1])
    diff = tourLength(cities, newRoute) - tourLength(cities, route)
    if diff < 0 or random.random() < math.exp(-diff / temp[0]):
        route[:] = newRoute
    temp[0] = max(temp[0] * cooling, 1e-4)


def measure(cities, route, temp):
    return {"length": tourLength(cities, route), "T": temp[0]}


if __name__ == "__main__":
    state = start(np.random.default_rng())
    for t in range(2000):
        step(*state, None)
    print(measure(*state))
