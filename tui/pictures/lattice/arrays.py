"""An array of a user's numbers as sites: a plane of any shape, or rows in time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from rich.segment import Segment

from ....core.lattices import Lattice
from ....core.models.configurations import States
from ...style import palette
from ...style.numbers import short
from ..base import MARK, Drawing, Line, with_marks
from ..dots import Dots
from .grid import Grid
from .looks import Look, StateLook
from .pictures import Fit

MAX_STATES = 8
MAX_SPARSE = 0.25
"""A large plane of 0 and 1 is drawn in dots if a smaller fraction of it is 1."""
_ANY_SITES = States(Lattice(), np.zeros(0), ())


class WholeLook(StateLook):
    """A colour for each of a few whole numbers. The least, which often means empty, is dark."""

    def __init__(self, numbers: Sequence[int]) -> None:
        self.numbers = np.array(numbers[::-1] if len(numbers) == 2 else numbers)
        sign = "+" * (min(numbers) < 0)
        names = tuple(f"{each:{sign}d}" if each else "0" for each in self.numbers.tolist())
        super().__init__(States(Lattice(), self.numbers, names))
        self.names = list(names)  # In a user's array, ±1 need not be up and down.
        if len(numbers) > 2:
            self.styles = palette.LEVELS[: len(numbers)]

    def states(self, values: np.ndarray) -> np.ndarray:
        order = self.numbers.argsort()
        return order[np.searchsorted(self.numbers[order], values)]


class RangeLook(Look):
    """Ever lighter colours for the numbers from `low` to `high`. NaN is a hole."""

    styles, letters, fills_tiles = palette.HEAT, " ..::-=+*#%@", True

    def __init__(self, low: float, high: float) -> None:
        super().__init__(_ANY_SITES)
        self.low, self.high = low, high
        self.letters = self.letters if self.needs_letters else " " * len(self.letters)

    def inks(self, values: np.ndarray) -> np.ndarray:
        fraction = np.clip((values - self.low) / (self.high - self.low or 1), 0, 1)
        return np.nan_to_num(np.rint(fraction * (self.hole - 1)), nan=self.hole).astype(int)

    def coarse(self, values: np.ndarray, block: int, axes: Sequence[int]) -> np.ndarray:
        return self._samples(values, block, axes).mean(axis=0)

    def legend(self, lettered: bool) -> list[Line]:
        low, high = (Segment(short(each, 3), palette.FAINT) for each in (self.low, self.high))
        tiles = [*map(Segment, self.letters, self.styles)]
        return [[low, Segment(" "), *tiles[::2], tiles[-1], Segment(" "), high]]


@dataclass(frozen=True, eq=False)
class Sites:
    """A 2D array. With `spacing`, its rows are moments that many steps apart, the latest last."""

    values: np.ndarray
    look: Look
    title: str
    changed: np.ndarray
    """The sites to point out, by their flat numbers. Of rows in time, they are in the last."""
    spacing: int = 0

    @property
    def _is_sparse(self) -> bool:
        is_binary = isinstance(self.look, WholeLook) and self.look.names == ["1", "0"]
        return is_binary and np.mean(self.values == 0) < MAX_SPARSE

    def _in_dots(self, width: int, height: int) -> Drawing:
        """Dots are twice as fine as half blocks, which shows the shape of a thin cluster."""
        rows, columns = self.values.shape
        scale = min(2 * width / columns, 4 * height / rows)
        size = (math.ceil(scale * columns / 2 - 1e-9), math.ceil(scale * rows / 4 - 1e-9))
        dots, (i, j) = Dots(*size, [palette.ESTIMATE]), np.nonzero(self.values == 0)
        dots.add(scale * (j + 0.5), dots.height - scale * (i + 0.5))
        places = (divmod(site, columns) for site in self.changed.tolist())
        marks = {(int(scale * i / 4), int(scale * j / 2)): MARK for i, j in places}
        legend = [[Segment("⠶ 1", palette.ESTIMATE)]]
        return Drawing(with_marks(dots.lines(), marks), self.title, legend, centred=True)

    def draw(self, width: int, height: int) -> Drawing:
        values, look = self.values, self.look
        if self.spacing:
            fit = Fit.of_rows(values.shape, look, width, height)
            values, remark = (
                values[-fit.grid.down :],
                f"time ↓{f', {fit.block}×1' * (fit.block > 1)}",
            )
            lines = fit.painted(fit.shown(values, (1,)))
            marks = {
                (len(lines) - 1, fit.character_of(0, site)[1]): look.mark(values[-1, site])
                for site in self.changed.tolist()
            }
            lines += [[]] * (
                height - len(lines)
            )  # The rows that are still to come keep their room.
        else:
            fit = Fit.of(Grid("square", *values.shape), look, width, max(1, 2 * height))
            if fit.block > 1 and self._is_sparse:
                return self._in_dots(width, height)
            lines, remark = fit.painted(fit.shown(values)), fit.remark
            marks = {
                fit.character_of(*divmod(site, values.shape[1])): look.mark(values.flat[site])
                for site in self.changed.tolist()
            }
        legend = fit.look.key(fit.grid.lettered)
        return Drawing(with_marks(lines, marks), self.title, legend, remark, centred=True)
