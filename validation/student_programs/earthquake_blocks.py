# Olami-Feder-Christensen earthquakes, looking for Gutenberg-Richter
from collections import deque
import numpy as np


def start(rng, size=14):
    return rng.uniform(0, 1, size=(size, size))


def step(stress, rng, alpha=0.2):
    rows, cols = stress.shape
    epicentre = np.unravel_index(stress.argmax(), stress.shape)
    wait = 1.0 - stress[epicentre]
    stress += wait
    stress[epicentre] = 1.0
    queue = deque([epicentre])
    slips = 0
    while queue:
        i, j = queue.popleft()
        if stress[i, j] < 1.0:
            continue
        released, stress[i, j] = stress[i, j], 0.0
        slips += 1
        for a, b in ((i + 1, j), (i - 1, j), (i, j + 1), (i, j - 1)):
            if 0 <= a < rows and 0 <= b < cols:
                stress[a, b] += alpha * released
                if stress[a, b] >= 1.0:
                    queue.append((a, b))
    return {"avalanche": slips, "dt": wait}


def measure(stress):
    return {"stress": float(stress.mean())}
