"""Short files that are whole experiments. The checkpoint sample is made of the first."""

REACTIONS = '''"""Births and deaths."""

import numpy as np

interval = 3


def start(rng, size=6):
    return np.zeros(size, dtype=int)


def step(cells, rng, rate=2.0):
    total = rate * len(cells) + cells.sum()
    i = np.searchsorted(np.cumsum(rate + cells), rng.random() * total)
    is_birth = rng.random() * (rate + cells[i]) < rate
    cells[i] += 1 if is_birth else -1
    events = {"dt": rng.exponential(1 / total)}
    if cells[i] == 0:
        events["emptied"] = i
    return events


def measure(cells):
    found = {"number": cells.mean(), "first": cells[0]}
    if cells.max() > 5:
        found["crowd"] = cells.max()
    return found


def exact(rate):
    return {"number": rate, "first": rate}
'''

CARS = '''"""Cars on a ring road."""

import numpy as np


def start(rng, size=12, cars=4):
    road = np.zeros(size, dtype=int)
    road[:cars] = 1
    return road


def step(road, rng, hurry=1.0):
    i = rng.integers(len(road))
    j = (i + 1) % len(road)
    if road[i] and not road[j] and rng.random() < hurry:
        road[i], road[j] = 0, 1
        return {"moved": i}


def measure(road):
    return {"flow": np.mean(road * (1 - np.roll(road, -1))), "cars": road.sum()}


def exact(size, cars):
    return {"flow": cars * (size - cars) / (size * (size - 1))}
'''


def counter(measured, returned="None", start="np.zeros(1)", keywords=""):
    """A file whose state x counts its steps."""
    return f"""import numpy as np

def start(rng{keywords}):
    return {start}

def step(x, rng):
    x += 1
    return {returned}

def measure(x):
    return {measured}
"""
