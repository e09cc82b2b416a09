"""A screen that is a list to choose from."""

from __future__ import annotations

from collections.abc import Iterator
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from .. import palette
from ..glyphs import spelled
from ..pictures.text import Heading, KeyBar, Keys, Paragraph
from ..settings import Settings
from ..widgets.canvas import Canvas


def option(title: str, description: str, key: str) -> Option:
    return Option(Text.assemble((f"{title:20}", palette.TITLE), spelled(description)), key)


class Menu(Screen[None]):
    DEFAULT_CSS = """
    Menu Canvas { height: 1; }
    Menu #advice { height: 2; margin-left: 1; }
    Menu OptionList { height: 1fr; max-height: 100%; margin-left: 1; text-wrap: nowrap; }
    Menu OptionList:focus > .option-list--option-highlighted {
        color: $foreground; background: $background; text-style: reverse;
    }
    """
    BINDINGS = [Binding("q", "app.quit")]
    heading: ClassVar[tuple[str, str]]
    advice: ClassVar[str]
    keys: ClassVar[Keys]

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.settings = settings

    def options(self) -> Iterator[Option | None]:
        """None draws a line between two groups."""
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield Canvas(Heading(*self.heading, []))
        yield Canvas(Paragraph(self.advice, palette.WARNING), id="advice")
        yield OptionList(compact=True)
        yield Canvas(KeyBar(self.keys))

    def advise(self, text: str) -> None:
        self.query_one("#advice", Canvas).show(Paragraph(text, palette.ERROR))

    def on_screen_resume(self) -> None:
        if self.is_active:
            choices = self.query_one(OptionList)
            chosen = choices.highlighted_option.id if choices.highlighted_option else None
            keys = [each.id for each in choices.set_options(self.options()).options]
            choices.highlighted = keys.index(chosen) if chosen in keys else 0
