"""One real move of a run, told with its own numbers.

The random numbers are read ahead from a copy of the generator. The move itself is made by the
kernel, and the verdict is read from what it did, so stepping cannot alter a trajectory.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..experiments.base import Experiment
from . import ising, particles
from .base import Step

_EXPLAINERS: dict[str, Callable[[Any], Step]] = {
    "urn": particles.urn,
    "md": particles.md,
    "disks": particles.disks,
    "demon": particles.demon,
    "chemical-demon": particles.chemical_demon,
    "lj-mc": particles.lj_mc,
    "markov": ising.markov,
    "metropolis": ising.metropolis,
    "wang-landau": ising.wang_landau,
    "dimensions": ising.dimensions,
    "stmc": ising.stmc,
    "partition": ising.partition,
}


def explained_step(experiment: Experiment) -> Step:
    return _EXPLAINERS[experiment.name](experiment)
