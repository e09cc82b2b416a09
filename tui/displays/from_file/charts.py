"""The plots of one measured name or event."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.experiments.from_file import Quantity
from ....core.results import Table
from ...pictures.chart import Chart, Layer, over_time
from ...style import palette
from ...style.numbers import short
from ..base import log10

DECADES, MIN_POINTS, MIN_RISE, MAX_SCATTER = 1.5, 8, 0.15, 0.06
"""A power law holds over the last DECADES of a longer run. Its logarithm changes by MIN_RISE
there, and scatters about a straight line by less than MAX_SCATTER of that change."""
MAX_BEND = 0.04
"""The largest root-mean-square distance of a histogram's logarithm from its straight part."""


def _clock(table: Table) -> str:
    return "time" if "time" in table else "steps"


def time_plot(label: str, quantity: Quantity, exact: float | None, *, is_whole: bool) -> Chart:
    """What keeps growing is always shown from its start. Each event is a point of its own."""
    trace = quantity.trace.whole if is_whole or quantity.is_drifting else quantity.trace
    chart = over_time(label, _clock(trace), trace[_clock(trace)], trace["value"], exact)
    values, *mean = chart.layers
    values = replace(values, mark="dots") if quantity.is_event else values
    return replace(chart, layers=[values, *mean])


def straight_part(x: np.ndarray, y: np.ndarray) -> Layer | None:
    """The line through the widest straight stretch of a histogram on logarithmic axes, if any.
    Where that stretch ends is a matter of taste, so the slope is rough."""
    first, last = np.triu_indices(len(x), MIN_POINTS - 1)
    sums = np.cumsum(np.pad([x, y, x * x, x * y, y * y], ((0, 0), (1, 0))), axis=1)
    mean_x, mean_y, xx, xy, yy = (sums[:, last + 1] - sums[:, first]) / (last + 1 - first)
    slopes = (xy - mean_x * mean_y) / (xx - mean_x**2)
    scatter = yy - mean_y**2 - slopes * (xy - mean_x * mean_y)
    widths = (x[last] - x[first]) * (scatter <= MAX_BEND**2)
    if widths.max(initial=0) < DECADES:
        return None
    best = widths.argmax()
    ends = x[[first[best], last[best]]]
    line = mean_y[best] + slopes[best] * (ends - mean_x[best])
    return Layer(f"rough slope {slopes[best]:z.1f}", "dashes", ends, line, palette.THIRD)


def histogram(label: str, quantity: Quantity, exact: float | None) -> Chart:
    bars = quantity.distribution
    if quantity.is_drifting:
        absent = f"No histogram is drawn while {label} keeps growing or drifting."
        return Chart("probability", label, [], absent=absent)
    if bars.is_logarithmic:
        dots = Layer("", "dots", log10(bars.places), log10(bars.density))
        layers = [dots, *filter(None, [straight_part(*dots.finite())])]
        return Chart("probability density", label, layers, log_x=True, log_y=True)
    heights = bars.probability if bars.is_discrete else bars.density
    layers = [Layer("", "bars", bars.places, heights)]
    if exact is not None and len(heights):
        layers.append(Layer("exact mean", "dashes", [exact] * 2, [0, heights.max()], palette.EXACT))
    return Chart(
        "probability" + " density" * (not bars.is_discrete), label, layers, (None, None), (0, None)
    )


def _logarithms(quantity: Quantity) -> tuple[np.ndarray, np.ndarray]:
    trace = quantity.log_trace
    return Layer("", "dots", log10(trace[_clock(trace)]), log10(trace["value"])).finite()


def power_law(quantity: Quantity) -> Layer | None:
    """The straight line of a growing quantity on logarithmic axes, if it has one."""
    x, y = _logarithms(quantity)
    if not (quantity.is_drifting and len(x) and np.ptp(x) >= DECADES + 0.4):
        return None
    x, y = (each[x >= x[-1] - DECADES] for each in (x, y))
    if len(np.unique(x)) < MIN_POINTS:
        return None
    slope, level = np.polyfit(x, y, 1)
    rise, line = abs(slope) * DECADES, level + slope * x
    if rise < MIN_RISE or np.std(y - line) > MAX_SCATTER * rise:
        return None
    return Layer(f"slope {short(slope, 2)}", "dashes", x[[0, -1]], line[[0, -1]], palette.THIRD)


def log_log_plot(label: str, quantity: Quantity) -> Chart:
    points = [Layer("", "dots", *_logarithms(quantity))] * quantity.is_drifting
    layers = [*points, *filter(None, [power_law(quantity)])]
    absent = f"This plot is drawn only while {label} is positive and keeps growing or falling."
    clock = _clock(quantity.log_trace)
    return Chart(label, clock, layers, log_x=True, log_y=True, whole_decades=False, absent=absent)
