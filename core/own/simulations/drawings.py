"""What to draw of a state: what `picture` asks for, or what an array's shape suggests."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..mistakes import one_line, shown

SHAPES = {
    "grid": "an array of two or three dimensions",
    "row": "an array of one dimension",
    "particles": "an array with two or three numbers in each row",
    "path": "an array with two or three numbers in each row",
    "point": "one to three numbers",
    "curve": "an array of one dimension",
}
OPTIONS = ("box", "radius", "velocities", "kinds", "x", "title")
MAX_VALUES_IN_A_ROW = 12


class Drawing(NamedTuple):
    kind: str
    """One of `SHAPES`. A row is drawn above its successors, and a point with its trail."""
    values: np.ndarray
    box: tuple[float, ...] | None = None
    """The sides of a periodic box that begins at 0."""
    radius: float | None = None
    velocities: np.ndarray | None = None
    kinds: np.ndarray | None = None
    """A whole number for each particle or bead, which decides its colour."""
    x: np.ndarray | None = None
    title: str = ""


class Undrawable(ValueError):
    """The message goes on from "picture returns"."""


def suggested_kind(values: np.ndarray) -> str:
    is_whole = values.dtype.kind in "biu"
    if values.ndim < 2:
        if 0 < values.size <= 3:
            return "point"
        is_few = (
            is_whole and values.size and int(values.max()) - int(values.min()) < MAX_VALUES_IN_A_ROW
        )
        return "row" if is_few else "curve"
    if (
        not _fits("path", values)
        or values.dtype == bool
        or (is_whole and len(values) == values.shape[1])
    ):
        return "grid"
    is_chain = is_whole and (np.abs(np.diff(values.astype(int), axis=0)).sum(axis=1) == 1).all()
    return "path" if is_chain and len(values) > 1 else "particles"


def _fits(kind: str, values: np.ndarray) -> bool:
    if kind in ("particles", "path"):
        return values.ndim == 2 and values.shape[1] in (2, 3)
    if kind == "grid":
        return values.ndim in (2, 3) and values.size > 0
    return values.ndim == 1 and (kind != "point" or 0 < values.size <= 3)


def _numbers(name: str, value: Any) -> np.ndarray:
    try:
        array = np.atleast_1d(np.array(value))
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "biufc":
        raise Undrawable(f"{shown(value)} as {name}, which must be numbers")
    return np.abs(array) if array.dtype.kind == "c" else array


def drawing_of(answer: Any, kind: str | None = None) -> Drawing:
    """Check what `picture` has returned. A bare array is of this `kind`, if it has the shape."""
    if not isinstance(answer, dict):
        values = _numbers("the picture", answer)
        while values.ndim > 3:
            values = values[0]
        kind = kind if kind and _fits(kind, values) else suggested_kind(values)
        return Drawing(kind, values) if _fits(kind, values) else Drawing("curve", values.ravel())
    if unknown := [key for key in answer if key not in (*SHAPES, *OPTIONS)]:
        raise Undrawable(
            f"the key {shown(unknown[0])}; choose from {', '.join((*SHAPES, *OPTIONS))}"
        )
    if len(kinds := [each for each in SHAPES if each in answer]) != 1:
        raise Undrawable(f"a dict that must have exactly one of the keys {', '.join(SHAPES)}")
    (kind,) = kinds
    values = _numbers(kind, answer[kind])
    if kind in ("particles", "path") and not values.size:
        values = np.zeros((0, 2))
    if not _fits(kind, values):
        raise Undrawable(f"{kind} of shape {values.shape}, which must be {SHAPES[kind]}")
    given = {name: answer[name] for name in OPTIONS if answer.get(name) is not None}
    return Drawing(kind, values, **{name: _option(name, x, values) for name, x in given.items()})


def _option(name: str, value: Any, values: np.ndarray) -> Any:
    if name == "title":
        return one_line(str(value), 60)
    array = _numbers(name, value)
    if name in ("box", "radius"):
        count = min(values.shape[-1], 3) if name == "box" else 1
        if array.shape not in ((1,), (count,)) or not ((array > 0) & (array < np.inf)).all():
            wanted = "a positive number" + ", or one for each axis" * (name == "box")
            raise Undrawable(f"{shown(value)} as {name}, which must be {wanted}")
        sides = tuple(np.resize(array, count).astype(float).tolist())
        return sides if name == "box" else sides[0]
    if array.shape != (shape := values.shape if name == "velocities" else values.shape[:1]):
        raise Undrawable(f"{name} of shape {array.shape}, which must have the shape {shape}")
    return array.astype(int if name == "kinds" else float)
