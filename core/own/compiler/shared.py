"""A few words of memory that compiled code shares with Python, and the primitives that use them.

Machine code finds the words by name and not by address, so that it can be cached.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import extending, njit, types
from numba.core import cgutils
from numba.np.arrayobj import populate_array

CALL, STOP, LINE, CAUSE, CUT, WATCHED, WATCHED_BYTES, WRITES, LOG = range(9)
"""The call under way; the order to stop; where and why it was deferred; the line that last
stored a fraction in an array of integers; and the log of writes."""
LOG_LENGTH = 8
SLOTS, WORDS_A_SLOT, MAX_SLOTS = LOG + LOG_LENGTH, 8, 64
"""A slot says where a global array or generator is."""
EXPONENTIALS, EXPONENTIAL_BITS = SLOTS + WORDS_A_SLOT * MAX_SLOTS, 8
"""A hash table of pairs x and exp(x), which all begin as 0 and 1."""
WORDS = np.zeros(EXPONENTIALS + 2 * 2**EXPONENTIAL_BITS, dtype=np.int64)
WORDS.view(float)[EXPONENTIALS + 1 :: 2] = 1
SYMBOL = "statmech_shared_words"
binding.add_symbol(SYMBOL, WORDS.ctypes.data)

CAUSES = (
    "often needs what only Python can do",
    "overflows its type of integer",
    "divides by zero",
    "leaves the range of finite numbers",
    "stores a number that its array or list cannot hold",
    "is an endless loop",
)
NEEDS_PYTHON, OVERFLOW, ZERO_DIVISOR, NOT_FINITE, MISFIT, STOPPED = range(len(CAUSES))
WORD = ir.IntType(64)
intrinsic: Any = extending.intrinsic
INLINED: Any = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
"""numba's options for a function that only compiled code calls."""


def word(builder: Any, place: Any) -> Any:
    """A pointer to one of the words."""
    if (words := builder.module.globals.get(SYMBOL)) is None:
        words = ir.GlobalVariable(builder.module, ir.ArrayType(WORD, len(WORDS)), SYMBOL)
    return builder.gep(words, [WORD(0), WORD(place) if isinstance(place, int) else place], True)


def defer_if(context: Any, builder: Any, condition: Any, line: Any, cause: int) -> None:
    """Emit the code that abandons the call."""
    with cgutils.if_unlikely(builder, condition):
        builder.store(WORD(line) if isinstance(line, int) else line, word(builder, LINE))
        builder.store(WORD(cause), word(builder, CAUSE))
        context.call_conv.return_user_exc(builder, RuntimeError, ())


def log_write(builder: Any, address: Any, is_one_entry: bool) -> None:
    """Emit the code that logs a write, if it is to the watched array."""
    offset = builder.sub(builder.ptrtoint(address, WORD), builder.load(word(builder, WATCHED)))
    is_watched = builder.icmp_unsigned("<", offset, builder.load(word(builder, WATCHED_BYTES)))
    with builder.if_then(is_watched):
        count = builder.load(word(builder, WRITES))
        place = builder.add(WORD(LOG), builder.and_(count, WORD(LOG_LENGTH - 1)))
        builder.store(offset, word(builder, place))
        more = WORD(1 if is_one_entry else LOG_LENGTH + 1)
        builder.store(builder.add(count, more), word(builder, WRITES))


# For the loops.


@intrinsic
def begin(_: Any, number: Any) -> Any:
    """Say which call is under way."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[0], word(builder, CALL))

    return types.none(types.int64), emit


@intrinsic
def borrowed(_: Any, value: Any) -> Any:
    """The same arrays and generators, whose references are not counted. Python keeps them alive,
    and counting would cost more than a Monte Carlo move."""

    def without_owner(context: Any, builder: Any, kind: Any, item: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            parts = zip(kind.types, cgutils.unpack_tuple(builder, item), strict=True)  # pyright: ignore
            return context.make_tuple(
                builder, kind, [without_owner(context, builder, *x) for x in parts]
            )
        if not isinstance(kind, types.Array | types.NumPyRandomGeneratorType):
            context.nrt.incref(builder, kind, item)
            return item
        struct = cgutils.create_struct_proxy(kind)(context, builder, value=item)
        struct.meminfo = struct.meminfo.type(None)
        return struct._getvalue()

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return without_owner(context, builder, value, arguments[0])

    return value(value), emit


@intrinsic
def watch(_: Any, array: Any) -> Any:
    """Log the writes to this contiguous array from now on."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        struct = context.make_array(array)(context, builder, arguments[0])
        builder.store(builder.ptrtoint(struct.data, WORD), word(builder, WATCHED))
        builder.store(builder.mul(struct.nitems, struct.itemsize), word(builder, WATCHED_BYTES))
        builder.store(WORD(0), word(builder, WRITES))

    return types.none(array), emit


@intrinsic
def take_writes(_: Any) -> Any:
    """Return the number of writes, and empty the log. Above `LOG_LENGTH`, any entry may be new."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        count = builder.load(word(builder, WRITES))
        builder.store(WORD(0), word(builder, WRITES))
        return count

    return types.int64(), emit


@intrinsic
def written_byte(_: Any, number: Any) -> Any:
    """Where in the watched array this write went, in bytes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(word(builder, builder.add(WORD(LOG), arguments[0])))

    return types.int64(types.int64), emit


@intrinsic
def require(_: Any, condition: Any, line: Any) -> Any:
    """Defer the call unless this holds. The line is 0 if it is not the user's."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        defer_if(context, builder, builder.not_(arguments[0]), arguments[1], NEEDS_PYTHON)

    return types.none(types.boolean, types.int64), emit


@njit(**INLINED)
def copy_into(array: np.ndarray, value: Any) -> None:
    """Take a returned state, unless it has another shape or numbers that the array cannot hold."""
    new = np.asarray(value)
    require(new.shape == array.shape, 0)
    flat, items = array.reshape(-1), new.ravel()
    for place in range(len(flat)):
        item = flat[place] = items[place]
        require(flat[place] == item, 0)


# For the translator.


@intrinsic
def poll(_: Any, urgency: Any, line: Any) -> Any:
    """Leave a loop if the order to stop is as urgent as this."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        order = builder.load_atomic(word(builder, STOP), "monotonic", 8)
        defer_if(
            context, builder, builder.icmp_signed(">=", order, arguments[0]), arguments[1], STOPPED
        )

    return types.none(types.int64, types.int64), emit


@intrinsic
def may_write_anywhere(_: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(WORD(LOG_LENGTH + 1), word(builder, WRITES))

    return types.none(), emit


@intrinsic
def uniform(typing: Any, items: Any) -> Any:
    """Give the items of a tuple one type, as those of a list would have."""
    common = typing.unify_types(*map(types.unliteral, items.types))
    kind = types.UniTuple(common, len(items)) if common else items

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cast = context.cast(builder, arguments[0], items, kind)
        context.nrt.incref(builder, kind, cast)
        return cast

    return kind(items), emit


def fill_slot(slot: int, value: np.ndarray | np.random.Generator) -> None:
    if isinstance(value, np.ndarray):
        entries = [value.ctypes.data, *value.shape]
    else:
        links: Any = value.bit_generator.ctypes
        functions = (links.next_uint64, links.next_uint32, links.next_double)
        entries = [links.state_address, *(np.frombuffer(x, np.uintp)[0] for x in functions)]
    WORDS[(start := SLOTS + WORDS_A_SLOT * slot) : start + len(entries)] = entries


def reader_of(slot: int, kind: Any) -> Any:
    """Make the primitive that gives the contiguous array, or the generator, in a slot."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = SLOTS + WORDS_A_SLOT * slot
        address, *rest = (builder.load(word(builder, first + x)) for x in range(WORDS_A_SLOT))
        struct = cgutils.create_struct_proxy(kind)(context, builder)
        if isinstance(kind, types.Array):
            struct = context.make_array(kind)(context, builder)
            strides = [WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
            for length in reversed(shape := rest[: kind.ndim]):
                strides.insert(0, builder.mul(strides[0], length))
            data = builder.inttoptr(address, struct.data.type)
            populate_array(struct, data, shape, strides[1:], strides[-1], None)
        else:
            model = context.data_model_manager[kind].get_member_fe_type("bit_generator")
            bits = cgutils.create_struct_proxy(model)(context, builder)
            bits.state = address
            bits.fnptr_next_uint64, bits.fnptr_next_uint32, bits.fnptr_next_double = rest[:3]
            struct.bit_generator = bits._getvalue()
        return struct._getvalue()

    return intrinsic(lambda _: (kind(), emit))
