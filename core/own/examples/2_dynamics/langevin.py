"""Langevin's Brownian motion.

Grains of unit mass feel friction and random kicks from a liquid. The two
balance when the kinetic energy is T/2 for each axis. The grains diffuse,
and their mean square distance grows as 4Dt, with Einstein's D = T/friction.

Try a trap of stiffness 0.1: the cloud stops growing, whatever the friction.

Sources: Langevin, C. R. Acad. Sci. 146, 530 (1908); Leimkuhler and
Matthews, Appl. Math. Res. Express 2013, 34 (2013).
"""

import numpy as np

parameters = {
    "grains": ("The number of grains.", 1, 5000),
    "temperature": ("The temperature of the liquid.", 0.01, 10),
    "friction": ("The rate at which a velocity is forgotten.", 0.01, 10),
    "stiffness": ("The spring constant of a trap at the centre.", 0, 10),
}
interval = 10
steps = 50_000
DT = 0.1


def start(rng, grains=500):
    return np.zeros((grains, 2)), np.zeros((grains, 2))


def step(x, v, rng, temperature=1.0, friction=1.0, stiffness=0.0):
    kept = np.exp(-friction * DT)
    kick = np.sqrt(temperature * (1 - kept**2))
    for i in range(len(x)):
        for axis in range(2):  # The liquid acts amid a Verlet step: BAOAB.
            before = v[i, axis] - stiffness * x[i, axis] * DT / 2
            after = kept * before + kick * rng.normal()
            x[i, axis] += (before + after) * DT / 2
            v[i, axis] = after - stiffness * x[i, axis] * DT / 2


def measure(x, v):
    return {
        "square_distance": np.sum(x**2) / len(x),
        "kinetic_energy": np.sum(v**2) / 2 / len(v),
    }


def exact(temperature, stiffness):
    # In a trap, the finite time step lowers the kinetic energy a little.
    known = {"kinetic_energy": temperature * (1 - stiffness * DT**2 / 4)}
    if stiffness > 0:
        known["square_distance"] = 2 * temperature / stiffness
    return known
