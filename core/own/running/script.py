"""Calling a user's functions, and finding the line that is to blame when they go wrong."""

from __future__ import annotations

import inspect
import numbers
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, suppress
from functools import cache, partial
from types import CodeType, FrameType
from typing import Any

import numpy as np

from ..kinds import KINDS
from ..mistakes import CodeError, sentence_for, shown

HOSTED_FILE = "<the user's file>"
"""The name under which a file is compiled."""
ROUNDING = 1e-9


def plain(function: Any) -> Any:
    """The function as it was written, before numpy's `vectorize` or numba took it over."""
    if isinstance(function, np.vectorize):
        return plain(function.pyfunc)
    if type(function).__name__ == "DUFunc":  # numba's `vectorize`
        return getattr(function, "__wrapped__", function)
    return getattr(function, "py_func", function)


def code_of(function: Any) -> CodeType | None:
    """Find a function's code object, looking through partials, decorators and callable objects."""
    function = inspect.unwrap(plain(function.func if isinstance(function, partial) else function))
    method = getattr(type(function), "__call__", None)  # noqa: B004
    return getattr(function, "__code__", None) or getattr(method, "__code__", None)


def as_number(value: Any) -> float:
    """Convert the value to a float, or to NaN if it is not a real number."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, numbers.Real | np.bool_):
        with suppress(OverflowError):
            return float(value)
    return float("nan")


def innermost_line(error: BaseException, files: set[str]) -> int | None:
    """The innermost line of these files that the exception came through."""
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename in files]
    return lines[-1] if lines else None


class Script:
    """A user's functions. They are attributes of `holder`, a module or the user's own object."""

    def __init__(self, kind: str, name: str, holder: Any, pulse: Callable[[], None]) -> None:
        self.kind, self.name, self.holder = KINDS[kind], name, holder
        self.pulse = pulse
        """Call this between calls of the user's code, to tell the watchdog that they return."""
        self.keywords: Mapping[str, Any] = {}
        self.call_back: Any = None
        """A function that asks the caller of the job for something, such as the forces."""
        self.compiling: Callable[[], AbstractContextManager[None]] | None = None
        """Gives the context in which to compile, if this code may be compiled."""
        self.generators: Any = None
        """The `Generators` of a file's session."""
        self.memory: dict[Any, Any] = {}
        """What jobs keep from one request of a session to the next."""
        self.keywords_of = cache(self._read_keywords)
        self._wants_arrays = False
        codes = (code_of(getattr(holder, each, None)) for each in self.kind.functions)
        is_hosted = getattr(holder, "__name__", None) == HOSTED_FILE
        self._files = {HOSTED_FILE} if is_hosted else {each.co_filename for each in codes if each}

    def defines(self, name: str) -> bool:
        return getattr(self.holder, name, None) is not None

    def line_of(self, name: str) -> int | None:
        code = code_of(getattr(self.holder, name, None))
        if code and code.co_filename in self._files:
            return code.co_firstlineno
        return getattr(self.holder, "__lines__", {}).get(name)

    def mistake(self, where: str | int | None, sentence: str) -> CodeError:
        """Build an error at `where`: a line, or the name of something that the file defines."""
        line = self.line_of(where) if isinstance(where, str) else where
        return CodeError(self.name, line, sentence)

    def mistake_of(self, error: BaseException, function: str, call: str = "") -> CodeError:
        """Build an error at the user's line that raised it, or else at the function."""
        sentence = sentence_for(error) + (f", in {call}" if call else "")
        return self.mistake(innermost_line(error, self._files) or function, sentence)

    # Calls.

    def _read_keywords(self, name: str) -> dict[str, Any]:
        """The function's arguments beyond those that it is given, with their defaults."""
        arguments, function = self.kind.functions[name], getattr(self.holder, name)
        wanted = f"{name}({', '.join(arguments)})"
        if not callable(function):
            raise self.mistake(name, f"{name} must be a function, {wanted}")
        try:
            signature = inspect.signature(plain(function))
        except (TypeError, ValueError):
            return {}
        if self.kind.is_variadic:
            found = signature.parameters.values()
            return {each.name: each.default for each in found if each.default is not each.empty}
        try:
            given = signature.bind_partial(*arguments).arguments
            asked = (signature.parameters.keys() - given.keys()) & set(self.kind.offered)
            signature.bind(*arguments, **dict.fromkeys(asked))
        except TypeError:
            sentence = f"it is called as {wanted}, and any further argument needs a default"
            if offered := ", ".join(self.kind.offered):
                sentence += f", unless it is one of {offered}"
            raise self.mistake(name, sentence) from None
        return {
            each.name: each.default
            for each in signature.parameters.values()
            if each.name not in given
            and each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
        }

    def function(self, name: str) -> partial[Any]:
        """Return the user's function of this name, with the values of its keywords filled in."""
        keywords = self.keywords_of(name).keys() & self.keywords.keys()
        return partial(getattr(self.holder, name), **{key: self.keywords[key] for key in keywords})

    def call(self, name: str, *arguments: Any) -> Any:
        """Call a function that is tabulated. If numpy code, such as `u[r < 1] = 0`, fails on a
        float, it gets an array of one entry in its place."""
        try:
            return self._call(name, arguments, self._wants_arrays)
        except CodeError as mistake:
            is_about_type = isinstance(mistake.__cause__, TypeError | AttributeError | IndexError)
            if self._wants_arrays or self.kind.flag == "model" or not is_about_type:
                raise
            try:
                answer = self._call(name, arguments, as_array=True)
            except CodeError as other:  # The call that got further met the real mistake.
                raise max(mistake, other, key=lambda each: each.line or 0) from None
        self._wants_arrays = True
        return answer

    def _call(self, name: str, arguments: tuple[Any, ...], as_array: bool) -> Any:
        function = self.function(name)
        given = (np.array(arguments[:1]), *arguments[1:]) if as_array else arguments
        self.pulse()
        try:
            # A table needs too few calls to repay compiling, and Python can name a mistake's line.
            return plain(function.func)(*function.args, *given, **function.keywords)
        except (Exception, SystemExit) as error:
            raise self.mistake_of(error, name, written(name, arguments)) from error

    def number(
        self, name: str, arguments: tuple[Any, ...], low: float, high: float, wanted: str
    ) -> float:
        answer = self.call(name, *arguments)
        if not low <= (number := as_number(answer)) <= high:
            complaint = f"returns {shown(answer)}, and must be {wanted}"
            raise self.wrong_answer(name, arguments, complaint)
        return number

    def require_repeatable(self, name: str, asked: list[tuple], answers: Any) -> None:
        for arguments, first in list(zip(asked, answers, strict=True))[:: 1 + len(asked) // 32] * 3:
            again = as_number(self.call(name, *arguments))
            if not abs(again - first) <= ROUNDING * max(1, abs(first)):
                complaint = "gives another answer each time; it must not draw random numbers"
                raise self.wrong_answer(name, arguments, complaint)

    def wrong_answer(self, name: str, arguments: tuple[Any, ...], complaint: str) -> CodeError:
        """Build an error at the line that returns the wrong answer."""
        line = self.culprit(lambda: self.call(name, *arguments))
        return self.mistake(line or name, f"{written(name, arguments)} {complaint}")

    def culprit(self, replay: Callable[[], Any], violation: Callable[[], Any] = bool) -> int | None:
        """Trace `replay`. Return the line that brings the violation, or else the last line."""
        latest = guilty = None

        def follow(frame: FrameType, event: str, _: Any) -> Any:
            nonlocal latest, guilty
            if frame.f_code.co_filename not in self._files:
                return None
            guilty = (guilty or latest) if violation() else None
            latest = frame.f_lineno
            return follow

        earlier = sys.gettrace()
        sys.settrace(follow)
        try:
            with suppress(Exception, SystemExit):
                replay()
        finally:
            sys.settrace(earlier)
        return guilty or latest


def written(name: str, arguments: tuple[Any, ...]) -> str:
    return f"{name}({', '.join(map(shown, arguments))})"
