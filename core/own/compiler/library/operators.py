"""Indexing and arithmetic that numba lacks: masks of several dimensions, and lists with arrays.

Some private parts of numba are wrapped here. Whatever numba could compile keeps its meaning.
"""

# pyright: reportAttributeAccessIssue=false

from __future__ import annotations

import operator
from typing import Any

import numpy as np
from numba.core import types
from numba.core.typing import arraydecl, npydecl
from numba.np import arrayobj
from numba.np.ufunc.array_exprs import RewriteArrayExprs

from .sequences import as_array, item, spread
from .stand_ins import extends, is_array, is_listed, is_number, require

_InPlace = npydecl.NumpyRulesInplaceArrayOperator


def _is_mask(a: Any, index: Any) -> bool:
    return is_array(a) and is_array(index) and index.dtype == types.boolean and index.ndim > 1


def _is_list(a: Any, index: Any) -> bool:
    return is_array(a) and isinstance(index, types.List) and is_number(index.dtype)


@extends(operator.getitem)
def _get(a: Any, index: Any) -> Any:
    def masked(a: Any, index: Any) -> Any:
        require(a.shape == index.shape)
        values, out, count = a.ravel(), np.empty(a.size, a.dtype), 0
        for place, is_chosen in enumerate(index.flat):
            out[count] = values[place]
            count += is_chosen
        return out[:count]

    if _is_list(a, index):
        return lambda a, index: a[np.array(index)]
    return masked if _is_mask(a, index) else None


@extends(operator.setitem)
def _set(a: Any, index: Any, value: Any) -> Any:
    def masked(a: Any, index: Any, value: Any) -> None:
        require(a.shape == index.shape)
        places, values, count = a.flat, spread(value, (index.sum(),)), 0
        for place, is_chosen in enumerate(index.flat):
            if is_chosen:
                places[place] = item(values, count)
                count += 1

    def listed(a: Any, index: Any, value: Any) -> None:
        a[np.array(index)] = value

    return listed if _is_list(a, index) else masked if _is_mask(a, index) else None


def _extend_to_lists(operation: Any, is_in_place: bool) -> None:
    @extends(operation)
    def _(a: Any, b: Any) -> Any:
        if (is_array(a) and is_listed(b)) or (is_listed(a) and is_array(b) and not is_in_place):

            def with_arrays(a: Any, b: Any) -> Any:
                return operation(as_array(a), as_array(b))

            with_arrays.__qualname__ += operation.__name__
            return with_arrays
        return None


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod"):
    _extend_to_lists(getattr(operator, f"i{_name}"), True)
    _extend_to_lists(getattr(operator, _name), False)
for _name in ("eq", "ne", "lt", "le", "gt", "ge"):
    _extend_to_lists(getattr(operator, _name), False)


def _index_type(a: Any, index: Any, own: Any = arraydecl.get_array_index_type) -> Any:
    """numba accepts a mask of several dimensions, and then fails to make code for it."""
    return None if _is_mask(a, index) else own(a, index)


def _is_narrow(kind: Any) -> bool:
    return is_array(kind) and isinstance(kind.dtype, types.Integer) and kind.dtype.bitwidth < 64


def _fuse(
    self: Any,
    statement: Any,
    expression: Any,
    *rest: Any,
    own: Any = RewriteArrayExprs._match_array_expr,
) -> None:
    """numba would fuse an operation on a list into a loop over arrays, and then fail. Nor could
    a fused power of integers, or a fused result that may outgrow a narrow type, be checked."""
    kinds = [self.typemap[each.name] for each in expression.list_vars()]
    is_whole = isinstance(
        getattr(self.typemap[statement.target.name], "dtype", None), types.Integer
    )
    needs_check = (
        getattr(expression, "fn", None) is operator.pow if expression.op == "binop" else False
    )
    needs_check = needs_check or any(map(_is_narrow, self.typemap.values()))
    if not (any(map(is_listed, kinds)) or (is_whole and needs_check)):
        own(self, statement, expression, *rest)


def _in_place(self: Any, args: Any, kws: Any, own: Any = _InPlace.generic) -> Any:
    """numba would fail on `array += list` before it tried the version above."""
    return None if is_listed(args[1]) else own(self, args, kws)


def _shapes_differ(given: Any, wanted: Any) -> None:
    """numba's message for `a[:] = b` names the shapes, which takes nearly 2 s to compile."""


@extends(_shapes_differ)
def _(given: Any, wanted: Any) -> Any:
    def refuse(given: Any, wanted: Any) -> None:
        raise ValueError("cannot assign slice from input of different shape")

    return refuse


arraydecl.get_array_index_type = _index_type
_InPlace.generic = _in_place  # pyright: ignore
RewriteArrayExprs._match_array_expr = _fuse  # pyright: ignore
arrayobj.raise_with_shape_context = _shapes_differ  # pyright: ignore
