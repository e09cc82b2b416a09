"""numpy's functions that make, join, move and multiply arrays."""

# pyright: reportCallIssue=false, reportArgumentType=false

from __future__ import annotations

import copy
import operator
from typing import Any

import numpy as np
from numba.core import types
from numba.cpython.unsafe.tuple import tuple_setitem

from .reductions import around
from .sequences import (
    as_array,
    common_shape,
    flat,
    item,
    joined,
    layout,
    mapped,
    scalar_of,
    shape_of,
    spread,
)
from .stand_ins import (
    Function,
    helper,
    is_array,
    is_listed,
    is_none,
    is_number,
    replaces,
    require,
)


@replaces(np.zeros, np.ones, np.empty, np.full, np.arange, np.eye, np.identity, "astype")
def _takes_dtype() -> None:
    """These need only `dtype=int`, which every stand-in understands."""


replaces(np.zeros_like, np.ones_like, np.empty_like, np.full_like)(lambda: None)


def _takes_lists(original: Function) -> None:
    @replaces(original)
    def choose(a: Any, second: Any = None) -> Any:
        if not is_listed(a):
            return None
        if is_none(second):
            return lambda a: original(as_array(a))
        return lambda a, second: original(as_array(a), second)


for _function in (np.argwhere, np.bincount, np.cumprod, np.flatnonzero, np.nonzero, np.repeat):
    _takes_lists(_function)


@replaces(np.array)
def _array(object: Any, dtype: Any = None) -> Any:
    depth, scalar = layout(object)
    wanted = scalar if is_none(dtype) else scalar_of(dtype)
    if not depth:
        return None
    if is_array(object) or wanted is not scalar:
        return lambda object: as_array(object).astype(wanted)
    return lambda object: as_array(object)


@replaces(np.asarray)
def _as_array(a: Any, dtype: Any = None) -> Any:
    if is_array(a) and (is_none(dtype) or scalar_of(dtype) is layout(a)[1]):
        return lambda a: a
    return lambda a, dtype: _array(a, dtype)


@replaces(copy.copy, copy.deepcopy)
def _copy(x: Any) -> Any:
    is_flat = is_array(x) or (isinstance(x, types.List) and is_number(x.dtype))
    return (lambda x: x.copy()) if is_flat else None


@replaces("tolist")
def _to_list(a: Any) -> Any:
    # Python's numbers are wide.
    wide = {"i": np.int64, "u": np.int64, "f": np.float64}.get(np.dtype(layout(a)[1]).kind)
    if a.ndim > 1:
        return lambda a: [_to_list(row) for row in a]
    return (lambda a: [wide(value) for value in a]) if wide else lambda a: list(a)


@helper
def _end_to_end(arrays: Any) -> Any:
    require(len(arrays) > 0)
    rows = 0
    for array in arrays:
        require(array.shape[1:] == arrays[0].shape[1:])
        rows += len(array)
    return joined(arrays).reshape((rows, *arrays[0].shape[1:]))


def _parts(arrays: Any) -> tuple[set[int], Any]:
    """The numbers of dimensions among some arrays, and the type that holds all their values."""
    parts = arrays if isinstance(arrays, types.BaseTuple) else [arrays.iterator_type.yield_type]
    depths, scalars = zip(*map(layout, parts), strict=True)
    return set(depths), np.result_type(*scalars).type


@replaces(np.concatenate)
def _concatenate(arrays: Any) -> Any:
    scalar = _parts(arrays)[1]
    part = helper(lambda a: as_array(a).astype(scalar))
    return lambda arrays: _end_to_end(mapped(part, arrays))


@replaces(np.hstack)
def _side_by_side(tup: Any) -> Any:
    return (lambda tup: _concatenate(mapped(flat, tup))) if _parts(tup)[0] <= {0, 1} else None


@replaces(np.vstack)
def _one_above_another(tup: Any) -> Any:
    rows = helper(lambda a: np.atleast_2d(as_array(a)))
    return lambda tup: _concatenate(mapped(rows, tup))


@replaces(np.column_stack)
def _columns(tup: Any) -> Any:
    return (lambda tup: as_array(tup).T.copy()) if _parts(tup)[0] == {1} else None


@replaces(np.stack)
def _stack(arrays: Any, axis: Any = 0) -> Any:
    def stacked(arrays: Any, axis: Any) -> Any:
        require(-2 <= axis < 2)
        return as_array(arrays).T.copy() if axis % 2 else as_array(arrays).copy()

    return stacked if _parts(arrays)[0] == {1} else None


@replaces(np.tile)
def _tile(a: Any, reps: Any) -> Any:
    is_flat = layout(a)[0] == 1 and isinstance(reps, types.Integer)
    return (lambda a, reps: _end_to_end([as_array(a)] * reps)) if is_flat else None


@replaces(np.roll)
def _roll(a: Any, shift: Any, axis: Any = None) -> Any:
    def along(a: Any, shift: Any, axis: Any) -> Any:
        array = as_array(a)
        before, count, after, _ = around(array.shape, axis)
        return _rolled(array.ravel(), before, count * after, shift * after).reshape(array.shape)

    def flattened(a: Any, shift: Any) -> Any:
        array = as_array(a)
        return _rolled(array.ravel(), 1, array.size, shift).reshape(array.shape)

    def in_turn(a: Any, shift: Any, axis: Any) -> Any:
        shifts = spread(shift, (len(axis),))
        out = _roll(a, item(shifts, 0), axis[0])
        for turn in range(1, len(axis)):
            out = _roll(out, item(shifts, turn), axis[turn])
        return out

    if isinstance(axis, types.BaseTuple):
        return in_turn
    return None if not isinstance(shift, types.Integer) else flattened if is_none(axis) else along


@helper
def _rolled(values: Any, blocks: Any, size: Any, shift: Any) -> Any:
    """Unsigned indices cannot count from the end, so these loops become vector instructions."""
    out, shift = np.empty(values.size, values.dtype), shift % max(size, 1)
    for block in range(blocks):
        start = block * size
        for place in range(start, start + size - shift):
            out[np.uintp(place + shift)] = values[np.uintp(place)]
        for place in range(start, start + shift):
            out[np.uintp(place)] = values[np.uintp(place + size - shift)]
    return out


@replaces(np.where)
def _where(condition: Any, x: Any, y: Any) -> Any:
    # Python's numbers, such as the 0 in where(a > 0, a, 0), take on the type of an array.
    kinds = [layout(each) for each in (x, y)]
    scalar = np.result_type(*(kind if depth else kind(0).item() for depth, kind in kinds)).type

    def where(condition: Any, x: Any, y: Any) -> Any:
        shape = common_shape(shape_of(condition), common_shape(shape_of(x), shape_of(y)))
        out = np.empty(shape, scalar)
        tests, firsts, seconds = spread(condition, shape), spread(x, shape), spread(y, shape)
        values = out.flat
        for place in range(out.size):
            first, second = item(firsts, place), item(seconds, place)
            values[place] = first if item(tests, place) else second
        return out

    return where if layout(condition)[0] else None


@replaces(np.diff)
def _differences(a: Any) -> Any:
    depth, scalar = layout(a)
    return (
        (lambda a: as_array(a)[1:] - as_array(a)[:-1])
        if depth == 1 and scalar != np.bool_
        else None
    )


@replaces(np.dot, np.matmul, operator.matmul, "dot")
def _dot(a: Any, b: Any) -> Any:
    """numba's own needs SciPy, and takes only floats."""
    depths, scalars = zip(layout(a), layout(b), strict=True)
    scalar = np.result_type(*scalars).type

    def of_vectors(a: Any, b: Any) -> Any:
        require(len(a) == len(b))
        total = scalar(0)
        for index in range(len(a)):
            total += item(a, index) * item(b, index)
        return scalar(total)

    def of_matrices(a: Any, b: Any) -> Any:
        left, right = as_array(a), as_array(b)
        require(left.shape[-1] == len(right) > 0)
        count, firsts, seconds = len(right), left.ravel(), right.ravel()
        rows, columns = left.size // count, right.size // count
        out = np.zeros(rows * columns, scalar)
        for row in range(rows):
            for inner in range(count):
                first = firsts[row * count + inner]
                for column in range(columns):
                    second = seconds[np.uintp(inner * columns + column)]
                    out[np.uintp(row * columns + column)] += first * second
        return out.reshape(left.shape[:-1] + right.shape[1:])

    if scalar is np.bool_ or not set(depths) <= {1, 2}:
        return None
    return of_vectors if depths == (1, 1) else of_matrices


def _outer(original: Function, operation: Function) -> None:
    @replaces(original)
    def choose(a: Any, b: Any) -> Any:
        are_vectors = layout(a)[0] == layout(b)[0] == 1
        return (
            (lambda a, b: operation(flat(a).reshape(len(a), 1), flat(b))) if are_vectors else None
        )


_outer(np.outer, np.multiply)
for _function in (np.add, np.subtract, np.multiply):
    _outer(_function.outer, _function)


@replaces(np.add.at)
def _add_at(a: Any, indices: Any, b: Any) -> Any:
    def add_at(a: Any, indices: Any, b: Any) -> None:
        places = mapped(as_array, indices)
        values, site = spread(b, places[0].shape), a.shape
        for each in places:
            require(each.shape == places[0].shape)
        for count in range(places[0].size):
            for axis in range(a.ndim):
                index = places[axis].flat[count]
                require(-a.shape[axis] <= index < a.shape[axis])
                site = tuple_setitem(site, axis, index)
            a[site] += item(values, count)

    if not isinstance(indices, types.BaseTuple):
        return lambda a, indices, b: _add_at(a, (indices,), b)
    is_whole = np.issubdtype(_parts(indices)[1], np.integer)
    return add_at if len(indices) == a.ndim and is_whole else None


@replaces(np.fill_diagonal)
def _fill_diagonal(a: Any, val: Any) -> Any:
    def fill(a: Any, val: Any) -> None:
        for index in range(min(a.shape[0], a.shape[1])):
            a[index, index] = val

    return fill if a.ndim == 2 and is_number(val) else None


@replaces(np.unravel_index)
def _unravel(indices: Any, shape: Any) -> Any:
    def unravel(indices: Any, shape: Any) -> Any:
        site, rest = shape, np.int64(indices)
        for axis in range(len(shape) - 1, -1, -1):
            site = tuple_setitem(site, axis, rest % shape[axis])
            rest //= shape[axis]
        require(rest == 0)
        return site

    return unravel if isinstance(indices, types.Integer) else None


@replaces(np.array_equal)
def _array_equal(a1: Any, a2: Any) -> Any:
    return lambda a1, a2: np.array_equal(as_array(a1), as_array(a2))


@replaces(np.clip, "clip")
def _clip(a: Any, a_min: Any, a_max: Any) -> Any:
    if is_none(a_min):
        return lambda a, a_max: np.minimum(as_array(a), a_max)
    if is_none(a_max):
        return lambda a, a_min: np.maximum(as_array(a), a_min)
    return lambda a, a_min, a_max: np.minimum(np.maximum(as_array(a), a_min), a_max)


@replaces(np.round, np.around, "round")
def _round(a: Any, decimals: Any = None) -> Any:
    if layout(a)[1] is not np.float64:
        return None
    if is_none(decimals):
        return lambda a: np.rint(as_array(a))

    def rounded(a: Any, decimals: Any) -> Any:
        require(decimals >= 0)
        return np.rint(as_array(a) * 10.0**decimals) / 10.0**decimals

    return rounded
