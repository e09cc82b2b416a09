"""Ziff-Gulari-Barshad model of CO oxidation on a surface."""
import random
import numpy as np

EMPTY, CO, O = 0, 1, 2


def start(rng, size=16):
    return np.full((size, size), EMPTY, dtype=np.int8)


def neighbours(site, L):
    x, y = site
    return [((x + dx) % L, (y + dy) % L) for dx, dy in [(1, 0), (-1, 0), (0, 1), (0, -1)]]


def react(surface, site, partner):
    options = [s for s in neighbours(site, len(surface)) if surface[s] == partner]
    if not options:
        return False
    surface[site] = surface[random.choice(options)] = EMPTY
    return True


def step(surface, rng, y_co=0.47):
    L = len(surface)
    made = 0
    for _ in range(L * L):
        site = (random.randrange(L), random.randrange(L))
        if surface[site] != EMPTY:
            continue
        if random.random() < y_co:
            surface[site] = CO
            made += react(surface, site, O)
        else:
            other = random.choice(neighbours(site, L))
            if surface[other] == EMPTY:
                surface[site] = surface[other] = O
                for s in (site, other):
                    made += react(surface, s, CO)
    return {"CO2": made}


def measure(surface):
    return {name: (surface == kind).mean() for name, kind in {"CO": CO, "O": O}.items()}
