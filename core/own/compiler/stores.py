"""Checks on what is written to arrays and lists, and on shapes that numba would let pass."""

# pyright: reportAttributeAccessIssue=false, reportOptionalMemberAccess=false

from __future__ import annotations

from typing import Any

from numba import types
from numba.core import cgutils, ir
from numba.np import arrayobj

from .shared import (
    CUT,
    MISFIT,
    NEEDS_PYTHON,
    WORD,
    log_write,
    word,
)
from .site import LARGEST, WHOLE, Site


def check_output(site: Site, output: ir.Var, operand: ir.Var) -> None:
    """An operand must broadcast to the array that takes the result, and fit its kind of number."""
    into, kind = site.kind(output), site.kind(operand)
    if isinstance(into.dtype, WHOLE) and isinstance(getattr(kind, "dtype", kind), types.Float):
        site.defer(MISFIT)
    if not isinstance(kind, types.Array):
        return
    if kind.ndim > into.ndim:
        site.defer()
    shapes = (
        cgutils.unpack_tuple(site.builder, site.array(x).shape)[::-1] for x in (operand, output)
    )
    for length, wanted in zip(*shapes, strict=False):
        differs = (site.builder.icmp_signed("!=", length, each) for each in (wanted, WORD(1)))
        site.defer_if(site.builder.and_(*differs), NEEDS_PYTHON)


def updated_apart(site: Site, expr: Any, op: Any) -> Any:
    """In `r -= r[0]`, numpy reads a copy of the right side, which the left side overlaps."""
    context, builder, signature = site.context, site.builder, site.lower.fndesc.calltypes[expr]
    values, extents = [*map(site.value, (expr.lhs, expr.rhs), signature.args)], []
    for kind, value in zip(signature.args, values, strict=True):
        array = context.make_array(kind)(context, builder, value)
        shape, strides = (cgutils.unpack_tuple(builder, x) for x in (array.shape, array.strides))
        extents += arrayobj.get_array_memory_extents(
            context, builder, kind, array, shape, strides, array.data
        )
    kind, right = signature.args[1], cgutils.alloca_once_value(builder, values[1])
    overlaps = arrayobj.extents_may_overlap(context, builder, *extents)
    with builder.if_then(overlaps, likely=False):
        copying = kind.copy(layout=kind.layout.replace("A", "C"))(kind)
        builder.store(arrayobj.array_copy(context, builder, copying, values[1:]), right)
    result = context.get_function(op, signature)(builder, [values[0], builder.load(right)])
    with builder.if_then(overlaps, likely=False):
        site.lower.decref(kind, builder.load(right))
    return result


def check_mask(site: Site, container: ir.Var, index: ir.Var) -> None:
    """numba accepts a mask that is shorter than the array."""
    kinds = site.kind(container), site.kind(index)
    if all(isinstance(x, types.Array) and x.ndim for x in kinds) and kinds[1].dtype == types.bool_:
        lengths = (
            site.context.get_function(len, types.intp(kind))(site.builder, [site.value(x, kind)])
            for x, kind in zip((container, index), kinds, strict=True)
        )
        site.defer_if(site.builder.icmp_signed("!=", *lengths), NEEDS_PYTHON)


def check_store(site: Site, container: Any, value: ir.Var) -> None:
    held = getattr(container, "value_type", None) or getattr(container, "dtype", None)
    given, is_array = site.kind(value), isinstance(container, types.Array)
    if isinstance(held, types.Integer) and isinstance(given, types.Float):
        real = site.value(value, types.float64)
        site.defer_if(site.is_beyond(real, LARGEST), MISFIT)
        back = site.builder.sitofp(site.value(value, types.int64), real.type)
        with cgutils.if_unlikely(site.builder, site.builder.fcmp_ordered("!=", back, real)):
            site.builder.store(WORD(site.line * is_array), word(site.builder, CUT))
    if not (isinstance(held, WHOLE) and isinstance(given, types.Integer | types.Float)):
        return
    whole = site.value(value, types.int64)
    if not is_array:  # An array rounds what it is given, but a list or a dict keeps it.
        kept = site.context.cast(site.builder, site.value(value, held), held, types.float64)
        site.defer_if(
            site.builder.fcmp_unordered("!=", kept, site.value(value, types.float64)), MISFIT
        )
    elif isinstance(held, types.Integer) and held.bitwidth < 64:
        site.defer_if(site.is_outside(whole, held), MISFIT)


def log_store(site: Site, target: ir.Var, index: ir.Var | None) -> None:
    if not isinstance(kind := site.kind(target), types.Array):
        return
    array = site.array(target)
    index_kind = index and site.kind(index)
    parts = getattr(index_kind, "types", (index_kind,))
    if (
        index is None
        or len(parts) != kind.ndim
        or not all(isinstance(x, types.Integer) for x in parts)
    ):
        return log_write(site.builder, array.data, is_one_entry=False)
    if isinstance(index_kind, types.Integer):
        places = [site.value(index, types.intp)]
    else:
        places = cgutils.unpack_tuple(
            site.builder, site.value(index, types.UniTuple(types.intp, kind.ndim))
        )
    entry = cgutils.get_item_pointer(
        site.context, site.builder, kind, array, places, wraparound=True
    )
    log_write(site.builder, entry, is_one_entry=True)
