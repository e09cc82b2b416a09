"""Sums, means, extremes and the like, of a whole array or along an axis."""

# pyright: reportCallIssue=false

from __future__ import annotations

import math
import operator
from typing import Any

import numpy as np
from numba.core import types
from numba.cpython.unsafe.tuple import tuple_setitem
from numba.extending import intrinsic
from numba.np.arrayobj import make_array, populate_array

from .rounding import added
from .sequences import as_array, flat, layout
from .stand_ins import Function, constant, helper, is_none, replaces, require


@helper
def around(shape: Any, axis: Any) -> Any:
    """The number of values before an axis, along it and after it, and the axis counted from 0."""
    require(-len(shape) <= axis < len(shape))
    axis, before, after = axis % len(shape), 1, 1
    for other in range(len(shape)):
        before *= shape[other] if other < axis else 1
        after *= shape[other] if other > axis else 1
    return before, shape[axis], after, axis


@intrinsic
def _line(_: Any, values: Any, start: Any, count: Any, step: Any) -> Any:
    """Like a slice, but it counts no references. It must not outlive the flat array `values`."""
    kind = values.copy(layout="A")

    def generate(context: Any, builder: Any, _: Any, given: Any) -> Any:
        whole, line = (
            make_array(values)(context, builder, given[0]),
            make_array(kind)(context, builder),
        )
        data, stride = builder.gep(whole.data, [given[1]]), builder.mul(given[3], whole.itemsize)
        populate_array(line, data, [given[2]], [stride], whole.itemsize, meminfo=None)
        return line._getvalue()

    return kind(values, types.intp, types.intp, types.intp), generate


def _reducing(reduce: Function, original: Function, a: Any, axis: Any, keepdims: Any) -> Any:
    """A chooser's answer for `reduce(array, zero, ddof)`. `zero` has the result's type."""
    depth, scalar = layout(a)
    scalar = np.asarray(original(np.ones(1, scalar))).dtype.type
    zero, keeps = scalar(0), constant(keepdims)

    def along(a: Any, axis: Any, ddof: Any) -> Any:
        array = as_array(a)
        before, count, after, axis = around(array.shape, axis)
        values, out = array.ravel(), np.empty(before * after, scalar)
        for outer in range(before):
            for inner in range(after):
                line = _line(values, outer * count * after + inner, count, after)
                out[outer * after + inner] = reduce(line, zero, ddof)
        return out.reshape(shape_after(array.shape, axis))

    def only_axis(a: Any, axis: Any, ddof: Any) -> Any:
        require(-1 <= axis <= 0)
        return reduce(as_array(a), zero, ddof)

    shape_after = _with_one if keeps else _without
    if is_none(axis):
        array = as_array if depth else flat
        return None if keeps else lambda a, ddof: scalar(reduce(array(a), zero, ddof))
    return along if keeps or depth > 1 else only_axis


@helper
def _with_one(shape: Any, axis: Any) -> Any:
    return tuple_setitem(shape, axis, 1)


@helper
def _without(shape: Any, axis: Any) -> Any:
    rest = shape[1:]
    for other in range(axis):
        rest = tuple_setitem(rest, other, shape[other])
    return rest


def _reduction(original: Function, *others: Function | str) -> Function:
    def register(function: Function) -> Function:
        reduce = helper(function)

        @replaces(original, *others)
        def choose(a: Any, axis: Any = None, *, keepdims: Any = False, ddof: Any = 0) -> Any:
            return _reducing(reduce, original, a, axis, keepdims)

        return reduce

    return register


@_reduction(np.sum, "sum")
def _sum(a: Any, zero: Any, _: Any) -> Any:
    return added(a, zero)


@_reduction(np.prod, "prod")
def _product(a: Any, zero: Any, _: Any) -> Any:
    product = type(zero)(1)
    for value in a.flat:
        product *= value
    return product


@_reduction(np.count_nonzero)
def _count(a: Any, zero: Any, _: Any) -> Any:
    for value in a.flat:
        zero += value != 0
    return zero


@_reduction(np.any, "any")
def _any(a: Any, zero: Any, _: Any) -> Any:
    for value in a.flat:  # noqa: SIM110
        if value:
            return True
    return False


@_reduction(np.all, "all")
def _all(a: Any, zero: Any, _: Any) -> Any:
    for value in a.flat:  # noqa: SIM110
        if not value:
            return False
    return True


@_reduction(np.mean, "mean")
def _mean(a: Any, zero: Any, _: Any) -> Any:
    return _sum(a, 0, 0) / a.size  # Whole numbers are added as such, which is faster.


@_reduction(np.var, "var")
def _variance(a: Any, zero: Any, ddof: Any) -> Any:
    require(a.size > ddof)
    mean = _mean(a, zero, 0)
    for value in a.flat:
        zero += abs(value - mean) ** 2
    return zero / (a.size - ddof)


@_reduction(np.std, "std")
def _deviation(a: Any, zero: Any, ddof: Any) -> Any:
    return math.sqrt(_variance(a, zero, ddof))


def _best(beats: Function) -> Function:
    def best_value(a: Any, zero: Any, _: Any) -> Any:
        require(a.size > 0)
        best = a.flat[0]
        for value in a.flat:
            if value != value:  # A NaN beats all.
                return value
            best = value if beats(value, best) else best
        return best

    return best_value


_largest = _reduction(np.max, np.amax, "max")(_best(operator.gt))
_least = _reduction(np.min, np.amin, "min")(_best(operator.lt))


@_reduction(np.ptp)
def _range(a: Any, zero: Any, _: Any) -> Any:
    return _largest(a, zero, 0) - _least(a, zero, 0)


def _place_of(beats: Function) -> Function:
    def place_of_best(a: Any, zero: Any, _: Any) -> Any:
        require(a.size > 0)
        best, found = a.flat[0], 0
        for place, value in enumerate(a.flat):
            if value != value:
                return place
            if beats(value, best):
                best, found = value, place
        return found

    return place_of_best


_reduction(np.argmax, "argmax")(_place_of(operator.gt))
_reduction(np.argmin, "argmin")(_place_of(operator.lt))


@helper
def _length(a: Any, zero: Any, _: Any) -> Any:
    for value in a.flat:
        zero += abs(value * 1.0) ** 2
    return math.sqrt(zero)


@replaces(np.linalg.norm)
def _norm(x: Any, *, axis: Any = None, keepdims: Any = False, ddof: Any = 0) -> Any:
    chosen = _reducing(_length, np.linalg.norm, x, axis, keepdims)
    return chosen and (chosen, "x", *(() if is_none(axis) else ("axis",)), "ddof")


@replaces(np.cumsum, "cumsum")
def _running_sum(a: Any, axis: Any = None) -> Any:
    scalar = np.ones(1, layout(a)[1]).cumsum().dtype.type

    def along(a: Any, axis: Any) -> Any:
        out = as_array(a).astype(scalar).copy()
        before, count, after, _ = around(out.shape, axis)
        values = out.reshape(out.size)
        for outer in range(before):
            for place in range((outer * count + 1) * after, (outer + 1) * count * after):
                values[place] += values[place - after]
        return out

    def whole(a: Any) -> Any:
        out = flat(a).astype(scalar)
        for place in range(1, out.size):
            out[place] += out[place - 1]
        return out

    return whole if is_none(axis) else along
