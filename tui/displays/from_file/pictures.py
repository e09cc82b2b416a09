"""The picture for each kind of drawing. Colours and scales stay put from frame to frame."""

from __future__ import annotations

import numpy as np

from ....core.experiments.from_file import History
from ....core.lattices import Lattice
from ....core.own.simulations.drawings import Drawing
from ...pictures.base import MARK, Picture
from ...pictures.chart import Chart, Layer
from ...pictures.lattice.arrays import MAX_STATES, RangeLook, Sites, WholeLook
from ...pictures.lattice.looks import Look
from ...pictures.lattice.pictures import MAX_STRIP, Slices
from ...pictures.points import Points
from ...style import palette

MARGIN, MIN_FILLED = 0.1, 0.3
"""A view leaves this margin around the data, and is fitted again when they fill less of it."""
MAX_JOINED_STEP = 0.12
"""A trail whose usual step is more than this fraction of its extent is drawn as loose points."""
MAX_POINTS, MAX_MARKS = 4096, 12


class Painter:
    """Draws the frames of one run. It remembers the states and the range that it has seen."""

    def __init__(self) -> None:
        self._states: set[int] | None = set()
        """This is None once the sites have had more than a few values, or one that is not whole."""
        self._ends = np.zeros((2, 0))

    def observe(self, drawing: Drawing, history: History | None) -> None:
        values = _with_past(drawing, history)
        if drawing.kind in ("grid", "row"):
            self._note_states(values)
        else:
            self._keep_in_sight(values if values.ndim == 2 else values[:, np.newaxis])

    def _note_states(self, values: np.ndarray) -> None:
        if self._states is not None:
            found = np.unique(values)[: MAX_STATES + 1].astype(float)
            is_whole = (found == found.round()).all() and (abs(found) < 1e15).all()
            seen = self._states | set(map(int, found)) if is_whole else None
            self._states = seen if seen and len(seen) <= MAX_STATES else None

    def _keep_in_sight(self, points: np.ndarray) -> None:
        points = points[np.isfinite(points).all(axis=1)].astype(float).clip(-1e150, 1e150)
        points = points if len(points) else np.zeros((1, points.shape[1]))
        low, high, ends = points.min(axis=0), points.max(axis=0), self._ends
        if ends.shape[1] == len(low) and (ends[0] <= low).all() and (high <= ends[1]).all():
            is_filled = high - low >= MIN_FILLED * (ends[1] - ends[0])
            if is_filled.any() or (high == low).all():
                return
        margin = np.where(high > low, MARGIN * (high - low), np.maximum(1, abs(low) * MARGIN))
        self._ends = np.array([low - margin, high + margin])

    def picture(
        self, drawing: Drawing, history: History | None, changed: np.ndarray
    ) -> Picture | Chart:
        values, count = _with_past(drawing, history), len(drawing.values)
        count = count if drawing.kind in ("particles", "path") else drawing.values.size
        marked = "changed"
        if len(changed) > max(MAX_MARKS, count / 2):  # So many marks would hide the picture.
            changed, marked = changed[:1], f"first of {len(changed):,} changes"
            if drawing.kind != "curve":
                drawing = drawing._replace(title=f"{MARK.text} {marked}")
        if drawing.kind in ("grid", "row"):
            spacing = _spacing(history) if drawing.kind == "row" else 0
            return self._sites(drawing.title, values, changed, spacing)
        if drawing.kind == "curve":
            return self._curve(drawing, changed, marked)
        if drawing.kind == "point":
            return self._trail(drawing, values, _spacing(history))
        return self._points(drawing, changed)

    def _sites(self, title: str, values: np.ndarray, changed: np.ndarray, spacing: int) -> Picture:
        shape = "×".join(map(str, values.shape))
        if spacing:
            sites, values = values.shape[1], values[:, :MAX_STRIP]
            shape = f"{MAX_STRIP} of " * (sites > MAX_STRIP) + f"{sites} sites"
            changed = changed[changed < MAX_STRIP]
        look: Look
        if self._states:
            # One state alone is shown beside 0, or beside 1 if it is 0.
            other = {int(0 in self._states)} if len(self._states) == 1 else set()
            values = (look := WholeLook(sorted(self._states | other))).states(values)
        else:
            values = np.where(np.isfinite(values), values, np.nan).astype(float)
            known = values[~np.isnan(values)]
            look = RangeLook(*((known.min(), known.max()) if known.size else (0, 1)))
        if values.ndim == 3 and len(set(values.shape)) == 1:
            marked = int(changed[0]) if len(changed) else None
            return Slices(Lattice("square", 3, len(values)), values, look, marked, title)
        if values.ndim == 3:  # Its layers lie side by side.
            numbers = np.arange(values.size).reshape(values.shape)
            order = np.hstack([*np.moveaxis(numbers, int(np.argmin(values.shape)), 0)])
            values, changed = values.ravel()[order], np.flatnonzero(np.isin(order, changed))
            shape += ", in layers"
        return Sites(values, look, title or shape, changed, spacing)

    def _points(self, drawing: Drawing, changed: np.ndarray) -> Picture:
        kept, is_path = np.isfinite(drawing.values).all(axis=1), drawing.kind == "path"
        places, radius = drawing.values[kept].astype(float).clip(-1e150, 1e150), drawing.radius
        if box := drawing.box:
            places, ends = places % box, np.array([np.zeros(len(box)), box])
        else:  # The view is square, so that its pane suits whatever shape is still to come.
            half = np.ptp(self._ends, axis=0).max() / 2 + (radius or 0)
            ends = self._ends.mean(axis=0) + np.array([[-half], [half]])
        name = f"{len(places)} {'bead' if is_path else 'particle'}{'s' * (len(places) != 1)}"
        velocities, kinds = (
            x if x is None else x[kept] for x in (drawing.velocities, drawing.kinds)
        )
        marked = np.flatnonzero(np.isin(np.flatnonzero(kept), changed))
        title = drawing.title or name
        return Points(title, places, ends, marked, radius, velocities, kinds, bool(box), is_path)

    def _curve(self, drawing: Drawing, changed: np.ndarray, marked: str) -> Chart:
        y = drawing.values.astype(float)
        x = np.arange(len(y)) if drawing.x is None else drawing.x
        some = slice(None, None, 1 + len(y) // MAX_POINTS)
        layers = [Layer("", "line", x[some], y[some])]
        if len(changed):
            layers.append(Layer(marked, "rings", x[changed], y[changed], palette.ERROR))
        names = _axes(drawing.title or "value", "index" if drawing.x is None else "x")
        return Chart(*names, layers, y_limits=tuple(self._ends[:, 0]))

    def _trail(self, drawing: Drawing, past: np.ndarray, spacing: int) -> Chart:
        """One number is drawn against time, and three are seen along the third."""
        ends, is_alone = self._ends.T, past.shape[1] == 1
        x, y = (spacing * np.arange(1 - len(past), 1), *past.T) if is_alone else past.T[:2]
        steps = abs(np.diff(past[:, :2], axis=0)) / np.ptp(ends[:2], axis=1)
        is_loose = len(steps) and not is_alone and np.median(steps.max(axis=1)) > MAX_JOINED_STEP
        layers = [
            Layer("", "dots" if is_loose else "line", x, y),
            Layer("now", "rings", x[-1:], y[-1:], palette.FOURTH),
        ]
        if is_alone:
            return Chart(drawing.title or "x", "steps from now", layers, y_limits=tuple(ends[0]))
        return Chart(*_axes(drawing.title or "y", "x"), layers, tuple(ends[0]), tuple(ends[1]))


def _axes(title: str, x_name: str) -> tuple[str, str]:
    """A title such as "Energy against position" names both."""
    y_name, _, named = title.partition(" against ")
    return y_name, named or x_name


def _spacing(history: History | None) -> int:
    return int(history.steps[-1] - history.steps[-2]) if history and history.steps[1:].size else 1


def _with_past(drawing: Drawing, history: History | None) -> np.ndarray:
    """A row or a point comes after its past, and a point is kept in its box."""
    values = drawing.values + 0 if drawing.values.dtype == bool else drawing.values
    if drawing.kind not in ("row", "point"):
        return values
    past = history.values if history and history.values.shape[1:] == values.shape else values[:0]
    past = past.reshape(-1, len(values)) if len(values) else np.zeros((0, 0))
    is_known = len(past) and np.array_equal(past[-1], values)
    values = past if is_known else np.vstack([past, values])
    return values % drawing.box if drawing.box and drawing.kind == "point" else values
