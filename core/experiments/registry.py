"""The experiments by name. Commands, checkpoints, sweeps and screens all look them up here."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, TypeVar

from ..own.code import Code, Own, names_a_file
from ..own.declaring import RESERVED
from ..own.examples import EXAMPLES
from ..own.mistakes import CodeError, one_line
from ..parameters import ParameterError, quoted, suggestion
from .base import Experiment
from .chance.markov import Markov
from .chance.percolation import Percolation
from .chance.urn import Urn
from .chance.walk import Walk
from .flat_histogram.partition import Partition
from .flat_histogram.stmc import Stmc
from .flat_histogram.wang_landau import WangLandau
from .flat_histogram.wang_landau.dimensions import Dimensions
from .fluids.disks import HardDisks
from .fluids.lj_mc import LjMc
from .fluids.md import Md
from .from_file import FileExperiment
from .lattice.chemical_demon import ChemicalDemon
from .lattice.demon import Thermometer
from .lattice.metropolis import Metropolis
from .lattice.tempering import Tempering
from .lattice.transition import Transition
from .quanta.quantum_gas import QuantumGas
from .quanta.solids import EinsteinSolids
from .simple import SimpleExperiment

BUILT_IN = (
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
    Tempering,
    Transition,
    Walk,
    Percolation,
    EinsteinSolids,
    QuantumGas,
)
"""The commands and the home screen follow this order."""


class _ByName(dict[str, type[Experiment]]):
    """It lists the experiments that have a command, and also finds the one that runs files."""

    def __missing__(self, name: str) -> type[Experiment]:
        if name != FileExperiment.name:
            raise KeyError(name)
        return FileExperiment


BY_NAME = _ByName({each.name: each for each in BUILT_IN})
FOR_FIGURES: dict[str, type[Experiment]] = {Dimensions.name: Dimensions}
"""Experiments that a checkpoint can hold, but that have no command of their own."""
PLUGIN_GROUP = "statmech.experiments"
COMMANDS = ("run", "sweep", "figure", "resume", "lesson", "class", "new", "check", "compile")

_installed: set[type[Experiment]] = {*BUILT_IN, FileExperiment}
Registered = TypeVar("Registered", bound=type[Experiment])


def register(experiment: Registered) -> Registered:
    """Add an experiment from outside the package. This can be used as a decorator."""
    if mistake := _mistake_in(experiment):
        raise TypeError(f"{experiment.__name__} cannot be registered: {mistake}")
    BY_NAME[experiment.name] = experiment
    return experiment


def _mistake_in(experiment: type[Experiment]) -> str:
    needed = ["name", "title", "question", "declared"]
    needed += ["quantities"] * issubclass(experiment, SimpleExperiment)
    lacking = [each for each in needed if not hasattr(experiment, each)]
    if lacking := lacking + sorted(experiment.__abstractmethods__):
        return f"it lacks {', '.join(lacking)}"
    if not isinstance(getattr(experiment, "quantities", {}), dict):
        return "its quantities must be a dict, with a sentence for each name"
    name, flags = experiment.name, [each.name for each in experiment.declared]
    if not re.fullmatch(r"[a-z][a-z0-9-]*", name):
        return "its name may have only small letters, digits and hyphens"
    earlier = BY_NAME.get(name, experiment)  # A notebook may define the same class again.
    if name in (*COMMANDS, *FOR_FIGURES) or repr(earlier) != repr(experiment):
        return f"the name {name} is taken"
    if not {"seed", experiment.time_unit} <= set(flags):
        return f"it must declare SEED and budget({experiment.time_unit!r}, ...)"
    taken = [each for each in flags if each in RESERVED or flags.count(each) > 1]
    return f"the flag {taken[0]} is taken" if taken else ""


@cache
def load_plugins() -> list[str]:
    """Register the experiments that installed packages name as entry points, and return a line
    for each broken one. This cannot be done on import, since each imports this module."""
    from importlib.metadata import entry_points

    broken = []
    for entry in entry_points(group=PLUGIN_GROUP):
        try:
            _installed.add(register(entry.load()))
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            broken.append(f"the plug-in {entry.value} is left out ({one_line(cause)})")
    return broken


def is_installed(name: str) -> bool:
    """Whether another process can find this experiment too."""
    load_plugins()
    return BY_NAME[name] in _installed


def find(name: str) -> type[Experiment]:
    """Find an experiment by the name that a checkpoint or a sweep's point has for it."""
    if name != FileExperiment.name:
        broken = [] if name in BY_NAME else load_plugins()
        if name not in BY_NAME:
            advice = "; ".join([advice_on(str(name), BY_NAME), *broken])
            raise ParameterError(f"unknown experiment {quoted(name)}; {advice}")
    return BY_NAME[name]


def advice_on(unknown: str, commands: Iterable[str]) -> str:
    """Return the end of a message about a word that names no experiment."""
    if os.path.isfile(f"{unknown}.py"):
        return f"did you mean {quoted(f'{unknown}.py')}?"
    commands = list(commands)
    nearest = suggestion(unknown, [*commands, *EXAMPLES])
    return nearest if nearest.endswith("?") else suggestion(unknown, [*commands, "FILE.py"])


def is_from_file(given: Any) -> bool:
    """Whether this stands for a `FileExperiment`. A plug-in comes before an example of its name."""
    if isinstance(given, str) and given in EXAMPLES:
        load_plugins()
        return given not in BY_NAME
    is_object = isinstance(given, Mapping) or hasattr(given, "step")
    return names_a_file(given) or is_object


def find_named(given: Any) -> tuple[type[Experiment], dict[str, Any]]:
    """Find what a user has named, and the parameters that the name sets. This runs no file."""
    return (FileExperiment, {"program": given}) if is_from_file(given) else (find(given), {})


def check_keywords(own: Own) -> None:
    """Raise CodeError if one clashes with a flag of any experiment that takes this kind of code.
    A keyword `moves` was allowed before there was `transition`, which alone refuses it."""
    FileExperiment.declared_with({own.flag: own} if own.kind == "experiment" else {})
    for experiment in (each for each in BY_NAME.values() if each is not Transition):
        if any(isinstance(each, Code) and each.kind == own.kind for each in experiment.declared):
            try:
                experiment.declared_with({own.flag: own})
            except CodeError as error:
                sentence = f"in {experiment.name}, {error.sentence}"
                raise CodeError(error.name, error.line, sentence) from None
