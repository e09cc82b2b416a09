"""Makes a batch of calls with compiled code, and has plain Python make each that it defers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..mistakes import one_line
from ..running.script import Script
from .calls import Calls, Uncompilable, types_of
from .trial import Moment, agrees_with_plain

if TYPE_CHECKING:
    from .kernel import Kernel

MIN_DEFERRED, MAX_DEFERRED_FRACTION = 200, 0.25
"""Beyond both, trying the compiled code first only costs time."""
MAX_RENEWALS = 4
"""The times that changed globals may lead to a new compilation."""


class Engine:
    """The compiled loop of one session. Which calls it makes never depends on the batches."""

    def __init__(self, script: Script) -> None:
        self._script = script
        self._kernel: Kernel | None = None
        self._types: Any = None
        self._renewals = self._calls = self._deferred = 0
        self._stride = 2**62
        """The most calls to make at once. Those before a deferred one have to be made twice."""
        self.obstacle = ""
        """Why the calls are plain Python, as the end of a sentence."""
        self.first_entry_fails = False

    @classmethod
    def of(cls, script: Script, purpose: str = "step") -> Engine:
        return script.memory.setdefault((cls, purpose), cls(script))

    @property
    def is_compiled(self) -> bool:
        return self._kernel is not None and not self.obstacle

    @property
    def warning(self) -> str:
        slower = f"{self._script.name} runs as plain Python, which is far slower"
        return self.obstacle and f"{slower}, because {self.obstacle}."

    @property
    def remarks(self) -> list[str]:
        """What compiled code has noticed that is allowed, but probably a slip."""
        if not (line := self._kernel and self._kernel.cutting_line):
            return []
        what = "stores a fraction in an array of whole numbers, which drops it"
        return [f"In {self._script.name}, {self._about(line, what)}."]

    def prepare(self, calls: Calls) -> bool:
        """Compile the calls, unless that is done or known to fail. Return whether they are."""
        script = self._script
        if self.obstacle or not script.compiling:
            return False
        types = types_of(calls.arguments())
        is_current = self._kernel is not None and self._kernel.outer.is_current()
        if not is_current or types != self._types:
            self._renewals += bool(self._kernel) and not is_current
            with script.compiling():
                self._compile(calls)
            self._types = types
        return not self.obstacle

    def _compile(self, calls: Calls) -> None:
        try:
            from .kernel import Kernel
        except (ImportError, AttributeError):  # It uses private parts of numba.
            self.obstacle = "this version of numba cannot compile it"
            self.first_entry_fails = True
            return
        if self._kernel and self._renewals > MAX_RENEWALS:
            self.obstacle = f"the global {self._kernel.outer.changed} keeps changing"
            return
        try:
            self._kernel = Kernel(self._script, calls)
        except Uncompilable as refusal:
            self.obstacle = self._about(refusal.line, "cannot be compiled")
            self.first_entry_fails = refusal.entry == 0
            return
        if not agrees_with_plain(self._script, self._kernel, calls):
            what = "begins a function that gives other results when compiled"
            self.obstacle = self._about(self._kernel.line, what)

    def _about(self, line: int | None, what: str) -> str:
        lines = self._script.holder.__text__.split("\n")
        if not line or line > len(lines):
            return f"a part of it {what}"
        return f"line {line} {what}: {one_line(lines[line - 1], 60)}"

    def make(self, calls: Calls, first: int, last: int) -> None:
        """Make the calls from `first` up to `last`."""
        while first < last and self.prepare(calls):
            first = self._make_some(calls, first, min(last, first + self._stride))
        if first < last:
            calls.plain(first, last)

    def _make_some(self, calls: Calls, first: int, last: int) -> int:
        kernel = self._kernel
        assert kernel
        before = Moment(self._script, kernel, calls)
        if (deferral := kernel.attempt(calls, first, last)) is None:
            self._calls += last - first
            self._stride = max(self._stride, 2 * (last - first))
            return last
        before.restore()
        if deferral.call > first:  # The same calls again, which now stop short of that one.
            kernel.attempt(calls, first, deferral.call)
        calls.plain(deferral.call, deferral.call + 1)
        self._stride = 1 + (deferral.call - first) // 2
        self._calls += deferral.call + 1 - first
        self._deferred += 1
        if self._deferred >= max(MIN_DEFERRED, MAX_DEFERRED_FRACTION * self._calls):
            self.obstacle = self._about(deferral.line, deferral.cause)
        return deferral.call + 1
