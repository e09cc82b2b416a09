"""Arrays, lists, tuples and ranges behind one interface, as numpy takes any of them."""

# pyright: reportCallIssue=false, reportArgumentType=false, reportAttributeAccessIssue=false

from __future__ import annotations

from typing import Any

import numpy as np
from numba.core import types
from numba.core.errors import TypingError
from numba.core.typing.npydecl import parse_dtype
from numba.cpython.unsafe.tuple import tuple_setitem
from numba.np.numpy_support import as_dtype

from .short_tuples import ShortTuple
from .stand_ins import helper, is_array, is_number, python_scalar, require, stand_in


def layout(kind: Any) -> tuple[int, Any]:
    """The number of dimensions and the scalar type of the array that numpy would make."""
    if is_number(kind):
        return 0, as_dtype(types.unliteral(kind)).type
    if is_array(kind):
        return kind.ndim, as_dtype(kind.dtype).type
    if isinstance(kind, types.BaseTuple) and len(kind):
        depths, scalars = zip(*map(layout, kind), strict=True)
        if len(set(depths)) == 1:
            return depths[0] + 1, np.result_type(*scalars).type
    elif isinstance(kind, types.Sequence | types.RangeType | ShortTuple):
        depth, scalar = layout(kind.iterator_type.yield_type)
        return depth + 1, scalar
    raise TypingError(f"{kind} is not an array of numbers.")


@stand_in
def as_array(a: Any) -> Any:
    """Like `np.asarray`, but a number stays a number."""
    if is_array(a) or is_number(a):
        return lambda a: a
    if isinstance(a, types.RangeType):
        return lambda a: np.arange(a.start, a.stop, a.step)
    if isinstance(a, ShortTuple):
        return lambda a: np.array(a.padded)[: len(a)]
    scalar = layout(a)[1]
    parts = list(a) if isinstance(a, types.BaseTuple) else [a.dtype]
    if all(is_number(p.dtype if isinstance(p, types.Sequence) else p) for p in parts):
        return lambda a: np.array(a, scalar)
    row = helper(lambda part: as_array(part).astype(scalar)) if len(set(parts)) > 1 else as_array

    def stacked(a: Any) -> Any:
        rows = mapped(row, a)
        require(len(rows) > 0)
        for each in rows:
            require(each.shape == rows[0].shape)
        return joined(rows).reshape((len(rows), *rows[0].shape))

    return stacked


@stand_in
def mapped(function: Any, parts: Any) -> Any:
    """A function of each part. The parts of a tuple may differ in type."""
    if not isinstance(parts, types.BaseTuple):
        return lambda function, parts: [function(part) for part in parts]
    if len(parts) == 1:
        return lambda function, parts: (function(parts[0]),)
    return lambda function, parts: (function(parts[0]), *mapped(function, parts[1:]))


@helper
def joined(arrays: Any) -> Any:
    """The values of some arrays of one type, end to end."""
    count = 0
    for array in arrays:
        count += array.size
    out, place = np.empty(count, arrays[0].dtype), 0
    for array in arrays:
        for value in array.flat:
            out[place] = value
            place += 1
    return out


@stand_in
def item(a: Any, index: Any) -> Any:
    """`a[index]` for an index within range. A number stands for any number of copies."""
    if is_number(a):
        return lambda a: a
    if isinstance(a, types.RangeType):
        return lambda a, index: a.start + index * a.step
    if isinstance(a, types.Tuple):
        return lambda a, index: as_array(a)[index]
    return lambda a, index: a[index]


@stand_in
def flat(a: Any) -> Any:
    """The values in one dimension, which are not copied if they are in order."""
    if is_number(a):
        return lambda a: np.full(1, a)
    return lambda a: as_array(a).ravel()


@stand_in
def as_shape(size: Any) -> Any:
    """numpy takes a whole number for a shape of one dimension."""
    return (lambda size: (np.intp(size),)) if isinstance(size, types.Integer) else lambda size: size


@stand_in
def spread(a: Any, shape: Any) -> Any:
    """What `item` can read as `a` broadcast to a shape, and flattened."""
    if is_number(a):
        return lambda a: a

    def unchanged(a: Any, shape: Any) -> Any:
        require(len(a) == shape[0])
        return a

    def broadcast(a: Any, shape: Any) -> Any:
        array = as_array(a)
        values, count = array.ravel(), 1
        require(array.ndim <= len(shape))
        for axis in range(-len(shape), 0):
            count *= shape[axis]
            require(-axis > array.ndim or array.shape[axis] in (1, shape[axis]))
        if count == values.size:
            return values
        out = np.empty(count, values.dtype)
        for index in range(count):
            rest, place, stride = index, 0, 1
            for axis in range(-1, -array.ndim - 1, -1):
                place += rest % array.shape[axis] * stride
                rest //= shape[axis]
                stride *= array.shape[axis]
            out[index] = values[place]
        return out

    is_flat = isinstance(a, types.UniTuple) and is_number(a.dtype) and len(a) > 1
    return unchanged if is_flat and len(shape) == 1 else broadcast


@stand_in
def common_shape(a: Any, b: Any) -> Any:
    """The shape to which numpy would broadcast two shapes. `spread` checks that they fit it."""

    def widened(a: Any, b: Any) -> Any:
        for axis in range(len(b)):
            if b[axis] != 1:
                a = tuple_setitem(a, len(a) - len(b) + axis, b[axis])
        return a

    longer, shorter = ("a", "b") if len(a) >= len(b) else ("b", "a")
    return (widened if len(a) and len(b) else lambda a, b: a), longer, shorter


@stand_in
def shape_of(a: Any) -> Any:
    if depth := layout(a)[0]:
        return (lambda a: (len(a),)) if depth == 1 else lambda a: as_array(a).shape
    return lambda: ()


def scalar_of(dtype: Any) -> Any:
    """The numpy type that an argument `dtype` names, such as `int` or `np.int8`."""
    if (named := python_scalar(dtype) or parse_dtype(dtype)) is None:
        raise TypingError(f"{dtype} is not a known dtype.")
    return as_dtype(named).type if isinstance(named, types.Type) else named
