"""The one-line field in which a parameter's value is typed."""

from __future__ import annotations

from textual.binding import Binding
from textual.geometry import Region
from textual.widgets import Input

from ...core.parameters import Parameter
from .dashboard import place


class ValueEntry(Input):
    DEFAULT_CSS = """
    ValueEntry { position: absolute; display: none; text-style: bold underline; }
    """
    BINDINGS = [Binding("escape", "close", "cancel")]

    def __init__(self) -> None:
        super().__init__(compact=True, max_length=2000)
        self.cursor_blink = False

    def open(self, parameter: Parameter, row: Region) -> None:
        self.value = ""
        self.placeholder = f" {parameter.label}: {parameter.accepts} (enter sets, esc cancels)"
        place(self, row)
        self.focus()

    def action_close(self) -> None:
        self.display = False
        self.blur()

    def on_blur(self) -> None:
        self.display = False
