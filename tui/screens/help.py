"""Help for an experiment, built from its real bindings and declarations."""

from __future__ import annotations

from collections.abc import Sequence

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import Screen
from textual.widgets import Static

from .. import palette
from ..displays import Display
from ..glyphs import spelled
from ..pictures.text import Heading
from ..widgets.canvas import Canvas


class HelpScreen(Screen[None]):
    DEFAULT_CSS = """
    HelpScreen Canvas { height: 1; }
    HelpScreen Static { margin: 1 1 0 1; max-width: 110; }
    """
    BINDINGS = [Binding("escape,question_mark", "app.pop_screen"), Binding("q", "app.quit")]

    def __init__(self, display_type: type[Display], keys: Sequence[Binding]) -> None:
        super().__init__()
        self._display_type, self._keys = display_type, keys

    def compose(self) -> ComposeResult:
        heading = Canvas()
        heading.picture = Heading(
            self._display_type.title(), "help", [("↑↓", "scroll"), ("esc", "back")]
        )
        yield heading
        with VerticalScroll():
            yield Static(
                Text(spelled(f"{self._display_type.question()} {self._display_type.about}"))
            )
            yield Static(self._key_table())
            yield Static(self._parameter_table())

    def _key_table(self) -> Table:
        cells = [
            (Text(spelled(key.key_display or key.key), palette.KEY), Text(spelled(key.tooltip)))
            for key in self._keys
            if key.tooltip
        ]
        half = (len(cells) + 1) // 2
        table = Table.grid(padding=(0, 2))
        for left, right in zip(cells[:half], [*cells[half:], ()], strict=False):
            table.add_row(*left, *right)
        return table

    def _parameter_table(self) -> Table:
        table = Table.grid(padding=(0, 2))
        for parameter in self._display_type.experiment.declared:
            effect = "live" if parameter.live else "restarts"
            limits = Text(f" ({parameter.accepts}; {effect})", palette.FAINT)
            table.add_row(
                Text(parameter.label, palette.TITLE), Text(spelled(parameter.explanation)) + limits
            )
        return table
