"""A place for a chart or any other picture."""

from __future__ import annotations

from textual_plotext import PlotextPlot

from ..pictures.base import Picture
from ..pictures.chart import Chart
from ..pictures.plotted import Plotted
from .canvas import Canvas


class View(Canvas, PlotextPlot):
    """Unlike a plain PlotextPlot, it builds its figure when the data change, not on each paint."""

    def show_view(self, view: Chart | Picture) -> None:
        self.show(Plotted(view, self.plt) if isinstance(view, Chart) else view)
