"""The recent past of a row or a point, which is drawn with it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...own.simulations.drawings import Drawing
from ...state import State

LENGTHS = {"row": 200, "point": 400}
MAX_VALUES = 2**20
MAX_BYTES_DRAWN = 2**28
"""Each drawing costs a copy of the whole state, so a large state has a shorter history."""
TRIAL_STEPS = 32
MAX_LOCAL_CHANGE = 3
"""If none of the first steps changes more sites than this, a row is kept only for each sweep."""


class History(NamedTuple):
    """The values of some drawings, oldest first, and the evenly spaced steps that they show."""

    steps: np.ndarray
    values: np.ndarray


class Trail:
    """Chooses the steps to draw, and keeps the drawings. Other kinds than these two have none."""

    def __init__(self, first: Drawing, state_bytes: int) -> None:
        self._kind, self._size = first.kind, first.values.size
        most = min(MAX_VALUES // max(1, self._size), MAX_BYTES_DRAWN // max(1, state_bytes))
        self._length = min(LENGTHS.get(first.kind, 0), max(2, most))
        self._trial = min(TRIAL_STEPS, self._length) if first.kind == "row" else 0
        self._steps = np.zeros(min(1, self._length), np.int64)
        self._values = np.zeros((len(self._steps), self._size if self._length else 0))
        self._values[:] = first.values if self._length else 0
        self._largest_change = 0

    def _spacing(self, interval: int) -> int:
        is_local = self._kind == "row" and self._largest_change <= MAX_LOCAL_CHANGE
        return max(interval, self._size) if is_local else interval

    def steps_known(self, done: int) -> float:
        """The number of steps after which the spacing of the drawings may change."""
        return self._trial - done if done < self._trial else np.inf

    def wanted(self, done: int, count: int, interval: int, seen_at: int) -> range:
        """The steps among the next that belong to the history which is seen at a later step."""
        if self.steps_known(done) < np.inf:
            return range(done + 1, done + count + 1)
        spacing = self._spacing(interval)
        first = max(done // spacing, seen_at // spacing - self._length) + 1
        return range(first * spacing, done + count + 1, spacing)

    def add(self, steps: Sequence[int], drawings: Sequence[Drawing]) -> None:
        """A drawing of another kind or size than the first is left out."""
        like = (self._kind, (self._size,))
        alike = {
            n: x.values
            for n, x in zip(steps, drawings, strict=True)
            if (x.kind, x.values.shape) == like
        }
        if alike:
            self._steps = np.append(self._steps, list(alike))
            self._values = np.vstack([self._values, *alike.values()])
            if self._steps[-1] <= self._trial:
                changes = (self._values[1:] != self._values[:-1]).sum(axis=1)
                self._largest_change = max(self._largest_change, int(changes.max()))
            self._steps, self._values = self._steps[-self._length :], self._values[-self._length :]

    def history(self, interval: int) -> History | None:
        if not self._length:
            return None
        spacing = self._spacing(interval)
        chosen = np.flatnonzero(self._steps % spacing == 0)
        gaps = np.flatnonzero(np.diff(self._steps[chosen]) != spacing)
        chosen = chosen[gaps.max(initial=-1) + 1 :]
        return History(self._steps[chosen], self._values[chosen])

    def keep(self, state: State) -> None:
        self._largest_change = state.value("largest_change", self._largest_change)
        self._steps = state.rows("steps", self._steps)
        self._values = state.rows("values", self._values)
        state.require(len(self._steps) == len(self._values), "its history is incomplete")
