"""What a picture is: something that draws itself as lines of text in a given room."""

from __future__ import annotations

from typing import Protocol

from rich.segment import Segment

Line = list[Segment]


class Picture(Protocol):
    def draw(self, width: int, height: int) -> list[Line]: ...
