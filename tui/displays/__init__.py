"""What each experiment shows. A display turns snapshots into pictures; the screen places them."""

from importlib import import_module

from ...core.experiments import BY_NAME
from ...core.storage.checkpoint import Checkpoint
from .base import Display
from .figures import FIGURES

__all__ = ["DISPLAYS", "FIGURES", "Display", "display_of"]


def _display_named(name: str) -> type[Display]:
    """The display of `wang-landau` is the one that `wang_landau.py` defines, and so on."""
    module = import_module(f"{__name__}.{name.replace('-', '_')}")
    (display,) = (
        each
        for each in vars(module).values()
        if isinstance(each, type) and vars(each).get("experiment") is BY_NAME[name]
    )
    return display


DISPLAYS: dict[str, type[Display]] = {
    display.key(): display for display in (*map(_display_named, BY_NAME), *FIGURES.values())
}


def display_of(saved: Checkpoint) -> type[Display]:
    """The screen that the run was on, or else its experiment's own."""
    fitting = [each for each in DISPLAYS.values() if each.experiment is saved.experiment]
    return next((each for each in fitting if each.key() == saved.notes.get("screen")), fitting[0])
