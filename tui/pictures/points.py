"""A user's points, to scale: particles, or a chain of beads. 3D is seen along z."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from rich.segment import Segment

from ..style import palette
from ..style.numbers import short
from .base import MARK, Drawing, Line, with_marks
from .dots import Dots
from .particles import CROWD, MAX_PER_DOT, disc

STYLES = (palette.FAINT, *palette.POINTS)
LINE, FIRST = range(2)
HEADINGS = "→↑←↓"
ARROW, BEAD = 3, 0.4
"""The length in dots of a usual velocity, and a bead's diameter in usual bond lengths."""
MIN_RING, MAX_PAINTED = 14, 400_000
"""Both are in dots."""


@dataclass(frozen=True, eq=False)
class Points:
    """Each array has a row for each point."""

    title: str
    places: np.ndarray
    ends: np.ndarray
    """The lower and the upper corner of what is in sight."""
    changed: np.ndarray
    """The numbers of the points to mark."""
    radius: float | None = None
    velocities: np.ndarray | None = None
    kinds: np.ndarray | None = None
    is_periodic: bool = False
    is_joined: bool = False

    def bonds(self) -> np.ndarray:
        """The two ends of each line, as [bond, end, axis]. None crosses a periodic boundary."""
        pairs = np.stack([self.places[:-1], self.places[1:]], axis=1)[
            : None if self.is_joined else 0
        ]
        reach = np.ptp(self.ends, axis=0) / 2 if self.is_periodic else math.inf
        return pairs[(np.ptp(pairs, axis=1) <= reach).all(axis=1)]

    def groups(self) -> tuple[np.ndarray, str, list[str]]:
        """Return each point's colour as a number, what the colours tell, and the name of each."""
        if self.kinds is not None:
            kinds, numbers = np.unique(self.kinds, return_inverse=True)
            most = len(palette.POINTS)
            return numbers % most, "kind", [str(each) for each in kinds[:most].tolist()]
        if self.velocities is not None and self.radius is None:
            quarters = np.arctan2(*self.velocities.T[1::-1]) * 2 / np.pi
            return np.rint(np.nan_to_num(quarters)).astype(int) % 4, "going", list(HEADINGS)
        return np.zeros(len(self.places), dtype=int), "", []

    def arrows(self) -> np.ndarray | None:
        """The velocities in the plane, in units of their root mean square."""
        if self.velocities is None or not len(self.velocities):
            return None
        flat = np.nan_to_num(self.velocities[:, :2], posinf=0, neginf=0)
        return flat / (math.sqrt(2 * np.mean(flat**2)) or 1)

    def draw(self, width: int, height: int) -> Drawing:
        low, sides = self.ends[0, :2], np.ptp(self.ends, axis=0)[:2]
        scale = float(min((np.array([2 * width, 4 * height]).clip(2) - 1) / sides))
        columns, rows = (scale * sides // (2, 4) + 1).astype(int).tolist()
        dots = Dots(columns, rows, STYLES)
        origin = (np.array([dots.width, dots.height]) - scale * sides) / 2 - scale * low
        places, bonds = (origin + scale * x[..., :2] for x in (self.places, self.bonds()))
        groups, meaning, names = self.groups()
        diameter = 2 * scale * (self.radius or 0) * (1 if self.places.shape[1] == 2 else 0.4)
        if len(bonds):
            lengths = np.hypot(*np.ptp(bonds, axis=1).T)
            diameter = diameter or BEAD * float(np.median(lengths))
            samples = min(lengths.max(), MAX_PAINTED / len(bonds), dots.width + dots.height)
            along = np.linspace(0, 1, int(samples) + 2)[:, np.newaxis, np.newaxis]
            line = bonds[:, 0] + along * (bonds[:, 1] - bonds[:, 0])
            dots.add(line[..., 0], line[..., 1], LINE if diameter >= 1.5 else FIRST)
        # A crowd would set every dot. A fixed, scattered sample of it shows where it is dense.
        capacity, count = MAX_PER_DOT * dots.width * dots.height, len(places)
        one_in = math.ceil(count / capacity) if count > CROWD and not self.is_joined else 1
        is_drawn = np.random.default_rng(0).integers(one_in, size=count) == 0
        arrows = self.arrows() if count * (ARROW + diameter) ** 2 < 8 * capacity else None
        for group in np.unique(groups).tolist():
            chosen = is_drawn & (groups == group)
            own = min(diameter, math.sqrt(MAX_PAINTED / max(1, chosen.sum())), dots.width)
            shapes = [self._outline(own).T[:, np.newaxis]]
            if arrows is not None:
                reach = np.arange(0, 1.01, 1 / (ARROW + own))[:, np.newaxis, np.newaxis]
                shapes.append(reach * (ARROW + own / 2) * arrows[chosen])
            for shape in shapes:
                for shift in self._images(scale * sides, own):
                    x, y = np.moveaxis(places[chosen] + shift + shape, -1, 0)
                    dots.add(x, y, FIRST + group)
        lines = dots.lines()
        marks = {(len(lines) - 1 - int(y // 4), int(x // 2)): MARK for x, y in places[self.changed]}
        legend = [[Segment(f"1 in {one_in} drawn", palette.FAINT)]] * (one_in > 1)
        legend += [_key(meaning, names)] * (bool(names) and palette.shows_any_colour())
        remark = "×".join(short(each, 3) for each in sides) + ", along z" * (len(self.ends.T) == 3)
        return Drawing(with_marks(lines, marks), self.title, legend, remark, centred=True)

    def _outline(self, diameter: float) -> np.ndarray:
        """Large discs are drawn as rings, so that those in contact can be told apart."""
        if diameter < MIN_RING or self.is_joined:
            return disc(diameter * (0.8 if self.radius else 1))
        turn = np.linspace(0, 2 * np.pi, int(5 * diameter))
        return (diameter - 1) / 2 * np.array([np.cos(turn), np.sin(turn)])

    def _images(self, sides: np.ndarray, diameter: float) -> np.ndarray:
        """A disc that crosses a periodic boundary shows on both sides."""
        steps = [-1, 0, 1] if self.is_periodic and diameter >= 3 and self.radius else [0]
        return np.array([(x, y) for x in steps for y in steps]) * sides


def _key(meaning: str, names: list[str]) -> Line:
    swatches = (Segment(f" ⠶{x}", style) for x, style in zip(names, palette.POINTS, strict=False))
    return [Segment(meaning, palette.FAINT), *swatches]
