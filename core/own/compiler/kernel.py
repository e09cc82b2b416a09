"""A compiled loop over a user's calls. It is kept on disk, and so is a refusal to compile it."""

from __future__ import annotations

import hashlib
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np

from ...compiling.cache import KernelCache
from ...compiling.jit import cache_folders
from ..mistakes import Timeout
from ..running.host import ENDLESS
from ..running.script import HOSTED_FILE, Script, code_of
from .calls import Calls, Uncompilable
from .shared import CALL, CAUSE, CAUSES, CUT, LINE, NEEDS_PYTHON, STOP, STOPPED, WORDS
from .timekeeper import timed
from .translate import Translation
from .twisters import lent

MAX_CACHED = 300
_loops: dict[str, Any] = {}
"""The loops of this process, by fingerprint. A restart of the same file finds its own here."""


class Deferral(NamedTuple):
    """A call that compiled code has left to plain Python."""

    call: int
    line: int | None
    cause: str


class Kernel:
    def __init__(self, script: Script, calls: Calls) -> None:
        """Raise Uncompilable if the translator or numba refuses the code."""
        self._script, blueprint, entries = script, calls.blueprint(), []
        lines = [_first_line(each.function) for each in blueprint.entries]
        self.line = lines[0]
        """Where the first entry begins, which is blamed when no better line is known."""
        self.cutting_line = 0
        """A line that has stored a fraction in an array of integers, which drops it."""
        self._translation = translation = Translation(blueprint.logs_writes)
        try:
            entries.extend(map(translation.entry, blueprint.entries))
            signature = tuple(map(numba.typeof, (*calls.arguments(), 0, 0)))
            loop = _compiled(blueprint.build(*entries), entries, signature, translation)
        except Uncompilable as refusal:
            entry = (
                len(entries) if len(entries) < len(lines) else min(refusal.entry, len(lines) - 1)
            )
            raise Uncompilable(refusal.line or lines[entry], entry) from refusal
        # The engine makes sure of the types, far faster than numba would in each call.
        self._loop, self.outer = loop.overloads[signature].entry_point, translation.outer
        arrays = (*calls.changing(), *self.outer.arrays())
        self.rounding = 1e-3 if any(each.dtype == np.float32 for each in arrays) else 1e-7
        """The relative difference from plain Python that rounding may bring within one call."""

    def _call(self, *arguments: Any) -> None:
        with self.outer.shared(), lent(self._translation.twisters), timed(self._script.pulse):
            self._loop(*arguments)

    def attempt(self, calls: Calls, first: int, last: int) -> Deferral | None:
        """Make the calls. If one is deferred, the state is in the middle of that call."""
        WORDS[[CALL, STOP, LINE, CAUSE, CUT]] = first, 0, 0, NEEDS_PYTHON, 0
        try:
            calls.compiled(self._call, first, last)
        except Exception:
            line = int(WORDS[LINE]) or self.line
            if WORDS[CAUSE] == STOPPED:
                raise Timeout(self._script.name, line, ENDLESS) from None
            return Deferral(int(WORDS[CALL]), line, CAUSES[WORDS[CAUSE]])
        self.cutting_line = self.cutting_line or int(WORDS[CUT])
        return None


def _first_line(function: Any) -> int | None:
    code = code_of(function)
    return code.co_firstlineno if code and code.co_filename == HOSTED_FILE else None


@cache
def _own_source() -> bytes:
    core = Path(__file__).parents[2]
    files = sorted(file for part in ("own", "compiling") for file in (core / part).rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()


def _compiled(
    loop: Any, entries: list[Any], signature: tuple[Any, ...], translation: Translation
) -> Any:
    versions = _own_source(), np.__version__, numba.__version__
    identity = repr((versions, loop.__qualname__, signature, translation.fingerprint))
    if (name := hashlib.sha256(identity.encode()).hexdigest()[:32]) in _loops:
        return _loops[name]
    folders = [each / "programs" for each in cache_folders()[-1:]]
    refusals = [each / f"{name}-refused" for each in folders]
    for file in refusals:
        with suppress(OSError, ValueError, TypeError):
            raise Uncompilable(*map(int, file.read_text("ascii").split()))
    loop.__qualname__ += name  # Machine code from two processes must not share a name.
    dispatcher: Any = numba.njit(nogil=True, no_cfunc_wrapper=True)(loop)  # pyright: ignore
    if not translation.is_recursive:  # numba does not always load such code whole.
        dispatcher._cache = KernelCache(name, name, folders, lambda: _prune(folders))
    try:
        dispatcher.compile(signature)
    except Exception as error:
        refusal = Uncompilable(_refused_line(error), sum(bool(x.signatures) for x in entries[:1]))
        for file in refusals if not isinstance(error, MemoryError) else ():
            with suppress(OSError):
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_text(f"{refusal.line} {refusal.entry}", "ascii")
        raise refusal from error
    return _loops.setdefault(name, dispatcher)


def _refused_line(error: Exception) -> int:
    """numba's message lists the places from the innermost call outwards."""
    text = "\n".join([*getattr(error, "__notes__", ()), str(error)])
    found = re.search(re.escape(HOSTED_FILE) + r'(?:", line | \()(\d+)', text)
    return int(found[1]) if found else 0


def _prune(folders: list[Path]) -> None:
    with suppress(OSError):
        files = [file for folder in folders for file in folder.iterdir()]
        for file in sorted(files, key=lambda each: each.stat().st_mtime)[:-MAX_CACHED]:
            file.unlink()
