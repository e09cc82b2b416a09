"""Sums and lengths that round as numpy's and Python's do.

A move whose ΔE is 0 but for rounding draws a random number or not by the sign of that rounding.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba.core import types

from .stand_ins import helper, require, stand_in

BLOCK = 128
SPLITTER = 2.0**27 + 1


@helper
def _block_sum(values: Any, first: Any, end: Any) -> Any:
    """Eight running sums side by side, and then the rest."""
    place, total = first, 0.0
    if end - first >= 8:
        a = b = c = d = e = f = g = h = 0.0
        while place + 8 <= end:
            x = values[place : place + 8]
            a, b, c, d = a + x[0], b + x[1], c + x[2], d + x[3]
            e, f, g, h = e + x[4], f + x[5], g + x[6], h + x[7]
            place += 8
        total = ((a + b) + (c + d)) + ((e + f) + (g + h))
    for rest in range(place, end):
        total += values[rest]
    return total


def _pairwise(a: Any) -> Any:
    """numpy halves a stretch until it fits in a block. A row of `waiting` is a stretch whose
    second half is to come: its end, and the sum of its first half."""
    values, first, end = a.reshape(a.size), 0, a.size
    if end <= BLOCK:
        return _block_sum(values, first, end)
    waiting, depth, second_halves = np.empty((48, 2)), 0, 0
    while True:
        while end - first > BLOCK:
            waiting[depth, 0], end = end, first + (end - first) // 16 * 8
            depth, second_halves = depth + 1, second_halves << 1
        total = _block_sum(values, first, end)
        while second_halves & 1:
            depth, second_halves = depth - 1, second_halves >> 1
            total += waiting[depth, 1]
        if not depth:
            return total
        waiting[depth - 1, 1], second_halves = total, second_halves | 1
        first, end = end, int(waiting[depth - 1, 0])


def _in_order(a: Any, zero: Any) -> Any:
    for value in a.flat:
        zero += value
    return zero


@stand_in
def added(a: Any, zero: Any) -> Any:
    return _pairwise if a.dtype == types.float64 and a.layout == "C" else _in_order


@helper
def _square(x: Any) -> Any:
    """x², and what rounding has taken from it, by Dekker's splitting."""
    high = SPLITTER * x - (SPLITTER * x - x)
    low = x - high
    return x * x, ((high * high - x * x) + 2 * high * low) + low * low


@helper
def plus_square(total: Any, x: Any) -> Any:
    """Add x² to a sum that is held as its value and its rounding error."""
    square, lost = _square(x)
    value = total[0] + square
    part = value - total[0]
    return value, total[1] + lost + ((total[0] - (value - part)) + (square - part))


@helper
def root(total: Any) -> Any:
    """The square root of such a sum, with one step of Newton's method for the last digit."""
    require(total[0] < math.inf)
    guess = math.sqrt(total[0])
    square, lost = _square(guess)
    return guess + (total[0] - square - lost + total[1]) / (2 * guess) if guess else 0.0
