"""Checks on arithmetic, wherever a machine's numbers could part from Python's."""

# pyright: reportAttributeAccessIssue=false, reportOptionalMemberAccess=false

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils, ir
from numba.np.numpy_support import as_dtype, from_dtype

from .shared import (
    NEEDS_PYTHON,
    NOT_FINITE,
    OVERFLOW,
    WORD,
    ZERO_DIVISOR,
)
from .shortcuts import remainder
from .site import LARGEST, Site

Lowered = Callable[[], Any]
"""Emits numba's own code for the operation."""
_CHECKED = {operator.add: "sadd", operator.sub: "ssub", operator.mul: "smul"}
_DIVISIONS = (operator.truediv, operator.floordiv, operator.mod)
_SHIFTS = (operator.lshift, operator.rshift)


def checked_numbers(site: Site, resty: Any, expr: Any, op: Any, lowered: Lowered) -> Any:
    plain_op = expr.immutable_fn if expr.op == "inplace_binop" else op
    left, right = site.kind(expr.lhs), site.kind(expr.rhs)
    if left == right == types.boolean:
        _check_truths(site, expr, plain_op)
    if plain_op in _DIVISIONS:
        site.defer_if(
            cgutils.is_scalar_zero(site.builder, site.value(expr.rhs, right)), ZERO_DIVISOR
        )
    # numpy's own uint64 wraps round as the machine's does.
    if isinstance(resty, types.Integer) and not left == right == types.uint64:
        return _checked_integers(site, resty, expr, op, plain_op, lowered)
    result = lowered()
    if plain_op is operator.pow and isinstance(resty, types.Float):
        site.defer_if(site.is_beyond(result, math.inf), NOT_FINITE)
    return result


def _check_truths(site: Site, expr: Any, op: Any) -> None:
    """For numpy's booleans, True + True is True, there is no difference, and none `is True`."""
    if site.plain_type(expr.lhs) is site.plain_type(expr.rhs) is int:
        return
    if op is operator.add:
        both = site.builder.and_(*(site.value(x, types.boolean) for x in (expr.lhs, expr.rhs)))
        site.defer_if(both, NEEDS_PYTHON)
    elif op in (operator.sub, operator.is_, operator.is_not):
        site.defer()


def _checked_integers(
    site: Site, resty: Any, expr: Any, op: Any, plain_op: Any, lowered: Lowered
) -> Any:
    builder, operands = site.builder, (expr.lhs, expr.rhs)
    a, b = (site.value(each, types.int64) for each in operands)
    for each, value in zip(operands, (a, b), strict=True):
        if site.kind(each) == types.uint64:
            site.defer_if(builder.icmp_signed("<", value, WORD(0)), OVERFLOW)
    if plain_op in _SHIFTS or plain_op is operator.pow:
        site.defer_if(
            builder.icmp_unsigned(">", b, WORD(2**62 if plain_op is operator.pow else 62)),
            OVERFLOW,
        )
    if plain_op in _CHECKED:
        both = getattr(builder, f"{_CHECKED[plain_op]}_with_overflow")(a, b)
        site.defer_if(builder.extract_value(both, 1), OVERFLOW)
        result = builder.extract_value(both, 0)
    elif plain_op is operator.mod and resty == types.int64:
        result = remainder(builder, a, b, lowered)
    else:
        result = site.context.cast(builder, lowered(), resty, types.int64)
    if plain_op is operator.lshift:
        site.defer_if(builder.icmp_signed("!=", builder.ashr(result, b), a), OVERFLOW)
    elif plain_op is operator.pow:
        power = site.context.get_function(op, types.float64(types.float64, types.int64))
        as_float = power(builder, (site.value(expr.lhs, types.float64), b))
        site.defer_if(site.is_beyond(as_float, LARGEST), OVERFLOW)
    _check_narrow(site, operands, (a, b), result)
    return site.context.cast(builder, result, types.int64, resty)


def _narrow_type(site: Site, operands: tuple[ir.Var, ...]) -> Any:
    """Note the type of the result in plain Python, and return it if it has under 64 bits."""
    kinds = [site.plain_type(each) for each in operands]
    known = [as_dtype(kind) for kind in kinds if kind not in (int, None)]
    if not known or (common := np.result_type(*known)).kind not in "iu":
        site.plain_types[site.target] = int if kinds == [int, int] else None
        return None
    kind = site.plain_types[site.target] = from_dtype(common)
    return kind if kind.bitwidth < 64 else None


def _check_narrow(
    site: Site, operands: tuple[ir.Var, ...], values: tuple[Any, ...], result: Any
) -> None:
    if kind := _narrow_type(site, operands):
        # numpy refuses a Python integer outside the range. Any other must be numpy's int64.
        is_wide = site.builder.or_(*(site.is_outside(each, kind) for each in values))
        is_pythons = is_wide.type(int in map(site.plain_type, operands))
        site.defer_if(
            site.builder.select(is_wide, is_pythons, site.is_outside(result, kind)), OVERFLOW
        )


def checked_integer_arrays(site: Site, resty: Any, expr: Any, op: Any, lowered: Lowered) -> Any:
    """The result is a new array of integers."""
    if op is operator.pow and isinstance(site.kind(expr.rhs), types.Integer):
        site.defer_if(
            site.builder.icmp_signed("<", site.value(expr.rhs, types.int64), WORD(0)), NEEDS_PYTHON
        )
    result, kind = lowered(), _narrow_type(site, (expr.lhs, expr.rhs))
    if kind and resty.dtype.bitwidth == 64:
        array = site.context.make_array(resty)(site.context, site.builder, result)
        with cgutils.for_range(site.builder, array.nitems) as loop:
            entry = site.builder.load(site.builder.gep(array.data, [loop.index]))
            with cgutils.if_unlikely(site.builder, site.is_outside(entry, kind)):
                site.lower.decref(resty, result)
                site.defer(OVERFLOW)
    return result
