"""Checks on a user's arithmetic, wherever a machine's numbers could part from Python's.

They are added as numba turns typed code into LLVM's, since only then are the types known. This
rests on private parts of numba. If they change, files run as plain Python.
"""

# pyright: reportAttributeAccessIssue=false, reportOptionalMemberAccess=false

from __future__ import annotations

import math
import operator
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils, ir, typed_passes
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.np import arrayobj
from numba.np.numpy_support import as_dtype, from_dtype

from ...compiling.pipeline import HelperCompiler
from ..running.script import HOSTED_FILE
from .shared import (
    MISFIT,
    NEEDS_PYTHON,
    NOT_FINITE,
    OVERFLOW,
    WORD,
    ZERO_DIVISOR,
    defer_if,
    log_write,
)

_CHECKED = {operator.add: "sadd", operator.sub: "ssub", operator.mul: "smul"}
_DIVISIONS = (operator.truediv, operator.floordiv, operator.mod)
_SHIFTS = (operator.lshift, operator.rshift)
_TO_INTEGER = (int, round, math.floor, math.ceil, math.trunc)
_WHOLE = (types.Integer, types.Boolean)
_LARGEST = 2.0**62


class CheckedLower(Lower):
    logs_writes = False

    def init(self) -> None:
        super().init()
        self._plain_types: dict[str, Any] = {}
        """The type that an integer has in plain Python, where that is known: `int` or numpy's.
        numba widens every sum to 64 bits, whereas numpy's int8 wraps round at 127."""

    def _defer_if(self, condition: Any, cause: int) -> None:
        line = self.loc.line if self.loc.filename == HOSTED_FILE else 0
        defer_if(self.context, self.builder, condition, line, cause)

    def _kind(self, variable: ir.Var) -> Any:
        return types.unliteral(self.typeof(variable.name))

    def _as(self, variable: ir.Var, kind: Any) -> Any:
        value = self.loadvar(variable.name)
        return self.context.cast(self.builder, value, self.typeof(variable.name), kind)

    def _plain_type(self, variable: ir.Var) -> Any:
        kind = self._kind(variable)
        is_narrow = isinstance(kind, types.Integer) and kind.bitwidth < 64
        return kind if is_narrow else self._plain_types.get(variable.name)

    def _is_outside(self, value: Any, kind: Any) -> Any:
        above_lowest = self.builder.sub(value, WORD(kind.minval))
        return self.builder.icmp_unsigned(">", above_lowest, WORD(kind.maxval - kind.minval))

    def _is_beyond(self, value: Any, limit: float) -> Any:
        """Whether a float is NaN, or at least this large."""
        size = self.builder.call(self.module.declare_intrinsic("llvm.fabs", [value.type]), [value])
        return self.builder.fcmp_unordered(">=", size, value.type(limit))

    def lower_assign(self, ty: Any, inst: ir.Assign) -> Any:
        source, self._target, known = inst.value, inst.target.name, None
        if isinstance(source, ir.Var):
            known = self._plain_types.get(source.name)
        elif isinstance(source, ir.Const) or (
            isinstance(source, ir.Arg) and source.name == "_given"
        ):
            known = int
        elif getattr(source, "op", "") in ("getitem", "static_getitem"):
            is_entry = isinstance(self._kind(source.value), types.Array)
            known = ty if is_entry else self._plain_types.get(source.value.name)
        elif getattr(source, "op", "") == "call" and self._called(source) in (len, *_TO_INTEGER):
            known = int
        if getattr(source, "op", "") == "getitem":
            self._check_mask(source.value, source.index)
        self._plain_types[self._target] = known if known is int or ty == types.int64 else None
        return super().lower_assign(ty, inst)

    # Arithmetic.

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        plain_op = expr.immutable_fn if expr.op == "inplace_binop" else op
        left, right = self._kind(expr.lhs), self._kind(expr.rhs)
        if isinstance(left, types.Array) and expr.op == "inplace_binop":
            self._check_in_place(expr.lhs, getattr(right, "dtype", right), plain_op)
            if isinstance(right, types.Array):
                return self._lower_apart(expr, op)
        if not all(isinstance(x, (*_WHOLE, types.Float)) for x in (left, right)):
            return super().lower_binop(resty, expr, op)
        if plain_op in _DIVISIONS:
            self._defer_if(
                cgutils.is_scalar_zero(self.builder, self.loadvar(expr.rhs.name)), ZERO_DIVISOR
            )
        if not isinstance(resty, types.Integer):
            result = super().lower_binop(resty, expr, op)
            if plain_op is operator.pow:
                self._defer_if(self._is_beyond(result, math.inf), NOT_FINITE)
            return result
        if left == right == types.uint64:  # numpy's own, which wrap round in the same way.
            return super().lower_binop(resty, expr, op)
        return self._checked_integers(resty, expr, op, plain_op)

    def _lower_apart(self, expr: Any, op: Any) -> Any:
        """In `r -= r[0]`, numpy reads a copy of the right side, which the left side overlaps."""
        context, builder, signature = self.context, self.builder, self.fndesc.calltypes[expr]
        values, extents = [*map(self._as, (expr.lhs, expr.rhs), signature.args)], []
        for kind, value in zip(signature.args, values, strict=True):
            array = context.make_array(kind)(context, builder, value)
            axes = (cgutils.unpack_tuple(builder, each) for each in (array.shape, array.strides))
            extents += arrayobj.get_array_memory_extents(
                context, builder, kind, array, *axes, array.data
            )
        kind, right = signature.args[1], cgutils.alloca_once_value(builder, values[1])
        overlaps = arrayobj.extents_may_overlap(context, builder, *extents)
        with builder.if_then(overlaps, likely=False):
            copying = kind.copy(layout=kind.layout.replace("A", "C"))(kind)
            builder.store(arrayobj.array_copy(context, builder, copying, values[1:]), right)
        result = context.get_function(op, signature)(builder, [values[0], builder.load(right)])
        with builder.if_then(overlaps, likely=False):
            self.decref(kind, builder.load(right))
        return result

    def _check_mask(self, container: ir.Var, index: ir.Var) -> None:
        """numba accepts a mask that is shorter than the array."""
        kinds = self._kind(container), self._kind(index)
        if (
            all(isinstance(x, types.Array) and x.ndim for x in kinds)
            and kinds[1].dtype == types.bool_
        ):
            lengths = (
                self.context.get_function(len, types.intp(kind))(self.builder, [self._as(x, kind)])
                for x, kind in zip((container, index), kinds, strict=True)
            )
            self._defer_if(self.builder.icmp_signed("!=", *lengths), NEEDS_PYTHON)

    def _checked_integers(self, resty: Any, expr: Any, op: Any, plain_op: Any) -> Any:
        builder, operands = self.builder, (expr.lhs, expr.rhs)
        a, b = (self._as(each, types.int64) for each in operands)
        for each, value in zip(operands, (a, b), strict=True):
            if self._kind(each) == types.uint64:
                self._defer_if(builder.icmp_signed("<", value, WORD(0)), OVERFLOW)
        if plain_op is operator.add and all(self._kind(x) == types.boolean for x in operands):
            # True + True is 2 for Python, and True for numpy.
            self._defer_if(builder.trunc(builder.and_(a, b), cgutils.bool_t), OVERFLOW)
        if plain_op in _SHIFTS or plain_op is operator.pow:
            self._defer_if(
                builder.icmp_unsigned(">", b, WORD(2**62 if plain_op is operator.pow else 62)),
                OVERFLOW,
            )
        if plain_op in _CHECKED:
            both = getattr(builder, f"{_CHECKED[plain_op]}_with_overflow")(a, b)
            self._defer_if(builder.extract_value(both, 1), OVERFLOW)
            result = builder.extract_value(both, 0)
        else:
            result = self.context.cast(
                builder, super().lower_binop(resty, expr, op), resty, types.int64
            )
        if plain_op is operator.lshift:
            self._defer_if(builder.icmp_signed("!=", builder.ashr(result, b), a), OVERFLOW)
        elif plain_op is operator.pow:
            power = self.context.get_function(op, types.float64(types.float64, types.int64))
            as_float = power(builder, (self._as(expr.lhs, types.float64), b))
            self._defer_if(self._is_beyond(as_float, _LARGEST), OVERFLOW)
        self._check_narrow(operands, (a, b), result)
        return self.context.cast(builder, result, types.int64, resty)

    def _check_narrow(
        self, operands: tuple[ir.Var, ...], values: tuple[Any, ...], result: Any
    ) -> None:
        kinds = [self._plain_type(each) for each in operands]
        known = [as_dtype(kind) for kind in kinds if kind not in (int, None)]
        if not known or (common := np.result_type(*known)).kind == "f":
            self._plain_types[self._target] = int if kinds == [int, int] else None
            return
        kind = self._plain_types[self._target] = from_dtype(common)
        if kind.bitwidth < 64:
            # numpy refuses a Python integer outside the range. Any other must be numpy's int64.
            is_wide = self.builder.or_(*(self._is_outside(each, kind) for each in values))
            wraps = self._is_outside(result, kind)
            self._defer_if(
                self.builder.select(is_wide, is_wide.type(int in kinds), wraps), OVERFLOW
            )

    def _called(self, call: Any) -> Any:
        return getattr(self.typeof(call.func.name), "typing_key", None)

    def lower_call(self, resty: Any, expr: Any) -> Any:
        function = self._called(expr)
        if function in _TO_INTEGER and isinstance(resty, types.Integer):
            for each in (x for x in expr.args if isinstance(self._kind(x), types.Float)):
                self._defer_if(self._is_beyond(self.loadvar(each.name), _LARGEST), NOT_FINITE)
        result = super().lower_call(resty, expr)
        if isinstance(resty, types.Float) and getattr(function, "__module__", "") == "math":
            self._defer_if(self._is_beyond(result, math.inf), NOT_FINITE)
        return result

    # Stores.

    def _check_in_place(self, array: ir.Var, operand: Any, op: Any) -> None:
        is_real = isinstance(operand, types.Float) or op is operator.truediv
        if is_real and isinstance(self._kind(array).dtype, _WHOLE):
            self._defer_if(cgutils.true_bit, MISFIT)
        self._log(array, None)

    def lower_block(self, block: Any) -> None:
        try:
            super().lower_block(block)
        except Exception as error:  # Not all of numba's own errors have a place.
            error.add_note(f"{self.loc.filename} ({self.loc.line})")
            raise

    def lower_inst(self, inst: Any) -> None:
        if not isinstance(inst, ir.SetItem | ir.StaticSetItem):
            return super().lower_inst(inst)
        self._check_store(self._kind(inst.target), inst.value)
        if isinstance(inst, ir.SetItem):
            self._check_mask(inst.target, inst.index)
        super().lower_inst(inst)
        self._log(inst.target, inst.index if isinstance(inst, ir.SetItem) else inst.index_var)

    def _check_store(self, container: Any, value: ir.Var) -> None:
        held = getattr(container, "value_type", None) or getattr(container, "dtype", None)
        given, is_array = self._kind(value), isinstance(container, types.Array)
        if isinstance(held, types.Integer) and isinstance(given, types.Float):
            real = self._as(value, types.float64)
            self._defer_if(self._is_beyond(real, _LARGEST), MISFIT)
        if not (isinstance(held, _WHOLE) and isinstance(given, types.Integer | types.Float)):
            return
        whole = self._as(value, types.int64)
        if not is_array:  # An array rounds what it is given, but a list or a dict keeps it.
            kept = self.context.cast(self.builder, self._as(value, held), held, types.float64)
            self._defer_if(
                self.builder.fcmp_unordered("!=", kept, self._as(value, types.float64)), MISFIT
            )
        elif isinstance(held, types.Integer) and held.bitwidth < 64:
            self._defer_if(self._is_outside(whole, held), MISFIT)

    def _log(self, target: ir.Var, index: ir.Var | None) -> None:
        if not (self.logs_writes and isinstance(kind := self._kind(target), types.Array)):
            return
        array = self.context.make_array(kind)(self.context, self.builder, self.loadvar(target.name))
        index_kind = index and self._kind(index)
        parts = getattr(index_kind, "types", (index_kind,))
        if (
            index is None
            or len(parts) != kind.ndim
            or not all(isinstance(x, types.Integer) for x in parts)
        ):
            return log_write(self.builder, array.data, is_one_entry=False)
        if isinstance(index_kind, types.Integer):
            places = [self._as(index, types.intp)]
        else:
            places = cgutils.unpack_tuple(
                self.builder, self._as(index, types.UniTuple(types.intp, kind.ndim))
            )
        entry = cgutils.get_item_pointer(
            self.context, self.builder, kind, array, places, wraparound=True
        )
        log_write(self.builder, entry, is_one_entry=True)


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
