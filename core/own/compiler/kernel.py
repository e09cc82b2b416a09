"""A compiled loop over a user's calls: making it, keeping it on disk, and stopping it in time."""

from __future__ import annotations

import hashlib
import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np

from ...compiling.cache import KernelCache
from ...compiling.jit import cache_folders
from ..mistakes import Timeout
from ..running.host import ENDLESS, TIMEOUT
from ..running.script import HOSTED_FILE, Script
from .calls import Calls, Uncompilable
from .shared import CALL, CAUSE, CAUSES, LINE, NEEDS_PYTHON, STOP, STOPPED, WORDS
from .translate import Translation
from .twisters import lent

MAX_CACHED = 300
_loops: dict[str, Any] = {}
"""The loops of this process, by fingerprint. A restart of the same file finds its own here."""


class Deferral(NamedTuple):
    """A call that compiled code has left to plain Python."""

    call: int
    line: int
    cause: str


class Kernel:
    def __init__(self, script: Script, calls: Calls) -> None:
        """Raise Uncompilable if numba or the translator refuses the code."""
        self._script = script
        try:
            blueprint = calls.blueprint()
            self.name = next(iter(script.kind.functions.keys() & {"step"}), "measure")
            self._translation = translation = Translation(blueprint.logs_writes)
            loop = blueprint.build(*map(translation.entry, blueprint.entries))
            self._loop = _dispatcher(loop, translation)
            self._loop.compile(tuple(map(numba.typeof, (*calls.arguments(), 0, 0))))
        except Uncompilable:
            raise
        except Exception as error:
            raise Uncompilable(_refused_line(error)) from error
        self.outer = translation.outer
        arrays = (*calls.changing(), *self.outer.arrays())
        self.rounding = 1e-3 if any(each.dtype == np.float32 for each in arrays) else 1e-7
        """The relative difference from plain Python that rounding may bring within one call."""

    def _call(self, *arguments: Any) -> None:
        with (
            self.outer.shared(),
            lent(self._translation.twisters),
            _timekeeper().timing(self._script.pulse),
        ):
            self._loop(*arguments)

    def attempt(self, calls: Calls, first: int, last: int) -> Deferral | None:
        """Make the calls. If one is deferred, the state is in the middle of that call."""
        WORDS[[CALL, STOP, LINE, CAUSE]] = first, 0, 0, NEEDS_PYTHON
        try:
            calls.compiled(self._call, first, last)
        except Exception:
            if WORDS[CAUSE] == STOPPED:
                line = int(WORDS[LINE]) or self._script.line_of(self.name)
                raise Timeout(self._script.name, line, ENDLESS) from None
            line = int(WORDS[LINE]) or self._script.line_of(self.name) or 0
            return Deferral(int(WORDS[CALL]), line, CAUSES[WORDS[CAUSE]])
        return None


def _refused_line(error: Exception) -> int | None:
    """numba's message lists the places from the innermost call outwards."""
    place = re.escape(HOSTED_FILE) + r'(?:", line | \()(\d+)'
    found = re.search(place, str(error))
    return int(found[1]) if found else None


@cache
def _own_source() -> bytes:
    core = Path(__file__).parents[2]
    files = sorted(file for part in ("own", "compiling") for file in (core / part).rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()


def _dispatcher(loop: Callable[..., None], translation: Translation) -> Any:
    identity = repr((_own_source(), np.__version__, loop.__qualname__, translation.fingerprint))
    if (name := hashlib.sha256(identity.encode()).hexdigest()[:32]) not in _loops:
        _loops[name] = dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True)(loop)  # pyright: ignore
        if not translation.is_recursive:  # numba does not always load such code whole.
            folders = [each / "programs" for each in cache_folders()[-1:]]
            dispatcher._cache = KernelCache(name, name, folders, lambda: _prune(folders))
    return _loops[name]


def _prune(folders: list[Path]) -> None:
    with suppress(OSError):
        files = [file for folder in folders for file in folder.iterdir()]
        for file in sorted(files, key=lambda each: each.stat().st_mtime)[:-MAX_CACHED]:
            file.unlink()


class _Timekeeper:
    """A thread that orders compiled code to stop when one call has taken too long."""

    def __init__(self) -> None:
        self._pulse: Callable[[], None] | None = None
        self._batches, self._turn = 0, threading.Lock()
        threading.Thread(target=self._watch, daemon=True).start()

    def timing(self, pulse: Callable[[], None]) -> _Timekeeper:
        self._pulse, self._batches = pulse, self._batches + 1
        pulse()
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        with self._turn:
            self._pulse = None

    def _watch(self) -> None:
        seen, since = None, 0.0
        while True:
            time.sleep(0.2)
            with self._turn:
                if (now := (self._batches, int(WORDS[CALL]))) != seen or not self._pulse:
                    seen, since = now, time.monotonic()
                late = time.monotonic() - since - TIMEOUT
                WORDS[STOP] = (late > 0) + (late > 0.5)
                if self._pulse and late < 0.5:  # After that, the host's watchdog has its turn.
                    self._pulse()


_timekeeper = cache(_Timekeeper)
