"""The three sources of random numbers, each drawn from exactly as numpy or Python draws from it.

A source, `rng`, is a Generator's bit generator, LEGACY for `np.random`, or PYTHON for `random`.
"""

# pyright: reportCallIssue=false

from __future__ import annotations

import inspect
import random
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba.core import types
from numba.cpython import randomimpl
from numba.cpython.unsafe.numbers import leading_zeros
from numba.extending import intrinsic, overload
from numba.np.random.generator_core import next_double, next_uint32

from .stand_ins import FUNCTIONS, METHODS, Function, for_receivers, is_none, require, stand_in

LEGACY, PYTHON = None, ...
WORD = 2**32

_made_from: dict[Function, tuple[Any, ...]] = {}


def is_generator(rng: Any) -> bool:
    return isinstance(rng, types.NumPyRandomBitGeneratorType)


def draws(method: str, *legacy: Function) -> Callable[[Function], Function]:
    """Make a chooser the stand-in for a Generator's method, and for functions of `np.random`."""

    def register(choose: Function) -> Function:
        if_generator = for_receivers(is_generator, choose)
        METHODS[method] = stand_in(if_generator, method)
        _made_from[METHODS[method]] = if_generator, method
        for original in legacy:
            FUNCTIONS[original] = stand_in(choose, None, LEGACY)
            _made_from[FUNCTIONS[original]] = choose, None, LEGACY
        return choose

    return register


@cache
def unpacked(function: Function, count: int) -> Function:
    """The stand-in for a call whose result is at once unpacked into `count` names, as in
    `i, j = rng.integers(n, size=2)`. Where it can, it gives a tuple, and allocates no array."""
    made_from = _made_from.get(function)
    if made_from and "unpacked" in inspect.signature(made_from[0]).parameters:
        return stand_in(*made_from, unpacked=(0,) * count)
    return function


@intrinsic
def _word(_: Any, rng: Any) -> Any:
    """The next 32 bits of one of numba's two Mersenne Twisters."""

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        state = randomimpl.get_state_ptr(context, builder, "np" if is_none(rng) else "py")
        return randomimpl.get_next_int32(context, builder, state)

    return types.uint32(rng), generate


@overload(next_double)
def _next_double(bitgen):  # noqa: ANN001, ANN202
    """With this, numba's distributions for a Generator can draw from the other sources too."""
    if is_none(bitgen):
        return lambda bitgen: np.random.random()
    return (lambda bitgen: random.random()) if bitgen == types.ellipsis else None


@stand_in
def below(rng: Any, count: Any) -> Any:
    """A whole number from 0 to count − 1, as `integers`, `randint` and `randrange` draw it."""
    if is_generator(rng):
        return _by_multiplying
    return (lambda rng, count: masked(rng, count)) if is_none(rng) else _by_leading_bits


def _by_multiplying(rng: Any, count: Any) -> Any:
    """Lemire's method. numba's own allocates an array for each number."""
    if count <= 1 or count > WORD:
        require(count == 1)
        return 0
    bound = np.uint64(count)
    product = next_uint32(rng) * bound
    if np.uint32(product) < bound:
        while np.uint32(product) < (np.uint64(WORD) - bound) % bound:
            product = next_uint32(rng) * bound
    return np.int64(product >> np.uint64(32))


def _by_leading_bits(rng: Any, count: Any) -> Any:
    require(0 < count < WORD)
    while True:
        value = np.int64(_word(rng)) >> np.int64(leading_zeros(np.uint32(count)))
        if value < count:
            return value


@stand_in
def masked(rng: Any, count: Any) -> Any:
    """Like `below`, as a shuffle draws it."""
    word = next_uint32 if is_generator(rng) else _word

    def by_last_bits(rng: Any, count: Any) -> Any:
        require(0 < count <= WORD)
        while count > 1:
            value = np.int64(word(rng)) & (WORD - 1) >> np.int64(
                leading_zeros(np.uint32(count - 1))
            )
            if value < count:
                return value
        return 0

    return _by_leading_bits if rng == types.ellipsis else by_last_bits
