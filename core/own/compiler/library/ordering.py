"""Sorting, and what follows from it. Each of numba's own takes seconds to compile."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba.core import types

from .sequences import flat, layout
from .stand_ins import constant, helper, is_number, replaces, require


@helper
def _order(values: Any) -> Any:
    """The indices that sort a flat array, by merging runs of 1, 2, 4, ... values."""
    count, width = len(values), 1
    order, merged = np.empty(count, np.int64), np.empty(count, np.int64)
    for index in range(count):
        require(values[index] == values[index])
        order[index] = index
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for place in range(start, end):
                if left < middle and (right == end or values[order[left]] <= values[order[right]]):
                    merged[place], left = order[left], left + 1
                else:
                    merged[place], right = order[right], right + 1
        order, merged, width = merged, order, 2 * width
    return order


@helper
def _sorted(a: Any) -> Any:
    values = flat(a)
    out = np.empty(len(values), values.dtype)
    for place, index in enumerate(_order(values)):
        out[place] = values[index]
    return out


@replaces(np.sort)
def _sort(a: Any) -> Any:
    return (lambda a: _sorted(a)) if layout(a)[0] == 1 else None


@replaces(sorted)
def _sorted_list(iterable: Any) -> Any:
    is_flat = isinstance(iterable, types.List | types.Array) and is_number(iterable.dtype)
    return (
        (lambda iterable: list(_sorted(iterable))) if is_flat and layout(iterable)[0] == 1 else None
    )


@replaces(np.argsort, "argsort")
def _argsort(a: Any) -> Any:
    def without_ties(a: Any) -> Any:
        values = flat(a)
        order = _order(values)
        for place in range(1, len(order)):  # numpy's order of ties depends on the processor.
            require(values[order[place - 1]] != values[order[place]])
        return order

    return without_ties if layout(a)[0] == 1 else None


@helper
def _select(values: Any, rank: Any) -> Any:
    """The value that sorting would put at `rank`, by Hoare's method, which reorders the values."""
    first, last = 0, len(values) - 1
    for value in values:
        require(value == value)
    while first < last:
        pivot, left, right = values[rank], first, last
        while left <= right:
            while values[left] < pivot:
                left += 1
            while pivot < values[right]:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        first, last = left if right < rank else first, right if rank < left else last
    return values[rank]


@replaces(np.quantile)
def _quantile(a: Any, q: Any) -> Any:
    def interpolated(a: Any, q: Any) -> Any:
        values = flat(a).astype(np.float64)
        require(len(values) > 0 and 0 <= q <= 1)
        place = q * (len(values) - 1.0)
        low, high = _select(values, int(place)), _select(values, math.ceil(place))
        require(np.isfinite(high - low))
        return low + (high - low) * (place - int(place))

    return interpolated if is_number(q) else None


@replaces(np.percentile)
def _percentile(a: Any, q: Any) -> Any:
    return (lambda a, q: _quantile(a, q / 100)) if is_number(q) else None


@replaces(np.median)
def _median(a: Any) -> Any:
    return lambda a: _quantile(a, 0.5)


@replaces(np.unique)
def _unique(ar: Any, *, return_counts: Any = False) -> Any:
    return (lambda ar: _counted(ar)) if constant(return_counts) else lambda ar: _counted(ar)[0]


@helper
def _counted(a: Any) -> Any:
    values = _sorted(a)
    counts, found = np.zeros(len(values), np.int64), 0
    for value in values:
        if not found or value != values[found - 1]:
            values[found], found = value, found + 1
        counts[found - 1] += 1
    return values[:found], counts[:found]
