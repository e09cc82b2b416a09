"""The distributions of a Generator and of `np.random`, for one number or for an array of them."""

# pyright: reportCallIssue=false

from __future__ import annotations

import math
from typing import Any

import numba
import numpy as np
from numba.core import types
from numba.cpython.unsafe.tuple import tuple_setitem
from numba.np.random import distributions as numbas
from numba.np.random.generator_core import next_double

from .sequences import common_shape, item, layout, scalar_of, shape_of, spread
from .sources import below, draws, is_generator
from .stand_ins import FUNCTIONS, Function, constant, helper, is_none, require, stand_in

_LARGEST_BINOMIAL_MEAN = math.inf if numba.version_info.short >= (0, 68) else 30.0
"""Above 30, older versions of numba now and then draw another number than numpy does."""


def _repeated(one: Function, scalar: type, size: Any, unpacked: Any, **parameters: Any) -> Any:
    """What a chooser returns to call `one(rng, a, b)` for each number asked for.
    `parameters` are the types of a and b, by name. One alone is passed as both."""
    names = (*parameters, *parameters)[:2]
    depths = [layout(parameters[name])[0] for name in names]
    if is_none(size) and not any(depths):
        return one, "rng", *names
    draw = helper(one)
    zeros = (scalar(0),) * len(unpacked)

    def in_tuple(rng: Any, a: Any, b: Any, size: Any) -> Any:
        out = zeros
        require(_has_length(a, len(out)) and _has_length(b, len(out)))
        require(size is None or size == len(out))
        for index in range(len(out)):
            out = tuple_setitem(out, index, draw(rng, item(a, index), item(b, index)))
        return out

    def in_array(rng: Any, a: Any, b: Any, size: Any) -> Any:
        out = np.empty(_shape(size, a, b), scalar)
        values, firsts, seconds = out.flat, spread(a, out.shape), spread(b, out.shape)
        for index in range(out.size):
            values[index] = draw(rng, item(firsts, index), item(seconds, index))
        return out

    is_flat = max(depths) <= 1 and not isinstance(size, types.BaseTuple)
    return in_tuple if zeros and is_flat else in_array, "rng", *names, "size"


@stand_in
def _has_length(a: Any, length: Any) -> Any:
    return (lambda a, length: len(a) == length) if layout(a)[0] else lambda: True


@stand_in
def _shape(size: Any, a: Any, b: Any) -> Any:
    if not is_none(size):
        return lambda size: size
    return lambda a, b: common_shape(shape_of(a), shape_of(b))


def _exclusive(rng: Any, low: Any, high: Any) -> Any:
    require(low < high)
    return np.int64(low) + below(rng, np.int64(high) - np.int64(low))


def _inclusive(rng: Any, low: Any, high: Any) -> Any:
    require(low <= high)
    return np.int64(low) + below(rng, np.int64(high) - np.int64(low) + 1)


def _from_zero(rng: Any, high: Any, _: Any) -> Any:
    return below(rng, np.int64(high))


def _from_zero_to(rng: Any, high: Any, _: Any) -> Any:
    return below(rng, np.int64(high) + 1)


@draws("integers", np.random.randint)
def _integers(
    rng: Any,
    low: Any,
    high: Any = None,
    size: Any = None,
    dtype: Any = None,
    endpoint: Any = False,
    *,
    unpacked: Any = (),
) -> Any:
    bounds = {"low": low} if is_none(high) else {"low": low, "high": high}
    if not is_none(dtype) and scalar_of(dtype) is not np.int64:
        return None
    if not all(issubclass(layout(bound)[1], np.integer) for bound in bounds.values()):
        return None
    ways = (_from_zero, _from_zero_to) if is_none(high) else (_exclusive, _inclusive)
    return _repeated(ways[constant(endpoint)], np.int64, size, unpacked, **bounds)


@draws("random", np.random.random, np.random.random_sample, np.random.ranf, np.random.sample)
def _random(rng: Any, size: Any = None, *, unused: Any = 0, unpacked: Any = ()) -> Any:
    return _repeated(lambda rng, a, b: next_double(rng), float, size, unpacked, unused=unused)


@draws("uniform", np.random.uniform)
def _uniform(
    rng: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None, *, unpacked: Any = ()
) -> Any:
    least = 0.0 if is_generator(rng) else -np.finfo(float).max

    def one(rng: Any, low: Any, high: Any) -> Any:
        width = np.float64(high) - np.float64(low)
        require(least <= width < math.inf)
        return low + width * next_double(rng)

    return _repeated(one, float, size, unpacked, low=low, high=high)


@stand_in
def _gauss(rng: Any) -> Any:
    if is_generator(rng):
        return lambda rng: numbas.random_standard_normal(rng)
    return lambda: np.random.standard_normal()


@draws("standard_normal", np.random.standard_normal)
def _standard_normal(rng: Any, size: Any = None, *, unused: Any = 0, unpacked: Any = ()) -> Any:
    return _repeated(lambda rng, a, b: _gauss(rng), float, size, unpacked, unused=unused)


@draws("normal", np.random.normal)
def _normal(
    rng: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None, *, unpacked: Any = ()
) -> Any:
    def one(rng: Any, loc: Any, scale: Any) -> Any:
        require(scale >= 0)
        return loc + scale * _gauss(rng)

    return _repeated(one, float, size, unpacked, loc=loc, scale=scale)


@stand_in
def _waiting_time(rng: Any) -> Any:
    if is_generator(rng):
        return lambda rng: numbas.random_standard_exponential(rng)
    return lambda rng: -math.log(1.0 - next_double(rng))


@draws("exponential", np.random.exponential)
def _exponential(rng: Any, scale: Any = 1.0, size: Any = None, *, unpacked: Any = ()) -> Any:
    def one(rng: Any, scale: Any, _: Any) -> Any:
        require(scale >= 0)
        return scale * _waiting_time(rng)

    return _repeated(one, float, size, unpacked, scale=scale)


@helper
def _large_poisson(rng: Any, lam: Any) -> Any:
    """Hörmann's transformed rejection. numba's own rounds a negative count up to 0 and keeps it."""
    b = 0.931 + 2.53 * math.sqrt(lam)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = next_double(rng) - 0.5, next_double(rng)
        margin = 0.5 - abs(u)
        count = math.floor((2 * a / margin + b) * u + lam + 0.43)
        if margin >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return count
        if count >= 0 and (margin >= 0.013 or v <= margin):
            height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / margin**2 + b)
            if math.log(height) <= count * math.log(lam) - lam - math.lgamma(count + 1):
                return count


@draws("poisson", np.random.poisson)
def _poisson(rng: Any, lam: Any = 1.0, size: Any = None) -> Any:
    def one(rng: Any, lam: Any, _: Any) -> Any:
        require(0 <= lam < 1e9)
        if lam >= 10:
            return _large_poisson(rng, np.float64(lam))
        count, product, least = -1, 1.0, math.exp(-lam)
        while product > least:
            count, product = count + 1, product * next_double(rng)
        return max(count, 0)

    return _repeated(one, np.int64, size, (), lam=lam)


@draws("binomial", np.random.binomial)
def _binomial(rng: Any, n: Any, p: Any, size: Any = None) -> Any:
    always_draws = not is_generator(rng)

    def one(rng: Any, n: Any, p: Any) -> Any:
        require(n >= 0 and 0 <= p <= 1 and n * min(p, 1 - p) <= _LARGEST_BINOMIAL_MEAN)
        if always_draws and (n == 0 or p == 0):
            next_double(rng)
        return np.int64(numbas.random_binomial(rng, np.int64(n), np.float64(p)))

    is_whole = issubclass(layout(n)[1], np.integer)
    return _repeated(one, np.int64, size, (), n=n, p=p) if is_whole else None


# numba draws these otherwise than numpy does, so they are left to plain Python.
for _name in (
    "beta",
    "chisquare",
    "dirichlet",
    "f",
    "gamma",
    "hypergeometric",
    "negative_binomial",
    "noncentral_chisquare",
    "standard_gamma",
    "standard_t",
    "vonmises",
    "zipf",
):
    FUNCTIONS[getattr(np.random, _name)] = stand_in(lambda: None)
