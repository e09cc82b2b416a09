"""How a stand-in is made: a function that numba can call in place of one that it lacks.

A stand-in is written as a chooser. The chooser has the signature of the original, gets the numba
types of a call's arguments, and returns the function to compile for them, which takes by name just
the arguments that it needs. Or it returns a tuple of a function and the names of its arguments.
If it returns None, numba's own version of the original is called. Unlike with numba's `overload`,
no signature is repeated, no wrapper is compiled, and one chooser serves a function and a method.
"""

# pyright: reportCallIssue=false, reportArgumentType=false

from __future__ import annotations

import inspect
import secrets
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, NamedTuple

import numpy as np
from numba import njit, typeof
from numba.core import cgutils, types
from numba.core.errors import TypingError
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, overload

from ....compiling.pipeline import HelperCompiler

Function = Callable[..., Any]
FUNCTIONS: dict[object, Function] = {}
METHODS: dict[str, Function] = {}

_compiled: dict[tuple[object, str], Any] = {}


class _Constant(NamedTuple):
    """An argument that is not in the call, such as a default."""

    value: Any


def stand_in(
    choose: Function, original: Function | str | None = None, *first: Any, **last: Any
) -> Function:
    """`original` is a function or a method's name. `first` and `last` are constant arguments."""
    plans: dict[Any, Any] = {}

    def function(*_: Any, **__: Any) -> Any:
        raise NotImplementedError("A stand-in can be called only from compiled code.")

    class Template(AbstractTemplate):
        key = function

        def generic(self, args: tuple[Any, ...], kws: dict[str, Any]) -> Any:
            given = (*args, *kws.values())
            if not all(each.is_precise() for each in given):
                return None  # Such as an empty list. numba asks again once it knows more.
            names = (*(f"_{index}" for index in range(len(args))), *kws)
            if (given, names) not in plans:
                places = {name: len(args) + index for index, name in enumerate(kws)}
                places |= {name: _Constant(value) for name, value in last.items()}
                plan = _chosen(choose, given, [*map(_Constant, first), *range(len(args))], places)
                callee, sources, kinds = plan or _own(original, given, names, kws)
                inner = self.context.resolve_function_type(callee, kinds, {})
                plans[given, names] = callee, inner, sources, kinds
            either = inspect.Parameter.POSITIONAL_OR_KEYWORD
            pysig = inspect.Signature([inspect.Parameter(name, either) for name in names])
            return plans[given, names][1].return_type(*given).replace(pysig=pysig)

    def lower(context: Any, builder: Any, outer: Any, values: Any) -> Any:
        callee, inner, sources, kinds = plans[outer.args, tuple(outer.pysig.parameters)]
        passed = []
        for source, kind, wanted in zip(sources, kinds, inner.args, strict=True):
            if isinstance(source, _Constant):
                value = context.get_constant_generic(builder, kind, source.value)
            elif kind != outer.args[source]:
                proxy = cgutils.create_struct_proxy(outer.args[source])
                value = proxy(context, builder, value=values[source]).bit_generator
            else:
                value = values[source]
            passed.append(context.cast(builder, value, kind, wanted))
        return context.get_function(callee, inner)(builder, passed)

    function.__name__ = function.__qualname__ = choose.__name__
    infer_global(function, types.Function(Template))
    lower_builtin(function, types.VarArg(types.Any))(lower)
    return function


def _chosen(choose: Function, given: Any, positions: Any, keywords: Any) -> Any:
    """The chooser's function, with the source and the type of each of its arguments."""
    signature = inspect.signature(choose)
    try:
        bound = signature.bind(*positions, **keywords).arguments
    except TypeError:
        return None
    sources = {n: bound.get(n, _Constant(p.default)) for n, p in signature.parameters.items()}
    kinds = {name: _kind(source, given) for name, source in sources.items()}
    if (chosen := choose(**kinds)) is None:
        return None
    if not isinstance(chosen, tuple):
        chosen = chosen, *inspect.signature(chosen).parameters
    function, *wanted = chosen
    return _callee(function), [sources[n] for n in wanted], tuple(kinds[n] for n in wanted)


def _kind(source: int | _Constant, given: Any) -> Any:
    if isinstance(source, _Constant):
        return (types.literal if isinstance(source.value, bool) else typeof)(source.value)
    if isinstance(given[source], types.NumPyRandomGeneratorType):
        # Its bit generator is all that is needed, and has no references to count.
        return types.NumPyRandomBitGeneratorType("bit_generator")
    return given[source]


def _own(original: Function | str | None, given: Any, names: Any, keywords: Any) -> Any:
    """Like `_chosen`, for numba's own version."""
    if original is None:
        raise TypingError(f"These arguments cannot be compiled: {given}")
    passed = []
    for name, kind in zip(names, given, strict=True):
        scalar = python_scalar(kind)  # numba knows dtype=np.int64, but not dtype=int.
        value = f"np.{scalar.__name__.replace('bool', 'bool_')}" if scalar else name
        passed.append(f"{name}={value}" if name in keywords else value)
    called = f"{passed.pop(0)}.{original}" if isinstance(original, str) else "original"
    text = f"lambda {', '.join(names)}: {called}({', '.join(passed)})"
    scope = {"original": original, "np": np, "__name__": __name__}
    return _callee(eval(text, scope)), range(len(given)), given


def python_scalar(kind: Any) -> Any:
    """numpy's type for the argument `int`, `float`, `bool` or `complex`, and otherwise None."""
    named = kind.typing_key if isinstance(kind, types.Function) else None
    return {int: np.int64, float: np.float64, bool: np.bool_, complex: np.complex128}.get(named)  # pyright: ignore


def _callee(function: Any) -> Any:
    held = [cell.cell_contents for cell in function.__closure__ or ()]
    key = function.__code__, repr([function.__globals__.get("original"), *held])
    if key not in _compiled:
        # Cached machine code from several processes may meet, so no two names may be the same.
        function.__qualname__ += secrets.token_hex(4)
        _compiled[key] = njit(
            pipeline_class=HelperCompiler,
            no_cpython_wrapper=True,
            no_cfunc_wrapper=True,
            forceinline=len(function.__code__.co_code) < 400,
            _nrt=True,
        )(function)
    return types.Dispatcher(_compiled[key])


def for_receivers(accepts: Callable[[Any], bool], choose: Function) -> Function:
    """A method's chooser, which leaves other receivers to their own method of that name."""

    @wraps(choose)
    def choose_method(**kinds: Any) -> Any:
        return choose(**kinds) if accepts(next(iter(kinds.values()))) else None

    return choose_method


def replaces(*originals: Function | str) -> Callable[[Function], Function]:
    """Make a chooser the stand-in for these functions, and an array's methods of these names."""

    def register(choose: Function) -> Function:
        for original in originals:
            if isinstance(original, str):
                METHODS[original] = stand_in(for_receivers(is_array, choose), original)
            else:
                FUNCTIONS[original] = stand_in(choose, original)
        return stand_in(choose)

    return register


def extends(operation: Function, **options: Any) -> Any:
    """numba's `overload` with checked indices, for an operator on types that numba refuses."""
    return overload(operation, jit_options={"boundscheck": True}, strict=False, **options)


@cache
def helper(function: Function) -> Function:
    """Let stand-ins call a function, which is the same for all types."""

    def choose(**_: Any) -> Function:
        return function

    choose.__name__ = function.__name__
    choose.__signature__ = inspect.signature(function)  # pyright: ignore
    return stand_in(choose)


@helper
def require(condition: Any) -> None:
    """Leave the step to plain Python, which knows what to do or to say."""
    if not condition:
        raise ValueError


def constant(kind: Any) -> Any:
    """The value of an argument that decides the result's type. If it is a constant whose value
    numba has not passed, this error makes numba try again with it."""
    if not isinstance(kind, types.Literal):
        raise TypingError("This argument must be a constant.")
    return kind.literal_value


def is_none(kind: Any) -> bool:
    return isinstance(kind, types.NoneType)


def is_number(kind: Any) -> bool:
    return isinstance(kind, types.Number | types.Boolean)


def is_array(kind: Any) -> bool:
    return isinstance(kind, types.Array)


def is_listed(kind: Any) -> bool:
    """Whether it is a sequence that numpy would first make an array of."""
    return isinstance(kind, types.IterableType | types.BaseTuple) and not is_array(kind)
