"""Whether a series of unknown nature has a mean at all, and that mean with its error.

A series drifts if it has a trend that lasts to its end, or if it wanders as a random walk does,
and so crosses its mean too seldom. The mean of such a series describes nothing, and its error bar
would be false.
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

WANDERING, MIN_SETTLED = 7, 20
"""A random walk usually seems to have fewer independent samples than the first, and hardly ever as
many as the second."""
MIN_AFTER_LONG_APPROACH = 150
TREND, LASTING_TREND = 4, 2.5
"""The standard errors by which a slope must differ from 0: overall, and then in the later half."""
CHANGE_OF_SCALE = 6
"""The factor by which the size of the fluctuations must change, to show a drift."""
MIN_MONOTONIC = 6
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
    if count >= MIN_MONOTONIC and _is_monotonic(means):
        return drifting
    if len(series) < MIN_BLOCKS:
        return Mean(Estimate(mean), Doubt.TOO_SHORT, dropped)
    slope, error = unit * _trend(series, dropped)
    may_last = False
    if abs(slope) > TREND * error:
        if dropped == half:
            return drifting
        dropped, (mean, series, unit) = half, over(half)
        if not series.any():
            return Mean(Estimate(mean), Doubt.CONSTANT, dropped)
        later, error = unit * _trend(series, dropped)
        later *= np.sign(slope)
        if later > LASTING_TREND * error:
            return drifting
        may_last = later + LASTING_TREND * error > abs(slope)
    variance = variance_of_mean(series)
    independent = series.var() / variance
    if independent < WANDERING:
        return drifting
    if independent < min(ENOUGH_INDEPENDENT, len(series) / 4) and _changes_scale(means, dropped):
        return drifting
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
    return bool(changes.min() >= 0 or changes.max() <= 0)


def _trend(series: np.ndarray, start: int) -> np.ndarray:
    """The slope against ln t, in which a power of the time shows best, and its standard error."""
    time = np.log(start + np.arange(0.5, len(series)))
    time -= time.mean()
    slope = (time * series).sum() / (time * time).sum()
    return np.array([slope, math.sqrt(variance_of_mean(series - slope * time)) / time.std()])


def _changes_scale(series: np.ndarray, dropped: int) -> bool:
    """Whether the series spreads, as a walker's x² does, or narrows, as a running estimate does."""
    series = series / np.abs(series).max()
    early, late = series[: max(4, len(series) // 32)], series[len(series) // 2 :]
    first, *_, last = np.array_split(np.abs(np.diff(series[dropped:])), 8)
    return bool(
        late.std() > CHANGE_OF_SCALE * early.std() or first.mean() > CHANGE_OF_SCALE * last.mean()
    )
