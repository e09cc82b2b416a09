"""Zhang and Ma: a walk in temperature that learns Z(T)."""

from collections.abc import Callable

from numpy import exp
from numpy.random import Generator


def step(
    temperature: float,
    ln_z: dict,  # The guess at ln Z for each temperature that is allowed.
    ln_f: float,
    metropolis: Callable,
    rng: Generator,
) -> float:
    """`metropolis(T)` moves the spins at T, and then gives their energy."""
    energy = metropolis(temperature)
    ln_z[temperature] += ln_f  # Raising Z here pushes the walker on.
    # Try another T with the same spins. Each has the weight exp(−E/T)/Z(T).
    trial = float(rng.choice(list(ln_z)))
    ln_old = -energy / temperature - ln_z[temperature]
    ln_new = -energy / trial - ln_z[trial]
    accepted = ln_new >= ln_old or rng.random() < exp(ln_new - ln_old)
    return trial if accepted else temperature
