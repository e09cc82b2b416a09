"""A path integral, for the quantum oscillator.

A quantum particle at temperature T acts as a ring of classical beads joined
by springs: its path in an imaginary time of length 1/T. A step tries one
Metropolis move for each bead. With ħ = m = ω = 1, the energy equals the
mean of x², and tends to ½ coth(1/2T) as the slices get thinner.

Try a single slice: the particle is then classical, and its energy is T.

Source: Creutz and Freedman, Ann. Phys. 132, 427 (1981).
"""

import numpy as np

parameters = {
    "slices": ("The number of beads in the path.", 1, 1000),
    "temperature": ("In units of ħω.", 0.01, 2),
}
interval = 10
steps = 1_000_000


def start(rng, slices=64):
    return np.zeros(slices)


def step(x, rng, slices, temperature=0.1):
    tau = 1 / (temperature * slices)
    hop = 2 * np.sqrt(tau / (1 + tau**2))
    for i in range(slices):
        old, new = x[i], x[i] + rng.uniform(-hop, hop)
        rise = tau * (new**2 - old**2) / 2
        if slices > 1:
            for other in (x[i - 1], x[(i + 1) % slices]):
                rise += ((new - other) ** 2 - (old - other) ** 2) / (2 * tau)
        if rise <= 0 or rng.random() < np.exp(-rise):
            x[i] = new


def measure(x):
    return {"energy": np.mean(x**2), "position": np.mean(x)}


def exact(slices, temperature):
    # Each normal mode of the ring obeys equipartition.
    waves = np.sin(np.pi * np.arange(slices) / slices)
    stiffness = 1 + (2 * slices * temperature * waves) ** 2
    return {"energy": np.sum(temperature / stiffness), "position": 0}


def picture(x):
    return {"curve": x, "title": "x against imaginary time"}
