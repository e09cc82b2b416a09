"""Which function prints which kind of view."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from ...style import palette
from ...style.numbers import short
from ..base import Picture
from ..chart import Chart, Layer
from ..demon_gauge import WithGauges
from ..filled_levels import FilledLevels
from ..heat_map import HeatMap
from ..lattice.arrays import Sites
from ..lattice.clusters import Chain, ClusterPlane, Titled
from ..lattice.pictures import OfGraph, Plane, Slices, SpaceTime
from ..matrix import Matrix
from ..oscillators import Oscillators
from ..particles import ParticleView, Scatter, Trail
from ..points import Points
from ..stack import Abreast, Stack
from ..structure_factor import ACROSS, TITLE, UP, StructureFactor
from ..urn import Bags, NumberedBags
from ..walkers import ChainView, CloudView
from . import particles, sites
from .charts import chart_plot
from .lettering import lettered
from .sheet import HEIGHT, WIDTH, Place, Scale, Sheet

SYSTEM: Place = (0, 0, WIDTH - 0.5, 4.2)
GAP = 0.7
"""Between two plots, in inches, for their axes."""
MAX_NAMED_STATES = 32
MAX_ON_A_RING = 64
"""The bonds of a larger complete graph would fill its circle."""


def sheet_of(view: Chart | Picture) -> Sheet | None:
    """Return None for a view that has nothing to draw, or that is only text."""
    return sheet if _draw(sheet := Sheet(), SYSTEM, view) else None


def _draw(sheet: Sheet, place: Place, view: Chart | Picture) -> Axes | None:
    match view := _as_chart(view):
        case Chart() if view.has_data:
            return chart_plot(sheet, view)
        case StructureFactor() if view.has_data:
            return _structure_factor(sheet, view)
        case Plane():
            return sheet.titled(
                sites.plane(sheet, place, view.lattice, view.values, view.look), view.model
            )
        case ClusterPlane(clusters):
            joined = clusters.joined if clusters.by_bonds else None
            return sites.plane(sheet, place, view.lattice, view.inks, view.look, joined)
        case Slices():
            return sites.slices(sheet, place, view.lattice, view.values, view.look)
        case SpaceTime():
            shown, size = view.values[-1], view.lattice.size
            part = f", the first {len(shown)} of {size:,} sites" * (len(shown) < size)
            return sheet.titled(sites.chain(sheet, place, shown, view.look), view.model + part)
        case Sites():
            return sheet.titled(sites.array(sheet, place, view), view.title)
        case Points():
            return sheet.titled(particles.points(sheet, place, view), view.title)
        case Chain():
            return sheet.titled(sites.chain(sheet, place, view.inks, view.look), view.title)
        case OfGraph() if view.lattice.kind == "complete" and view.lattice.sites > MAX_ON_A_RING:
            return sheet.titled(sites.chain(sheet, place, view.values, view.look), view.model)
        case OfGraph():
            plot = sites.network(sheet, place, view.lattice, view.values, view.look, view.joined)
            return sheet.titled(plot, view.model)
        case ParticleView():
            return sheet.titled(particles.particles(sheet, place, view.particles), view.title)
        case CloudView():
            return particles.cloud(sheet, place, view)
        case ChainView():
            return particles.path(sheet, place, view.sites, "chain")
        case Trail() if len(view.x):
            return particles.path(sheet, place, np.column_stack([view.x, view.y]), "one particle")
        case HeatMap():
            return _table(sheet, place, view.counts + view.low, view.title, ("column", "row"))
        case Matrix():
            return _matrix(sheet, place, view)
        case Titled():
            return _draw(sheet, place, view.picture)
        case WithGauges() if plot := _draw(sheet, place, view.system):
            held = " and ".join(f"{each.symbol} = {short(each.amount, 3)}" for each in view.gauges)
            return sheet.titled(plot, f"The demon holds {held}")
        case Abreast():
            width = (WIDTH + GAP) / len(view.parts)
            places = [(n * width, 0, width - GAP, HEIGHT) for n in range(len(view.parts))]
            for own, part in zip(places, view.parts, strict=True):
                _draw(sheet, own, part)
            return sheet.figure.axes[0]
        case Stack():
            for part, _ in view.parts:
                top = sheet.drawn().y0 - 0.3 if sheet.figure.axes else 0
                _draw(sheet, (0, top - HEIGHT / 2, WIDTH, HEIGHT / 2), part)
            return sheet.figure.axes[0]
    return None


def _as_chart(view: Chart | Picture) -> Chart | Picture:
    """On paper, some systems are best drawn as charts."""
    match view:
        case Scatter():
            y_name, x_name = view.axes.split(" against ")
            x, y = (
                low + (high - low) * (1 + each) / 2
                for each, (low, high) in zip((view.x, view.y), view.ends, strict=True)
            )
            return Chart(y_name, x_name, [Layer("particles", "dots", x, y)])
        case NumberedBags():
            return _as_chart(Bags(len(view.on_left), view.balls - len(view.on_left)))
        case Bags(left, right):
            bars = [Layer("", "bars", [0, 1], [left, right], labels=[f"{left:,}", f"{right:,}"])]
            return Chart("balls", "bag", bars, y_limits=(0, None), x_labels=["left", "right"])
        case Oscillators(quanta, left):
            numbers = np.arange(1, len(quanta) + 1)
            bars = [
                Layer("left solid", "bars", numbers[:left], quanta[:left]),
                Layer("right solid", "bars", numbers[left:], quanta[left:], palette.THIRD),
            ]
            return Chart("quanta", "oscillator", bars, y_limits=(0, None))
        case FilledLevels():
            energies, levels = np.unique(view.energies, return_inverse=True)
            dots = [Layer(view.title, "dots", energies, np.bincount(levels, view.counts))]
            return Chart("particles in the level", "ε", dots, y_limits=(0, None))
    return view


def _table(
    sheet: Sheet, place: Place, values: np.ndarray, name: str, axes: tuple[str, str]
) -> Axes:
    rows, columns = values.shape
    plot = sheet.to_scale(*axes, place, (-0.5, columns - 0.5), (rows - 0.5, -0.5))
    image = plot.imshow(values, cmap="Blues", interpolation="nearest", aspect="auto")
    sheet.scale = Scale(image, name)
    return plot


def _matrix(sheet: Sheet, place: Place, matrix: Matrix) -> Axes:
    axes = ("from the state", "to the state")
    plot = _table(sheet, place, matrix.probabilities, "probability of the step", axes)
    if len(names := [*map(lettered, matrix.states)]) <= MAX_NAMED_STATES:
        plot.set_xticks(range(len(names)), names, rotation=90, family="monospace")
        plot.set_yticks(range(len(names)), names, family="monospace")
    return plot


def _structure_factor(sheet: Sheet, factor: StructureFactor) -> Axes:
    (low, high), unit = np.log10(factor.limits), " (reciprocal-lattice units)"
    plot = sheet.plot(ACROSS + unit, UP + unit, (0, 0, HEIGHT, HEIGHT))
    up, across = ((np.arange(n + 1) - 0.5) * factor.span / n for n in factor.values.shape)
    shown, scale = np.log10(factor.values.clip(10**low)), Normalize(low, high)
    mesh = plot.pcolormesh(across, up, shown, norm=scale, cmap="inferno", rasterized=True)
    sheet.scale = Scale(mesh, TITLE, logarithmic=True)
    for mark in factor.marks:
        ring = {"markersize": 11, "markerfacecolor": "none", "markeredgewidth": 1.5}
        (key,) = plot.plot(*np.mod(mark, factor.span)[::-1], "co", clip_on=False, **ring)
        sheet.keys["ordering wave vector"] = key
    return plot
