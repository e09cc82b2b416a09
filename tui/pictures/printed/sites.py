"""The sites of a chain, a plane, a cube or a graph on paper. Rows run down the page."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import ListedColormap, Normalize, hsv_to_rgb, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Affine2D

from ....core.lattices import Graph, Lattice
from ..lattice.arrays import RangeLook, Sites
from ..lattice.clusters import EMPTY, FIRST_OTHER, WRAPS, ClusterLook
from ..lattice.graph_layout import layout
from ..lattice.looks import AngleLook, DirectionLook, Look, StateLook
from .labels import Room
from .sheet import Place, Scale, Sheet

MAX_DISCS, MAX_BONDS, MAX_PIXELS = 3100, 40_000, 1024
"""More sites than this make an image, which takes one cell in several if it has more pixels."""
ARROWS_AN_INCH, MAX_ASPECT = 8, 8
MAX_SLICES, MAX_ROW, MAX_LABELS, MAX_NAMED, MAX_VORTICES = 9, 64, 40, 24, 2000
WHEEL = ListedColormap(hsv_to_rgb([(hue / 256, 0.55, 0.97) for hue in range(256)]))
"""Pale hues, on which an arrow shows."""
GREY, WHITE = "0.6", (1, 1, 1, 1)


def _tile(colour: Any) -> Patch:
    return Patch(facecolor=colour, edgecolor=GREY, linewidth=0.5)


def _colours(sheet: Sheet, values: np.ndarray, look: Look) -> np.ndarray:
    """The RGBA of each site, with an empty one white. The sheet gets their key."""
    if isinstance(look, AngleLook):
        numbers, scale = values % (2 * np.pi), ScalarMappable(Normalize(0, 2 * np.pi), WHEEL)
        ticks = {n * np.pi / 2: name for n, name in enumerate(("0", "π/2", "π", "3π/2", "2π"))}
        sheet.scale = Scale(scale, "angle of the spin", ticks)
    elif isinstance(look, DirectionLook):
        numbers, scale = values["vector"][..., 2], ScalarMappable(Normalize(-1, 1), "coolwarm")
        sheet.scale = Scale(scale, "S_z (arrows show S_x and S_y)")
    elif isinstance(look, RangeLook):
        numbers, scale = values, ScalarMappable(Normalize(look.low, look.high), "inferno")
        sheet.scale = Scale(scale, "value")
    elif look.hole > MAX_NAMED:
        numbers = np.where(values < look.hole, values, np.nan)
        scale = ScalarMappable(Normalize(0, look.hole - 1), "viridis")
        sheet.scale = Scale(scale, "number of the state")
    else:
        return _of_states(sheet, look)[values]
    if look.has_holes:
        sheet.keys["empty site"] = _tile(WHITE)
    colours = scale.to_rgba(numbers.ravel()).reshape(*numbers.shape, 4)
    return np.where(np.isnan(numbers)[..., np.newaxis], WHITE, colours)


def _of_states(sheet: Sheet, look: Look) -> np.ndarray:
    backgrounds = [each.bgcolor.get_truecolor().hex for each in look.styles if each.bgcolor]
    table = to_rgba_array([*backgrounds, "white"])
    names = dict(enumerate(look.names)) if isinstance(look, StateLook) else {}
    if isinstance(look, ClusterLook):
        table[EMPTY] = WHITE
        names = {
            WRAPS: look.brightest,
            FIRST_OTHER: "others, each in its own colour",
            EMPTY: "empty",
        }
    names |= {look.hole: "empty site"} if look.has_holes else {}
    sheet.keys |= {name: _tile(table[ink]) for ink, name in names.items()}
    return table


def _arrows(plot: Axes, places: np.ndarray, values: np.ndarray, look: Look, length: float) -> None:
    if isinstance(look, AngleLook):
        x, y = np.cos(values), np.sin(values)
    elif isinstance(look, DirectionLook):
        x, y = values["vector"][..., 0], values["vector"][..., 1]
    else:
        return
    size = {"scale": 1 / length, "scale_units": "x", "width": length / 11, "units": "x"}
    head = {"headwidth": 3.6, "headlength": 4, "headaxislength": 3.6}
    plot.quiver(*places.T, x.ravel(), y.ravel(), pivot="middle", zorder=4, **size, **head)


def _discs(plot: Axes, places: np.ndarray, colours: np.ndarray, diameter: float) -> None:
    is_few = len(places) <= MAX_DISCS
    look = {"facecolors": colours, "edgecolors": GREY, "linewidths": 0.3 * is_few, "zorder": 3}
    where = {"offsets": places, "offset_transform": plot.transData, "rasterized": not is_few}
    plot.add_collection(EllipseCollection(diameter, diameter, 0, units="xy", **where, **look))


def _fitted(
    sheet: Sheet, names: tuple[str, str], place: Place, points: np.ndarray, margin: float
) -> Axes:
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    return sheet.to_scale(*names, place, (low[0], high[0]), (high[1], low[1]))


def _layer(
    sheet: Sheet,
    place: Place,
    sides: np.ndarray,
    basis: np.ndarray,
    values: np.ndarray,
    look: Look,
    as_bonds: bool = False,
) -> Axes:
    """One plane of cells. `values` has a row and a column of cells, and an axis for the basis."""
    size, is_grid = len(values), len(basis) == 1 and not sides.diagonal().any()
    corners = np.array([(0, 0), (0, 1), (1, 0), (1, 1)]) * (size - 1) @ sides
    ends = (corners[:, np.newaxis] + basis).reshape(-1, 2)
    plot = _fitted(sheet, ("x", "y"), place, ends, abs(sides).max() / 2 if is_grid else 0.7)

    def sampled(stride: int) -> tuple[np.ndarray, np.ndarray]:
        cells = np.moveaxis(np.mgrid[:size:stride, :size:stride], 0, -1) @ sides
        return (cells[:, :, np.newaxis] + basis).reshape(-1, 2), values[::stride, ::stride]

    if as_bonds:
        _colours(sheet, values[:1], look)
    elif is_grid or values.size > MAX_DISCS:
        # An odd stride keeps both sublattices in sight.
        shown = values[:: (stride := math.ceil(size / MAX_PIXELS) | 1), ::stride]
        image = _colours(sheet, shown.reshape(len(shown), -1), look)
        shear = Affine2D.from_values(*sides[1], *sides[0], *basis.mean(axis=0))
        limits, extent = plot.axis(), (-0.5, size - 0.5, size - 0.5, -0.5)
        plot.imshow(
            image,
            extent=extent,
            interpolation="nearest",
            aspect="auto",
            transform=shear + plot.transData,
        )
        plot.axis(limits)
    else:
        _discs(plot, sampled(1)[0], _colours(sheet, values, look).reshape(-1, 4), 0.8)
    stride = math.ceil(np.ptp(ends[:, 0]) / (ARROWS_AN_INCH * plot.get_position().width) - 0.3)
    places, shown = sampled(stride := max(1, stride))
    if stride <= 2 or not isinstance(look, AngleLook):  # Its hues alone say more than that.
        _arrows(plot, places, shown, look, 0.8 * stride)
    return plot


def plane(
    sheet: Sheet,
    place: Place,
    lattice: Lattice,
    values: np.ndarray,
    look: Look,
    joined: np.ndarray | None = None,
) -> Axes:
    """With `joined`, those bonds are drawn in the place of the sites, if they can be seen."""
    as_bonds = joined is not None and len(joined) <= MAX_BONDS
    by_cell = values.reshape(lattice.size, lattice.size, -1)
    plot = _layer(sheet, place, lattice.cell_sides, lattice.basis, by_cell, look, as_bonds)
    if as_bonds or (lattice.kind != "square" and lattice.sites <= MAX_DISCS):
        places, (first, second) = lattice.positions(), lattice.bonds()
        steps = lattice.bond_vectors()[lattice.bond_kinds()] / 2
        # Each end draws its half, so a bond across the boundary shows on both sides.
        starts, halves = np.concatenate([first, second]), np.concatenate([steps, -steps])
        lines = np.stack([places[starts], places[starts] + halves], axis=1)
        style: dict[str, Any] = {"colors": GREY, "linewidths": 0.5}
        if joined is not None:
            lines, starts = lines[np.tile(joined, 2)], starts[np.tile(joined, 2)]
            width = min(3, 30 * plot.get_position().width / np.ptp(plot.get_xlim()))
            colours = _colours(sheet, values.ravel()[starts], look)
            style = {"colors": colours, "linewidths": width, "capstyle": "round"}
            sheet.keys.pop("empty")
        plot.add_collection(LineCollection([*lines], **style), autolim=False)
    _vortices(sheet, plot, lattice, *look.vortices(values, lattice))
    return plot


def _vortices(
    sheet: Sheet, plot: Axes, lattice: Lattice, faces: np.ndarray, signs: np.ndarray
) -> None:
    if not 0 < len(faces) <= MAX_VORTICES:
        return
    corners, box = lattice.positions()[faces], lattice.size * lattice.cell_sides
    steps = corners - corners[:, :1]
    steps -= np.rint(steps @ np.linalg.inv(box)) @ box * lattice.periodic
    middles = corners[:, 0] + steps.mean(axis=1)
    for name, sign, marker, fill in (("vortex", 1, "o", "white"), ("antivortex", -1, "s", "black")):
        look = {"markerfacecolor": fill, "markeredgecolor": "black", "markeredgewidth": 0.7}
        size = 5 if lattice.size <= 48 else 3
        (sheet.keys[name],) = plot.plot(
            *middles[signs * sign > 0].T, marker, ms=size, zorder=5, clip_on=False, **look
        )


def slices(sheet: Sheet, place: Place, lattice: Lattice, values: np.ndarray, look: Look) -> Axes:
    """Evenly spaced atomic layers, of both kinds in turn if a cell has two."""
    heights, size = np.unique(lattice.basis[:, 2]), lattice.size
    count, sides = size * len(heights), lattice.cell_sides
    numbers = np.arange(shown := min(count, MAX_SLICES)) * count // shown
    numbers += (np.arange(shown) - numbers) % len(heights)
    across = math.ceil(math.sqrt(shown)) if shown > 3 and place[2] < 2 * place[3] else shown
    pitch, top, plots = min(place[2] / across, 2), place[1] + place[3], []
    for index, number in enumerate(numbers % count):
        (row, column), (layer, kind) = divmod(index, across), divmod(number, len(heights))
        sites = lattice.basis[:, 2] == heights[kind]
        own = (
            place[0] + column * pitch,
            top - (row + 1) * (pitch + 0.15),
            pitch - 0.1,
            pitch - 0.1,
        )
        by_cell = values[layer].reshape(size, size, -1)[..., sites]
        plots.append(_layer(sheet, own, sides[1:, :2], lattice.basis[sites, :2], by_cell, look))
        plots[-1].set(xticks=[], yticks=[], xlabel="", ylabel="")
        plots[-1].set_title(f"layer {number + 1} of {count}", pad=3)
    return plots[0]


def chain(sheet: Sheet, place: Place, values: np.ndarray, look: Look) -> Axes:
    """A long chain is cut into rows, which are read like lines of text."""
    values = values[: MAX_PIXELS**2]
    across = min(len(values), max(MAX_ROW, 2 ** math.ceil(math.log2(len(values)) / 2)))
    rows, colours = math.ceil(len(values) / across), _colours(sheet, values, look)
    image = np.pad(colours, ((0, rows * across - len(values)), (0, 0))).reshape(rows, across, 4)
    height = min(place[3], 0.3 * rows)
    own = (place[0], place[1] + place[3] - height, place[2], height)
    plot = sheet.plot("site" if rows == 1 else "site within its row", "row" * (rows > 1), own)
    plot.imshow(image, interpolation="nearest", aspect="auto")
    plot.locator_params(integer=True)
    if rows == 1:
        plot.set_yticks([])
        places = np.column_stack([np.arange(across), np.zeros(across)])
        _arrows(plot, places, values, look, min(0.8, across / 20))
    return plot


def array(sheet: Sheet, place: Place, view: Sites) -> Axes:
    """A user's plane, or rows in time."""
    (rows, columns), spacing = view.values.shape, view.spacing
    across, down = (-0.5, columns - 0.5), (rows - 0.5, -0.5)
    if spacing:
        plot, down = sheet.plot("site", "steps ago", place), (-spacing / 2, spacing * (rows - 0.5))
    elif max(rows, columns) > MAX_ASPECT * min(rows, columns):
        plot = sheet.plot("column", "row", place)
    else:
        plot = sheet.to_scale("column", "row", place, across, down)
    stride = math.ceil(max(rows, columns) / MAX_PIXELS) | 1
    shown = view.values[:: stride if rows > MAX_PIXELS else 1, ::stride]
    image = _colours(sheet, shown, view.look)
    plot.imshow(image, extent=(*across, down[0], down[1]), interpolation="nearest", aspect="auto")
    plot.locator_params(integer=True)
    return plot


def network(
    sheet: Sheet,
    place: Place,
    graph: Graph,
    values: np.ndarray,
    look: Look,
    joined: np.ndarray | None,
) -> Axes:
    """The sites of a graph, with its bonds or only those that are `joined`."""
    places = np.column_stack([np.real(layout(graph)), np.imag(layout(graph))])
    extent = float(np.ptp(places, axis=0).max()) or 1
    diameter = extent * min(
        0.07, 0.5 / math.sqrt(graph.sites), 2.6 / graph.sites if graph.kind == "complete" else 1
    )
    plot = _fitted(sheet, ("", ""), place, places, 0.13 * extent)
    plot.set_axis_off()
    room, ends, weights = Room(plot), np.column_stack(graph.bonds()), graph.weights()
    is_drawn = np.ones(len(ends), dtype=bool) if joined is None else joined
    is_negative = np.zeros_like(is_drawn) if weights is None else weights < 0
    kinds = {"bond": (~is_negative, GREY, "-"), "negative bond": (is_negative, "#c0398a", "--")}
    for name, (chosen, colour, dashes) in kinds.items():
        if (lines := places[ends[is_drawn & chosen][:MAX_BONDS]]).size:
            width = 0.8 if is_drawn.sum() <= 200 else 0.2
            style: dict[str, Any] = {"color": colour, "linestyle": dashes, "linewidth": width}
            plot.add_collection(
                LineCollection([*lines], rasterized=len(lines) > MAX_DISCS, **style)
            )
            some = f" ({MAX_BONDS:,} are drawn)" * (len(lines) == MAX_BONDS)
            sheet.keys[name + some] = Line2D(
                [], [], color=colour, linestyle=style["linestyle"], lw=0.8
            )
            room.take(*(tuple(lines[:MAX_DISCS, end].T) for end in (0, 1)))
    shown = slice(None, None, math.ceil(graph.sites / (5 * MAX_BONDS)))
    _discs(plot, places[shown], _colours(sheet, values[shown], look), diameter)
    if graph.sites <= MAX_DISCS // 10:
        _arrows(plot, places, values, look, 0.9 * diameter)
    if graph.sites <= MAX_LABELS and graph.kind != "complete":
        for side in np.array([(1, 0), (0, 1), (0.7, 0.7), (0.7, -0.7)]) * diameter / 2:
            room.take(tuple((places - side).T), tuple((places + side).T))
        for site, (x, y) in enumerate(places):
            room.write(graph.place_of(site), x, y, "black")
    return plot
