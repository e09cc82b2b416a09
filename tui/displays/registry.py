"""The display of each experiment in the registry, and those of the paper's figures."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TypeVar

from ...core.experiments import BY_NAME, Experiment
from ...core.storage.checkpoint import Checkpoint
from .base import Display
from .chance.markov import MarkovDisplay
from .chance.percolation import PercolationDisplay
from .chance.urn import UrnDisplay
from .chance.walk import WalkDisplay
from .flat_histogram.paper_figures import FIGURES
from .flat_histogram.partition import PartitionDisplay
from .flat_histogram.stmc import StmcDisplay
from .flat_histogram.wang_landau import WangLandauDisplay
from .fluids.disks import DisksDisplay
from .fluids.lj_mc import LjMcDisplay
from .fluids.md import MdDisplay
from .from_file import FileDisplay
from .general import GeneralDisplay
from .lattice.chemical_demon import ChemicalDemonDisplay
from .lattice.demon import DemonDisplay
from .lattice.metropolis import MetropolisDisplay
from .lattice.tempering import TemperingDisplay
from .lattice.transition import TransitionDisplay
from .quanta.quantum_gas import QuantumGasDisplay
from .quanta.solids import SolidsDisplay

BUILT_IN = (
    MarkovDisplay,
    PercolationDisplay,
    UrnDisplay,
    WalkDisplay,
    PartitionDisplay,
    StmcDisplay,
    WangLandauDisplay,
    DisksDisplay,
    LjMcDisplay,
    MdDisplay,
    ChemicalDemonDisplay,
    DemonDisplay,
    MetropolisDisplay,
    TemperingDisplay,
    TransitionDisplay,
    QuantumGasDisplay,
    SolidsDisplay,
    FileDisplay,
)

_by_experiment: dict[type[Experiment], type[Display]] = {each.experiment: each for each in BUILT_IN}
_figures = {each.key(): each for each in FIGURES.values()}
Registered = TypeVar("Registered", bound=type[Display])


def register_display(display: Registered) -> Registered:
    """Show its experiment with this display. This can be used as a decorator."""
    _by_experiment[display.experiment] = display
    return display


class _Displays(Mapping[str, type[Display]]):
    """The displays by `Display.key`. An experiment with none of its own gets the general one."""

    def __getitem__(self, key: str) -> type[Display]:
        if key in _figures:
            return _figures[key]
        if (experiment := BY_NAME[key]) not in _by_experiment:
            register_display(type("General", (GeneralDisplay,), {"experiment": experiment}))
        return _by_experiment[experiment]

    def __iter__(self) -> Iterator[str]:
        return iter((*BY_NAME, *_figures))

    def __len__(self) -> int:
        return len(BY_NAME) + len(_figures)


DISPLAYS = _Displays()


def display_of(saved: Checkpoint) -> type[Display]:
    """The screen that the run was on, or else its experiment's own."""
    shown = (*DISPLAYS.values(), FileDisplay)
    fitting = [each for each in shown if each.experiment is saved.experiment]
    return next((each for each in fitting if each.key() == saved.notes.get("screen")), fitting[0])
