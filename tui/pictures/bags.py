"""Two bags of balls."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rich.segment import Segment

from ..style import palette
from .base import Drawing


@dataclass(frozen=True)
class Bags:
    left: int
    right: int

    def draw(self, width: int, height: int) -> Drawing:
        balls, room = self.left + self.right, max(1, height - 2)
        widest = max(1, (min(width, 2 * height) - 6) // 2)
        gap = " " if balls <= room * ((widest + 1) // 2) else ""
        across = (widest + len(gap)) // (1 + len(gap))
        each = math.ceil(balls / (across * room))
        rows = math.ceil(balls / each / across)
        lines = []
        for row in reversed(range(rows)):
            lines.append([])
            for count, style in ((self.left, palette.ESTIMATE), (self.right, palette.FAINT)):
                here = min(across, max(0, round(count / each) - row * across))
                heap = Segment(gap.join("●" * here).ljust(widest), style)
                lines[-1] += [Segment("│", palette.FAINT), heap, Segment("│ ", palette.FAINT)]
        lines.append([Segment(f"└{'─' * widest}┘ " * 2, palette.FAINT)])
        names = (f"left: n = {self.left}", f"right: {self.right}")
        lines.append([Segment(name.center(widest + 3), palette.TITLE) for name in names])
        key = f"● is {each} balls" if each > 1 else ""
        return Drawing(lines, f"{balls} balls", remark=key, centred=True)
