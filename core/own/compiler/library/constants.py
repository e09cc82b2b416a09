"""A file's global lists, ranges, sets and dicts, in read-only forms that numba can compile in."""

# pyright: reportCallIssue=false, reportAttributeAccessIssue=false

from __future__ import annotations

import operator
import secrets
from numbers import Integral, Real
from typing import Any

import numpy as np
from numba import typeof
from numba.core import types
from numba.core.imputils import lower_constant
from numba.extending import lower_builtin, models, overload_method, register_model, typeof_impl

from .stand_ins import extends, helper, require

LONGEST_TUPLE = 64
"""Longer ones are slow to compile, and become arrays."""


def frozen(value: Any) -> Any:
    """Something that behaves the same when it is read. Raises TypeError if there is none."""
    if isinstance(value, list | range) or (type(value) is tuple and len(value) > LONGEST_TUPLE):
        return _sequence(value)
    if type(value) is tuple:
        return tuple(map(frozen, value))
    if type(value) in (dict, set, frozenset) and value:
        return _Table(value)
    if type(value) is np.ndarray:  # Compiled code has a copy, so a write must not compile.
        value = value.copy()
        value.flags.writeable = False
    if isinstance(value, np.ndarray | np.generic | Real | complex | str | tuple | None):
        try:
            typeof(value)
        except Exception as error:
            raise TypeError(str(error)) from error
        return value
    raise TypeError(f"A {type(value).__name__} cannot be compiled.")


def _sequence(values: Any) -> Any:
    items = tuple(_alike([frozen(each) for each in values]))
    if len(items) <= LONGEST_TUPLE:
        return items
    try:
        array = np.array(items)
    except ValueError as error:
        raise TypeError("The rows of a long list differ in length.") from error
    # A tuple would not act as a row does, for instance as an index.
    if array.dtype.kind not in "biufc" or any(isinstance(each, tuple) for each in values):
        if len(items) > 8 * LONGEST_TUPLE:
            raise TypeError("A list is too long to compile.")
        return items
    array.flags.writeable = False
    return array


def _alike(items: Any) -> Any:
    """Items of one type, if making floats of whole numbers is enough for that."""
    if all(isinstance(each, Real) for each in items):
        is_whole = all(isinstance(each, Integral) for each in items)
        return (
            items if len(set(map(type, items))) < 2 else [*map(int if is_whole else float, items)]
        )
    if all(type(each) is tuple and len(each) == len(items[0]) > 0 for each in items):
        return list(zip(*map(_alike, zip(*items, strict=True)), strict=True))
    return items


class _Table:
    """A dict, or a set, which has no values. The keys keep Python's order."""

    def __init__(self, source: Any) -> None:
        self.places = {key: place for place, key in enumerate(source)}
        self.keys = _sequence(list(source))
        self.values = _sequence(list(source.values())) if isinstance(source, dict) else None
        self.each_value = [*map(frozen, source.values())] if isinstance(source, dict) else []
        self.kind = _TableType(self)

    def __repr__(self) -> str:
        return f"table({self.keys!r}, {self.values!r})"


class _TableType(types.IterableType):
    """The contents are part of the type, so a constant key is looked up while compiling."""

    def __init__(self, table: _Table) -> None:
        self.table = table
        super().__init__(f"table_{secrets.token_hex(8)}")

    @property
    def iterator_type(self) -> Any:  # pyright: ignore
        return typeof(self.table.keys).iterator_type


register_model(_TableType)(models.OpaqueModel)
typeof_impl.register(_Table)(lambda table, _: table.kind)
lower_constant(_TableType)(lambda context, *_: context.get_dummy_value())


@lower_builtin("getiter", _TableType)
def _iterate(context: Any, builder: Any, signature: Any, _: Any) -> Any:
    keys = signature.args[0].table.keys
    constant = context.get_constant_generic(builder, typeof(keys), keys)
    return context.get_function("getiter", signature.return_type(typeof(keys)))(builder, [constant])


@helper
def _place(keys: Any, key: Any) -> Any:
    for place, each in enumerate(keys):
        if each == key:
            return place
    return -1


def _contents(kind: Any) -> tuple[Any, Any]:
    return (kind.table.keys, kind.table.values) if isinstance(kind, _TableType) else (None, None)


@extends(len)
def _length(table: Any) -> Any:
    keys, _ = _contents(table)
    return None if keys is None else lambda table: len(keys)


@extends(operator.contains)
def _contains(table: Any, key: Any) -> Any:
    keys, _ = _contents(table)
    return None if keys is None else lambda table, key: _place(keys, key) >= 0


@extends(operator.getitem, prefer_literal=True)
def _value(table: Any, key: Any) -> Any:
    keys, values = _contents(table)

    def look_up(table: Any, key: Any) -> Any:
        place = _place(keys, key)
        require(place >= 0)
        return values[place]

    if values is None:
        return None
    if isinstance(key, types.StringLiteral) and key.literal_value in table.table.places:
        value = table.table.each_value[table.table.places[key.literal_value]]
        return lambda table, key: value
    return look_up


@overload_method(_TableType, "get", strict=False)
def _get(table: Any, key: Any, default: Any = None) -> Any:
    keys, values = _contents(table)

    def get(table: Any, key: Any, default: Any = None) -> Any:
        place = _place(keys, key)
        return values[place] if place >= 0 else default

    return None if values is None else get


@overload_method(_TableType, "keys", strict=False)
def _keys(table: Any) -> Any:
    return None if table.table.values is None else lambda table: table


@overload_method(_TableType, "values", strict=False)
def _values(table: Any) -> Any:
    _, values = _contents(table)
    return None if values is None else lambda table: values


@overload_method(_TableType, "items", strict=False)
def _items(table: Any) -> Any:
    keys, values = _contents(table)
    return None if values is None else lambda table: list(zip(keys, values))  # noqa: B905
