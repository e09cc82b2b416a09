"""Particles in their box. In three dimensions they are seen along z."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from rich.segment import Segment
from rich.style import Style

from ...core.models.configurations import Particles
from ..style import palette
from ..style.numbers import short
from .base import MARK, Drawing, Line, length_of, with_marks
from .dots import Dots
from .text import Notice

STYLES = (palette.FAINT, palette.THIRD, palette.ESTIMATE, palette.EXACT, palette.FOURTH)
WALL, STILL, SLOW, FAST, LIGHT = range(5)
SPEED_EDGES = (0.1, 1.2)
"""The speeds that divide the three colours, in units of the root-mean-square speed at the start."""
CROWD, MAX_PER_DOT = 2000, 0.5
"""With more particles than CROWD, at most about MAX_PER_DOT of them are drawn for each dot."""


def disc(diameter: float) -> np.ndarray:
    """The offsets of the dots in a disc, as two rows."""
    across = max(1, min(round(diameter), 15))
    across -= across == 3  # A disc of three dots would be a cross.
    offsets = np.indices((across, across)).reshape(2, -1) - (across - 1) / 2
    return offsets[:, np.hypot(*offsets) <= across / 2 - 0.1 * (across > 1)]


def square_canvas(width: int, height: int, styles: Sequence[Style]) -> Dots:
    rows = max(1, min(height, width // 2))
    return Dots(2 * rows, rows, styles)


def marked_at(lines: list[Line], x: np.ndarray, y: np.ndarray, marked: int | None) -> list[Line]:
    """Mark one of the dots at x and y. A mark beyond the edge is put on the edge."""
    if marked is None:
        return lines
    top = len(lines) - 1
    column, row = np.clip([x[marked] // 2, y[marked] // 4], 0, [length_of(lines[0]) - 1, top])
    return with_marks(lines, {(top - int(row), int(column)): MARK})


def _with_cross(lines: list[Line], column: int, row: int) -> list[Line]:
    """Draw the two flux lines behind the particles. Their ends always show."""
    letters = ["".join(part.text for part in line) for line in lines]
    height, width = len(letters), len(letters[0])
    upright = {(y, column): "│" for y in range(height)}
    cross = upright | {(row, x): "─" for x in range(width)} | {(row, column): "┼"}
    ends = {(0, column), (height - 1, column), (row, 0), (row, width - 1)}
    marks = {
        (y, x): Segment(letter, palette.FOURTH)
        for (y, x), letter in cross.items()
        if letters[y][x] == " " or (y, x) in ends
    }
    return with_marks(lines, marks)


@dataclass(frozen=True)
class ParticleView:
    """Particles as discs of dots, coloured by speed or by kind."""

    particles: Particles
    marked: int | None = None
    title: str = ""
    flux_lines: bool = False
    """Whether to draw the lines through the middle, across which momentum is counted."""

    def draw(self, width: int, height: int) -> Drawing:
        shown = self.particles
        scale = min((2 * width - 1) / shown.box[0], (4 * height - 1) / shown.box[1])
        columns, rows = (int(scale * shown.box[axis]) // (2, 4)[axis] + 1 for axis in (0, 1))
        dots = Dots(columns, rows, STYLES)
        top = dots.height - 1
        x, y = scale * shown.positions[0], top - scale * shown.positions[1]
        inks, legend = self._colours()
        # Particles are drawn a little small, so that neighbours in a liquid stay apart.
        across, up = disc(scale * (0.7 if len(shown.box) == 2 else 0.25))[:, :, np.newaxis]
        # A crowd would set every dot. A fixed, scattered sample of it shows where it is dense.
        capacity = MAX_PER_DOT * dots.width * dots.height
        one_in = math.ceil(len(x) / capacity) if len(x) > CROWD else 1
        is_drawn = np.random.default_rng(0).integers(one_in, size=len(x)) == 0
        for ink in np.unique(inks).tolist():
            chosen = is_drawn & (inks == ink)
            dots.add(x[chosen] + across, y[chosen] + up, ink)
        if shown.wall is not None:
            side = top - np.arange(scale * shown.box[1])
            dots.add(np.array([[0], [scale * shown.box[0]]]), side[::2], WALL)
            dots.add(np.array([scale * shown.wall]), side, WALL)
        title = self.title or f"{len(x)} particles" + " in 3D" * (len(shown.box) == 3)
        lines = dots.lines()
        legend = [[Segment(f"1 in {one_in} drawn", palette.FAINT)]] * (one_in > 1) + legend
        if self.flux_lines:
            middle = (int(scale * shown.box[axis] / 2) // (2, 4)[axis] for axis in (0, 1))
            lines = _with_cross(lines, *middle)
            legend.insert(one_in > 1, [Segment("┼ flux lines", palette.FOURTH)])
        return Drawing(marked_at(lines, x, y, self.marked), title, legend, centred=True)

    def _colours(self) -> tuple[np.ndarray, list[Line]]:
        shown = self.particles
        if shown.kinds is not None:
            inks, key = np.where(shown.kinds, SLOW, LIGHT), {LIGHT: "light", SLOW: "heavy"}
        elif shown.speeds is not None:
            edges = [float(f"{edge * shown.usual_speed:.2g}") for edge in SPEED_EDGES]
            inks, (low, high) = STILL + np.digitize(shown.speeds, edges), map(short, edges)
            key = {STILL: f"<{low}", SLOW: f"<{high}", FAST: "more"}
        else:
            return np.full(shown.positions.shape[1], SLOW), []
        legend = [Segment(f" ⠶{name}", STYLES[ink]) for ink, name in key.items()]
        lead = Segment("mass" if shown.kinds is not None else "speed", palette.FAINT)
        return inks, [[lead, *legend]] * palette.shows_any_colour()


@dataclass(frozen=True)
class Scatter:
    """Points between −1 and 1 on each axis, over a faint cross."""

    title: str
    axes: str
    x: np.ndarray
    y: np.ndarray
    ends: Sequence[tuple[float, float]]
    """For each axis, the values that −1 and 1 stand for."""
    marked: int | None = None

    def draw(self, width: int, height: int) -> Drawing:
        dots = square_canvas(width, height, STYLES)
        middle = np.array([dots.width / 2])
        dots.add(np.arange(0, dots.width, 4), middle, WALL)
        dots.add(middle, np.arange(0, dots.height, 4), WALL)
        x, y = (1 + self.x) * middle, (1 + self.y) * middle
        dots.add(x, y, SLOW)
        lines = marked_at(dots.lines(), x, y, self.marked)
        return Drawing(lines, self.title, remark=self.axes, centred=True)


@dataclass(frozen=True)
class Trail:
    """The path of one particle, with the particle itself at its end to give the scale."""

    x: np.ndarray
    y: np.ndarray

    def draw(self, width: int, height: int) -> Drawing:
        if not len(self.x):
            return Notice("trail", "Nothing has been measured yet.").draw(width, height)
        dots = Dots(width, height, STYLES)
        spans = np.ptp(self.x) + 1, np.ptp(self.y) + 1
        scale = min((dots.width - 1) / spans[0], (dots.height - 1) / spans[1])
        x, y = (
            room / 2 + scale * (path - (path.min() + path.max()) / 2)
            for path, room in ((self.x, dots.width), (self.y, dots.height))
        )
        along = np.append(0, np.hypot(np.diff(x), np.diff(y)).cumsum())
        places = np.append(np.arange(0, along[-1], 0.7), along[-1])
        turn = np.linspace(0, 2 * np.pi, 200)
        dots.add(np.interp(places, along, x), np.interp(places, along, y), SLOW)
        dots.add(x[-1] + scale / 2 * np.cos(turn), y[-1] + scale / 2 * np.sin(turn), FAST)
        legend = [[Segment("⠒⠒ path", STYLES[SLOW])], [Segment("⠪⠂ diameter 1", STYLES[FAST])]]
        gone = np.hypot(self.x[-1] - self.x[0], self.y[-1] - self.y[0])
        return Drawing(dots.lines(), "trail", legend, f"{short(gone, 2)} from its start")
