"""Keeping signals from breaking into a move."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2")
_STOPPING = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
"""The signals that people and batch systems send to stop a job, or to have it save."""


@contextmanager
def signals_held() -> Iterator[None]:
    """Python's handlers, and so KeyboardInterrupt, wait until the end of the block."""
    is_main = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in _STOPPING} if is_main else {}
    handlers = {number: handler for number, handler in handlers.items() if callable(handler)}
    arrived = []
    try:
        for number in handlers:
            signal.signal(number, lambda number, frame: arrived.append((number, frame)))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number, frame in arrived:
            handlers[number](number, frame)
