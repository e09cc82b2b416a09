"""A curve or two drawn with the arrow keys, point by point."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..pictures.chart import Chart, Layer
from ..style import palette
from .format import LessonStep

POINTS, LEVELS = 9, 16


class Sketch:
    def __init__(self, step: LessonStep, drawn: list[list[float]] | None = None) -> None:
        self._step, self.curve, self.point = step, 0, 0
        self.heights = drawn or [[sum(step.y) / 2] * POINTS for _ in step.curves]
        self._x, self._furthest = np.linspace(step.x[0], step.x[1], POINTS), 0

    def move(self, direction: int) -> None:
        self.point = min(max(self.point + direction, 0), POINTS - 1)

    def lift(self, direction: int) -> None:
        """The points that have not been touched yet follow, as a pen would."""
        (low, high), heights = self._step.y, self.heights[self.curve]
        height = min(max(heights[self.point] + direction * (high - low) / LEVELS, low), high)
        self._furthest = max(self._furthest, self.point)
        end = POINTS if self.point == self._furthest else self.point + 1
        heights[self.point : end] = [height] * (end - self.point)

    def next_curve(self) -> bool:
        """Return False if that was the last."""
        if self.curve + 1 == len(self.heights):
            return False
        self.curve, self.point, self._furthest = self.curve + 1, 0, 0
        return True

    def _layers(self, curves: int) -> list[Layer]:
        x, layers = self._x, []
        for number, heights in enumerate(self.heights[:curves]):
            line = Layer("", "dashes", x, heights, palette.SKETCH)
            name = "" if number else "yours"
            layers += [line, replace(line, name=name, mark="letters", labels=["+"] * POINTS)]
        return layers

    def _framed(self, chart: Chart, layers: list[Layer]) -> Chart:
        (left, right), (low, high) = self._step.x, self._step.y
        return replace(chart, layers=layers, x_limits=(left, right), y_limits=(low, high))

    def being_drawn(self, chart: Chart) -> Chart:
        """The chart's axes, and none of its data."""
        x, y = self._x[self.point], self.heights[self.curve][self.point]
        pen = Layer(
            f"{self._step.curves[self.curve]} at {x:.3g}: {y:.3g}".strip(),
            "letters",
            [x],
            [y],
            palette.TITLE,
            labels=["×"],
        )
        return self._framed(chart, [*self._layers(self.curve + 1), pen])

    def under(self, chart: Chart) -> Chart:
        return self._framed(chart, [*self._layers(len(self.heights)), *chart.layers])
