"""Whether a series of unknown nature has a mean at all, and that mean with its error.

A series drifts if there is clear evidence of a trend that lasts to its end. Its mean then describes
nothing. One that only wanders may be a random walk or a slow level, which no run can tell apart.
It keeps its mean, but an error bar might be false.
"""

from __future__ import annotations

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ..results import Estimate
from .errors import (
    ALWAYS_DROPPED,
    ENOUGH_INDEPENDENT,
    MIN_BLOCKS,
    equilibration_length,
    rare_events,
    variance_of_mean,
)

MIN_SETTLED = 20
"""A random walk hardly ever seems to have as many independent samples as this."""
MIN_AFTER_LONG_APPROACH = 150
TREND, LASTING_TREND, CLEAR_TREND = 4, 2.5, 12
"""The standard errors by which a slope must differ from 0: overall, and then in the later half.
The last takes the place of the second if few independent samples stand behind that error."""
STEADY, STRETCHES = 6, 16
"""The standard errors by which the mean change from one stretch to the next must differ from 0."""
CHANGE_OF_SCALE = 6
"""The factor by which the size of the fluctuations must change, to show that the past differs."""
MIN_MONOTONIC = 7
"""Fewer changes than this may all go one way by chance."""
ROUNDING = 1e-12


class Doubt(Enum):
    """What stands in the way of a sound error bar."""

    NONE = auto()
    EMPTY = auto()
    CONSTANT = auto()
    DRIFTING = auto()
    TOO_SHORT = auto()
    SHORT = auto()
    RARE_EVENTS = auto()


class Mean(NamedTuple):
    """A time average. A series that drifts has none."""

    estimate: Estimate
    doubt: Doubt
    dropped: int
    """The number of blocks that were left out as the approach to equilibrium."""


def time_average(sums: np.ndarray, weights: np.ndarray) -> Mean:
    """Estimate Σwx/Σw from the sums of wx and of w over successive blocks."""
    count, half = len(sums), len(sums) // 2
    if not count or not np.isfinite(means := sums / weights).all():
        return Mean(Estimate(None), Doubt.EMPTY, 0)
    centre = sums[half:].sum() / weights[half:].sum()
    dropped = max(int(ALWAYS_DROPPED * count), equilibration_length(sums - centre * weights))

    def over(start: int) -> tuple[float, np.ndarray, float]:
        """The mean, the linearised deviations from it, and the unit of those."""
        mean = float(sums[start:].sum() / weights[start:].sum())
        deviations = (sums[start:] - mean * weights[start:]) / weights[start:].mean()
        unit = float(np.abs(deviations).max()) or 1.0  # Their squares might overflow.
        return mean, deviations / unit, unit

    mean, series, unit = over(dropped)
    if np.ptp(means[dropped:]) <= ROUNDING * abs(mean):
        return Mean(Estimate(mean), Doubt.CONSTANT if count > 1 else Doubt.TOO_SHORT, dropped)
    drifting = Mean(Estimate(None), Doubt.DRIFTING, dropped)
    if _is_monotonic(means) or (count >= STRETCHES and _moves_steadily(means)):
        return drifting
    if len(series) < MIN_BLOCKS:
        return Mean(Estimate(mean), Doubt.TOO_SHORT, dropped)
    if _narrows(means):
        return drifting
    slope, error, _ = _trend(series, dropped)
    slope, error, may_last = unit * slope, unit * error, False
    if abs(slope) > TREND * error:
        dropped, (mean, series, unit) = half, over(half)
        if not series.any():
            return Mean(Estimate(mean), Doubt.CONSTANT, dropped)
        later, error, scattered = _trend(series, dropped)
        later, error = unit * later * np.sign(slope), unit * error
        # The error of a slope means little if the series wanders slowly about it.
        if later > (LASTING_TREND if scattered >= MIN_SETTLED else CLEAR_TREND) * error:
            return drifting
        may_last = later + LASTING_TREND * error > abs(slope) or later > LASTING_TREND * error
    variance = variance_of_mean(series)
    independent = series.var() / variance
    may_last |= independent < min(ENOUGH_INDEPENDENT, len(series) / 4) and _spreads(means)
    # A long approach to equilibrium hints at a slow mode, which the fluctuations may hide.
    if may_last or independent < (MIN_AFTER_LONG_APPROACH if 3 * dropped > count else MIN_SETTLED):
        return Mean(Estimate(mean), Doubt.TOO_SHORT, dropped)
    doubt = Doubt.NONE
    if independent < (MIN_AFTER_LONG_APPROACH if 5 * dropped > count else ENOUGH_INDEPENDENT):
        doubt = Doubt.SHORT
    elif rare_events(series, independent) < ENOUGH_INDEPENDENT:
        doubt = Doubt.RARE_EVENTS
    return Mean(Estimate.of(mean, unit * math.sqrt(variance)), doubt, dropped)


def _is_monotonic(series: np.ndarray) -> bool:
    changes = np.diff(series)
    changes = changes[changes != 0]
    return len(changes) >= MIN_MONOTONIC and bool(changes.min() > 0 or changes.max() < 0)


def _trend(series: np.ndarray, start: int) -> tuple[float, float, float]:
    """The slope against ln t, in which a power of the time shows best, its standard error, and the
    number of independent samples in the scatter about it."""
    time = np.log(start + np.arange(0.5, len(series)))
    time -= time.mean()
    slope = (time * series).sum() / (time * time).sum()
    variance = variance_of_mean(scatter := series - slope * time)
    return slope, math.sqrt(variance) / time.std(), scatter.var() / (variance or 1)


def _moves_steadily(series: np.ndarray) -> bool:
    """Whether it goes one way to its end, in proportion to t, to ln t or to a power of t."""
    series, count = series / np.abs(series).max(), len(series)

    def levels(edges: np.ndarray) -> np.ndarray:
        edges = np.unique(edges.round().astype(int))
        return np.add.reduceat(series, edges[:-1]) / np.diff(edges)

    def is_steady(changes: np.ndarray) -> bool:
        mean, lately = changes.mean(), changes[-len(changes) // 4 :].mean()
        error = changes.std(ddof=1) / math.sqrt(len(changes))
        return bool(abs(mean) > STEADY * error and lately / mean > 1 / 2)

    even = levels(np.linspace(0, count, STRETCHES + 1))
    growing = levels(np.geomspace(1, count, STRETCHES + 1))
    logarithms = [np.log(growing)] if growing.min() > 0 else []
    return any(is_steady(np.diff(each)) for each in (even, growing, *logarithms))


def _narrows(series: np.ndarray) -> bool:
    """Whether its changes keep shrinking as a power of the time, as a running estimate's do."""
    parts = np.array_split(np.abs(np.diff(series / np.abs(series).max())), 9)[1:]
    sizes = np.array([each.mean() for each in parts])
    if not sizes.all() or sizes[0] < 4 * sizes[-1]:
        return False
    return bool(np.corrcoef(np.log(np.arange(1.5, 9)), np.log(sizes))[0, 1] < -0.98)


def _spreads(series: np.ndarray) -> bool:
    """Whether it fluctuates far more than it did at first, as a walker's x² does."""
    series = series / np.abs(series).max()
    early, late = series[: max(4, len(series) // 32)], series[len(series) // 2 :]
    return bool(late.std() > CHANGE_OF_SCALE * early.std())
