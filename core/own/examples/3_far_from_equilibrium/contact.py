"""The contact process, or an epidemic.

On a ring, a sick site recovers at rate 1, and infects each neighbour at
half the infection rate. On an endless ring the disease lasts only above a
rate of 3.29785, a transition of the class of directed percolation. On a
finite one it would always die out, so here the last sick site never
recovers. A step gives each site one turn on average.

Try rates of 3 and 3.6, and then find the transition with sweep and collapse.

Sources: Harris, Ann. Probab. 2, 969 (1974); Hinrichsen, Adv. Phys. 49, 815
(2000).
"""

import numpy as np

parameters = {
    "size": ("The number of sites.", 3, 10_000),
    "rate": ("The infection rate, λ.", 0, 20),
}
interval = 10
steps = 2_000_000


def start(rng, size=64):
    return np.ones(size, dtype=int)


def step(sick, rng, size, rate=3.3):
    count = np.sum(sick)
    for _ in range(size):
        i = rng.integers(size)
        if sick[i]:
            pick = rng.random() * (1 + rate)
            if pick < rate:
                j = (i + 1) % size if pick < rate / 2 else i - 1
                count += 1 - sick[j]
                sick[j] = 1
            elif count > 1:
                count -= 1
                sick[i] = 0


def measure(sick):
    return {"density": np.mean(sick)}


def picture(sick):
    return {"row": sick}
