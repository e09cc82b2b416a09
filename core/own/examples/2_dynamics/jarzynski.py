"""Jarzynski's equality.

In each step a bead starts in equilibrium at T = 1, in a trap whose spring
constant is then raised from 1. On average the work W exceeds the change in
free energy, ΔF = ½ ln(stiffness). Yet the mean of exp(−W) is exp(−ΔF),
however fast the change.

Try a duration of 100: the work then stays close to ΔF = 0.693.

Source: Jarzynski, Phys. Rev. Lett. 78, 2690 (1997).
"""

import numpy as np

parameters = {
    "stiffness": ("The spring constant at the end.", 1, 100),
    "duration": ("The time over which the trap is tightened.", 0.01, 1000),
}
steps = 500_000
STAGES = 100


def start(rng):
    return np.zeros(STAGES + 1)


def step(x, rng, stiffness=4.0, duration=1.0):
    rise = (stiffness - 1) / STAGES
    x[0] = rng.normal()
    work = 0.0
    for i in range(STAGES):
        work += rise * x[i] ** 2 / 2
        # The bead then diffuses in the new trap. This rule has no error.
        k = 1 + rise * (i + 1)
        kept = np.exp(-k * duration / STAGES)
        x[i + 1] = kept * x[i] + np.sqrt((1 - kept**2) / k) * rng.normal()
    return {"work": work, "exp_minus_work": np.exp(-work)}


def measure(x):
    return {"final_square": x[-1] ** 2}


def exact(stiffness):
    return {"exp_minus_work": 1 / np.sqrt(stiffness)}


def picture(x, duration):
    times = np.linspace(0, duration, len(x))
    return {"curve": x, "x": times, "title": "Position against time"}
