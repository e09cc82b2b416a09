"""Charts drawn by plotext, with the data first reduced to what the characters can show."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from rich.segment import Segment
from textual_plotext import Plot

from .. import palette
from .base import Line
from .chart import Axis, Chart, Layer

MARKERS = {"line": "braille", "dots": "•", "rings": "o", "bars": "█", "pointer": "▲"}
LEGEND = MARKERS | {"line": "⠒⠒"}
_COLOURED_RUN = re.compile(r"\x1b\[38;5;(\d+)m([^\x1b]*)|\x1b\[[\d;]*m|([^\x1b]+)")
_FIRST_COLOUR = 16
"""Layers go through plotext as colour numbers from here on, and get their styles afterwards."""


@dataclass(frozen=True)
class Plotted:
    chart: Chart
    plot: Plot

    def draw(self, width: int, height: int) -> list[Line]:
        if width < 16 or height < 5:
            return [self._title()]
        rows = self._build(width, height - 1).splitlines()
        lines = [self._styled(row) for row in rows]
        # The axis carries its own name, which saves a row.
        name = f" {self.chart.x_name}"
        axis = "".join(segment.text for segment in lines[-2])[: width - len(name)]
        lines[-2] = [Segment(axis, palette.FAINT), Segment(name, palette.TITLE)]
        return [self._title(), *lines]

    def _title(self) -> Line:
        line = [Segment(self.chart.y_name, palette.TITLE)]
        for layer in self.chart.layers:
            if layer.name:
                line.append(Segment(f"  {LEGEND[layer.mark]} {layer.name}", layer.style))
        return line

    def _build(self, width: int, height: int) -> str:
        plot, (across, up) = self.plot, self.chart.axes()
        y_ticks, y_labels = up.ticks(max(3, min(6, height // 2)))
        y_labels = [label.rjust(4) for label in y_labels]
        columns = max(2, width - max(map(len, y_labels)) - 1)
        plot.clear_figure()
        plot.theme("clear")
        plot.plot_size(width, height)
        plot._set_size(width, height)  # pyright: ignore  # as PlotextPlot does, or it is capped
        plot.xaxes(True, False)
        plot.yaxes(True, False)
        plot.xlim(across.low, across.high)
        plot.ylim(up.low, up.high)
        plot.xticks(*across.ticks(max(3, min(9, columns // 7))))
        plot.yticks(y_ticks, y_labels)
        # plotext draws no axes without data; this point lies outside them.
        plot.scatter([2 * across.high - across.low], [up.low], marker=" ")
        for index, layer in enumerate(self.chart.layers):
            self._add(layer, _FIRST_COLOUR + index, across, up, columns)
        return plot.build()

    def _add(self, layer: Layer, colour: int, across: Axis, up: Axis, columns: int) -> None:
        plot, marker = self.plot, MARKERS[layer.mark]
        x, y = _reduced(layer, across, columns)
        if layer.mark == "bars":
            x, y = x[y > up.low], np.minimum(y[y > up.low], up.high)
        if not len(x):
            return
        # plotext walks every pixel of a line, even far outside the axes.
        y = np.clip(y, up.low - (up.high - up.low), up.high + (up.high - up.low))
        if layer.error is not None:
            for centre, value, error in zip(layer.x, layer.y, layer.error, strict=True):
                if across.low <= centre <= across.high and np.isfinite(error):
                    ends = np.clip([value - error, value + error], up.low, up.high).tolist()
                    plot.plot([centre] * 2, ends, marker="│", color=colour)
        if layer.mark == "line":
            plot.plot(x.tolist(), y.tolist(), marker=marker, color=colour)
        else:
            fill = up.low if layer.mark == "bars" else None
            plot.scatter(x.tolist(), y.tolist(), marker=marker, color=colour, fillx=fill)
        for label, left, level in zip(layer.labels, layer.x, layer.y, strict=False):
            rightwards = left < (across.low + across.high) / 2
            shift = (across.high - across.low) / columns * (2 if rightwards else -2)
            side = "left" if rightwards else "right"
            plot.text(label, float(left + shift), float(level), color=colour, alignment=side)

    def _styled(self, row: str) -> Line:
        line = []
        for colour, coloured, plain in _COLOURED_RUN.findall(row):
            if coloured:
                line.append(Segment(coloured, self.chart.layers[int(colour) - _FIRST_COLOUR].style))
            elif plain:
                line.append(Segment(plain, palette.FAINT))
        return line


def _reduced(layer: Layer, across: Axis, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """The visible points, no more of them than there is room for."""
    x, y = layer.finite()
    if layer.mark == "bars":
        return _bar_columns(x, y, across, columns)
    visible = (across.low <= x) & (x <= across.high)
    x, y = x[visible], y[visible]
    # Dots leave gaps, so that the exact curve shows between them.
    most = 2 * columns if layer.mark == "line" else columns // 2
    if len(x) > most and layer.error is None:
        kept = np.rint(np.linspace(0, len(x) - 1, most)).astype(int)
        x, y = x[kept], y[kept]
    return x, y


def _bar_columns(
    x: np.ndarray, y: np.ndarray, across: Axis, columns: int
) -> tuple[np.ndarray, np.ndarray]:
    """One height for each column: the mean of the bars in it, or the bar that it lies under."""
    if not len(x):
        return x, y
    scale = (columns - 1) / (across.high - across.low)
    places = (x - across.low) * scale
    spacing = np.diff(places).min() if len(x) > 1 else 1.0
    reach = min(max(0.5, spacing / 2 - (0.5 if spacing >= 3 else 0)), columns / 8)
    centres = np.arange(columns)
    first, last = np.searchsorted(places, centres - reach), np.searchsorted(places, centres + reach)
    totals, covered = np.concatenate([[0], np.cumsum(y)]), last > first
    heights = (totals[last] - totals[first])[covered] / (last - first)[covered]
    return across.low + centres[covered] / scale, heights
