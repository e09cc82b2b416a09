"""A plain stand-in for runs whose program is still being compiled.

Plain and compiled code may differ by rounding, so the stand-in is only ever looked at. The true
runs repeat its moves from their own start, with whatever was done to it, and then take its place.
"""

from __future__ import annotations

import copy
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress

from ..own.declaring import own_code
from ..own.running.runners import Runner
from .base import Experiment
from .chunks import ChunkSize

Runs = Sequence[Experiment]
CHUNK_SECONDS = 0.02


def _runners(runs: Runs) -> list[Runner]:
    found = (own.runner for run in runs for own in own_code(run.parameters).values())
    return list(dict.fromkeys(filter(None, found)))


def wants_compiler(runs: Runs) -> bool:
    return any(each.wants_compiler for each in _runners(runs))


def plain_copies(runs: Runs) -> tuple[Runs, dict[Runner, Runner]]:
    """Return copies that never wait for the compiler, and each runner's stand-in, to be closed."""
    runners = _runners(runs)
    stand_ins = {each: each.stand_in() for each in runners if each.wants_compiler}
    memo = {id(each): stand_ins.get(each, each) for each in runners}
    return copy.deepcopy(list(runs), memo), stand_ins


class Preview:
    """One thread uses it, except that any may `close` it."""

    def __init__(self, runs: Runs, build: Callable[[], Runs]) -> None:
        """`build` makes the same runs again."""
        self.stand_ins, self._runners = plain_copies(runs)
        self._runs = runs
        self.is_closed = False
        self._done: deque[tuple[list[int], Callable[[Runs], object]]] = deque()
        """What has been done to the stand-ins, each with the moves that they had made by then."""
        self._chunks = [ChunkSize(CHUNK_SECONDS) for _ in runs]
        self._compiler = threading.Thread(target=self._compile, args=(build,), daemon=True)
        self._compiler.start()

    def _compile(self, build: Callable[[], Runs]) -> None:
        # The first runs left the file's globals in the process that the stand-ins have taken.
        with suppress(Exception):  # The true runs will meet any mistake themselves.
            self._runs = build()
            for run in self._runs:
                run.snapshot()  # A run that has been looked at keeps the past of its picture.
            for throwaway in build():
                throwaway.advance(1)

    @property
    def is_ready(self) -> bool:
        return not self._compiler.is_alive()

    @property
    def _moves(self) -> list[int]:
        return [each.moves for each in self.stand_ins]

    def repeat(self, action: Callable[[Runs], object]) -> None:
        """Have this done to the true runs when they are where the stand-ins are now."""
        self._done.append((self._moves, action))

    def catch_up(self, seconds: float | None = None) -> bool:
        """Advance the true runs for this long, and return whether they are level with the
        stand-ins. Without `seconds`, wait for the compiler too, and go all the way."""
        self._compiler.join(None if seconds is None else 0)
        started = time.monotonic()
        while self.is_ready and not self.is_closed:
            places = self._done[0][0] if self._done else self._moves
            sides = zip(self._runs, places, self._chunks, strict=True)
            if behind := [
                each for each in sides if each[0].moves < each[1] and not each[0].finished
            ]:
                run, place, chunk = behind[0]
                chunk.advance(run, place - run.moves)
            elif self._done:
                self._done.popleft()[1](self._runs)
            else:
                return True
            if seconds is not None and time.monotonic() - started > seconds:
                break
        return False

    def hand_over(self) -> Runs:
        """Return the true runs. If a mistake has stopped them short, the rest is done there."""
        self.close()
        while self._done:
            with suppress(Exception):
                self._done.popleft()[1](self._runs)
        return self._runs

    def close(self) -> None:
        """End the stand-ins' processes, and any compilation, at once."""
        self.is_closed = True
        for stand_in in self._runners.values():
            stand_in.close()
        while not self.is_ready:  # Its thread may be just about to start another process.
            for runner in self._runners:
                runner.close()
            self._compiler.join(0.01)
