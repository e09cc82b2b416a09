import numpy as np
import random
from collections import Counter

# Axelrod: people who are alike talk, and become more alike
moves = {"N": (-1, 0), "S": (1, 0), "E": (0, 1), "W": (0, -1)}
interval = 100

def start(rng, size=8, features=4, traits=6):
    return np.random.randint(traits, size=(size, size, features))

def step(world, rng):
    L, _, F = world.shape
    r = random.randint(0, L - 1)
    c = random.randint(0, L - 1)
    dr, dc = moves[random.choice("NSEW")]
    me = world[r][c]
    you = world[(r + dr) % L][(c + dc) % L]
    different = [f for f in range(F) if me[f] != you[f]]
    if different and random.random() < 1 - len(different) / F:
        f = random.choice(different)
        me[f] = you[f]

def measure(world):
    count = Counter(tuple(person) for row in world for person in row)
    return {"cultures": len(count), "biggest": max(count.values()) / sum(count.values())}
