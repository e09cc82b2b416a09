"""numba frees nothing when a function raises, so each deferred step would leak its arrays."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core.callconv import RETCODE_NONE, RETCODE_OK


def free_variables_on_error(lower: Any) -> None:
    """Lead each failing return of a lowered function through a block that frees its variables.
    numba zeroes a variable that is unset or deleted, and freeing that does nothing."""
    builder, models = lower.builder, lower.context.data_model_manager
    owners = [x for x in lower.varmap if models[lower.typeof(x)].contains_nrt_meminfo()]
    exits = [
        block
        for block in lower.function.blocks
        if isinstance(block.terminator, ir.Ret)
        and block.terminator.return_value not in (RETCODE_OK, RETCODE_NONE)
    ]
    if not (owners and exits):
        return
    with builder.goto_block(cleanup := builder.append_basic_block("cleanup")):
        status = builder.phi(RETCODE_OK.type)
        for name in owners:
            lower.decref(lower.typeof(name), builder.load(lower.varmap[name]))
        builder.ret(status)
    for block in exits:
        status.add_incoming(block.instructions.pop().return_value, block)
        block.terminator = None
        ir.IRBuilder(block).branch(cleanup)
