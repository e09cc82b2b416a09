"""Adds the checks to a user's functions, as numba turns typed code into LLVM's.

Only then are the types known. This rests on private parts of numba. If they change, files run as
plain Python.
"""

# pyright: reportAttributeAccessIssue=false, reportOptionalMemberAccess=false

from __future__ import annotations

import math
import operator
from functools import partial
from typing import Any

import numpy as np
from numba import types
from numba.core import ir, typed_passes
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower

from ...compiling.pipeline import HelperCompiler
from .arithmetic import checked_integer_arrays, checked_numbers
from .cleanup import free_variables_on_error
from .library import FUNCTIONS
from .shared import (
    MISFIT,
    NOT_FINITE,
)
from .shortcuts import exponential
from .site import LARGEST, WHOLE, Site
from .stores import check_mask, check_output, check_store, log_store, updated_apart

_TO_INTEGER = (int, round, math.floor, math.ceil, math.trunc)
_ORDERLESS = [FUNCTIONS.get(each, each) for each in (bool, len, max, min, set, sorted)]
"""The functions to which the order of a set's items does not matter."""


class CheckedLower(Lower):
    logs_writes = False
    _disable_sroa_like_opt = True  # pyright: ignore
    """This keeps every variable in memory, where `free_variables_on_error` finds it."""

    def init(self) -> None:
        super().init()
        self._site = Site(self)

    def lower_function_body(self) -> Any:
        entry = super().lower_function_body()
        free_variables_on_error(self)
        return entry

    def lower_block(self, block: Any) -> None:
        try:
            super().lower_block(block)
        except Exception as error:  # Not all of numba's own errors have a place.
            error.add_note(f"{self.loc.filename} ({self.loc.line})")
            raise

    def _called(self, call: Any) -> Any:
        return getattr(self.typeof(call.func.name), "typing_key", None)

    def lower_assign(self, ty: Any, inst: ir.Assign) -> Any:
        site, source, known = self._site, inst.value, None
        site.target, op = inst.target.name, getattr(source, "op", "")
        if isinstance(source, ir.Var):
            known = site.plain_types.get(source.name)
        elif isinstance(source, ir.Const) or (
            isinstance(source, ir.Arg) and source.name == "_given"
        ):
            known = int
        elif op in ("getitem", "static_getitem"):
            is_entry = isinstance(site.kind(source.value), types.Array)
            known = (
                (site.plain_type(source.value) or ty)
                if is_entry
                else site.plain_types.get(source.value.name)
            )
        elif op == "call" and self._called(source) in (len, *_TO_INTEGER):
            known = int
        is_known = (
            not isinstance(ty, types.Array) if known is int else ty in (types.int64, types.boolean)
        )
        site.plain_types[site.target] = known if is_known else None
        if op:
            self._check_expression(source)
        return super().lower_assign(ty, inst)

    def _check_expression(self, expr: Any) -> None:
        site = self._site
        if expr.op == "getitem":
            check_mask(site, expr.value, expr.index)
        elif expr.op == "unary" and site.kind(expr.value) == types.boolean:
            # numpy refuses -True, and its ~True is False where Python's is -2.
            is_numpys = site.plain_type(expr.value) == types.boolean
            if expr.fn is operator.neg or (expr.fn is operator.invert and not is_numpys):
                site.defer()
        is_ordered = expr.op in ("getiter", "exhaust_iter") or (
            expr.op == "getattr" and expr.attr == "pop"
        )
        if expr.op == "call":
            is_ordered = self._called(expr) not in _ORDERLESS and not isinstance(
                site.kind(expr.func), types.Dispatcher | types.BoundFunction
            )
        if is_ordered and any(isinstance(site.kind(x), types.Set) for x in expr.list_vars()):
            raise TypeError("numba keeps the items of a set in another order than Python")

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        site, lowered = self._site, partial(super().lower_binop, resty, expr, op)
        left, right = site.kind(expr.lhs), site.kind(expr.rhs)
        if isinstance(left, types.Array) and expr.op == "inplace_binop":
            if op is operator.itruediv and isinstance(left.dtype, WHOLE):
                site.defer(MISFIT)
            check_output(site, expr.lhs, expr.rhs)
            self._log(expr.lhs, None)
            return updated_apart(site, expr, op) if isinstance(right, types.Array) else lowered()
        if all(isinstance(each, (*WHOLE, types.Float)) for each in (left, right)):
            return checked_numbers(site, resty, expr, op, lowered)
        if isinstance(resty, types.Array) and isinstance(resty.dtype, types.Integer):
            return checked_integer_arrays(site, resty, expr, op, lowered)
        return lowered()

    def lower_call(self, resty: Any, expr: Any) -> Any:
        site, function = self._site, self._called(expr)
        reals = [each for each in expr.args if isinstance(site.kind(each), types.Float)]
        if function in (range, slice) and reals:
            site.defer()
        elif function in _TO_INTEGER and isinstance(resty, types.Integer):
            for each in reals:
                site.defer_if(site.is_beyond(self.loadvar(each.name), LARGEST), NOT_FINITE)
        elif isinstance(function, np.ufunc) and len(expr.args) > function.nin:
            for each in expr.args[:-1]:
                check_output(site, expr.args[-1], each)
        lowered = partial(super().lower_call, resty, expr)
        if function in (math.exp, np.exp) and [*map(site.kind, reals)] == [resty] == [
            types.float64
        ]:
            result = exponential(self.builder, site.value(reals[0], resty), lowered)
        else:
            result = lowered()
        if isinstance(resty, types.Float) and getattr(function, "__module__", "") == "math":
            site.defer_if(site.is_beyond(result, math.inf), NOT_FINITE)
        return result

    def lower_inst(self, inst: Any) -> None:
        if not isinstance(inst, ir.SetItem | ir.StaticSetItem):
            return super().lower_inst(inst)
        check_store(self._site, self._site.kind(inst.target), inst.value)
        if isinstance(inst, ir.SetItem):
            check_mask(self._site, inst.target, inst.index)
        super().lower_inst(inst)
        self._log(inst.target, inst.index if isinstance(inst, ir.SetItem) else inst.index_var)

    def _log(self, target: ir.Var, index: ir.Var | None) -> None:
        if self.logs_writes:
            log_store(self._site, target, index)


def _pipelines(logs_writes: bool) -> dict[bool, type]:
    """numba's compilers with these checks, by whether the function is only ever inlined."""

    @register_pass(mutates_CFG=True, analysis_only=False)
    class Lowering(typed_passes.NativeLowering):
        _name = f"checked_lowering_{logs_writes}"
        lowering_class: Any = type("Lower", (CheckedLower,), {"logs_writes": logs_writes})

    def compiler(base: Any) -> type:
        class Checking(base):
            def define_pipelines(self) -> Any:
                (manager,) = super().define_pipelines()
                place = [each for each, _ in manager.passes].index(typed_passes.NativeLowering)
                manager.passes[place] = (Lowering, "checked lowering")
                manager.finalize()
                return [manager]

        return Checking

    return {True: compiler(HelperCompiler), False: compiler(Compiler)}


PIPELINES = {logs_writes: _pipelines(logs_writes) for logs_writes in (False, True)}
