"""What a picture is: something that draws itself as lines of text in a given room."""

from __future__ import annotations

from typing import Protocol

from rich.segment import Segment

from .. import palette

Line = list[Segment]


class Picture(Protocol):
    def draw(self, width: int, height: int) -> list[Line]: ...


MARK = Segment("◆", palette.ERROR)


def with_mark(lines: list[Line], column: int, row: int) -> list[Line]:
    """The lines with one character replaced by the mark of the spin or particle being moved."""
    if 0 <= row < len(lines) and 0 <= column < (length := Segment.get_line_length(lines[row])):
        before, _, after = [*Segment.divide(lines[row], [column, column + 1, length]), [], []][:3]
        lines[row] = [*before, MARK, *after]
    return lines
