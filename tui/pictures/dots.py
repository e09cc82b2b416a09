"""A canvas of braille dots: two across and four down in each character, nearly square."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from rich.segment import Segment
from rich.style import Style

from .base import Line

_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


class Dots:
    """A character has one colour: the last of `styles` that any of its dots asks for."""

    def __init__(self, columns: int, rows: int, styles: Sequence[Style]) -> None:
        self.width, self.height = 2 * columns, 4 * rows
        self._styles = styles
        self._inks = np.zeros((self.height, self.width), dtype=np.int8)

    def add(self, x: np.ndarray, y: np.ndarray, ink: int = 0) -> None:
        """Dots at these places, counted from the bottom left. Those outside are dropped."""
        x, y = np.broadcast_arrays(np.floor(x).astype(int), np.floor(y).astype(int))
        inside = (x >= 0) & (x < self.width) & (y >= 0) & (y < self.height)
        rows, columns = self.height - 1 - y[inside], x[inside]
        self._inks[rows, columns] = np.maximum(self._inks[rows, columns], ink + 1)

    def lines(self) -> list[Line]:
        cells = self._inks.reshape(self.height // 4, 4, self.width // 2, 2)
        codes = ((cells > 0) * _BITS[:, np.newaxis]).sum(axis=(1, 3))
        return [
            self._line(*row)
            for row in zip(codes.tolist(), cells.max(axis=(1, 3)).tolist(), strict=True)
        ]

    def _line(self, codes: list[int], inks: list[int]) -> Line:
        # A blank takes the colour before it, since each change of colour costs ten bytes.
        for column in range(1, len(inks)):
            inks[column] = inks[column] or inks[column - 1]
        runs = groupby(zip(codes, inks, strict=True), key=lambda cell: cell[1])
        return [
            Segment(
                "".join(chr(0x2800 + code) if code else " " for code, _ in run),
                self._styles[ink - 1],
            )
            for ink, run in runs
        ]
