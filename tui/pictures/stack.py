"""Pictures one above the other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .base import Line, Picture


@dataclass(frozen=True)
class Stack:
    parts: Sequence[tuple[Picture, int]]
    """Each picture with its share of the height."""

    def draw(self, width: int, height: int) -> list[Line]:
        lines, shares = [], sum(share for _, share in self.parts)
        for picture, share in self.parts:
            rows = max(2, height * share // shares)
            lines += (picture.draw(width, rows) + [[]] * rows)[:rows]
        return lines
