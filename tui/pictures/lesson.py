"""The lesson panel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from rich.segment import Segment

from ..style import palette
from .base import Drawing, Line
from .text import Paragraph, indented


@dataclass(frozen=True)
class LessonPanel:
    title: str
    paragraphs: Sequence[Paragraph]
    choices: Sequence[str] = ()
    chosen: int = 0
    scroll: int = 0

    def body(self, width: int) -> list[tuple[Line, int | None]]:
        """All its rows, each with the number of the choice that it belongs to, if any."""
        rows: list[tuple[Line, int | None]] = [
            (line, None) for paragraph in self.paragraphs for line in paragraph.rows(width - 2)
        ]
        for index, choice in enumerate(self.choices):
            style = palette.SELECTED if index == self.chosen else palette.PLAIN
            for row, text in enumerate(Paragraph(choice, style).rows(width - 6)):
                lead = "" if row else f"{'▸' if index == self.chosen else ' '}{index + 1}"
                rows.append(([Segment(lead.ljust(4), style), *text], index))
        return rows

    def _from_top(self, width: int, height: int) -> list[tuple[Line, int | None]]:
        """Scrolled far enough to include the chosen answer."""
        rows = self.body(width)
        ends = (row + 1 for row, (_, choice) in enumerate(rows) if choice == self.chosen)
        needed = max(ends, default=0) if self.chosen else 0
        return rows[max(0, min(self.scroll, len(rows) - height), needed - height) :]

    def choice_at(self, row: int, width: int, height: int) -> int | None:
        rows = self._from_top(width, height)[:height]
        return rows[row][1] if 0 <= row < len(rows) else None

    def draw(self, width: int, height: int) -> Drawing:
        lines = [line for line, _ in self._from_top(width, height)]
        more = [[Segment(" page down for more ", palette.SELECTED)]] * (len(lines) > height)
        return Drawing(indented(lines[:height]), self.title, more)
