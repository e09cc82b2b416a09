"""Choosing from a sequence and shuffling it, as a Generator and `np.random` do."""

# pyright: reportCallIssue=false, reportOptionalCall=false

from __future__ import annotations

from typing import Any

import numpy as np
from numba.core import types
from numba.cpython.unsafe.tuple import tuple_setitem
from numba.np.random.generator_core import next_double

from .sequences import as_array, as_shape, item, layout
from .sources import below, draws, is_generator, masked
from .stand_ins import constant, helper, is_array, is_none, require, stand_in


@draws("shuffle", np.random.shuffle)
def shuffle(rng: Any, x: Any) -> Any:
    def swap_items(rng: Any, x: Any) -> None:
        for i in range(len(x) - 1, 0, -1):
            j = masked(rng, i + 1)
            x[i], x[j] = x[j], x[i]

    def swap_rows(rng: Any, x: Any) -> None:
        for i in range(len(x) - 1, 0, -1):
            one, other = x[i], x[masked(rng, i + 1)]
            for place in np.ndindex(one.shape):
                one[place], other[place] = other[place], one[place]

    return swap_rows if is_array(x) and x.ndim > 1 else swap_items


shuffled_in_place = stand_in(shuffle)


@draws("permutation", np.random.permutation)
def _permutation(rng: Any, x: Any) -> Any:
    def permuted(rng: Any, x: Any) -> Any:
        out = as_array(_population(x)).copy()
        shuffled_in_place(rng, out)
        return out

    return permuted


@stand_in
def _population(a: Any) -> Any:
    """What numpy chooses from, without making an array of it if `item` can do without."""
    if isinstance(a, types.Integer):
        return lambda a: range(np.int64(a))
    is_nested = not isinstance(getattr(a, "dtype", None), types.UnicodeType) and layout(a)[0] > 1
    return (lambda a: as_array(a)) if is_nested else lambda a: a


@draws("choice", np.random.choice)
def _choice(
    rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None, *, unpacked: Any = ()
) -> Any:
    is_text = isinstance(getattr(a, "dtype", None), types.UnicodeType)
    depth, scalar = (1, None) if is_text else layout(a)
    if depth > 1 and not is_generator(rng):
        return None
    if is_none(size) and constant(replace):
        row = getattr(a, "dtype", None)
        if len(unpacked) and isinstance(row, types.UniTuple):
            return lambda rng, a, p: a[_index(rng, len(a), p)]
        return (
            (lambda rng, a, p: _one(rng, a, p).copy()) if depth > 1 else (_chosen, "rng", "a", "p")
        )
    if is_none(size) or is_text:
        return None
    scalar = scalar if depth else np.int64
    zeros = (scalar(0),) * len(unpacked)

    def in_tuple(rng: Any, a: Any, size: Any, p: Any) -> Any:
        out = zeros
        require(size == len(out))
        for index in range(len(out)):
            out = tuple_setitem(out, index, _one(rng, a, p))
        return out

    def in_array(rng: Any, a: Any, size: Any, replace: Any, p: Any) -> Any:
        out = np.empty(size, scalar)
        values, population = out.flat, _population(a)
        for place, index in enumerate(_indices(rng, len(population), out.size, replace, p)):
            values[place] = item(population, index)
        return out

    def rows(rng: Any, a: Any, size: Any, replace: Any, p: Any) -> Any:
        (count,) = as_shape(size)
        return as_array(a)[_indices(rng, len(a), count, replace, p)]

    is_flat = zeros and isinstance(size, types.Integer) and constant(replace)
    return rows if depth > 1 else in_tuple if is_flat else in_array


def _chosen(rng: Any, a: Any, p: Any) -> Any:
    population = _population(a)
    return item(population, _index(rng, len(population), p))


_one = helper(_chosen)


@helper
def _total(p: Any, count: Any) -> Any:
    total = 0.0
    for index in range(len(p)):
        require(item(p, index) >= 0)
        total += item(p, index)
    require(len(p) == count and abs(total - 1) < 1e-8)
    return total


@stand_in
def _index(rng: Any, count: Any, p: Any) -> Any:
    def weighted(rng: Any, count: Any, p: Any) -> Any:
        total, height, so_far = _total(p, count), next_double(rng), 0.0
        for index in range(count - 1):
            so_far += item(p, index)
            if height < so_far / total:
                return index
        return count - 1

    return (lambda rng, count: below(rng, count)) if is_none(p) else weighted


@stand_in
def _indices(rng: Any, count: Any, size: Any, replace: Any, p: Any) -> Any:
    if not is_none(p):
        return _weighted
    if constant(replace):
        return _independent
    return _by_floyd if is_generator(rng) else _by_shuffling


def _independent(rng: Any, count: Any, size: Any) -> Any:
    out = np.empty(size, np.int64)
    for index in range(size):
        out[index] = below(rng, count)
    return out


def _by_shuffling(rng: Any, count: Any, size: Any) -> Any:
    require(0 <= size <= count)
    out = np.arange(count)
    shuffled_in_place(rng, out)
    return out[:size]


def _by_floyd(rng: Any, count: Any, size: Any) -> Any:
    """Floyd's sampling without replacement, followed by a shuffle."""
    require(0 <= size <= count)
    is_many = count > 10_000 and size > count // 50  # Then numpy shuffles the end of a full list.
    out = np.arange(count if is_many else size)
    if not is_many:
        is_taken = np.zeros(count if size > 16 else 0, np.bool_)
        for place in range(size):
            last = count - size + place
            value = below(rng, last + 1)
            if size > 16:
                value = last if is_taken[value] else value
                is_taken[value] = True
            else:
                for earlier in range(place):
                    value = last if out[earlier] == value else value
            out[place] = value
    for i in range(len(out) - 1, max(len(out) - size, 1) - 1, -1):
        j = below(rng, i + 1)
        out[i], out[j] = out[j], out[i]
    return out[len(out) - size :]


def _weighted(rng: Any, count: Any, size: Any, replace: Any, p: Any) -> Any:
    """Without replacement, numpy draws all that it lacks, drops the repeats, and tries again."""
    _total(p, count)
    out, tower, is_taken = np.empty(size, np.int64), np.empty(count), np.zeros(count, np.bool_)
    found = 0
    while found < size:
        total = 0.0
        for index in range(count):
            total += 0.0 if is_taken[index] else item(p, index)
            tower[index] = total
        for _ in range(size - found):
            height, low, high = next_double(rng), 0, count - 1
            require(total > 0)
            while low < high:
                middle = (low + high) // 2
                low, high = (low, middle) if height < tower[middle] / total else (middle + 1, high)
            if not is_taken[low]:
                out[found], is_taken[low] = low, not replace
                found += 1
    return out
