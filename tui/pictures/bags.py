"""Two bags of balls."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rich.segment import Segment

from ..style import palette
from .base import Drawing

BALLS = (("⢠⣶⡄ ", "⠘⠿⠃ "), ("● ",), ("●",))
"""Their rows of characters, largest first."""
NARROWEST_BAG = 13


@dataclass(frozen=True)
class Bags:
    left: int
    right: int

    def draw(self, width: int, height: int) -> Drawing:
        balls, room = self.left + self.right, max(1, height - 2)
        inside = max(1, (min(width, 2 * height + 8) - 5) // 2)

        def holds(ball: tuple[str, ...]) -> int:
            return (inside + 1) // len(ball[0]) * (room // len(ball))

        ball = next((each for each in BALLS if holds(each) >= balls), BALLS[-1])
        # A bag is no wider than all the balls need, which leaves the rest to the plots.
        needed = math.ceil(balls / (room // len(ball))) * len(ball[0])
        inside = min(inside, max(needed, NARROWEST_BAG))
        across = min(inside, (inside + 1) // len(ball[0]))
        each = math.ceil(balls / (across * (room // len(ball))))
        wall, lines = Segment("│", palette.FAINT), []
        for row in reversed(range(math.ceil(balls / each / across))):
            for part in ball:
                left, right = (
                    (part * min(across, round(count / each) - row * across)).ljust(inside)[:inside]
                    for count in (self.left, self.right)
                )
                heaps = Segment(left, palette.ESTIMATE), Segment(right, palette.FAINT)
                lines.append([wall, heaps[0], wall, Segment(" "), wall, heaps[1], wall])
        lines.append([Segment(" ".join([f"└{'─' * inside}┘"] * 2), palette.FAINT)])
        names = (f"left: n = {self.left}", f"right: {self.right}")
        named = " ".join(name.center(inside + 2) for name in names)
        lines.append([Segment(named, palette.TITLE)])
        key = f"● is {each} balls" if each > 1 else ""
        return Drawing(lines, f"{balls} balls", remark=key, centred=True)
