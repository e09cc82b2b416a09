"""One explained move."""

from __future__ import annotations

from dataclasses import dataclass

from rich.segment import Segment

from ...core.steps import Step
from ..style import palette
from .base import MARK, Drawing, Line
from .text import Paragraph


@dataclass(frozen=True)
class StepCard:
    step: Step

    def draw(self, width: int, height: int) -> Drawing:
        lines: list[Line] = []
        for word, text in self.step.lines:
            style = palette.TITLE if word == "verdict" else palette.PLAIN
            for number, row in enumerate(Paragraph(text, style).rows(width - 9)):
                lines.append([Segment(f" {'' if number else word:8}", palette.FAINT), *row])
        subject = [] if self.step.subject is None else [[MARK, Segment(" in the picture")]]
        hint = "x shows its start too" if len(lines) > height else "s another  v the plot"
        return Drawing(lines[-height:], "One move", subject, hint)
