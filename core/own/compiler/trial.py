"""The first calls, made both ways. Compiled code is used only if it does what plain Python does."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from types import FrameType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..running.script import Script
from .calls import Calls, types_of

if TYPE_CHECKING:
    from .kernel import Kernel

# The length of the trial is counted and not timed, so that its verdict is the same on any machine.
MAX_CALLS, MAX_ENTRIES = 200, 4 * 10**6
MAX_LINES, MAX_LINES_OF_FIRST_CALL = 50_000, 10**6


class Moment:
    """All that some calls can change, as it was at one moment."""

    def __init__(self, script: Script, kernel: Kernel, calls: Calls) -> None:
        self._script, self._outer = script, kernel.outer
        self._arrays = [*calls.changing(), *kernel.outer.arrays()]
        self._bits = [each.bit_generator for each in (calls.rng, *kernel.outer.generators())]
        self._copies = [each.copy() for each in self._arrays]
        self._numbers = kernel.outer.numbers()
        self._states = [each.state for each in self._bits]
        self._shared_states = script.generators.states()

    def restore(self) -> None:
        for array, copy in zip(self._arrays, self._copies, strict=True):
            array[...] = copy
        self._outer.set_numbers(self._numbers)
        self._script.generators.set_states(self._shared_states)
        for bits, state in zip(self._bits, self._states, strict=True):
            bits.state = state

    @property
    def size(self) -> int:
        return sum(each.size for each in self._copies)

    def contents(self) -> list[Any]:
        return [self._copies, self._numbers, self._states, self._shared_states]


class _TooLong(BaseException):
    """The plain call has used up the lines of the trial."""


class _Lines:
    """Counts the lines that plain Python runs."""

    def __init__(self, script: Script) -> None:
        self._pulse, self._count = script.pulse, 0

    @contextmanager
    def up_to(self, most: int) -> Iterator[None]:
        def follow(frame: FrameType, event: str, _: Any) -> Any:
            self._count += 1
            if self._count > most:
                raise _TooLong
            if not self._count % 2**16:  # Being followed slows the call.
                self._pulse()
            return follow

        sys.settrace(lambda frame, *_: follow if "__text__" in frame.f_globals else None)
        try:
            yield
        finally:
            sys.settrace(None)


def agrees_with_plain(script: Script, kernel: Kernel, calls: Calls) -> bool:
    """Each call starts from the same state both ways, so that chaos cannot amplify rounding."""
    trial, lines = calls.trial(MAX_CALLS), _Lines(script)
    assert types_of(trial.arguments()) == types_of(calls.arguments())
    start = before = Moment(script, kernel, trial)
    try:
        for number in range(min(MAX_CALLS, 2 + MAX_ENTRIES // (1 + start.size))):
            blank = [each.copy() for each in trial.written()]
            try:
                with (
                    redirect_stdout(io.StringIO()),
                    lines.up_to(MAX_LINES if number else MAX_LINES_OF_FIRST_CALL),
                ):
                    trial.plain(number, number + 1)
            except (Exception, SystemExit):  # The compiled code must not hide the mistake.
                before.restore()
                return kernel.attempt(trial, number, number + 1) is not None
            after = Moment(script, kernel, trial)
            expected = [after.contents(), [each.copy() for each in trial.written()]]
            before.restore()
            for array, copy in zip(trial.written(), blank, strict=True):
                if array.shape == copy.shape:
                    array[...] = copy
            if kernel.attempt(trial, number, number + 1) is None:
                found = [Moment(script, kernel, trial).contents(), trial.written()]
                if not _is_same(found, expected, kernel.rounding):
                    return False
            (before := after).restore()
    except _TooLong:
        pass
    finally:
        start.restore()
    return True


def _is_same(found: Any, expected: Any, rounding: float) -> bool:
    if isinstance(found, dict):  # A generator's state keeps its last spare number, even once used.
        used = ("uinteger",) * (not found.get("has_uint32")) + ("gauss",) * (
            not found.get("has_gauss")
        )
        return all(_is_same(found[key], expected[key], rounding) for key in found.keys() - used)
    if isinstance(found, list) or (isinstance(found, tuple) and found != expected):
        return all(_is_same(*pair, rounding) for pair in zip(found, expected, strict=True))
    if not isinstance(found, np.ndarray | float) or expected is None:
        return bool(found == expected)
    found, expected = np.asarray(found), np.asarray(expected)
    if found.tobytes() == expected.tobytes():
        return True
    if found.dtype.kind not in "fc" or found.shape != expected.shape:
        return False
    scale = np.abs(expected[np.isfinite(expected)]).max(initial=1)
    return np.allclose(found, expected, rounding, 1e-2 * rounding * scale, equal_nan=True)
