"""What any screen shows while its run averages over samples of the disorder."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from ...core.experiments.disorder import DISORDER_SAMPLES
from ...core.parameters import Values
from ...core.results import Table
from ..pictures.base import Picture
from ..pictures.chart import Chart, Layer, exact_line
from ..pictures.readout import Readout
from ..pictures.sparklines import Spark
from ..style import palette
from .base import Display, Views
from .lattice.magnetic import OWN

SECONDS_A_SAMPLE = 2
FEW_SAMPLES = 10


def _of_the_sample(snapshot: Any) -> Any:
    """The snapshot that the sample under way would give as a run of its own."""
    averaged = snapshot.averaged
    return replace(snapshot, status=averaged.status, estimates=averaged.estimates)


def _means(table: Table, name: str, count: int) -> list[Layer]:
    x, exact = table["temperature"], table.get(f"{name}_exact", np.nan)
    means = Layer(f"mean of {count:,}", "dots", x, table[name], error=table.get(f"{name}_error"))
    return [exact_line(x, exact), means] if np.isfinite(exact).any() else [means]


class Averaging(Display[Any]):
    """Listed before a display's class. The results, and the plots against T, are the means so far.
    All else belongs to the sample under way, and says so."""

    def views(self, parameters: Values) -> Views[Any]:
        views = super().views(parameters).items()  # pyright: ignore[reportAbstractUsage]
        labelled = {name: partial(self._labelled, name, view) for name, view in views}
        return {"samples": self._samples} | labelled

    def _labelled(self, name: str, view: Callable[[Any], Any], snapshot: Any) -> Chart | Picture:
        if name == "results":
            return view(snapshot)
        chart, averaged = view(_of_the_sample(snapshot)), snapshot.averaged
        if not isinstance(chart, Chart):
            return chart
        # A plot of |M| or χ shows those of the order parameter if that has a pattern.
        column = next((x for x, label in OWN.items() if label == chart.y_name), name)
        if chart.x_name == "T" and column in (table := averaged.tables.get("thermodynamics", {})):
            return replace(chart, layers=_means(table, column, averaged.finished))
        if name == "overlap_distribution" and averaged.finished:  # It draws the mean itself.
            return chart
        return replace(chart, y_name=f"{chart.y_name}, sample {averaged.number:,}")

    def _samples(self, snapshot: Any) -> Chart:
        """The first result of each sample, and their mean so far."""
        name: str = next(iter(snapshot.estimates))
        values = snapshot.averaged.samples.get(name, np.zeros(0))
        numbers = np.arange(1, len(values) + 1)
        layers = [
            Layer("mean so far", "line", numbers, values.cumsum() / numbers, palette.THIRD),
            Layer("each sample", "dots", numbers, values),
        ]
        label, absent = self.labels.get(name) or name, "No sample has finished yet."
        return Chart(label, "sample", layers, (0, max(5, len(values))), absent=absent)

    def _headed(self, readout: Readout, snapshot: Any) -> Readout:
        averaged = snapshot.averaged
        done, seed = averaged.finished, averaged.status.parameters["disorder_seed"]
        number = [("sample", f"{averaged.number:,} of {averaged.count:,}"), ("seed", str(seed))]
        return replace(
            readout,
            title=f"mean of {done:,} sample{'s' * (done != 1)}",
            facts=[number, *readout.facts[1:]],
            error_bars=True,
            remark="error bars need two samples" * (done < 2),
            has_rough_bars=done < FEW_SAMPLES,
        )

    def readout(self, snapshot: Any) -> Readout:
        return self._headed(super().readout(snapshot), snapshot)

    def whole_readout(self, snapshot: Any) -> Readout:
        return self._headed(super().whole_readout(snapshot), snapshot)

    def sparks(self, snapshot: Any) -> list[Spark]:
        return super().sparks(_of_the_sample(snapshot))

    def prompt(self, snapshot: Any) -> str:
        return super().prompt(_of_the_sample(snapshot))

    def gist(self, parameters: Values) -> str:
        return "Each sample of the disorder is run in turn, and the results are their means."

    def later_pace(self, snapshot: Any) -> float | None:
        budget = snapshot.status.parameters[self.experiment.time_unit]
        return budget / SECONDS_A_SAMPLE if budget else np.inf


@cache
def _averaging(display: type[Display]) -> type[Display]:
    return type(display.__name__, (Averaging, display), {})


def display_for(display: type[Display], parameters: Values) -> type[Display]:
    """The class that shows a run with these parameters."""
    # A search for a transition has another kind of parameter by that name, and averages by itself.
    is_repeated = any(isinstance(x, type(DISORDER_SAMPLES)) for x in display.experiment.declared)
    is_average = is_repeated and DISORDER_SAMPLES.in_force(parameters) > 1
    return _averaging(display) if is_average else display.of(parameters)
