"""Replica exchange: systems at neighbouring temperatures trade places."""

from collections.abc import Callable

from numpy import exp
from numpy.random import Generator


def step(
    replicas: list, temperatures: list, sweep: Callable, rng: Generator
) -> None:
    """`sweep(spins, T)` makes Metropolis moves, and gives the energy."""
    rungs = range(len(temperatures))
    energies = [sweep(replicas[i], temperatures[i]) for i in rungs]
    for i in rungs[rng.integers(2) : -1 : 2]:  # The even or the odd pairs.
        j = i + 1
        # A swap multiplies the two Boltzmann weights together by exp(gain).
        gap = 1 / temperatures[i] - 1 / temperatures[j]
        gain = gap * (energies[i] - energies[j])
        if gain >= 0 or rng.random() < exp(gain):
            replicas[i], replicas[j] = replicas[j], replicas[i]
