"""Where a user's code runs: a file in a process of its own, and an object in its owner's."""

from __future__ import annotations

import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import threading
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from .host import MOST_PRINTED, PATIENCE, Request, Source
from .mistakes import CodeError, one_line
from .script import HOSTED_FILE, Script

CallBack = Callable[[Any], Any]

# Empty stand-ins for the packages avoid importing every experiment, which would double the wait.
_START = """
import sys, types
for name in ("statmech", "statmech.core"):
    sys.modules[name] = types.ModuleType(name)
    sys.modules[name].__path__ = sys.argv[1:] if "." in name else []
from statmech.core.own.host import main
main()
"""


class Runner(ABC):
    source: Source | None = None
    printed = ""
    """The end of what a file has printed."""

    @abstractmethod
    def ask(self, request: Request, call_back: CallBack | None = None) -> Any:
        """Raise CodeError for whatever goes wrong in the user's code."""

    @property
    def printed_lines(self) -> list[str]:
        return [line for line in map(one_line, self.printed.splitlines()) if line]


class Direct(Runner):
    def __init__(self, kind: str, name: str, holder: Any) -> None:
        self._about = (kind, name, holder)

    def ask(self, request: Request, call_back: CallBack | None = None) -> Any:
        script = Script(*self._about, pulse=lambda: None)
        script.keywords, script.call_back = request.keywords, call_back
        with np.errstate(all="ignore"):
            return request.job(script, *request.arguments)


class _Process:
    def __init__(self, source: Source) -> None:
        self.report = tempfile.TemporaryFile()  # noqa: SIM115
        self.child = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[1])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.report,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg"},
            start_new_session=True,  # It has no terminal then, and does not hear Ctrl-C.
        )
        self._requests = cast(IO[bytes], self.child.stdin)
        self._replies = cast(IO[bytes], self.child.stdout)
        self.end = weakref.finalize(self, _end, self.child, self.report)
        self.send(source)

    def send(self, message: Any) -> None:
        with suppress(BrokenPipeError):  # `receive` finds out why.
            self._requests.write(pickle.dumps(message))
            self._requests.flush()

    def receive(self) -> tuple[str, Any, str]:
        return pickle.load(self._replies)

    def last_words(self) -> tuple[int | None, str]:
        """Return the user's line at which the process died, and the cause."""
        with suppress(subprocess.TimeoutExpired):
            self.child.wait(1)
        self.report.seek(0)
        report = self.report.read(2**16).decode(errors="replace")
        place = re.search(rf'File "{HOSTED_FILE}", line (\d+)', report)
        line, status = int(place[1]) if place else None, self.child.returncode
        if status == -getattr(signal, "SIGALRM", 99) or report.startswith("Timeout"):
            return line, f"it was still running after {PATIENCE} seconds; is this an endless loop?"
        if report.startswith("Traceback"):
            return None, f"Python could not run it: {one_line(report.splitlines()[-1])}"
        return line, "it ended the process that was running it"


def _end(child: subprocess.Popen, report: IO[bytes]) -> None:
    child.kill()
    child.wait()
    for file in (child.stdin, child.stdout, report):
        with suppress(OSError):
            cast(IO[bytes], file).close()


class Hosted(Runner):
    """Runs a file in another process, which starts when it is needed and again if it has died."""

    def __init__(self, source: Source) -> None:
        self.source = self._source = source
        self._process: _Process | None = None
        self._turn = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Hosted, (self._source,)

    def ask(self, request: Request, call_back: CallBack | None = None) -> Any:
        with self._turn:
            process, self._process = self._process or _Process(self._source), None
            try:
                word, content = self._converse(process, request, call_back)
            except (EOFError, pickle.UnpicklingError):
                raise CodeError(self._source.name, *process.last_words()) from None
            except BaseException:  # The process is in the middle of a request, and of no more use.
                process.end()
                raise
            self._process = process
        if word == "mistake":
            raise content
        return content

    def _converse(
        self, process: _Process, request: Request, call_back: CallBack | None
    ) -> tuple[str, Any]:
        process.send(request)
        while True:
            word, content, printed = process.receive()
            self.printed = (self.printed + printed)[-MOST_PRINTED:]
            if word != "call":
                return word, content
            process.send(call_back and call_back(content))
