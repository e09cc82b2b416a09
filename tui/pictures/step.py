"""One explained move."""

from __future__ import annotations

from dataclasses import dataclass

from rich.segment import Segment

from ...core.steps import Step
from ..style import palette
from .base import MARK, Drawing


@dataclass(frozen=True)
class StepCard:
    step: Step

    def draw(self, width: int, height: int) -> Drawing:
        lines = [
            [
                Segment(f" {word:8}", palette.FAINT),
                Segment(text, palette.TITLE if word == "verdict" else None),
            ]
            for word, text in self.step.lines
        ]
        subject = [] if self.step.subject is None else [[MARK, Segment(" in the picture")]]
        return Drawing(lines[-height:], "One move", subject, "s another  v the plot")
