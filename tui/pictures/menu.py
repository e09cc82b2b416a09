"""Things to choose from, in framed groups, over a pane that says what the chosen one is."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

from rich.segment import Segment
from textual.geometry import Region

from ..style import palette
from ..style.glyphs import spelled
from .base import Drawing, Line, printable
from .frame import framed
from .text import Paragraph, indented

MAX_WIDTH = 126
MIN_ABOUT, MAX_ABOUT = 5, 10
"""Rows of the description's pane."""
JOINS = str.maketrans("╭╮┏┓", "├┤┣┫")


@dataclass(frozen=True)
class Entry:
    key: str
    group: str
    title: str
    headline: str
    about: str = ""
    command: str = ""
    """What opens it from a shell."""


@dataclass(frozen=True)
class MenuBoard:
    """The picture of a menu, which also knows which entry lies where."""

    entries: Sequence[Entry]
    """Those of a group follow each other."""
    chosen: int
    columns: int

    @cached_property
    def _in_columns(self) -> list[list[list[int]]]:
        """The entries' numbers by group, with the groups dealt out to make the columns even."""
        by_group: dict[str, list[int]] = {}
        for index, entry in enumerate(self.entries):
            by_group.setdefault(entry.group, []).append(index)
        groups = list(by_group.values())
        cuts = combinations(range(1, len(groups)), min(self.columns, len(groups)) - 1)
        splits = ([groups[a:b] for a, b in pairwise((0, *cut, len(groups)))] for cut in cuts)
        return min(splits, key=lambda split: sorted(map(_rows_of, split), reverse=True))

    def beside(self, direction: int, width: int, height: int) -> int:
        """The entry in the next column that is most nearly level with the chosen one."""
        regions = self._regions(self._areas(max(width, 20), height)[0])[1]
        lefts, here = sorted({place.x for place in regions.values()}), regions[self.chosen]
        left = lefts[(lefts.index(here.x) + direction) % len(lefts)]
        column = (index for index, place in regions.items() if place.x == left)
        return min(column, key=lambda index: abs(regions[index].y - here.y))

    def entry_at(self, column: int, row: int, width: int, height: int) -> int | None:
        board, _ = self._areas(width, height)
        regions = self._regions(board)[1]
        spot = (column - board.x, row - board.y + self._scroll(regions, board.height))
        found = (index for index, place in regions.items() if place.contains(*spot))
        return next(found, None) if board.contains(column, row) else None

    def _areas(self, width: int, height: int) -> tuple[Region, Region]:
        """For the groups and for the description, in the middle of a large screen."""
        needed = max(map(_rows_of, self._in_columns))
        about = min(MAX_ABOUT, max(MIN_ABOUT, height - needed))
        rows = max(3, min(height - about, needed + 2))
        left, top = max(0, width - MAX_WIDTH) // 2, max(0, height - rows - about) // 2
        return Region(left, top, min(width, MAX_WIDTH), rows + about).split_horizontal(rows)

    def _regions(self, board: Region) -> tuple[list[tuple[Region, list[int]]], dict[int, Region]]:
        """Each group's frame, and each entry's row. The frames of a column share their edges,
        and all the columns end on the same line."""
        frames, regions, count = [], {}, len(self._in_columns)
        height = max(board.height, *map(_rows_of, self._in_columns))
        for number, groups in enumerate(self._in_columns):
            left, right = ((board.width + 1) * edge // count for edge in (number, number + 1))
            top, spare = 0, height - _rows_of(groups)
            for place, group in enumerate(groups):
                more = (spare + place) // len(groups)
                frames.append((Region(left, top, right - left - 1, len(group) + 2 + more), group))
                for row, index in enumerate(group, top + 1):
                    regions[index] = Region(left + 1, row, right - left - 3, 1)
                top += len(group) + 1 + more
        return frames, regions

    def _scroll(self, regions: dict[int, Region], height: int) -> int:
        return max(0, regions[self.chosen].y + 2 - height)

    def _row(self, index: int, width: int) -> Line:
        title = spelled(printable(self.entries[index].title))
        if index == self.chosen:
            return [Segment(f"▸{title}".ljust(width), palette.SELECTED)]
        return [Segment(f" {title}")]

    def _description(self, room: Region) -> list[Line]:
        entry, width = self.entries[self.chosen], room.width - 4
        lines = Paragraph(entry.headline, palette.TITLE).rows(width)
        sentences, spare = re.split(r"(?<=\.) ", entry.about), room.height - 2 - len(lines)
        openings = (" ".join(sentences[:count]) for count in range(len(sentences), -1, -1))
        wrapped = (Paragraph(each).rows(width) for each in openings)
        lines += next((rows for rows in wrapped if len(rows) <= spare), [])
        command = [[Segment(entry.command, palette.FAINT)]] if entry.command else []
        return framed(Drawing(indented(lines), "about", command, "enter opens it"), *room.size)

    def draw(self, width: int, height: int) -> Drawing:
        board, about = self._areas(width, height)
        frames, regions = self._regions(board)
        rows: list[Line] = [[] for _ in range(max(frame.bottom for frame, _ in frames))]
        for frame, group in frames:
            titles = [self._row(index, frame.width - 2) for index in group]
            listed = Drawing(titles, self.entries[group[0]].group)
            top, *rest = framed(listed, *frame.size, focused=self.chosen in group)
            if frame.y:
                top = [Segment(text.translate(JOINS), style) for text, style, _ in top]
            _append(rows, frame, [top, *rest])
        lines: list[Line] = [[] for _ in range(about.bottom)]
        _append(lines, board, rows[self._scroll(regions, board.height) :][: board.height])
        _append(lines, about, self._description(about))
        return Drawing(lines)


def _append(lines: list[Line], place: Region, more: list[Line]) -> None:
    """To the right of what is there."""
    for row, line in enumerate(more, place.y):
        lines[row] = Segment.adjust_line_length(lines[row], place.x) + line


def _rows_of(groups: list[list[int]]) -> int:
    return 1 + sum(len(group) + 1 for group in groups)
