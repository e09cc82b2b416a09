"""What each experiment shows. A display turns snapshots into pictures; the screen places them."""

from .base import Display
from .metropolis import MetropolisDisplay
from .wang_landau import WangLandauDisplay

DISPLAYS: dict[str, type[Display]] = {
    display.experiment.name: display for display in (WangLandauDisplay, MetropolisDisplay)
}
