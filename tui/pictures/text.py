"""The pictures made of words: headings, rows of keys, messages and explained moves."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style

from ...core.steps import Step
from ..style import palette
from ..style.glyphs import spelled
from .base import MARK, Drawing, Line, item_at, length_of, printable

Keys = Sequence[tuple[str, str]]
STAGE_WIDTH = 7
"""The columns for the word that names each stage of an explained move."""
MIN_TITLE, LONG_STATE, BESIDE_A_TITLE = 20, 40, 12
"""A long title is cut to leave room in a heading for its state and one key."""


@dataclass(frozen=True)
class KeyBar:
    keys: Keys

    def _entries(self, width: int) -> Iterator[tuple[str, Line]]:
        """Each key and what it does, as far as there is room."""
        for key, action in self.keys:
            entry = [Segment(f" {spelled(key)}", palette.KEY), Segment(f" {spelled(action)} ")]
            if length_of(entry) <= width + 1:
                width -= length_of(entry)
                yield key, entry

    def draw(self, width: int, height: int = 1) -> Drawing:
        return Drawing([[part for _, entry in self._entries(width) for part in entry]])

    def key_at(self, column: int, width: int) -> str | None:
        return item_at(column, self._entries(width))


@dataclass(frozen=True)
class Heading:
    title: str
    state: str
    keys: Keys

    def _parts(self, width: int) -> tuple[Line, int, Line]:
        """What is on the left, the room that this leaves, and the keys."""
        title, state = spelled(printable(self.title)), spelled(self.state)
        if (
            cell_len(title + state) + BESIDE_A_TITLE > width
        ):  # The cut stays put as the state grows.
            room, title = max(MIN_TITLE, width - LONG_STATE - BESIDE_A_TITLE), title.split(", ")[0]
            if cell_len(title) > room:
                title = set_cell_size(title, room - len(more := spelled("…"))) + more
        left = [Segment(f" {title} ", palette.KEY + palette.SELECTED), Segment(f" {state} ")]
        room = width - length_of(left)
        return left, room, KeyBar(self.keys).draw(room).lines[0]

    def draw(self, width: int, height: int = 1) -> Drawing:
        left, room, right = self._parts(width)
        return Drawing([[*left, Segment(" " * (room - length_of(right))), *right]])

    def key_at(self, column: int, width: int) -> str | None:
        _, room, right = self._parts(width)
        return KeyBar(self.keys).key_at(column - width + min(room, length_of(right)), room)


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Style = palette.PLAIN
    max_rows: int | None = None

    def rows(self, width: int) -> list[Line]:
        rows = textwrap.wrap(
            printable(spelled(self.text)), max(2, width), max_lines=self.max_rows, placeholder="…"
        )
        return [[Segment(row, self.style)] for row in rows]

    def after(self, lead: Segment, width: int) -> list[Line]:
        """The rows in this width, with a hanging indent that holds `lead`."""
        blank = Segment(" " * lead.cell_length, lead.style)
        rows = self.rows(width - lead.cell_length)
        return [[blank if number else lead, *row] for number, row in enumerate(rows)]

    def draw(self, width: int, height: int = 0) -> Drawing:
        return Drawing(indented(self.rows(width - 1)))


@dataclass(frozen=True)
class Notice:
    """Some quiet words in the place of a picture."""

    title: str
    text: str

    def draw(self, width: int, height: int) -> Drawing:
        rows = Paragraph(self.text, palette.FAINT).rows(width - 4)
        return Drawing(rows, self.title, centred=True)


@dataclass(frozen=True)
class StepCard:
    """One explained move."""

    step: Step

    def draw(self, width: int, height: int) -> Drawing:
        lines: list[Line] = []
        for word, text in self.step.lines:
            style = palette.TITLE if word == "verdict" else palette.PLAIN
            if len(word) > STAGE_WIDTH:  # The name of a user's quantity can be of any length.
                lines.append([Segment(f" {word}", palette.FAINT)])
                word = ""
            lead = Segment(f" {word:{STAGE_WIDTH}} ", palette.FAINT)
            lines += Paragraph(text, style).after(lead, width)
        subject = [] if self.step.subject is None else [[MARK, Segment(" in the picture")]]
        hint = "x shows its start too" if len(lines) > height else "s another  v the plot"
        return Drawing(lines[-height:], "One move", subject, hint)


def indented(lines: list[Line]) -> list[Line]:
    """Indent the lines by one column, to stand clear of a frame or to line up with its inside."""
    return [[Segment(" "), *line] for line in lines]
