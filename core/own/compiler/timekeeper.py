"""Stops compiled code in which one call goes on too long, at a loop whose line can be named."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from ..running.host import TIMEOUT
from .shared import CALL, STOP, WORDS

LOOK_EVERY, GRACE = 0.2, 0.5
"""A `while` loop has this long to stop, before a `for` loop does too."""


class _Timekeeper:
    def __init__(self) -> None:
        self.pulse: Callable[[], None] | None = None
        self.batches, self.turn = 0, threading.Lock()
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        seen, since = None, 0.0
        while True:
            time.sleep(LOOK_EVERY)
            with self.turn:
                if (now := (self.batches, int(WORDS[CALL]))) != seen or not self.pulse:
                    seen, since = now, time.monotonic()
                late = time.monotonic() - since - TIMEOUT
                WORDS[STOP] = (late > 0) + (late > GRACE)
                if self.pulse and late < GRACE:  # After that, the host's watchdog has its turn.
                    self.pulse()


_timekeeper = cache(_Timekeeper)


@contextmanager
def timed(pulse: Callable[[], None]) -> Iterator[None]:
    """`pulse` tells the host's watchdog that the calls are still returning."""
    keeper = _timekeeper()
    keeper.pulse, keeper.batches = pulse, keeper.batches + 1
    pulse()
    try:
        yield
    finally:
        with keeper.turn:
            keeper.pulse = None
