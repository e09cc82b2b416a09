"""A screen that is a list to choose from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

from rich.style import Style
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen

from ..pictures.menu import Entry, MenuBoard
from ..pictures.text import Heading, KeyBar, Keys, Paragraph
from ..running.settings import Settings
from ..style import palette
from ..widgets.canvas import Canvas
from .key_clicks import press_key_under


class Menu(Screen[None]):
    """A subclass supplies the entries, and opens the one that is chosen."""

    DEFAULT_CSS = """
    Menu Canvas { height: 1; }
    Menu #board { height: 1fr; }
    Menu #complaint { display: none; }
    """
    BINDINGS = [
        Binding("up", "move(-1)"),
        Binding("down", "move(1)"),
        Binding("left", "cross(-1)"),
        Binding("right,tab", "cross(1)"),
        Binding("home,pageup", "jump(0)"),
        Binding("end,pagedown", "jump(-1)"),
        Binding("enter", "open"),
        Binding("q", "app.quit"),
    ]
    heading: ClassVar[tuple[str, str]]
    keys: ClassVar[Keys]
    columns: ClassVar[int] = 1

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.settings = settings
        self.board = MenuBoard([], 0, self.columns)
        self._canvas, self._complaint = Canvas(id="board"), Canvas(id="complaint")

    def entries(self) -> Iterator[Entry]:
        raise NotImplementedError

    def open(self, key: str) -> None:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        heading, keys = Canvas(Heading(*self.heading, [])), Canvas(KeyBar(self.keys))
        yield from (heading, self._canvas, self._complaint, keys)

    def tell(self, text: str, style: Style) -> None:
        said = Paragraph(text, style)
        self._complaint.display = True
        self._complaint.styles.height = max(2, len(said.draw(self.size.width).lines))
        self._complaint.show(said)

    def complain(self, text: str) -> None:
        self.tell(text, palette.ERROR)

    def on_screen_resume(self) -> None:
        if self.is_active:
            earlier = self.board.entries[self.board.chosen].key if self.board.entries else None
            entries = list(self.entries())
            keys = [each.key for each in entries]
            self.board = replace(self.board, entries=entries)
            self.action_jump(keys.index(earlier) if earlier in keys else 0)

    def action_jump(self, index: int) -> None:
        self.board = replace(self.board, chosen=index % len(self.board.entries))
        self._canvas.show(self.board)

    def action_move(self, direction: int) -> None:
        self.action_jump(self.board.chosen + direction)

    def action_cross(self, direction: int) -> None:
        self.action_jump(self.board.beside(direction, *self._canvas.size))

    def action_open(self) -> None:
        self._complaint.display = False
        self.open(self.board.entries[self.board.chosen].key)

    def on_click(self, event: events.Click) -> None:
        """The first click on an entry shows what it is, and the second opens it."""
        if press_key_under(event, self):
            return
        place = event.screen_offset - self._canvas.region.offset
        index = self.board.entry_at(*place, *self._canvas.size)
        if index == self.board.chosen:
            self.action_open()
        elif index is not None:
            self.action_jump(index)

    def on_mouse_scroll_up(self) -> None:
        self.action_move(-1)

    def on_mouse_scroll_down(self) -> None:
        self.action_move(1)
