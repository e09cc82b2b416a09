"""Where a user's code runs: a file in a process of its own, and an object in its owner's."""

from __future__ import annotations

import os
import re
import signal
import subprocess
import threading
import time
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from ...compiling.jit import compilation
from ...process.children import Child
from ..kinds import KINDS
from ..mistakes import CodeError, Timeout, one_line
from . import dependencies, host
from .dependencies import Dependencies, digest_of_file
from .host import ENDLESS, MAX_PRINTED, Request, Source
from .script import HOSTED_FILE, Script

CallBack = Callable[[Any], Any]
PLAIN = "STATMECH_PLAIN"
"""Setting this environment variable to 1 keeps every file uncompiled."""


class Runner(ABC):
    """Runs jobs on a user's code. A job is a function that takes a `Script`."""

    source: Source | None = None
    printed = ""
    """The end of what a file has printed."""
    warning = ""
    """Says so if the compiler has crashed, and the file has been plain Python since."""
    will_compile = False
    """Whether a run's first moves ask for the compiler."""
    _data: frozenset[Path] = frozenset()

    @abstractmethod
    def ask(self, request: Request, call_back: CallBack | None = None) -> Any:
        """Raise CodeError for whatever goes wrong in the user's code."""

    @property
    def wants_compiler(self) -> bool:
        """Whether the first batch of moves will have to wait for the compiler."""
        return False

    def stand_in(self) -> Runner:
        """Return a runner that never compiles, and so can make moves at once."""
        return self

    def take_back(self, stand_in: Runner) -> None:  # noqa: B027
        """Take back the process of a stand-in that is done with, unless there is a new one."""

    def close(self) -> None:  # noqa: B027
        """End the file's process, even in the middle of a request, which then raises CodeError."""

    def note_data(self) -> frozenset[Path]:
        """Return the data that a file has read so far. It is kept here, as its process may die."""
        self._data |= self.ask(Request(dependencies.data_read, (), {}))
        return self._data

    @cached_property
    def dependencies(self) -> Dependencies:
        """What a program depends on besides its own text, as it was when this was first asked."""
        if self.source:
            return self.ask(Request(dependencies.of_file, (self.source.text, self.note_data()), {}))
        return self.ask(Request(dependencies.of_object, (), {}))


class Direct(Runner):
    """Runs an object that was passed from Python, in this process."""

    def __init__(self, kind: str, name: str, holder: Any) -> None:
        self._about = (kind, name, holder)

    def ask(self, request: Request, call_back: CallBack | None = None) -> Any:
        script = Script(*self._about, pulse=lambda: None)
        script.keywords, script.call_back = request.keywords, call_back
        with np.errstate(all="ignore"):
            return request.job(script, *request.arguments)


class _Process:
    """One run of `host`, with what it writes to stderr as it dies."""

    def __init__(self, source: Source) -> None:
        # Unchecked, an index of compiled code that is off the lattice would read some other number.
        settings = {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg", "NUMBA_BOUNDSCHECK": "1"}
        self.child = Child(
            host.__name__,
            stderr=subprocess.PIPE,
            env=os.environ | settings,
            start_new_session=True,  # It has no terminal then, and does not hear Ctrl-C.
        )
        self.end = weakref.finalize(self, self.child.end)
        self._report: list[bytes] = []
        pipe = cast(IO[bytes], self.child.process.stderr)
        self._listener = threading.Thread(target=_drain, args=(pipe, self._report), daemon=True)
        self._listener.start()
        self.has_compiled = self.was_closed = False
        self.child.send(source)

    @property
    def died_compiled(self) -> bool:
        """Whether the compiler or its code was at work when the process died."""
        return (
            not self.was_closed
            and re.search(rb"own[\\/]compiler[\\/]", b"".join(self._report)) is not None
        )

    def cause_of_death(self) -> tuple[int | None, str]:
        """Return the user's line at which the process died, and the cause."""
        with suppress(subprocess.TimeoutExpired):
            self.child.process.wait(1)
        self._listener.join(1)
        report = b"".join(self._report).decode(errors="replace")
        place = re.search(rf'File "{HOSTED_FILE}", line (\d+)', report)
        line, status = int(place[1]) if place else None, self.child.process.returncode
        if status == -getattr(signal, "SIGALRM", 99) or report.startswith("Timeout"):
            return line, ENDLESS
        if report.startswith("Traceback"):
            return None, f"Python could not run it: {one_line(report.splitlines()[-1])}"
        return line, "it ended the process that was running it"


def _drain(pipe: IO[bytes], lines: list[bytes]) -> None:
    with pipe:
        lines.extend(pipe)


class Hosted(Runner):
    """Runs a file in another process, which starts when it is needed and again if it has died."""

    def __init__(self, source: Source, files: dict[str, str] | None = None) -> None:
        """`files` has the digests that the user's other files had when a sweep began."""
        self.source = self._source = source
        self._files = files or {}
        self._process: _Process | None = None
        self._turn = threading.Lock()
        self._may_compile = os.environ.get(PLAIN, "0") in ("", "0")
        # A step of md spends its time waiting for the forces, and is left plain.
        self.will_compile = KINDS[source.kind].flag == "program" and source.kind != "md"

    def __reduce__(self) -> tuple[Any, ...]:
        known = vars(self).get("dependencies")
        return Hosted, (self._source, known.files if known else self._files)

    def _start(self) -> _Process:
        for path, digest in self._files.items():
            if digest_of_file(path) not in (digest, ""):  # A worker may keep it somewhere else.
                sentence = f"it uses {os.path.basename(path)}, which has changed during the sweep"
                raise CodeError(self._source.name, None, sentence)
        return _Process(self._source)

    @property
    def wants_compiler(self) -> bool:
        is_due = self._may_compile and self.will_compile
        return is_due and not ((process := self._process) and process.has_compiled)

    def stand_in(self) -> Runner:
        """The other runner gets the process, which has the file loaded already."""
        other = Hosted(self._source, self._files)
        with self._turn:
            other._process, other._may_compile, self._process = self._process, False, None
        return other

    def take_back(self, stand_in: Runner) -> None:
        assert isinstance(stand_in, Hosted)
        with self._turn, stand_in._turn:
            self._process, stand_in._process = self._process or stand_in._process, None

    def close(self) -> None:
        if process := self._process:
            process.was_closed = True
            process.child.process.kill()

    def ask(self, request: Request, call_back: CallBack | None = None) -> Any:
        with self._turn:
            word, content = self._answer(request, call_back)
        if word == "mistake":
            raise content
        return content

    def _answer(self, request: Request, call_back: CallBack | None) -> tuple[str, Any]:
        if not self._process or self._process.was_closed:
            self._process = self._start()
        process, request = self._process, request._replace(may_compile=self._may_compile)
        try:
            return self._converse(process, request, call_back)
        except EOFError:
            self._process, (line, cause) = None, process.cause_of_death()
            if line or not (self._may_compile and process.died_compiled):
                kind = Timeout if cause == ENDLESS else CodeError
                raise kind(self._source.name, line, cause) from None
        except BaseException:  # The process is in the middle of a request, and of no more use.
            self._process = None
            process.end()
            raise
        self._may_compile = False
        self.warning = (
            f"{self._source.name} runs as plain Python, since the compiler crashed on it."
        )
        return self._answer(request, call_back)

    def _converse(
        self, process: _Process, request: Request, call_back: CallBack | None
    ) -> tuple[str, Any]:
        process.child.send(request)
        while True:
            started = time.perf_counter()
            word, content, printed = process.child.receive()
            self.printed = (self.printed + printed)[-MAX_PRINTED:]
            if word == "call":
                process.child.send(call_back and call_back(content))
            elif word == "compiling":
                compilation.announce(content)
                if not content:
                    compilation.seconds += time.perf_counter() - started
                    process.has_compiled = True
            else:
                return word, content
