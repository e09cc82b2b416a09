"""The place in a function at which a check is being added, and what is known of its variables."""

# pyright: reportAttributeAccessIssue=false, reportOptionalMemberAccess=false

from __future__ import annotations

from typing import Any

from numba import types
from numba.core import cgutils, ir

from ..running.script import HOSTED_FILE
from .shared import (
    NEEDS_PYTHON,
    WORD,
    defer_if,
)

WHOLE = (types.Integer, types.Boolean)
LARGEST = 2.0**62
"""A float below this becomes an integer of 64 bits without fail."""


class Site:
    def __init__(self, lower: Any) -> None:
        self.lower, self.context, self.target = lower, lower.context, ""
        self.plain_types: dict[str, Any] = {}
        """The type that an integer, or an array's entries, would have in plain Python, where that
        is known: `int` or numpy's. numba widens to 64 bits, whereas numpy's int8 wraps at 127."""

    @property
    def builder(self) -> Any:
        return self.lower.builder

    @property
    def line(self) -> int:
        return self.lower.loc.line if self.lower.loc.filename == HOSTED_FILE else 0

    def defer_if(self, condition: Any, cause: int) -> None:
        defer_if(self.context, self.builder, condition, self.line, cause)

    def defer(self, cause: int = NEEDS_PYTHON) -> None:
        self.defer_if(cgutils.true_bit, cause)

    def kind(self, variable: ir.Var) -> Any:
        return types.unliteral(self.lower.typeof(variable.name))

    def value(self, variable: ir.Var, kind: Any) -> Any:
        value = self.lower.loadvar(variable.name)
        return self.context.cast(self.builder, value, self.lower.typeof(variable.name), kind)

    def array(self, variable: ir.Var) -> Any:
        value = self.lower.loadvar(variable.name)
        return self.context.make_array(self.kind(variable))(self.context, self.builder, value)

    def plain_type(self, variable: ir.Var) -> Any:
        kind, known = self.kind(variable), self.plain_types.get(variable.name)
        entry = kind.dtype if isinstance(kind, types.Array) else kind
        if isinstance(entry, types.Integer) and (
            entry.bitwidth < 64 or (entry != kind and not known)
        ):
            return entry
        return known

    def is_outside(self, value: Any, kind: Any) -> Any:
        above_lowest = self.builder.sub(value, WORD(kind.minval))
        return self.builder.icmp_unsigned(">", above_lowest, WORD(kind.maxval - kind.minval))

    def is_beyond(self, value: Any, limit: float) -> Any:
        """Whether a float is NaN, or at least this large."""
        size = self.builder.call(
            self.builder.module.declare_intrinsic("llvm.fabs", [value.type]), [value]
        )
        return self.builder.fcmp_unordered(">=", size, value.type(limit))
