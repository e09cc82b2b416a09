"""What a site looks like. Its value gives it an ink, and each ink has a colour and a letter."""

from __future__ import annotations

import math
import string
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from rich.segment import Segment
from rich.style import Style

from ....core.lattices import Lattice
from ....core.models.configurations import Angles, Configuration, Directions, States
from ...style import glyphs, palette
from ..base import MARK, Line, printable

SAMPLES = 8
"""The sites sampled along each side of a block. More would take time and change little."""
MAX_NAMED = 10
"""The legend of more states than this has only their letters."""
ARROWS = "→↗↑↖←↙↓↘"
VORTEX = {1: Segment("+", palette.VORTEX), -1: Segment("−", palette.ANTIVORTEX)}
HOLE = Segment("·", palette.HOLE)
MAX_SHORT_PERIOD = 4
"""A pattern that repeats within this many cells is too fine for any blocks to follow."""


class Look(ABC):
    """How one kind of site is drawn: its colours, letters, coarse-graining and legend.

    The ink after the last of `styles` is that of an empty site, which is drawn as a hole.
    """

    styles: Sequence[Style]
    """For each ink, a letter's colour on the ink's own."""
    letters: str
    is_two_tone = False
    """Whether half blocks alone tell the inks apart."""
    fills_tiles = False
    """Whether its letters are shades, which cover the whole of a site."""

    def __init__(self, whole: Configuration) -> None:
        self._lattice, self.is_staggered = whole.lattice, whole.staggered
        self.has_holes, self._period = whole.empty is not None, 1
        if whole.staggered and whole.lattice.dim:
            has_triangles = whole.lattice.kind in ("triangular", "kagome")
            self._period = whole.period or (3 if has_triangles else 2)

    @property
    def hole(self) -> int:
        return len(self.styles)

    @property
    def tiles(self) -> list[Style]:
        """The style of every ink, a hole's included."""
        return [*self.styles, palette.HOLE]

    def key(self, lettered: bool) -> list[Line]:
        """The legend, with an entry for holes if there are any."""
        return self.legend(lettered) + [[HOLE, Segment(" empty", palette.FAINT)]] * self.has_holes

    def mark(self, value: np.ndarray) -> Segment:
        """The mark, on the colour of the site that it covers."""
        tile = self.tiles[int(self.inks(value))]
        return Segment(MARK.text, Style(bgcolor=tile.bgcolor) + MARK.style)

    def in_blocks(self, block: int) -> Look:
        """The look of what `coarse` gives."""
        return self

    @property
    def needs_letters(self) -> bool:
        return not self.is_two_tone and (glyphs.in_use == "ascii" or not palette.has_colours())

    def inks(self, values: np.ndarray) -> np.ndarray:
        return values

    @abstractmethod
    def coarse(self, values: np.ndarray, block: int, axes: Sequence[int]) -> np.ndarray:
        """One value for each block of sites."""

    @abstractmethod
    def legend(self, lettered: bool) -> list[Line]:
        """The entries of the legend, most important first."""

    def vortices(self, values: np.ndarray, lattice: Lattice) -> tuple[np.ndarray, np.ndarray]:
        """The vortices of a plane as it is shown: the sites around each, and its sign."""
        return np.zeros((0, 1), dtype=int), np.zeros(0, dtype=int)

    def _samples(self, values: np.ndarray, block: int, axes: Sequence[int]) -> np.ndarray:
        """Sites of each block, along a new first axis. The block's own first site comes first.

        In a staggered order, the blocks take the sublattices in turn, as cells do. So the picture
        keeps its checkerboard or its stripes, which a plain average would wipe out.
        """
        j = self._along(values.shape[1], block)[:, np.newaxis]
        if len(axes) == 2:
            i = self._along(len(values), block)[:, np.newaxis, :, np.newaxis]
        else:
            i = np.arange(len(values))[:, np.newaxis]
        samples = values[i, j]
        return samples.reshape(-1, *samples.shape[len(axes) :])

    def _along(self, size: int, block: int) -> np.ndarray:
        """The samples' places along one axis, with a column for each block."""
        period = self._period if self._period <= min(size, max(MAX_SHORT_PERIOD, block)) else 1
        blocks = np.arange(0, size, block)
        offsets = np.arange(0, block, period * math.ceil(block / period / SAMPLES))
        sites = blocks + (np.arange(len(blocks)) - blocks) % period + offsets[:, np.newaxis]
        return sites - period * np.maximum(0, (sites - size) // period + 1)  # Within the edge.


@lru_cache(maxsize=8)
def _letters(names: tuple[str, ...]) -> str:
    """Initials if they differ. Otherwise short names stand for themselves, and others get A, B…"""

    def usable(letter: str) -> bool:
        return len(letter) == 1 and "!" <= letter <= "~"

    initials = [name[:1] for name in names]
    if len(set(initials)) == len(names) and all(map(usable, initials)):
        return "".join(initials)
    alphabet = string.ascii_uppercase + string.ascii_lowercase
    spare = (letter for letter in alphabet if letter not in names)
    return "".join(
        name if usable(name) and names.count(name) == 1 else next(spare, "?") for name in names
    )


def _spoken(names: tuple[str, ...]) -> list[str]:
    return ["up", "down"] if names == ("+1", "-1") else [*map(printable, names)]


class StateLook(Look):
    """A colour and a letter for each of a few states."""

    def __init__(self, whole: States) -> None:
        super().__init__(whole)
        names, self._whole = whole.names, whole
        self.names, self.letters = _spoken(names), _letters(names)
        self.is_two_tone = len(names) == 2 and not self.has_holes
        self.styles = [palette.STATES[ink % len(palette.STATES)] for ink in range(len(names))]

    def in_blocks(self, block: int) -> Look:
        return ShadeLook(self._whole) if len(self.names) == 2 and block > 1 else self

    def coarse(self, values: np.ndarray, block: int, axes: Sequence[int]) -> np.ndarray:
        """The commonest state, with a tie going to the block's first site."""
        samples, count = self._samples(values, block, axes), self.hole + 1
        slots = count * np.arange(samples[0].size).reshape(samples[0].shape) + samples
        votes = 2 * np.bincount(slots.ravel(), minlength=count * samples[0].size)
        votes[slots[0]] += 1
        votes[self.hole :: count] = 1  # A block is a hole only if it has no other site.
        return votes.reshape(*samples[0].shape, count).argmax(axis=-1)

    def legend(self, lettered: bool) -> list[Line]:
        names = self.names
        if self.is_two_tone and not lettered:
            key = {"█": names[0], " ": names[1] + " is blank" * (not palette.shows_any_colour())}
            key |= {"▀▄": "one of each"} if glyphs.in_use == "ascii" else {}
            return [
                [Segment(tile, palette.SPINS), Segment(f" {name}", palette.FAINT)]
                for tile, name in key.items()
            ]
        tiles = [Segment(*each) for each in zip(self.letters, self.styles, strict=True)]
        if len(tiles) > MAX_NAMED or names == list(self.letters):
            return [tiles[first : first + 4] for first in range(0, len(tiles), 4)]
        return [
            [tile, Segment("" if name == tile.text else f" {name}", palette.FAINT)]
            for name, tile in zip(names, tiles, strict=True)
        ]


class ShadeLook(Look):
    """Blocks of two-state sites, shaded by the fraction in each state."""

    letters, fills_tiles = "█▓▒░ ", True

    def __init__(self, whole: States) -> None:
        super().__init__(whole)
        self._names = _spoken(whole.names)
        self.styles = [palette.SPINS] * len(self.letters) if self.needs_letters else palette.SHADES

    def inks(self, values: np.ndarray) -> np.ndarray:
        return np.nan_to_num(np.rint(values * (self.hole - 1)), nan=self.hole).astype(int)

    def coarse(self, values: np.ndarray, block: int, axes: Sequence[int]) -> np.ndarray:
        samples = self._samples(values, block, axes)
        with np.errstate(invalid="ignore"):
            return (samples == 1).sum(axis=0) / (samples <= 1).sum(axis=0)

    def legend(self, lettered: bool) -> list[Line]:
        if lettered and glyphs.in_use == "ascii":  # Its letters do not look like a scale of shades.
            most, *between, _ = self.letters
            key = {most: f"all {self._names[0]}", "".join(between): "some"}
            return [
                [Segment(tile, palette.SPINS), Segment(f" {name}", palette.FAINT)]
                for tile, name in key.items()
            ]
        letters = self.letters if lettered else " " * len(self.letters)
        (first, second), tiles = self._names, map(Segment, letters, self.styles)
        return [[Segment(f"{first} ", palette.FAINT), *tiles, Segment(f" {second}", palette.FAINT)]]


def _sum(samples: np.ndarray) -> np.ndarray:
    """The sum over the sites that are not empty, or NaN if all are."""
    return np.where(np.isnan(samples).all(axis=0), np.nan, np.nansum(samples, axis=0))


class AngleLook(Look):
    """A hue and an arrow for each direction, and marks for vortices."""

    styles = palette.HUES

    def __init__(self, whole: Angles) -> None:
        super().__init__(whole)
        self._whole = whole
        self._arrows = glyphs.same_width(ARROWS)  # Later, → would be spelled in two letters.
        turns = np.arange(len(self.styles)) / len(self.styles)
        self.letters = "".join(self._arrows[round(8 * turn) % 8] for turn in turns)

    def inks(self, values: np.ndarray) -> np.ndarray:
        inks = np.rint(values * (len(self.styles) / (2 * np.pi))) % len(self.styles)
        return np.nan_to_num(inks, nan=self.hole).astype(int)

    def coarse(self, values: np.ndarray, block: int, axes: Sequence[int]) -> np.ndarray:
        """The direction of the mean."""
        samples = self._samples(values, block, axes).astype(np.float32)
        return np.arctan2(_sum(np.sin(samples)), _sum(np.cos(samples))) % (2 * np.pi)

    def legend(self, lettered: bool) -> list[Line]:
        styles = self.styles[:: len(self.styles) // 8]
        wheel = [Segment(*each) for each in zip(self._arrows, styles, strict=True)]
        if self._lattice.dim != 2:
            return [wheel]
        marks = [
            [VORTEX[sign], Segment(f" {name}", palette.FAINT)]
            for sign, name in ((1, "vortex"), (-1, "anti"))
        ]
        return [*marks, wheel]

    def vortices(self, values: np.ndarray, lattice: Lattice) -> tuple[np.ndarray, np.ndarray]:
        """In blocks, a close pair cancels and a free vortex remains."""
        if lattice == self._lattice:
            return self._whole.vortices
        return replace(self._whole, lattice=lattice, angles=values, empty=np.isnan(values)).vortices


class DirectionLook(Look):
    """A hue and an arrow for the angle in the plane, and a lightness for z. As in a diagram of
    fields, a dot points up out of the screen, and a cross points down into it."""

    styles = tuple(tile for band in palette.LATITUDES for tile in band)
    _EDGES = (-0.85, -0.3, 0.3, 0.85)
    """The values of z that part the bands of latitude. The caps and the equator are equally big."""
    _HUES = np.array([len(band) for band in palette.LATITUDES])
    _FIRST = _HUES.cumsum() - _HUES

    def __init__(self, whole: Directions) -> None:
        super().__init__(whole)
        arrows = "".join(2 * arrow for arrow in ARROWS)
        self.letters = glyphs.same_width(f"×{3 * arrows}●")

    def inks(self, values: np.ndarray) -> np.ndarray:
        x, y, z = np.moveaxis(values["vector"], -1, 0)
        band = np.searchsorted(self._EDGES, z)
        # Two hues share an arrow, so the first of them begins half an arrow's turn before it.
        hue = np.floor((np.arctan2(y, x) / (2 * np.pi) + 1 / 16) * 16) % self._HUES[band]
        return np.nan_to_num(self._FIRST[band] + hue, nan=self.hole).astype(int)

    def coarse(self, values: np.ndarray, block: int, axes: Sequence[int]) -> np.ndarray:
        """The direction of the mean."""
        total = _sum(self._samples(values, block, axes)["vector"])
        return _packed(total / np.maximum(np.linalg.norm(total, axis=-1, keepdims=True), 1e-9))

    def legend(self, lettered: bool) -> list[Line]:
        down, *others, up = map(Segment, self.letters, self.styles)
        poles = [[up, Segment(" up", palette.FAINT)], [down, Segment(" down", palette.FAINT)]]
        return [*poles, others[16:32:2]]


def _packed(vectors: np.ndarray) -> np.ndarray:
    """One item for each vector, so that the array has the lattice's shape like any other."""
    return np.ascontiguousarray(vectors).view([("vector", vectors.dtype, 3)])[..., 0]


def look_of(configuration: Configuration) -> Look:
    if isinstance(configuration, Angles):
        return AngleLook(configuration)
    if isinstance(configuration, Directions):
        return DirectionLook(configuration)
    return StateLook(configuration)


def values_of(configuration: Configuration) -> np.ndarray:
    """A value for each site. An empty one has NaN, or the state after the last."""

    def with_holes(values: np.ndarray, hole: float | np.generic) -> np.ndarray:
        if (empty := configuration.empty) is None:
            return values
        shape = configuration.lattice.shape
        return np.where(empty.reshape(shape + (1,) * (values.ndim - len(shape))), hole, values)

    if isinstance(configuration, Angles):
        return with_holes(configuration.angles, np.nan)
    if isinstance(configuration, Directions):
        return _packed(with_holes(configuration.vectors, np.nan))
    return with_holes(configuration.states, np.uint16(len(configuration.names)))
