"""`tuple(site)` of an array or a list, whose length numba cannot know when it compiles."""

# pyright: reportCallIssue=false, reportGeneralTypeIssues=false

from __future__ import annotations

import operator
from typing import Any

import numpy as np
from numba.core import cgutils, types
from numba.core.typeconv.castgraph import Conversion
from numba.cpython.unsafe.tuple import tuple_setitem
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    make_attribute_wrapper,
    models,
    overload_method,
    register_model,
)

from .stand_ins import extends, is_array, replaces, require

LONGEST = 4


def _widened(kind: Any) -> Any:
    if isinstance(kind, types.Integer):
        return types.int64
    return types.float64 if isinstance(kind, types.Float) else None


class ShortTuple(types.IterableType, types.Hashable):
    """Up to LONGEST numbers, padded with zeros, and their count. It mixes with ordinary tuples."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"ShortTuple({dtype})")

    @property
    def iterator_type(self) -> Any:  # pyright: ignore
        return types.Array(self.dtype, 1, "C").iterator_type

    def matches(self, other: Any) -> bool:
        is_short = isinstance(other, types.BaseTuple) and 0 < len(other) <= LONGEST
        return other == self or (is_short and all(_widened(each) == self.dtype for each in other))

    def unify(self, typingctx: Any, other: Any) -> Any:
        return self if self.matches(other) else None

    def can_convert_from(self, typingctx: Any, other: Any) -> Any:
        return Conversion.safe if self.matches(other) else None

    def can_convert_to(self, typingctx: Any, other: Any) -> Any:
        is_wide = self.matches(other) and set(other) == {self.dtype}
        return Conversion.unsafe if is_wide else None


@register_model(ShortTuple)
class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: ShortTuple) -> None:
        members = [("padded", types.UniTuple(kind.dtype, LONGEST)), ("length", types.intp)]
        super().__init__(manager, kind, members)


make_attribute_wrapper(ShortTuple, "padded", "padded")
make_attribute_wrapper(ShortTuple, "length", "length")


@intrinsic
def _made(_: Any, padded: Any, length: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.make_anonymous_struct(builder, values)

    return ShortTuple(padded.dtype)(padded, types.intp), generate


@replaces(tuple)
def _tuple(values: Any) -> Any:
    if isinstance(values, types.BaseTuple | ShortTuple):
        return lambda values: values
    dtype = isinstance(values, types.IterableType) and _widened(values.iterator_type.yield_type)
    if not dtype:
        return None
    zeros = (dtype.cast_python_value(0),) * LONGEST

    def shortened(values: Any) -> Any:
        padded, length = zeros, 0
        for value in values:
            require(length < LONGEST)
            padded = tuple_setitem(padded, length, value)
            length += 1
        return _made(padded, length)

    return shortened


@lower_cast(types.BaseTuple, ShortTuple)
def _from_tuple(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    parts = zip(cgutils.unpack_tuple(builder, value), source, strict=True)
    padded = [context.cast(builder, part, kind, target.dtype) for part, kind in parts]
    padded += [context.get_constant(target.dtype, 0)] * (LONGEST - len(source))
    length = context.get_constant(types.intp, len(source))
    return cgutils.make_anonymous_struct(builder, [cgutils.pack_array(builder, padded), length])


@lower_cast(ShortTuple, types.BaseTuple)
def _to_tuple(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    padded, length = cgutils.unpack_tuple(builder, value, 2)
    with cgutils.if_unlikely(builder, builder.icmp_signed("!=", length, length.type(len(target)))):
        context.call_conv.return_user_exc(builder, ValueError)
    return context.make_tuple(builder, target, cgutils.unpack_tuple(builder, padded, len(target)))


@lower_builtin("getiter", ShortTuple)
def _iterate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.return_type.array_type
    array = context.compile_internal(
        builder, lambda short: np.array(short.padded)[: short.length], kind(*signature.args), values
    )
    iterator = context.get_function("getiter", signature.return_type(kind))(builder, [array])
    context.nrt.decref(builder, kind, array)
    return iterator


@extends(len)
def _length(short: Any) -> Any:
    return (lambda short: short.length) if isinstance(short, ShortTuple) else None


@overload_method(ShortTuple, "__hash__", strict=False)
def _hash(short: Any) -> Any:
    return lambda short: hash(short.padded)


def _are_comparable(a: Any, b: Any) -> bool:
    return any(isinstance(x, ShortTuple) and x.matches(y) for x, y in ((a, b), (b, a)))


@extends(operator.eq)
def _equal(a: Any, b: Any) -> Any:
    def equal(a: Any, b: Any) -> Any:
        same = len(a) == len(b)
        for index in range(len(a)):
            same = same and a[index] == b[index]
        return same

    return equal if _are_comparable(a, b) else None


@extends(operator.ne)
def _unequal(a: Any, b: Any) -> Any:
    return (lambda a, b: not a == b) if _are_comparable(a, b) else None  # noqa: SIM201


def _as_index(a: Any, index: Any) -> Any:
    """A function that makes a site's index of a short tuple, if that is what it can be."""
    if is_array(a) and isinstance(index, ShortTuple) and index.dtype == types.int64:
        kind = types.UniTuple(types.int64, a.ndim)
        return intrinsic(lambda _, index: (kind(kind), lambda *parts: parts[-1][0]))
    return None


@extends(operator.getitem)
def _get(a: Any, index: Any) -> Any:
    def number(a: Any, index: Any) -> Any:
        require(-a.length <= index < a.length)
        return a.padded[index + a.length if index < 0 else index]

    if isinstance(a, ShortTuple) and isinstance(index, types.Integer):
        return number
    return (lambda a, index: a[site(index)]) if (site := _as_index(a, index)) else None


@extends(operator.setitem)
def _set(a: Any, index: Any, value: Any) -> Any:
    def set_site(a: Any, index: Any, value: Any) -> None:
        a[site(index)] = value

    return set_site if (site := _as_index(a, index)) else None
