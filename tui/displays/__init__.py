"""What each experiment shows. A display turns snapshots into pictures; the screen places them."""

from .base import Display
from .figures import FIGURES
from .markov import MarkovDisplay
from .metropolis import MetropolisDisplay
from .partition import PartitionDisplay
from .stmc import StmcDisplay
from .wang_landau import WangLandauDisplay

__all__ = ["DISPLAYS", "FIGURES", "Display"]

_EXPERIMENTS = (MarkovDisplay, MetropolisDisplay, WangLandauDisplay, StmcDisplay, PartitionDisplay)

DISPLAYS: dict[str, type[Display]] = {
    **{display.experiment.name: display for display in _EXPERIMENTS},
    **{f"figure {name}": figure for name, figure in FIGURES.items()},
}
"""By the words that open each one on the command line."""
