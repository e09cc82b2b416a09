"""The list of experiments."""

from __future__ import annotations

from collections.abc import Iterator

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from .. import palette
from ..displays import DISPLAYS, FIGURES
from ..pictures.text import Heading, KeyBar
from ..widgets.canvas import Canvas
from .experiment import ExperimentScreen


class HomeScreen(Screen[None]):
    DEFAULT_CSS = """
    HomeScreen Canvas { height: 1; }
    HomeScreen OptionList { height: 1fr; max-height: 100%; margin: 1 0 0 1; }
    """
    BINDINGS = [Binding("q", "app.quit")]

    def compose(self) -> ComposeResult:
        heading, keys = Canvas(), Canvas()
        heading.picture = Heading("statmech", "a statistical-physics laboratory", [])
        keys.picture = KeyBar([("↑↓", "choose"), ("enter", "run"), ("q", "quit")])
        yield heading
        yield OptionList(*_options(), compact=True)
        yield keys

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.app.push_screen(ExperimentScreen(DISPLAYS[str(event.option_id)], {}))


def _options() -> Iterator[Option | None]:
    for name, display in DISPLAYS.items():
        if display is next(iter(FIGURES.values())):
            yield None
        yield Option(
            Text.assemble((f"{display.title():20}", palette.TITLE), display.question()), name
        )
