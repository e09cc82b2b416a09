"""Kramers's escape over a barrier.

A particle with strong friction jiggles in the double well
U = barrier (x² − 1)². Now and then the noise carries it from the bottom of
one well to the bottom of the other. The waits are nearly exponential, and
for a high barrier their mean tends to π exp(barrier/T) / (√8 barrier).

Try halving the temperature, and guess the new escape time first.

Source: Kramers, Physica 7, 284 (1940).
"""

import numpy as np

parameters = {
    "temperature": ("The strength of the noise.", 0.05, 2),
    "barrier": ("The height of the barrier between the wells.", 0.2, 5),
}
interval = 200
steps = 50_000_000
DT = 0.002


def start(rng):
    # The position, the well that was last reached, and the time since then.
    return np.array([-1.0]), np.array([-1]), np.array([0.0])


def step(x, well, waited, rng, temperature=0.4, barrier=1.0):
    force = -4 * barrier * x[0] * (x[0] ** 2 - 1)
    x[0] += force * DT + np.sqrt(2 * temperature * DT) * rng.normal()
    waited[0] += DT
    if x[0] * well[0] <= -1:
        escape_time = waited[0]
        well[0], waited[0] = -well[0], 0
        return {"escape_time": escape_time}


def measure(x, barrier):
    return {"position": x[0], "energy": barrier * (x[0] ** 2 - 1) ** 2}


def exact():
    return {"position": 0}


def picture(x, barrier):
    energy = barrier * (x[0] ** 2 - 1) ** 2
    return {"point": [x[0], energy], "title": "Energy against position"}
