"""Each experiment joins parameters, a model and an algorithm, and hands out snapshots."""

from __future__ import annotations

from ..parameters import ParameterError, quoted, suggestion
from .base import Experiment
from .chemical_demon import ChemicalDemon
from .demon import Thermometer
from .disks import HardDisks
from .lj_mc import LjMc
from .markov import Markov
from .md import Md
from .metropolis import Metropolis
from .partition import Partition
from .stmc import Stmc
from .urn import Urn
from .wang_landau import WangLandau

BY_NAME: dict[str, type[Experiment]] = {
    experiment.name: experiment
    for experiment in (
        Urn,
        Md,
        HardDisks,
        Thermometer,
        ChemicalDemon,
        Markov,
        Metropolis,
        LjMc,
        WangLandau,
        Stmc,
        Partition,
    )
}


def find(name: str) -> type[Experiment]:
    if name not in BY_NAME:
        raise ParameterError(f"unknown experiment {quoted(name)}; {suggestion(str(name), BY_NAME)}")
    return BY_NAME[name]
