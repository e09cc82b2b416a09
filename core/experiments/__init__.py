"""Each experiment joins parameters, a model and an algorithm, and hands out snapshots."""

from __future__ import annotations

from pkgutil import resolve_name

from ..own.code import Code, Own
from ..own.mistakes import CodeError
from ..parameters import ParameterError, quoted, suggestion
from . import programmed
from .base import Experiment

__all__ = ["BY_NAME", "check_keywords", "find", "programmed"]

_IN_ORDER = (
    "urn:Urn",
    "md:Md",
    "disks:HardDisks",
    "demon:Thermometer",
    "chemical_demon:ChemicalDemon",
    "markov:Markov",
    "metropolis:Metropolis",
    "lj_mc:LjMc",
    "wang_landau:WangLandau",
    "stmc:Stmc",
    "partition:Partition",
    "tempering:Tempering",
    "walk:Walk",
    "percolation:Percolation",
    "solids:EinsteinSolids",
    "quantum_gas:QuantumGas",
)
"""The one list of experiments. The commands and the home screen follow it."""

BY_NAME: dict[str, type[Experiment]] = {
    each.name: each for each in (resolve_name(f"{__name__}.{place}") for place in _IN_ORDER)
}


def find(name: str) -> type[Experiment]:
    if name not in BY_NAME:
        raise ParameterError(f"unknown experiment {quoted(name)}; {suggestion(str(name), BY_NAME)}")
    return BY_NAME[name]


def check_keywords(own: Own) -> None:
    """Raise CodeError if one clashes with a flag of any experiment that takes this kind of code."""
    for experiment in BY_NAME.values():
        if any(isinstance(each, Code) and each.kind == own.kind for each in experiment.declared):
            try:
                experiment.declared_with({own.flag: own})
            except CodeError as error:
                sentence = f"in {experiment.name}, {error.sentence}"
                raise CodeError(error.name, error.line, sentence) from None
