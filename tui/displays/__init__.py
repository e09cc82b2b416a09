"""What each experiment shows. A display turns snapshots into pictures; the screen places them."""

from .base import Display
from .chemical_demon import ChemicalDemonDisplay
from .demon import DemonDisplay
from .disks import DisksDisplay
from .figures import FIGURES
from .lj_mc import LjMcDisplay
from .markov import MarkovDisplay
from .md import MdDisplay
from .metropolis import MetropolisDisplay
from .partition import PartitionDisplay
from .stmc import StmcDisplay
from .urn import UrnDisplay
from .wang_landau import WangLandauDisplay

__all__ = ["DISPLAYS", "FIGURES", "Display"]

_EXPERIMENTS = (
    UrnDisplay,
    MdDisplay,
    DisksDisplay,
    DemonDisplay,
    ChemicalDemonDisplay,
    MarkovDisplay,
    MetropolisDisplay,
    LjMcDisplay,
    WangLandauDisplay,
    StmcDisplay,
    PartitionDisplay,
)

DISPLAYS: dict[str, type[Display]] = {
    **{display.experiment.name: display for display in _EXPERIMENTS},
    **{f"figure {name}": figure for name, figure in FIGURES.items()},
}
"""By the words that open each one on the command line."""
