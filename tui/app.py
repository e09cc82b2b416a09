"""The application."""

from __future__ import annotations

from textual.app import App

from ..core.parameters import Values
from .displays import DISPLAYS
from .screens.experiment import ExperimentScreen
from .screens.home import HomeScreen


class StatmechApp(App[None]):
    TITLE = "statmech"
    ENABLE_COMMAND_PALETTE = False

    def __init__(self, experiment: str | None = None, given: Values | None = None) -> None:
        super().__init__()
        self.theme = "ansi-dark"  # The terminal's own text and background, whichever they are.
        self.animation_level = "none"
        self._first = (DISPLAYS[experiment], given or {}) if experiment else None

    def on_mount(self) -> None:
        self.push_screen(HomeScreen())
        if self._first:
            self.push_screen(ExperimentScreen(*self._first))
