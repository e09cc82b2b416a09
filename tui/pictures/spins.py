"""Ising spins in half blocks, two to a character, so that a whole row takes a single style."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from rich.segment import Segment

from .. import palette
from .base import Line, Picture, with_mark

HALF_BLOCKS = np.array(list(" ▀▄█"))
MOST_SLICES = 16
LONGEST_STRIP = 512
"""Of a longer ring, only this many sites are shown: blocks of more would say nothing."""


def block_spins(spins: np.ndarray, block: int, axes: Sequence[int]) -> np.ndarray:
    """The majority in each block, with a tie going to its first spin. Large blocks are sampled."""
    first = totals = spins
    for axis in axes:
        starts = np.arange(0, spins.shape[axis], block)
        first = first.take(starts, axis)
        offsets = range(0, block, math.ceil(block / 8))
        totals = np.sum([totals.take(starts + k, axis, mode="wrap") for k in offsets], axis=0)
    return np.where(totals == 0, first, np.sign(totals))


def half_block_rows(spins: np.ndarray) -> list[Segment]:
    up = np.pad(spins > 0, ((0, len(spins) % 2), (0, 0)), mode="edge")
    return [Segment("".join(row), palette.SPINS) for row in HALF_BLOCKS[up[::2] + 2 * up[1::2]]]


def _fitted(square: np.ndarray, room: int) -> tuple[np.ndarray, str]:
    """The square, enlarged or coarse-grained to fit, and a remark if it was coarse-grained."""
    if zoom := room // len(square):
        return square.repeat(zoom, 0).repeat(zoom, 1), ""
    block = math.ceil(len(square) / room)
    return block_spins(square, block, (0, 1)), f"{block}×{block} blocks"


def _place(index: int, size: int, shown: int) -> int:
    """Where a site of a side of this size falls, once the side is drawn `shown` long."""
    return int((index + 0.5) * shown / size)


def _title(shape: str, remark: str) -> Line:
    key = [Segment("█", palette.SPINS), Segment(" up  ", palette.FAINT)]
    return [Segment(f"{shape}  ", palette.TITLE), *key, Segment(remark, palette.FAINT)]


@dataclass(frozen=True)
class Square:
    spins: np.ndarray
    marked: int | None = None

    def draw(self, width: int, height: int) -> list[Line]:
        shown, remark = _fitted(self.spins, max(1, min(width, 2 * (height - 1))))
        size = len(self.spins)
        lines = [_title(f"{size}×{size}", remark), *([row] for row in half_block_rows(shown))]
        if self.marked is None:
            return lines
        y, x = (_place(index, size, len(shown)) for index in divmod(self.marked, size))
        return with_mark(lines, x, 1 + y // 2)


@dataclass(frozen=True)
class Slices:
    spins: np.ndarray
    marked: int | None = None

    def draw(self, width: int, height: int) -> list[Line]:
        size = len(self.spins)

        def tiles(room: int) -> tuple[int, int]:
            return (width + 1) // (room + 1), height // (math.ceil(room / 2) + 1)

        count = max(1, min(size, MOST_SLICES, math.prod(tiles(size))))
        room = max(1, min(width, 2 * (height - 1)))
        while room > size and math.prod(tiles(room)) < count:
            room -= 1
        layer, y, x = map(int, np.unravel_index(self.marked or 0, self.spins.shape))
        # The marked spin's slice comes first.
        fitted = [
            _fitted(self.spins[(layer + n * size // count) % size], room) for n in range(count)
        ]
        lines = [_title(f"{size}×{size}×{size}", fitted[0][1] or f"{count} of {size} slices")]
        across = max(1, tiles(room)[0])
        for first in range(0, count, across):
            band = [half_block_rows(shown) for shown, _ in fitted[first : first + across]]
            for rows in zip(*band, strict=True):
                lines.append([part for row in rows for part in (row, Segment(" "))])
            lines.append([])
        if self.marked is not None:
            shown = len(fitted[0][0])
            with_mark(lines, _place(x, size, shown), 1 + _place(y, size, shown) // 2)
        return lines[:height]


@dataclass(frozen=True)
class SpaceTime:
    rows: np.ndarray
    size: int
    marked: int | None = None

    def draw(self, width: int, height: int) -> list[Line]:
        rows = self.rows[-max(1, 2 * (height - 1)) :]
        sites, remark = rows.shape[1], "time ↓"
        if zoom := width // sites:
            rows = rows.repeat(zoom, 1)
        else:
            block = math.ceil(sites / width)
            rows, remark = block_spins(rows, block, (1,)), f"time ↓ /{block}"
        name = f"ring of {self.size}" if sites == self.size else f"{sites} of {self.size}"
        lines = [_title(name, remark), *([row] for row in half_block_rows(rows))]
        if self.marked is None:
            return lines
        return with_mark(lines, _place(self.marked, sites, rows.shape[1]), len(lines) - 1)


class SpinView:
    """Chooses the picture for a lattice, and remembers a ring's past: one row for each frame."""

    def __init__(self) -> None:
        self._rows: deque[np.ndarray] = deque(maxlen=160)
        self._moves = -1

    def picture(self, spins: np.ndarray, moves: int, marked: int | None = None) -> Picture:
        if spins.ndim > 1:
            return (Square if spins.ndim == 2 else Slices)(spins, marked)
        if moves != self._moves:
            self._rows.append(spins[:LONGEST_STRIP].copy())
            self._moves = moves
        return SpaceTime(np.array(self._rows), len(spins), marked)
