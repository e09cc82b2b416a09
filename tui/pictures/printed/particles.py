"""Particles, walkers and paths on paper. A system in three dimensions is seen at a slant."""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from ....core.models.configurations import Particles
from ...style import palette
from ..points import BEAD, Points
from ..walkers import ENCLOSED, CloudView
from .inks import colour_of
from .sheet import Place, Scale, Sheet

SLANT = np.array([[1, 0], [0, 1], [0.35, 0.22]])
"""Where a step along x, y and z goes on the page."""
MAX_VECTORS, MAX_PARTICLES = 5000, 200_000
BLUE, ORANGE = colour_of(palette.ESTIMATE), colour_of(palette.EXACT)


def _on_page(points: np.ndarray) -> np.ndarray:
    return points @ SLANT[: points.shape[-1]]


def _around(
    sheet: Sheet, place: Place, points: np.ndarray, margin: float, is_flat: bool = True
) -> Axes:
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    names = ("x", "y") if is_flat else ("x (z runs into the page, at a slant)", "y")
    return sheet.to_scale(*names, place, (low[0], high[0]), (low[1], high[1]))


def _dot(colour: Any) -> Line2D:
    return Line2D([], [], marker="o", linestyle="", color=colour, markeredgecolor="0.2", mew=0.4)


def _cage(plot: Axes, corners: np.ndarray) -> None:
    pairs = product(corners, corners)
    edges = [_on_page(np.array([a, b])) for a, b in pairs if (a < b).sum() == 1 and (a <= b).all()]
    plot.add_collection(LineCollection(edges, colors="0.5", linewidths=0.6, zorder=0.5))


def particles(sheet: Sheet, place: Place, shown: Particles) -> Axes:
    """In a plane each disc has the particle's diameter. In space they are smaller, to see into."""
    is_flat = len(shown.box) == 2
    corners = np.array([*product(*((0, side) for side in shown.box))])
    plot = _around(sheet, place, _on_page(corners), 0 if is_flat else 0.5, is_flat)
    # The furthest come first, so that the nearer ones cover them.
    order = np.argsort(-shown.positions[-1, :MAX_PARTICLES])
    colours: Any = BLUE
    if shown.kinds is not None:
        colours = np.where(shown.kinds[order], "#005f87", "#ffaf00")
        sheet.keys |= {"light": _dot("#ffaf00"), "heavy": _dot("#005f87")}
    elif shown.speeds is not None:
        scale = ScalarMappable(Normalize(0, 2.5 * shown.usual_speed or 1), "viridis")
        colours, sheet.scale = (
            scale.to_rgba(shown.speeds[order]),
            Scale(scale, "speed", extend="max"),
        )
    else:
        sheet.keys["particle"] = _dot(BLUE)
    if shown.positions.shape[1] > MAX_PARTICLES:
        sheet.keys[f"only {MAX_PARTICLES:,} are drawn"] = _dot("white")
    size, is_crowd = 1 if is_flat else 0.6, len(order) > MAX_VECTORS
    where = {"offsets": _on_page(shown.positions.T[order]), "offset_transform": plot.transData}
    look = {"facecolors": colours, "edgecolors": "0.2", "linewidths": 0 if is_crowd else 0.3}
    plot.add_collection(
        EllipseCollection(size, size, 0, units="xy", rasterized=is_crowd, **where, **look)
    )
    if not is_flat:
        _cage(plot, corners)
    if shown.wall is not None:
        face = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)] * np.array([*shown.box, 0][1:3])
        outline = np.column_stack([np.full(5, shown.wall), face])
        (sheet.keys["wall"],) = plot.plot(*_on_page(outline).T, color="black", linewidth=1.5)
    return plot


def points(sheet: Sheet, place: Place, view: Points) -> Axes:
    """A user's particles or beads. Without a radius, each is a small dot."""
    corners, is_flat = np.array([*product(*view.ends.T)]), len(view.ends.T) == 2
    plot, side = _around(sheet, place, _on_page(corners), 0, is_flat), np.ptp(view.ends, axis=0)
    plot.locator_params(integer=False)
    groups, meaning, names = view.groups()
    inks = np.array([colour_of(each) for each in palette.POINTS])
    sheet.keys |= {f"{meaning} {x}".strip(): _dot(ink) for x, ink in zip(names, inks, strict=False)}
    places, colours = _on_page(view.places)[-MAX_PARTICLES:], inks[groups][-MAX_PARTICLES:]
    is_crowd, bonds = len(places) > MAX_VECTORS, view.bonds()[-MAX_PARTICLES:]
    size: Any = side.max() * min(
        0.02 if view.velocities is None else 0.008, 0.3 / np.sqrt(len(places) or 1)
    )
    if len(bonds):
        line = {"colors": "0.4", "linewidths": 0.6, "zorder": 0.7}
        plot.add_collection(LineCollection([*_on_page(bonds)], rasterized=is_crowd, **line))
        size = BEAD * np.median(np.linalg.norm(np.ptp(bonds, axis=1), axis=1))
    if view.radius:
        size = 2 * view.radius * (1 if is_flat else 0.6)
    look = {"facecolors": colours, "linewidths": 0, "rasterized": is_crowd}
    wraps = [-1, 0, 1] if view.is_periodic and view.radius and is_flat else [0]
    for shift in product(wraps, wraps):
        where = {"offsets": places + shift * side[:2], "offset_transform": plot.transData}
        plot.add_collection(EllipseCollection(size, size, 0, units="xy", **where, **look))
    if (arrows := view.arrows()) is not None and not is_crowd:
        length = 1.2 * (view.radius or 0) + 0.035 * side.max()
        colour = "black" if view.radius else colours
        scaled = {"scale": 1 / length, "scale_units": "x", "width": 0.003}
        plot.quiver(*places.T, *arrows.T, color=colour, **scaled)
    if not is_flat:
        _cage(plot, corners)
    return plot


def path(sheet: Sheet, place: Place, points: np.ndarray, name: str) -> Axes:
    """A line through the points, each of which is a row."""
    seen = _on_page(points)
    plot = _around(sheet, place, seen, 0.5 + 0.03 * np.ptp(seen), points.shape[1] < 3)
    (sheet.keys[name],) = plot.plot(*seen.T, color=BLUE, linewidth=1.2 if len(seen) < 500 else 0.6)
    (sheet.keys["start"],) = plot.plot(*seen[0], "o", color="black", markersize=5)
    (sheet.keys["end"],) = plot.plot(*seen[-1], "s", color=ORANGE, markersize=5)
    return plot


def cloud(sheet: Sheet, place: Place, view: CloudView) -> Axes:
    """Three dimensions are seen along z. On a line, each walker has a height of its own."""
    (count, dim), limits = view.positions.shape, (-view.reach, view.reach)
    style: dict[str, Any] = {"color": ORANGE, "linestyle": "--"}
    if dim == 1:
        plot, y = sheet.plot("x", "number of the walker", place), np.arange(1, count + 1)
        plot.set_xlim(*limits)
    else:
        plot, y = sheet.to_scale("x", "y", place, limits, limits), view.positions[:, 1]
    outside = int((abs(view.positions[:, :2]) > view.reach).any(axis=1).sum())
    name = f"walkers after {view.steps:,} steps" + f" ({outside:,} out of sight)" * bool(outside)
    (sheet.keys[name],) = plot.plot(
        view.positions[:, 0], y, "o", color=BLUE, ms=2.5, mew=0, alpha=0.7
    )
    if view.has_ring:
        sheet.keys[f"{view.law}: {ENCLOSED:.0%} lie within"] = Line2D([], [], **style)
        if dim > 1:
            plot.add_patch(
                Circle((0, 0), view.radius, fill=False, linewidth=1.3, zorder=3, **style)
            )
        for side in (-1, 1) * (dim == 1):
            plot.axvline(side * view.radius, **style)
    return plot
