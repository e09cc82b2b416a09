"""The process in which a user's file runs, so that nothing in it can hang or break its caller.

Requests and replies are pickles on the pipes that it starts with as stdin and stdout. The file sees
no keyboard, and what it prints goes back with each reply.
"""

from __future__ import annotations

import ast
import builtins
import faulthandler
import io
import os
import pickle
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ...process.children import pipes_to_parent
from ..mistakes import CodeError, sentence_for
from .dependencies import note_opened_files
from .generators import Generators, seed_shared
from .script import HOSTED_FILE, Script, innermost_line
from .user_modules import BesideTheFile
from .with_numba import adapt_numba

TIMEOUT, IMPORT_TIMEOUT = 4, 60
"""The seconds after which a call, or an import or compilation, is assumed never to return."""
ENDLESS = f"it was still running after {TIMEOUT} seconds; is this an endless loop?"
MAX_MEMORY = 2**31
MAX_SESSIONS, MAX_PRINTED = 8, 2000


class Source(NamedTuple):
    """A user's file, as it was when it was read."""

    kind: str
    name: str
    path: str
    text: str
    content: bytes


class Request(NamedTuple):
    """A call of `job(script, *arguments)`. Each session has the file's globals to itself."""

    job: Callable[..., Any]
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]
    session: int = 0
    seed: int = 0
    start: int = 0
    """The moves that the run had made when this session began."""
    may_compile: bool = False


class _Printed(io.TextIOBase):
    encoding = "utf-8"
    text = ""

    def write(self, text: str) -> int:
        self.text = (self.text + text[-MAX_PRINTED:])[-MAX_PRINTED:]
        return len(text)


class _Watchdog:
    """A timer that writes out the stack and ends the process, even inside compiled code."""

    def __init__(self, report: int) -> None:
        self._report, self._pulsed = report, 0.0
        faulthandler.enable(report)
        if sys.platform != "win32":
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
            faulthandler.register(signal.SIGALRM, report, chain=True)

    def allow(self, seconds: float) -> None:
        """Set the timer to this many seconds. With 0 there is no limit."""
        if sys.platform != "win32":
            signal.setitimer(signal.ITIMER_REAL, seconds)
        elif seconds:
            faulthandler.dump_traceback_later(seconds, file=self._report, exit=True)
        else:
            faulthandler.cancel_dump_traceback_later()

    def pulse(self) -> None:
        if (now := time.monotonic()) > self._pulsed + 0.1:
            self._pulsed = now
            self.allow(TIMEOUT)


class _Host:
    """Answers requests in the file's process. It keeps the most recently used sessions."""

    def __init__(self) -> None:
        self._requests, self._replies = pipes_to_parent()
        self._watchdog, self._printed = _Watchdog(os.dup(2)), _Printed()
        os.dup2(1, 2)
        sys.stdout = sys.stderr = self._printed
        self._sessions: dict[int, tuple[Script, Generators]] = {}
        """Each run's copy of the file's globals, and of its random numbers."""
        self._latest: Generators | None = None
        self._has_numba = False
        self._source: Source = self._receive()
        sys.meta_path.append(BesideTheFile(os.path.dirname(self._source.path)))

    def _receive(self) -> Any:
        try:
            return pickle.load(self._requests)
        except EOFError:
            os._exit(0)

    def _send(self, word: str, content: Any) -> None:
        self._watchdog.allow(0)
        printed, self._printed.text = self._printed.text, ""
        self._replies.write(pickle.dumps((word, content, printed)))
        self._replies.flush()

    def _call_back(self, argument: Any) -> Any:
        self._send("call", argument)
        answer = self._receive()
        self._watchdog.allow(TIMEOUT)
        return answer

    @contextmanager
    def _compiling(self) -> Iterator[None]:
        self._send("compiling", True)
        self._watchdog.allow(IMPORT_TIMEOUT)
        try:
            yield
        finally:
            self._send("compiling", False)
            self._watchdog.allow(TIMEOUT)

    def serve(self) -> NoReturn:
        while True:
            request: Request = self._receive()
            self._watchdog.allow(TIMEOUT)
            try:
                script = self._script(request)
                script.keywords, script.call_back = request.keywords, self._call_back
                script.compiling = self._compiling if request.may_compile else None
                self._send("answer", request.job(script, *request.arguments))
            except CodeError as error:
                self._send("mistake", error)
            except BaseException as error:
                line = innermost_line(error, {HOSTED_FILE}) or getattr(error, "lineno", None)
                self._send("mistake", CodeError(self._source.name, line, sentence_for(error)))

    def _script(self, request: Request) -> Script:
        script, generators = self._sessions.pop(request.session, (None, None))
        if self._latest and self._latest is not generators:
            self._latest.save()
        self._latest = None
        if not (script and generators):
            seed_shared(request.seed)
            script = self._load()
            # A resumed run must not draw the numbers of its first moves again.
            generators = Generators(script, request.seed + request.start, self._has_numba)
            script.generators = generators
        generators.restore()
        self._sessions[request.session], self._latest = (script, generators), generators
        if len(self._sessions) > MAX_SESSIONS:
            del self._sessions[next(iter(self._sessions))]
        return script

    def _load(self) -> Script:
        source, tree = self._source, ast.parse(self._source.text, HOSTED_FILE)
        module = sys.modules[HOSTED_FILE] = ModuleType(HOSTED_FILE)
        module.__dict__.update(
            __file__=source.path,
            __text__=source.text,
            __lines__=_assignments(tree),
            __builtins__=vars(builtins) | {"__import__": self._timed_import, "breakpoint": bool},
        )
        exec(compile(tree, HOSTED_FILE, "exec", dont_inherit=True), module.__dict__)
        return Script(source.kind, source.name, module, self._watchdog.pulse)

    def _timed_import(self, name: str, *details: Any, **more: Any) -> Any:
        loaded, left, had_numba = len(sys.modules), TIMEOUT, "numba" in sys.modules
        if sys.platform != "win32":
            left = signal.getitimer(signal.ITIMER_REAL)[0] or TIMEOUT
        self._watchdog.allow(IMPORT_TIMEOUT)
        started = time.monotonic()
        try:
            module = __import__(name, *details, **more)
            # The compiler imports numba too, but only the file's own use of it counts here.
            is_new = name.startswith("numba") or not had_numba
            if is_new and "numba" in sys.modules and not self._has_numba:
                self._has_numba = True
                adapt_numba(lambda busy: self._watchdog.allow(IMPORT_TIMEOUT if busy else TIMEOUT))
            return module
        finally:  # The time of an import counts, unless it loaded something new.
            spent = 0 if len(sys.modules) > loaded else time.monotonic() - started
            self._watchdog.allow(max(left - spent, 1e-3))


def _assignments(tree: ast.Module) -> dict[str, int]:
    """The line on which each global is set."""
    return {
        node.id: node.lineno
        for statement in tree.body
        if isinstance(statement, ast.Assign | ast.AnnAssign)
        for node in ast.walk(statement)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    }


def main() -> NoReturn:
    if sys.platform != "win32":
        import resource

        for limit, most in ((resource.RLIMIT_DATA, MAX_MEMORY), (resource.RLIMIT_CORE, 0)):
            with suppress(ValueError, OSError):
                resource.setrlimit(limit, (most, most))
    sys.dont_write_bytecode = True
    warnings.simplefilter("ignore")
    np.seterr(all="ignore")
    note_opened_files()
    _Host().serve()
