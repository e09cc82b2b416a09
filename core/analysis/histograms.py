"""Histograms of values whose range is not known in advance, in fixed memory.

The width of a bin is a power of two, and its edges are multiples of that. Any two histograms can
therefore be added exactly.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..state import State, within

FINE_BINS = 2048
MAX_BARS = 64
"""Up to this many distinct values get a bar each."""
MIN_EXPONENT = -1000
HALF_OCTAVES, HALF_OCTAVE_SHIFT = 4096, 51
"""The first bits of a float are its logarithmic bin, with the edges 1, 1.5, 2, 3, 4, 6, 8, …"""
HEAVY_TAIL = 16
"""A tail is heavy if one value in 1000 is this many times the median. An exponential has 10."""


@dataclass(frozen=True, eq=False)
class Distribution:
    """The bars of a histogram, and the probability of each."""

    places: np.ndarray
    widths: np.ndarray
    """For whole numbers, a width is how many of them the bar holds."""
    probability: np.ndarray
    is_discrete: bool = False
    """Whether each bar is a single value."""
    is_logarithmic: bool = False
    """Whether the bars grow in proportion to their places. Then 0 has none."""

    @property
    def density(self) -> np.ndarray:
        return self.probability / self.widths


@dataclass(eq=False)
class Histogram:
    """Bin i begins at (first + i)·2^exponent."""

    exponent: int = MIN_EXPONENT
    first: int = 0
    weights: np.ndarray = field(default_factory=lambda: np.zeros(0))
    by_size: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """The same weights in logarithmic bins, if those are wanted and no value is negative."""
    samples: int = 0
    is_whole: bool = True

    def added(self, values: np.ndarray, weights: np.ndarray | None, *, sizes: bool) -> Histogram:
        """Return a histogram that has these values too. `sizes` asks for logarithmic bins."""
        low, high = float(values.min()), float(values.max())
        width = max((high - low) / (FINE_BINS - 2), max(high, -low) * 2.0**-50)
        exponent = max(self.exponent, math.frexp(width)[1] if width else MIN_EXPONENT)
        first = math.floor(math.ldexp(low, -exponent))
        places = values * math.ldexp(1, -exponent)
        places -= first
        new = Histogram(exponent, first, _tally(places.astype(np.intp), weights))
        if sizes and low >= 0:
            keys = values.view(np.int64) >> HALF_OCTAVE_SHIFT & HALF_OCTAVES - 1
            new.by_size = _tally(keys, weights, HALF_OCTAVES)
        new.samples = len(values)
        new.is_whole = self.is_whole and np.array_equal(values, np.rint(values))
        return self + new

    def __add__(self, other: Histogram) -> Histogram:
        if not (self.samples and other.samples):
            return self if self.samples else other
        exponent = max(self.exponent, other.exponent)
        ends = [end >> exponent - x.exponent for x in (self, other) for end in x._ends]
        first, last = min(ends), max(ends)
        while last - first >= FINE_BINS:
            exponent, first, last = exponent + 1, first >> 1, last >> 1
        weights = np.zeros(last - first + 1)
        for each in (self, other):
            part, shift = each.weights, min(63, exponent - each.exponent)
            if shift:
                part = _tally(
                    (each.first + np.arange(len(part)) >> shift) - (each.first >> shift), part
                )
            weights[(each.first >> shift) - first :][: len(part)] += part
        shared = slice(min(len(self.by_size), len(other.by_size)))
        by_size = self.by_size[shared] + other.by_size[shared]
        samples, is_whole = self.samples + other.samples, self.is_whole and other.is_whole
        return Histogram(exponent, first, weights, by_size, samples, is_whole)

    @property
    def _ends(self) -> tuple[int, int]:
        return self.first, self.first + len(self.weights) - 1

    def distribution(self) -> Distribution:
        if not self.weights.any():
            return Distribution(np.zeros(0), np.zeros(0), np.zeros(0))
        return self._logarithmic() if self._spans_decades() else self._linear()

    def _spans_decades(self) -> bool:
        if not self.by_size[1:].any():
            return False
        share = np.cumsum(self.by_size[1:]) / self.by_size[1:].sum()
        least, median, rare = _edge(1 + np.searchsorted(share, [1e-300, 0.5, 0.999]))
        return rare >= HEAVY_TAIL * median or (self.is_whole and rare >= MAX_BARS * least)

    def _logarithmic(self) -> Distribution:
        filled = 1 + np.flatnonzero(self.by_size[1:])
        keys = np.arange(filled[0], filled[-1] + 1)
        low, high = _edge(keys), _edge(keys + 1)
        last = high
        if self.is_whole:
            low, high = np.ceil(low), np.ceil(high)
            keys, low, high = (each[low < high] for each in (keys, low, high))
            last = high - 1
        places = np.where(low == last, low, np.sqrt(low) * np.sqrt(last))
        probability = self.by_size[keys] / self.by_size.sum()
        return Distribution(places, high - low, probability, is_logarithmic=True)

    def _linear(self) -> Distribution:
        """Evenly spaced values are shared evenly among the bars, or they would draw a comb."""
        filled, fine = np.flatnonzero(self.weights), math.ldexp(1, self.exponent)
        gaps, start = np.diff(filled), (self.first + filled[0]) * fine
        is_repeating = self.samples >= 2 * len(filled)
        if self.is_whole and fine <= 1:
            values = (self.first + filled) * fine
            spacing = float(np.gcd.reduce((values - start).astype(np.int64)) or 1)
        elif not self.is_whole and is_repeating and (len(filled) < 2 or gaps.min() > 2):
            values = np.round((self.first + filled + 0.5) * fine, min(300, -_decade(3 * fine)))
            spacing = fine * gaps[gaps < 1.5 * gaps.min()].mean() if len(gaps) else 1.0
        else:
            bars = min(MAX_BARS, 2 * math.isqrt(self.samples))
            offset = (fine - self.is_whole) / 2
            return _grouped(filled - filled[0], self.weights[filled], start + offset, fine, bars)
        probability = self.weights[filled] / self.weights.sum()
        if len(values) <= MAX_BARS:
            return Distribution(values, np.full(len(values), spacing), probability, True)
        ranks = np.cumsum([0, *np.rint(np.diff(values) / spacing).astype(int)])
        return _grouped(ranks, probability, values[0], np.ptp(values) / ranks[-1], MAX_BARS)

    def keep(self, state: State) -> None:
        state.array("numbers", numbers := np.array([self.exponent, self.first, self.samples]))
        self.exponent, self.first, self.samples = numbers.tolist()
        self.is_whole = state.value("is_whole", self.is_whole)
        self.weights = state.rows("weights", self.weights)
        self.by_size = state.rows("by_size", self.by_size)
        fits = abs(self.exponent) <= -MIN_EXPONENT and abs(self.first) < 2**53
        fits &= len(self.by_size) in (0, HALF_OCTAVES) and len(self.weights) <= FINE_BINS
        is_weighed = within(np.r_[0, self.weights, self.by_size], 0, math.inf)
        state.require(fits and is_weighed, "a histogram is impossible")


def _tally(keys: np.ndarray, weights: np.ndarray | None, length: int = 0) -> np.ndarray:
    return np.bincount(keys, weights, length).astype(float, copy=False)


def _edge(keys: np.ndarray) -> np.ndarray:
    return (keys.astype(np.int64) << HALF_OCTAVE_SHIFT).view(float)


def _decade(value: float) -> int:
    return math.floor(math.log10(value))


def _grouped(
    ranks: np.ndarray, weights: np.ndarray, start: float, spacing: float, bars: int
) -> Distribution:
    """Join the values start + rank·spacing into no more than this many bars."""
    size = int(ranks[-1]) // bars + 1
    probability = _tally(ranks // size, weights) / weights.sum()
    places = start + spacing * (size * np.arange(len(probability)) + (size - 1) / 2)
    return Distribution(places, np.full(len(places), size * spacing), probability)
