"""A page to read, over the screen that it belongs to."""

from __future__ import annotations

from collections.abc import Sequence

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import Screen
from textual.widgets import Static

from ...core.parameters import Parameter
from ..displays import Display
from ..pictures.text import Heading, Keys
from ..style import palette
from ..style.glyphs import spelled
from ..widgets.canvas import Canvas


class Page(Screen[None]):
    DEFAULT_CSS = """
    Page VerticalScroll { scrollbar-size-vertical: 1; }
    Page Canvas { height: 1; }
    Page Static { margin: 1 0 0 1; max-width: 110; }
    """
    BINDINGS = [Binding("escape,question_mark,c", "app.pop_screen"), Binding("q", "app.quit")]

    def __init__(self, title: str, kind: str, *sections: RenderableType, keys: Keys = ()) -> None:
        super().__init__()
        self._heading, self._sections = (
            Heading(title, kind, [*keys, ("↑↓", "scroll"), ("esc", "back")]),
            sections,
        )

    def compose(self) -> ComposeResult:
        yield Canvas(self._heading)
        yield VerticalScroll(*map(Static, self._sections))


def help_page(
    display: type[Display], declared: Sequence[Parameter], keys: Sequence[Binding]
) -> Page:
    """Built from the real bindings and declarations."""
    cells = [
        (Text(spelled(key.key_display or key.key), palette.KEY), Text(spelled(key.tooltip)))
        for key in keys
        if key.tooltip
    ]
    key_table, half = Table.grid(padding=(0, 2)), (len(cells) + 1) // 2
    for left, right in zip(cells[:half], [*cells[half:], ()], strict=False):
        key_table.add_row(*left, *right)
    parameters = Table.grid(padding=(0, 2))
    for each in declared:
        limits = Text(f" ({each.accepts}; {'live' if each.live else 'restarts'})", palette.FAINT)
        parameters.add_row(
            Text(each.label, palette.TITLE), Text(spelled(each.explanation)) + limits
        )
    about = Text(spelled(f"{display.question()} {display.about}"))
    return Page(display.title(), "help", about, key_table, parameters)
