"""The list of experiments."""

from __future__ import annotations

import time
from collections.abc import Iterator

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from ...core.checkpoint import Checkpoint
from .. import autosaves, palette
from ..displays import DISPLAYS, FIGURES, display_of
from ..glyphs import spelled
from ..numbers import abbreviated
from ..pictures.text import Heading, KeyBar
from ..settings import Settings
from ..widgets.canvas import Canvas
from .experiment import ExperimentScreen


class HomeScreen(Screen[None]):
    DEFAULT_CSS = """
    HomeScreen Canvas { height: 1; }
    HomeScreen OptionList { height: 1fr; max-height: 100%; margin: 1 0 0 1; text-wrap: nowrap; }
    HomeScreen OptionList:focus > .option-list--option-highlighted {
        color: $foreground; background: $background; text-style: reverse;
    }
    """
    BINDINGS = [Binding("q", "app.quit")]

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self._saved: dict[str, Checkpoint] = {}

    def compose(self) -> ComposeResult:
        heading, keys = Canvas(), Canvas()
        heading.picture = Heading("statmech", "a statistical-physics laboratory", [])
        keys.picture = KeyBar([("↑↓", "choose"), ("enter", "run"), ("q", "quit")])
        yield heading
        yield OptionList(compact=True)
        yield keys

    def on_screen_resume(self) -> None:
        if not self.is_active:
            return
        choices, options = self.query_one(OptionList), list(self._options())
        if [each.id for each in options if each] != [each.id for each in choices.options]:
            choices.set_options(options).highlighted = 0

    def _options(self) -> Iterator[Option | None]:
        self._saved = {}
        for saved_at, saved in autosaves.offered():
            self._saved[saved.path.name] = saved
            length = f"{abbreviated(saved.time)} {saved.experiment.time_unit}"
            when = time.strftime("%d %b %H:%M", time.localtime(saved_at))
            yield _option(
                "Go on with",
                f"{display_of(saved).title()}, {length}, saved {when}",
                saved.path.name,
            )
        for name, display in DISPLAYS.items():
            if display is next(iter(FIGURES.values())) or (
                self._saved and name == next(iter(DISPLAYS))
            ):
                yield None
            yield _option(display.title(), display.question(), name)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if saved := self._saved.get(str(event.option_id)):
            screen = ExperimentScreen(display_of(saved), self._settings, autosaves.take_up(saved))
        else:
            screen = ExperimentScreen(DISPLAYS[str(event.option_id)], self._settings, {})
        self.app.push_screen(screen)


def _option(title: str, description: str, key: str) -> Option:
    return Option(Text.assemble((f"{title:20}", palette.TITLE), spelled(description)), key)
