"""The compiled counterpart of `moves.ByEnergy`: a dict by energy, which is kept in arrays.

It has a type of its own, so that what it cannot do is refused, and not done to a tuple instead.
"""

from __future__ import annotations

import operator
from typing import Any

import numba
from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    make_attribute_wrapper,
    models,
    overload,
    overload_method,
    register_model,
)

from ..compiler.shared import INLINED, require
from .moves import MAX_ENTRY

_OPTIONS: Any = {"jit_options": INLINED, "strict": False}


class ByEnergyType(types.Type):
    def __init__(self, table: Any) -> None:
        """`table` is the type of a `moves.EnergyTable`."""
        self.table, self.value_type = table, table[0].dtype
        super().__init__(f"ByEnergy({self.value_type})")


@register_model(ByEnergyType)
class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: ByEnergyType) -> None:
        super().__init__(manager, kind, [("table", kind.table)])


make_attribute_wrapper(ByEnergyType, "table", "_table")


def _by_energy(_: Any, table: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        struct = cgutils.create_struct_proxy(signature.return_type)(context, builder)
        struct.table = arguments[0]
        context.nrt.incref(builder, table, arguments[0])
        return struct._getvalue()

    return ByEnergyType(table)(table), emit


by_energy: Any = intrinsic(_by_energy)


@numba.njit(**INLINED)
def _level(table: Any, energy: float) -> int:
    """Plain Python is left to deal with an energy that the lattice cannot have."""
    place = (energy - table.lowest) / table.width
    require(0 <= place < len(table.entries) and place == int(place), 0)
    return int(place)


def _get(self: Any, energy: float, default: Any = None) -> Any:
    level = _level(self._table, energy)
    return self._table.entries[level] if self._table.has[level] else default


def _set(self: Any, energy: float, value: float) -> None:
    table = self._table
    level = _level(table, energy)
    require(table.least <= value < MAX_ENTRY, 0)
    table.entries[level], table.has[level] = value, True


def _set_default(self: Any, energy: float, default: Any) -> Any:
    if energy not in self:
        self[energy] = default
    return self[energy]


def _values(self: Any) -> Any:
    return list(self._table.entries[self._table.has])


def _define(function: Any, implementation: Any) -> None:
    def choose(*kinds: Any) -> Any:
        return implementation if isinstance(kinds[0], ByEnergyType) else None

    overload(function, **_OPTIONS)(choose)


_define(operator.getitem, lambda self, energy: self._table.entries[_level(self._table, energy)])
_define(operator.contains, lambda self, energy: self._table.has[_level(self._table, energy)])
_define(operator.setitem, _set)
_define(len, lambda self: self._table.has.sum())
overload_method(ByEnergyType, "get", **_OPTIONS)(lambda self, energy, default=None: _get)
overload_method(ByEnergyType, "setdefault", **_OPTIONS)(lambda self, energy, default: _set_default)
overload_method(ByEnergyType, "values", **_OPTIONS)(lambda self: _values)
