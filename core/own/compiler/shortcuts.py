"""Faster ways to the very same bits, for the two slow operations of a lattice Monte Carlo move."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numba.core import cgutils

from ...compiling.rng import STRIDE
from .shared import EXPONENTIAL_BITS, EXPONENTIALS, WORD, word


def remainder(builder: Any, a: Any, b: Any, divided: Callable[[], Any]) -> Any:
    """In `(i + 1) % n`, only a site at the boundary needs the division."""
    result = cgutils.alloca_once_value(builder, a)
    is_inside = builder.and_(builder.icmp_unsigned("<", a, b), builder.icmp_signed(">", b, WORD(0)))
    with cgutils.if_unlikely(builder, builder.not_(is_inside)):
        builder.store(divided(), result)
    return builder.load(result)


def exponential(builder: Any, x: Any, computed: Callable[[], Any]) -> Any:
    """A model of a few states has few Boltzmann factors, so the latest are remembered."""
    bits = builder.bitcast(x, WORD)
    row = builder.lshr(builder.mul(bits, WORD(STRIDE - 2**64)), WORD(64 - EXPONENTIAL_BITS))
    place = builder.add(WORD(EXPONENTIALS), builder.shl(row, WORD(1)))
    argument, value = word(builder, place), word(builder, builder.add(place, WORD(1)))
    with builder.if_then(builder.icmp_unsigned("!=", builder.load(argument), bits)):
        builder.store(builder.bitcast(computed(), WORD), value)
        builder.store(bits, argument)
    return builder.bitcast(builder.load(value), x.type)
