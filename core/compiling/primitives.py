"""A few instructions for kernels. Each returns its signature and the function that emits it."""

from __future__ import annotations

from typing import Any

from .jit import primitive


@primitive
def count_bits(typing: Any, word: Any) -> Any:
    """The number of ones in a 64-bit word."""
    from numba import types

    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


@primitive
def rarely(typing: Any, condition: Any) -> Any:
    """Return the condition, and tell the compiler that it is seldom true."""
    from llvmlite.ir import FunctionType
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        truth = arguments[0].type
        signature = FunctionType(truth, [truth, truth])
        expect = builder.module.declare_intrinsic("llvm.expect", [truth], signature)
        return builder.call(expect, [arguments[0], truth(0)])

    return types.boolean(types.boolean), emit


@primitive
def keep_apart(typing: Any) -> Any:
    """Stop this kernel from being inlined into its callers, where it
    would compete for registers."""
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return types.void(), emit


@primitive
def multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a·b + c modulo 2³². numba would widen it to 64 bits, which halves a vector's lanes."""
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.add(builder.mul(arguments[0], arguments[1]), arguments[2])

    return types.int32(types.int32, types.int32, types.int32), emit


@primitive
def multiply_high(typing: Any, a: Any, b: Any) -> Any:
    """The upper 64 bits of a·b."""
    from llvmlite.ir import IntType
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = IntType(128)
        product = builder.mul(*(builder.zext(each, wide) for each in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), IntType(64))

    return types.uint64(types.uint64, types.uint64), emit


def _on_both_parts(instruction: str) -> Any:
    from llvmlite.ir import Constant, DoubleType, IntType, VectorType
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        places, pairs = [IntType(32)(0), IntType(32)(1)], []
        for number in arguments:
            pair = Constant(VectorType(DoubleType(), 2), None)
            for part, place in enumerate(places):
                pair = builder.insert_element(pair, builder.extract_value(number, part), place)
            pairs.append(pair)
        outcome, number = getattr(builder, instruction)(*pairs), arguments[0]
        for part, place in enumerate(places):
            number = builder.insert_value(number, builder.extract_element(outcome, place), part)
        return number

    return types.complex128(types.complex128, types.complex128), emit


@primitive
def plus(typing: Any, a: Any, b: Any) -> Any:
    """The sum of two complex numbers, in one instruction instead of two."""
    return _on_both_parts("fadd")


@primitive
def times_by_parts(typing: Any, a: Any, b: Any) -> Any:
    """Real part times real part, and imaginary times imaginary, in one instruction."""
    return _on_both_parts("fmul")


@primitive
def publish(typing: Any, counter: Any, value: Any) -> Any:
    """Set counter[0], after everything that this thread has written so far."""
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = context.make_array(counter)(context, builder, arguments[0]).data
        builder.store_atomic(arguments[1], address, "release", 8)
        return context.get_dummy_value()

    return types.void(counter, types.int64), emit


@primitive
def observe(typing: Any, counter: Any) -> Any:
    """Read counter[0], and see all that its publisher wrote before it."""
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = context.make_array(counter)(context, builder, arguments[0]).data
        return builder.load_atomic(address, "acquire", 8)

    return types.int64(counter), emit


@primitive
def claim(typing: Any, counter: Any, value: Any) -> Any:
    """Add one to counter[0] if it still holds this value. Only one thread can get True."""
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = context.make_array(counter)(context, builder, arguments[0]).data
        following = builder.add(arguments[1], arguments[1].type(1))
        outcome = builder.cmpxchg(address, arguments[1], following, "monotonic")
        return builder.extract_value(outcome, 1)

    return types.boolean(counter, types.int64), emit


@primitive
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to bring array[index] into the cache. An index outside the array does no harm."""
    from llvmlite.ir import FunctionType, IntType, VoidType
    from numba import types
    from numba.core.cgutils import get_or_insert_function

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        held, word = context.make_array(array)(context, builder, arguments[0]), IntType(32)
        offset = context.cast(builder, arguments[1], index, types.int64)
        offset = builder.mul(offset, builder.extract_value(held.strides, 0))
        address = builder.gep(builder.bitcast(held.data, IntType(8).as_pointer()), [offset])
        kind = FunctionType(VoidType(), [address.type, word, word, word])
        function = get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])  # to read, to keep, as data
        return context.get_dummy_value()

    return types.void(array, index), emit
