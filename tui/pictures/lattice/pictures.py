"""A plane, the slices of a cube, the past of a ring or a graph, each fitted to its room.

Sites are drawn as letters when there is room, or when the terminal cannot tell their colours apart,
and otherwise in half blocks. A lattice that is still too large is drawn in blocks of sites.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
from rich.segment import Segment

from ....core.lattices import Graph, Lattice
from ...style import glyphs, palette
from ..base import Drawing, Line, Picture, side_by_side, with_marks
from .graph_layout import raster_order
from .grid import KAGOME, NO_SITE, SHEARED, Grid, largest_grid
from .looks import VORTEX, Configuration, Look, look_of, values_of
from .network import Network, has_room
from .painting import painted

MAX_SLICES = 16
MAX_STRIP = 512
"""Of a longer ring, only this many sites are shown: blocks of more would say nothing."""
MOMENTS_KEPT = 160
"""Two to a line, they fill the tallest terminal."""
AnyGraph = TypeVar("AnyGraph", bound=Graph, covariant=True)


class History:
    """A ring's past: one row for each frame. Other lattices leave it empty."""

    def __init__(self) -> None:
        self.rows: deque[np.ndarray] = deque(maxlen=MOMENTS_KEPT)
        self._moves = -1

    def add(self, configuration: Configuration, moves: int) -> None:
        if configuration.lattice.dim == 1 and moves != self._moves:
            self.rows.append(values_of(configuration)[:MAX_STRIP].copy())
            self._moves = moves


def picture_of(
    configuration: Configuration,
    marked: int | None = None,
    history: History | None = None,
    model: str = "",
) -> Picture:
    """`marked` is the number of a site to point out. A ring is drawn from its history, if any."""
    lattice, values, look = configuration.lattice, values_of(configuration), look_of(configuration)
    if isinstance(lattice, Lattice) and history and history.rows and lattice.dim == 1:
        return SpaceTime(lattice, np.array(history.rows), look, marked, model)
    return picture_of_sites(lattice, values, look, marked, model)


def picture_of_sites(
    graph: Graph,
    values: np.ndarray,
    look: Look,
    marked: int | None = None,
    model: str = "",
    joined: np.ndarray | None = None,
) -> Picture:
    """Draw a value for each site of any graph. A graph that is no lattice shows only the bonds that
    are `joined`, if that is given. The look's `coarse` may get a third axis, for a cell's sites.

    The picture of a 3D lattice is `Slices`. Any screen whose system is that has the keys for them.
    """
    values = values.reshape(graph.shape)
    if not isinstance(graph, Lattice):
        return OfGraph(graph, values, look, marked, model, joined)
    if graph.dim == 1:
        return SpaceTime(graph, values[np.newaxis, :MAX_STRIP], look, marked, model)
    return (Plane if graph.dim == 2 else Slices)(graph, values, look, marked, model)


@dataclass(frozen=True)
class Fit:
    """How a plane is fitted to its room: the grid, and the side of a block of sites."""

    grid: Grid
    block: int
    look: Look

    @classmethod
    def of(cls, plan: Grid, of_sites: Look, width: int, pixels_down: int) -> Fit:
        """The plan has the plane's kind and size, and is `wrapped` if its rows may be."""
        size = max(plan.down, plan.across)
        least = math.ceil(max(plan.across / max(1, width), plan.down / max(1, pixels_down)))
        for block in range(least, size + 1):
            look = of_sites.in_blocks(block)
            down, across = math.ceil(plan.down / block), math.ceil(plan.across / block)
            for lettered in (True,) if look.needs_letters else (True, False):
                # Kagome's cells grow in large steps, so an overhang would often halve them.
                for wrapped in sorted({False, plan.wrapped}, reverse=plan.kind == "kagome"):
                    tried = replace(
                        plan, down=down, across=across, lettered=lettered, wrapped=wrapped
                    )
                    grid = largest_grid(tried, width, pixels_down)
                    if grid and cls._suits(grid, look):
                        has_gaps = block == 1 and cls._shows_gaps(grid)
                        return cls(replace(grid, has_gaps=has_gaps), block, look)
        look = of_sites.in_blocks(size)
        cell = Grid(plan.kind, lettered=look.needs_letters, spots=plan.spots)
        return cls(replace(cell, cell_width=min(2, cell.shape[2])), size, look)

    @classmethod
    def of_rows(cls, shape: tuple[int, ...], of_sites: Look, width: int, height: int) -> Fit:
        """For rows in time. Only the last `grid.down` of them have room."""
        zoom, block = max(1, width // shape[1]), math.ceil(shape[1] / max(1, width))
        look = of_sites.in_blocks(block)
        is_shaded = look.is_two_tone or look.fills_tiles
        lettered = look.needs_letters or (zoom > 1 and not is_shaded)
        rows = min(shape[0], max(1, height * (1 if lettered else 2)))
        grid = Grid("square", rows, math.ceil(shape[1] / block), zoom, 1, lettered)
        return cls(grid, block, look)

    @staticmethod
    def _shows_gaps(grid: Grid) -> bool:
        """Without colours, or in ASCII, a gap between half blocks would pass for a site."""
        is_roomy = grid.kind == "kagome" or (grid.cell_width >= 4 and grid.cell_width % 2 == 0)
        return grid.lettered or (is_roomy and palette.has_colours() and glyphs.in_use != "ascii")

    @staticmethod
    def _suits(grid: Grid, look: Look) -> bool:
        """Without bonds, letters say less than half blocks of two states or of a honeycomb."""
        if not grid.lettered or grid.has_bonds or look.needs_letters:
            return True
        return not (look.is_two_tone or look.fills_tiles) and grid.kind != "honeycomb"

    @property
    def remark(self) -> str:
        if self.block > 1:
            how = ", staggered" if self.look.is_staggered else " to 1"
            return f"{self.block}×{self.block}{how}"
        return "wrapped" if self.grid.wrapped else ""

    def shown(self, values: np.ndarray, axes: tuple[int, ...] = (0, 1)) -> np.ndarray:
        return values if self.block == 1 else self.look.coarse(values, self.block, axes)

    def painted(self, shown: np.ndarray) -> list[Line]:
        return painted(self.look.inks(shown), self.grid, self.look)

    def character_of(self, i: int, j: int, site: int = 0) -> tuple[int, int]:
        place = self.grid.place(*np.array([i // self.block, j // self.block, site]))
        return self.character_at(*place.tolist())

    def character_at(self, row: int, column: int) -> tuple[int, int]:
        return row if self.grid.lettered else row // 2, column


@dataclass(frozen=True, eq=False)
class _OfSites(Generic[AnyGraph]):
    """What the pictures of a plane, a cube, a ring and a graph have in common."""

    lattice: AnyGraph
    values: np.ndarray
    look: Look
    marked: int | None
    model: str

    def _title(self, name: str, width: int) -> str:
        words = [*self.model.split(), name]
        titles = (" ".join(words[first:]) for first in range(len(words)))
        return next((each for each in titles if len(each) <= width - 2), name)

    def _drawing(self, body: list[Line], name: str, fit: Fit, remark: str, width: int) -> Drawing:
        legend = fit.look.key(fit.grid.lettered)
        return Drawing(body, self._title(name, width), legend, remark, centred=True)


class Plane(_OfSites[Lattice]):
    """A lattice in two dimensions, with its vortices."""

    def draw(self, width: int, height: int) -> Drawing:
        lattice, kind, size = self.lattice, self.lattice.kind, self.lattice.size
        may_wrap, spots = lattice.periodic and kind in SHEARED, KAGOME * (kind == "kagome")
        plan = Grid(kind, size, size, wrapped=may_wrap, spots=spots)
        fit = Fit.of(plan, self.look, width, max(1, 2 * height))
        shown = fit.shown(self.values)
        marks = self._vortices(fit, shown)
        if self.marked is not None:
            site = map(int, np.unravel_index(self.marked, lattice.shape))
            marks[fit.character_of(*site)] = self.look.mark(self.values.flat[self.marked])
        name = f"{kind} {size}×{size}".removeprefix("square ")
        return self._drawing(with_marks(fit.painted(shown), marks), name, fit, fit.remark, width)

    def _vortices(self, fit: Fit, shown: np.ndarray) -> dict[tuple[int, int], Segment]:
        faces, signs = self.look.vortices(shown, replace(self.lattice, size=len(shown)))
        marks: dict[tuple[int, int], Segment] = {}
        if len(faces):
            for place, sign in zip(fit.grid.middles_of(faces).T.tolist(), signs, strict=True):
                row, column = fit.character_at(*place)
                if (row, column) in marks:  # The two of a close pair are drawn side by side.
                    column += 1
                marks[row, column] = VORTEX[1 if sign > 0 else -1]
        return marks


@dataclass(frozen=True, eq=False)
class Slices(_OfSites[Lattice]):
    """The atomic layers of a 3D lattice: one of them, or as many as there is room for.

    A cell of bcc or fcc has two layers, one through its corners and one halfway up.
    """

    chosen: int | None = None
    """The slice to show alone. A marked site's own takes its place."""

    @property
    def _in_cell(self) -> int:
        return min(2, self.lattice.sites_in_cell)

    @property
    def count(self) -> int:
        return self._in_cell * self.lattice.size

    @property
    def _halves(self) -> np.ndarray:
        """For each site of a cell, its place along the three axes in half cells."""
        return np.rint(2 * self.lattice.basis @ np.linalg.inv(self.lattice.cell_sides)).astype(int)

    @property
    def first(self) -> int:
        """The slice that is shown first, or alone."""
        if self.marked is None:
            return min(self.chosen or 0, self.count - 1)
        cell, site = divmod(self.marked, self.lattice.sites_in_cell)
        return cell // self.lattice.size**2 * self._in_cell + int(self._halves[site, 0])

    def _slice(self, number: int, width: int, pixels_down: int) -> tuple[list[Line], Fit]:
        lattice, (layer, half) = self.lattice, divmod(number, self._in_cell)
        size, values = lattice.size, self.values[layer]
        plan, sites = Grid(lattice.kind, size, size), np.flatnonzero(self._halves[:, 0] == half)
        if self._in_cell > 1:
            spots = tuple(map(tuple, self._halves[sites, 1:].tolist()))
            plan, values = replace(plan, spots=spots), values[..., sites]
        fit = Fit.of(plan, self.look, width, pixels_down)
        body = fit.painted(fit.shown(values))
        if self.marked is not None and number == self.first:
            cell, site = divmod(self.marked % (lattice.sites // size), lattice.sites_in_cell)
            place = fit.character_of(*divmod(cell, size), sites.tolist().index(site))
            body = with_marks(body, {place: self.look.mark(self.values.flat[self.marked])})
        return body, fit

    def draw(self, width: int, height: int) -> Drawing:
        kind, size = self.lattice.kind, self.lattice.size
        name = f"{kind} {size}×{size}×{size}".removeprefix("square ")
        if self.chosen is None:
            body, fit, remark = self._overview(width, height)
        else:
            body, fit = self._slice(self.first, width, max(1, 2 * height))
            more = fit.remark or ("corners", "centres")[self.first % 2] * (kind == "bcc")
            remark = f"slice {self.first + 1} of {self.count}, {more}".rstrip(", ")
        return self._drawing(body, name, fit, remark, width)

    def _overview(self, width: int, height: int) -> tuple[list[Line], Fit, str]:
        """Evenly spaced slices, of both kinds in turn if a cell has two."""

        def tiles(room: int) -> tuple[int, int]:
            return (width + 1) // (room + 1), (height + 1) // (math.ceil(room / 2) + 1)

        least = 2 * self.count if self.look.needs_letters else self.count
        shown = max(1, min(self.count, MAX_SLICES, math.prod(tiles(least))))
        room = max(1, min(width, 2 * height))
        while room > least and math.prod(tiles(room)) < shown:
            room -= 1
        steps = np.arange(shown) * self.count // shown
        steps += (np.arange(shown) - steps) % self._in_cell
        numbers = ((self.first + steps) % self.count).tolist()
        slices, (fit, *_) = zip(*(self._slice(each, room, room) for each in numbers), strict=True)
        body, across = [], max(1, tiles(room)[0])
        for first in range(0, shown, across):
            body += [*side_by_side(slices[first : first + across], Segment(" ")), []]
        remark = fit.remark or f"{shown} of {self.count} slices"
        return body[:-1], fit, remark if self.marked is None else f"from slice {self.first + 1}"


@dataclass(frozen=True, eq=False)
class OfGraph(_OfSites[Graph]):
    """A graph's sites with their bonds, or else packed into a square with neighbours close."""

    joined: np.ndarray | None = None

    def draw(self, width: int, height: int) -> Drawing:
        graph, look = self.lattice, self.look
        name = f"{'complete ' * (graph.kind == 'complete')}graph of {graph.sites}"
        if has_room(graph, width, height):
            network = Network(graph, look.inks(self.values), look, self.marked, self.joined)
            return replace(network.draw(width, height), title=self._title(name, width))
        is_split = look.is_staggered and graph.is_bipartite
        order, side = raster_order(graph, is_split), math.isqrt(graph.sites - 1) + 1
        fit = Fit.of(Grid("square", side, side), look, width, max(1, 2 * height))
        filled = np.pad(self.values[order], (0, side**2 - graph.sites), "edge")
        inks = fit.look.inks(fit.shown(filled.reshape(side, side))).astype(int)
        corners = np.arange(0, side, fit.block)
        inks[side * corners[:, np.newaxis] + corners >= graph.sites] = NO_SITE
        body = painted(inks, fit.grid, fit.look)
        if self.marked is not None:
            place = fit.character_of(*divmod(int((order == self.marked).argmax()), side))
            body = with_marks(body, {place: self.look.mark(self.values[self.marked])})
        remark = f"{fit.block**2} sites to 1" if fit.block > 1 else "sites only"
        return self._drawing(body, name, fit, "by sublattice" if is_split else remark, width)


class SpaceTime(_OfSites[Lattice]):
    """A ring against time. Its values have a row for each moment, the latest last."""

    def draw(self, width: int, height: int) -> Drawing:
        size, sites = self.lattice.size, self.values.shape[1]
        fit = Fit.of_rows(self.values.shape, self.look, width, height)
        rows, block = self.values[-fit.grid.down :], fit.block
        body = fit.painted(fit.shown(rows, (1,)))
        if self.marked is not None and self.marked < sites:
            place = (len(body) - 1, fit.character_of(0, self.marked)[1])
            body = with_marks(body, {place: self.look.mark(rows[-1, self.marked])})
        name = f"{'ring' if self.lattice.periodic else 'chain'} of {size}"
        name = name if sites == size else f"{sites} of {size}"
        remark = "time ↓" if block == 1 else f"time ↓, {block}×1"
        # The rows that are still to come keep their room.
        return self._drawing(body + [[]] * (height - len(body)), name, fit, remark, width)
