"""Python's built-in functions, and those of `math`, `collections` and `itertools`."""

# pyright: reportAttributeAccessIssue=false

from __future__ import annotations

import collections
import itertools
import math
from typing import Any

import numpy as np
from numba.core import types

from . import reductions  # noqa: F401
from .rounding import plus_square, root
from .sequences import item, layout
from .stand_ins import (
    FUNCTIONS,
    METHODS,
    Function,
    constant,
    for_receivers,
    is_array,
    is_none,
    is_number,
    replaces,
    require,
    stand_in,
)

_sum_along = FUNCTIONS[np.sum]


@replaces(abs)
def _abs(x: Any) -> Any:
    return (lambda x: np.abs(x)) if is_array(x) else None


@replaces(sum)
def _sum(iterable: Any, start: Any = 0) -> Any:
    if not isinstance(iterable, types.IterableType):
        return None
    part = iterable.iterator_type.yield_type
    # numpy's small integers wrap around when they are added, and numba's do not.
    narrow = part if isinstance(part, types.Integer) and part.bitwidth < 64 else None

    def total(iterable: Any, start: Any) -> Any:
        for value in iterable:
            start = start + value
        if narrow is not None:
            require(narrow(start) == start)
        return start

    def of_arrays(iterable: Any, start: Any) -> Any:
        return start + _sum_along(iterable, axis=0)

    return total if is_number(part) else of_arrays if is_array(part) else None


@replaces(any)
def _any(iterable: Any) -> Any:
    def has_true(iterable: Any) -> bool:
        for value in iterable:  # noqa: SIM110
            if value:
                return True
        return False

    return has_true


@replaces(all)
def _all(iterable: Any) -> Any:
    def lacks_false(iterable: Any) -> bool:
        for value in iterable:  # noqa: SIM110
            if not value:
                return False
        return True

    return lacks_false


def _with_default(original: Function) -> None:
    @replaces(original)
    def choose(iterable: Any, *, default: Any = None) -> Any:
        if isinstance(iterable, types.Tuple):
            return lambda iterable: original(*iterable)
        if is_none(default):
            return None
        return lambda iterable, default: original(iterable) if len(iterable) else default


_with_default(min)
_with_default(max)


@replaces(reversed)
def _reversed(sequence: Any) -> Any:
    if isinstance(sequence, types.RangeType):
        return lambda r: range(
            r.start + (len(r) - 1) * r.step, r.start - r.step, -r.step
        ), "sequence"
    return lambda sequence: sequence[::-1]


# A deque is a list, whose first item is as quick to remove as it needs to be for a lattice's front.
FUNCTIONS[collections.deque] = list
for _name, _choose in {
    "popleft": lambda queue: lambda queue: queue.pop(0),
    "appendleft": lambda queue, x: lambda queue, x: queue.insert(0, x),
}.items():
    METHODS[_name] = stand_in(
        for_receivers(lambda kind: isinstance(kind, types.List), _choose), _name
    )


@replaces(collections.Counter)
def _counter(iterable: Any) -> Any:
    def counted(iterable: Any) -> Any:
        counts = {value: 0 for value in iterable}
        for value in iterable:
            counts[value] += 1
        return counts

    return counted if is_array(iterable) or isinstance(iterable, types.List) else None


@replaces(itertools.combinations)
def _combinations(iterable: Any, r: Any) -> Any:
    def pairs(iterable: Any) -> Any:
        count = len(iterable)
        return [
            (item(iterable, first), item(iterable, second))
            for first in range(count)
            for second in range(first + 1, count)
        ]

    return pairs if constant(r) == 2 else None


@replaces(itertools.product)
def _product(a: Any, b: Any = None, *, repeat: Any = None) -> Any:
    if is_none(b) and constant(repeat) == 2:
        return lambda a: [(x, y) for x in a for y in a]
    return (lambda a, b: [(x, y) for x in a for y in b]) if is_none(repeat) else None


@replaces(math.dist)
def _distance(p: Any, q: Any) -> Any:
    def distance(p: Any, q: Any) -> Any:
        require(len(p) == len(q))
        total = (0.0, 0.0)
        for index in range(len(p)):
            total = plus_square(total, float(item(p, index)) - float(item(q, index)))
        return root(total)

    return distance


@replaces(math.hypot)
def _hypot(x: Any, y: Any, z: Any = 0.0) -> Any:
    return lambda x, y, z: _distance((float(x), float(y), float(z)), (0.0, 0.0, 0.0))


@replaces(math.log)
def _log(x: Any, base: Any = None) -> Any:
    def natural(x: Any) -> Any:
        require(x > 0)  # Python raises an error, where numba would give a NaN.
        return math.log(x)

    return natural if is_none(base) else lambda x, base: _log(x) / _log(base)


@replaces(math.isclose)
def _is_close(a: Any, b: Any, *, rel_tol: Any = 1e-9, abs_tol: Any = 0.0) -> Any:
    def is_close(a: Any, b: Any, rel_tol: Any, abs_tol: Any) -> Any:
        require(math.isfinite(a - b) and rel_tol >= 0 and abs_tol >= 0)
        return abs(a - b) <= max(rel_tol * max(abs(a), abs(b)), abs_tol)

    return is_close


@replaces(math.prod)
def _multiplied(iterable: Any) -> Any:
    largest = math.inf if layout(iterable)[1] is np.float64 else 2.0**62

    def product(iterable: Any) -> Any:
        so_far = 1
        for index in range(len(iterable)):
            require(abs(float(so_far) * item(iterable, index)) < largest)
            so_far *= item(iterable, index)
        return so_far

    return product


@replaces(math.factorial)
def _factorial(n: Any) -> Any:
    def factorial(n: Any) -> Any:
        require(n >= 0)
        return _multiplied(range(1, n + 1))

    return factorial


@replaces(math.comb)
def _ways(n: Any, k: Any) -> Any:
    def ways(n: Any, k: Any) -> Any:
        require(n >= 0 and k >= 0)
        count = 1 if k <= n else 0
        for taken in range(min(k, n - k)):
            count = _multiplied((count, n - taken)) // (taken + 1)
        return count

    return ways


@replaces(math.isqrt)
def _whole_root(n: Any) -> Any:
    def root(n: Any) -> Any:
        require(0 <= n < 2**52)
        return int(math.sqrt(n))

    return root if isinstance(n, types.Integer) else None
