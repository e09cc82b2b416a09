"""What is kept of the values of one name, in memory that does not grow with the run.

Sums are made a page at a time, so their rounding cannot depend on the size of the chunks, and numpy
alone is fast enough. No screen has to wait for a kernel.
"""

from __future__ import annotations

import copy
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from ...analysis.drift import Mean, time_average
from ...analysis.histograms import Distribution, Histogram
from ...analysis.log_times import LOG_TIMES
from ...analysis.series import DOUBLINGS, SAMPLES, new_blocks
from ...state import State, are_numbers

PAGE = 2**15
EPOCHS = 6
"""Each epoch doubles the run. Any before the last six lie in the part that is always dropped."""
RECENT, THINNED = 1024, 1024
_LOG_COUNTS = np.array(LOG_TIMES[:-10])
_MIXER = np.uint64(0x9E3779B97F4A7C15)
"""Knuth's multiplier for hashing, which is 2⁶⁴ over the golden ratio."""


class Samples(NamedTuple):
    """Some values of one name. In a timed run, a measured one also has its clock and its dt."""

    values: np.ndarray
    steps: np.ndarray
    times: np.ndarray | None = None
    weights: np.ndarray | None = None

    def where(self, chosen: np.ndarray) -> Samples:
        return Samples(*(each if each is None else each[chosen] for each in self))  # pyright: ignore


class _Sums:
    """Block sums of wx and of w, and a histogram of each of the latest epochs."""

    def __init__(self, *, sizes: bool) -> None:
        self.blocks, self._sizes = new_blocks(2), sizes
        self.epochs = [Histogram() for _ in range(EPOCHS)]

    def add(self, values: np.ndarray, weights: np.ndarray | None) -> None:
        """Add a page, or the beginning of one."""
        (sums, counters), start = self.blocks, self.blocks.samples
        end = start + len(values)
        while end >= len(sums) * self.blocks.length:
            counters[DOUBLINGS] += 1
            sums[:] = np.pad(sums[0::2] + sums[1::2], ((0, len(sums) // 2), (0, 0)))
        starts = np.arange(0, len(values), self.blocks.length)
        rows = sums[start // self.blocks.length :][: len(starts)]
        rows[:, 0] += np.add.reduceat(values if weights is None else values * weights, starts)
        if weights is None:
            rows[:, 1] += np.minimum(len(values) - starts, self.blocks.length)
        else:
            rows[:, 1] += np.add.reduceat(weights, starts)
        counters[SAMPLES] = end
        first = start
        while first < end:  # An epoch holds the samples whose numbers have equally many bits.
            if not first & first - 1:
                self.epochs = [*self.epochs[1:], Histogram()]
            last = min(end, 1 << first.bit_length())
            if last << EPOCHS > end:
                part = slice(first - start, last - start)
                weighed = None if weights is None else weights[part]
                self.epochs[-1] = self.epochs[-1].added(values[part], weighed, sizes=self._sizes)
            first = last

    def summary(self) -> tuple[Mean, Distribution]:
        """The histogram begins with the first epoch after equilibration, or the last whole one."""
        samples, length = self.blocks.samples, self.blocks.length
        mean = time_average(*self.blocks.sums[: samples // length].T)
        starts = (samples - np.cumsum([each.samples for each in reversed(self.epochs)])).tolist()
        count = max(2, sum(start >= mean.dropped * length for start in starts))
        return mean, reduce(add, self.epochs[-count:]).distribution()


class Tally:
    """The mean and the distribution of a name's values, since the averages were last reset."""

    def __init__(self, *, is_event: bool) -> None:
        self._sums = _Sums(sizes=is_event)
        self._page = np.zeros((2, PAGE))
        """The values that are still to be summed, and their weights."""
        self.samples, self._is_weighted = 0, False

    def add(self, new: Samples) -> None:
        self._is_weighted, done = new.weights is not None, 0
        while done < len(new.values):
            place = self.samples % PAGE
            count = min(PAGE - place, len(new.values) - done)
            self._page[0, place : place + count] = new.values[done : done + count]
            if new.weights is not None:
                self._page[1, place : place + count] = new.weights[done : done + count]
            done, self.samples = done + count, self.samples + count
            if place + count == PAGE:
                self._add_to(self._sums, PAGE)

    def _add_to(self, sums: _Sums, count: int) -> None:
        values, weights = self._page[:, :count]
        sums.add(values, weights if self._is_weighted else None)

    def summary(self) -> tuple[Mean, Distribution]:
        sums = copy.copy(self._sums)
        sums.blocks, sums.epochs = copy.deepcopy(sums.blocks), list(sums.epochs)
        if waiting := self.samples % PAGE:
            self._add_to(sums, waiting)
        return sums.summary()

    def keep(self, state: State) -> None:
        self.samples, self._is_weighted = state.values(
            samples=self.samples, is_weighted=self._is_weighted
        )
        waiting = self._page[: 1 + self._is_weighted, : self.samples % PAGE]
        state.array("waiting", waiting)
        state.parts(blocks=self._sums.blocks)
        state.parts(**{f"epoch_{age}": each for age, each in enumerate(self._sums.epochs)})
        is_whole = self._sums.blocks.samples == self.samples - waiting.shape[1]
        state.require(is_whole and are_numbers(waiting), "its count of samples is impossible")
        state.require(waiting[1:] > 0, "a weight is impossible")


class Timeline:
    """Three selections of a name's values: the latest, evenly spread, and log-spaced ones."""

    def __init__(self) -> None:
        self._count = 0
        self._rows = np.zeros((0, 4))
        """The number, step, time and value of each sample that is in any selection."""

    @property
    def _spacing(self) -> int:
        return 1 << (self._count // THINNED).bit_length()

    def _spread(self, stretches: np.ndarray) -> np.ndarray:
        """The number of the sample that stands for each stretch of the run.

        A fixed stride would alias a quantity that alternates. So each stretch takes the sample of
        one of its halves as if by a coin, and needs none that was dropped at a finer spacing.
        """
        chosen = stretches.astype(np.uint64)
        for level in range(self._spacing.bit_length() - 1, 0, -1):
            mixed = (chosen * 64 + level) * _MIXER
            coin = (mixed ^ mixed >> 32) * _MIXER >> 63
            chosen = 2 * chosen + coin * (chosen > 0)
        return chosen.astype(np.int64)

    def add(self, new: Samples) -> None:
        before, self._count = self._count, self._count + len(new.values)
        numbers = np.arange(max(before, self._count - RECENT), self._count)
        if len(numbers) < len(new.values):
            even = self._spread(np.arange(before // self._spacing, numbers[0] // self._spacing + 1))
            even = even[(before <= even) & (even < numbers[0])]
            early = _LOG_COUNTS[(before < _LOG_COUNTS) & (numbers[0] >= _LOG_COUNTS)] - 1
            numbers = np.concatenate([np.union1d(even, early), numbers])
        values, steps, times, _ = new.where(numbers - before)
        rows = np.column_stack([numbers, steps, 0 * steps if times is None else times, values])
        self._rows = np.concatenate([self._rows, rows])
        if len(self._rows) > 2 * (RECENT + THINNED):
            self._prune()

    def _selections(self) -> list[np.ndarray]:
        numbers = self._rows[:, 0].astype(np.int64)
        is_last = numbers == self._count - 1
        return [
            numbers >= self._count - RECENT,
            (self._spread(numbers // self._spacing) == numbers) | is_last,
            (_LOG_COUNTS[np.searchsorted(_LOG_COUNTS[:-1], numbers + 1)] == numbers + 1) | is_last,
        ]

    def _prune(self) -> None:
        self._rows = self._rows[np.any(self._selections(), axis=0)]

    @property
    def latest(self) -> tuple[int, float | None]:
        """The step and the value of the last sample."""
        return (int(self._rows[-1, 1]), float(self._rows[-1, 3])) if self._count else (0, None)

    def tables(self, *, is_timed: bool) -> list[dict[str, np.ndarray]]:
        found = []
        for chosen in self._selections():
            _, steps, time, value = self._rows[chosen].T
            clock = {"time": time} if is_timed else {}
            found.append({"steps": steps.astype(np.int64), **clock, "value": value})
        return found

    def keep(self, state: State) -> None:
        self._prune()
        self._count, self._rows = state.value("count", self._count), state.rows("rows", self._rows)
        is_whole = self._rows[-1, 0] + 1 == self._count if len(self._rows) else not self._count
        state.require(is_whole and are_numbers(self._rows), "a trace is impossible")
