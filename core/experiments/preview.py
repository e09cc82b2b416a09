"""A plain stand-in for runs whose program is still being compiled.

Plain and compiled code may differ by rounding, so the stand-in is only ever looked at. The true
runs repeat its moves from their own start, with whatever was done to it, and then take its place.
"""

from __future__ import annotations

import copy
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ..own.declaring import own_code
from ..own.mistakes import Timeout
from ..own.running.runners import Runner
from ..parameters import Values
from .base import Experiment
from .chunks import ChunkSize, rehearse

Runs = Sequence[Experiment]
StandIns = dict[Runner, Runner]
CHUNK_SECONDS = 0.02
PATIENCE = 0.5
"""The seconds after which a rehearsal is slow enough to tell the user, and to start compiling."""


class Recipe(NamedTuple):
    """Builds a fresh run, whatever the earlier one was."""

    experiment: type[Experiment]
    given: Values

    def __call__(self, _: Experiment | None = None) -> Experiment:
        return self.experiment(self.given)


def _runners(parameters: Iterable[Values]) -> list[Runner]:
    found = (own.runner for given in parameters for own in own_code(given).values())
    return list(dict.fromkeys(filter(None, found)))


def wants_compiler(runs: Runs) -> bool:
    return any(each.wants_compiler for each in _runners(run.parameters for run in runs))


def _memo(parameters: Sequence[Values], stand_ins: StandIns) -> dict[int, Any]:
    """With this, `copy.deepcopy` puts each stand-in in the place of its runner."""
    memo: dict[int, Any] = {id(each): stand_ins.get(each, each) for each in _runners(parameters)}
    for own in (each for given in parameters for each in own_code(given).values()):
        if own.runner and own.runner in stand_ins:
            memo[id(own)] = replace(own, runner=stand_ins[own.runner])
    return memo


def plain_copies(runs: Runs) -> tuple[Runs, StandIns]:
    """Return copies that never wait for the compiler, and each runner's stand-in, to be closed."""
    parameters = [run.parameters for run in runs]
    stand_ins = {each: each.stand_in() for each in _runners(parameters) if each.wants_compiler}
    return copy.deepcopy(list(runs), _memo(parameters, stand_ins)), stand_ins


class _Attempt(threading.Thread):
    """Work on files' processes, which starts at once and can be ended by ending those."""

    def __init__(self, work: Callable[[], object], runners: Iterable[Runner]) -> None:
        super().__init__(daemon=True)
        self._work, self._runners = work, list(runners)
        self.error: Exception | None = None
        self.start()

    def run(self) -> None:
        try:
            self._work()
        except Exception as error:
            self.error = error

    def end(self) -> None:
        while self.is_alive():  # It may be just about to start another process.
            for runner in self._runners:
                runner.close()
            self.join(0.01)


def try_out(
    recipe: Recipe, is_slow: Callable[[Timeout | None], object], is_dropped: threading.Event
) -> None:
    """Raise any mistake of a program's first moves. A plain copy finds most without the compiler.

    If that copy is slow, `is_slow` is told so, and later of its timeout. The moves may be quick
    enough once they are compiled, so they are tried that way meanwhile.
    """
    (plain,), stand_ins = plain_copies([recipe()])
    runners = _runners([{"program": plain.parameters["program"]}])
    first, second = _Attempt(lambda: rehearse(plain), runners), None
    slow_from, has_timed_out = time.monotonic() + PATIENCE, False
    try:
        while not is_dropped.is_set():
            (first if first.is_alive() else second or first).join(0.02)
            if first.is_alive():
                if time.monotonic() > slow_from:
                    slow_from = math.inf
                    is_slow(None)
            elif not (stand_ins and isinstance(first.error, Timeout)):
                return _conclude(first)
            elif not has_timed_out:
                slow_from, has_timed_out = math.inf, True
                is_slow(first.error)
            if second and not second.is_alive():
                return _conclude(second)
            if stand_ins and not second and slow_from == math.inf:
                second = _Attempt(lambda: rehearse(recipe()), stand_ins)
    finally:
        for attempt in filter(None, (first, second)):
            attempt.end()
        for runner, stand_in in stand_ins.items():
            runner.take_back(stand_in)


def _conclude(attempt: _Attempt) -> None:
    if attempt.error:
        raise attempt.error


class Preview:
    """One thread uses it, except that any may ask what it `serves`, or `close` it."""

    def __init__(self, runs: Runs, build: Callable[[], Runs]) -> None:
        """`build` makes the same runs again."""
        self.stand_ins, self._runners = plain_copies(runs)
        self._runs, self._used = runs, _runners(run.parameters for run in runs)
        self.is_closed = False
        self._done: deque[tuple[list[int], Callable[[Runs], object]]] = deque()
        """What has been done to the stand-ins, each with the moves that they had made by then."""
        self._chunks = [ChunkSize(CHUNK_SECONDS) for _ in runs]
        self._compiler = _Attempt(lambda: self._compile(build), self._runners)

    def _compile(self, build: Callable[[], Runs]) -> None:
        # The first runs left the file's globals in the process that the stand-ins have taken.
        self._begin(build)
        for throwaway in build():
            throwaway.advance(1)

    def _begin(self, build: Callable[[], Runs]) -> None:
        self._runs = build()
        for run in self._runs:
            run.snapshot()  # A run that has been looked at keeps the past of its picture.

    def serves(self, recipes: Sequence[Recipe]) -> bool:
        """Whether these runs are of the very code that is being compiled."""
        is_alike = _runners(each.given for each in recipes) == self._used
        return is_alike and len(recipes) == len(self._chunks) and not self.is_closed

    def restart(self, recipes: Sequence[Recipe], *, is_wanted: bool) -> None:
        """Begin other runs, and let the compiler go on. Unless the earlier runs are wanted, their
        moves are never repeated."""
        memo = _memo([each.given for each in recipes], self._runners)
        stand_ins = [Recipe(x.experiment, copy.deepcopy(x.given, memo))() for x in recipes]
        if not is_wanted:
            self._done.clear()
        moves = self._moves if is_wanted else [0] * len(recipes)
        self._done.append((moves, lambda _: self._begin(lambda: [each() for each in recipes])))
        self.stand_ins = stand_ins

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
            # The true runs meet any mistake themselves, but a second timeout would take as long.
            if isinstance(error := self._compiler.error, Timeout) and not self._done:
                raise error
            self._compiler.error = None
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
        self.is_closed = True
        for runner, stand_in in self._runners.items():
            runner.take_back(stand_in)  # Closing it could cut off a request for exact values.
        while self._done:
            with suppress(Exception):
                self._done.popleft()[1](self._runs)
        return self._runs

    def close(self) -> None:
        """End the stand-ins' processes, and any compilation, at once."""
        self.is_closed = True
        for stand_in in self._runners.values():
            stand_in.close()
        self._compiler.end()
