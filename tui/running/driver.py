"""Advances a run, or two in step, on a thread at a set pace, and takes commands between chunks."""

from __future__ import annotations

import math
import queue
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

from ...core.compiling.jit import compilation
from ...core.experiments.base import Experiment, Snapshot
from ...core.experiments.chunks import ChunkSize
from ...core.experiments.preview import Preview, Recipe, Runs, wants_compiler
from ...core.experiments.setting_up import Progress, setting_up
from ...core.experiments.tasks import Engine, EngineMaker
from ...core.own.declaring import own_code
from ...core.own.mistakes import Timeout
from ...core.own.programs.program import Program
from ...core.own.simulations.system import System
from ...core.steps import Step
from . import lockstep
from .threads import fulfil

CHUNK_SECONDS = 0.02
PACED_SECONDS = 0.05
"""A paced run makes the moves that have fallen due once in this many seconds."""
MAX_OWED_SECONDS = 0.25
MAX_REST = 0.5
COMPILING = "compiling…"
TRYING_COMPILED = "Waiting for the compiled code, in case it is only slow."
CATCHING_UP_SECONDS = 3 * CHUNK_SECONDS
"""The true runs get more time than their stand-ins, so they catch up even if they are no faster."""


@dataclass(frozen=True)
class Frame:
    """A snapshot that the driver hands to the screen."""

    snapshot: Snapshot
    run: int
    """The number of the run, so that a screen can ignore what an earlier run left in the queue."""
    rate: float
    """The pace achieved, in time units a second."""
    second: Snapshot | None = None
    """The second run at the same moment, if there is one."""
    is_catching_up: bool = False
    """Whether the first run is waiting for the second."""
    code: str = ""
    """How a user's program runs: compiled, plain, or `COMPILING` while a stand-in is shown."""


@dataclass(frozen=True)
class Steps:
    """An explained move of each run, or the reason why it could make none."""

    steps: Sequence[Step | str]


@dataclass(frozen=True)
class Compiling:
    under_way: bool
    """True before a kernel is compiled, and False once it is ready."""


@dataclass(frozen=True)
class Arrival:
    """A goal has been reached, and the run is paused there."""

    outcome: Any
    run: int


class Goal(Protocol):
    """Where a lesson's step wants the run to stop."""

    next_check: int
    """The move at which `reached` must be asked next."""

    def reached(self, experiment: Experiment) -> bool: ...


Report = Frame | Steps | Arrival | Compiling | Progress | str | Exception
"""A string is a note for the user, and an exception is a failure that has paused the run."""
Build = Callable[[Experiment | None], Experiment]


class Driver:
    """`run` is the thread's loop. Every other public method may be called from any thread."""

    def __init__(self, report: Callable[[Report], object]) -> None:
        self._report = report
        self._inbox: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._runs: Sequence[Experiment] = ()
        self._preview: Preview | None = None
        """While there is one, `_runs` are its stand-ins."""
        self._is_held = False
        """Whether the stand-ins must wait for the true runs, having been too slow to go on."""
        self._awaited: set[Future[Any]] = set()
        self.make_engine: EngineMaker | None = None
        self._engines: list[Engine] = []
        """One for each run. They outlast a restart, since workers take seconds to start."""
        self._mover: Experiment | None = None
        """The run whose moves the size of a chunk was learnt for."""
        self._pursued: tuple[Goal, Callable[[Experiment], Any]] | None = None
        self._run = self._latest_fresh = 0
        self._chunk = ChunkSize(CHUNK_SECONDS)
        self._pace, self._max_load = math.inf, 1.0
        self._rest_until = self._busy_seconds = self._compiling_seconds = 0.0
        self._ended = threading.Event()
        self._paused = self._stopped = self._is_dropped = False
        self._frame_wanted = self._moved = self._commanded = False
        self._owed = self._rate = 0.0
        self._clock = time.monotonic()
        self._rate_mark = (self._clock, 0.0)

    @property
    def _experiment(self) -> Experiment | None:
        return next(iter(self._runs), None)

    @property
    def seconds(self) -> float:
        """The time that has gone into the runs."""
        return sum(each.seconds for each in self._runs)

    def load(
        self,
        build: Build,
        run: int,
        second: Callable[[], Experiment] | None = None,
        *,
        is_fresh: bool = False,
    ) -> None:
        """`build` is given the run so far, if there is one and the new one is not fresh, and
        returns the one to go on with. `second` builds another, to run in step with it."""

        def both() -> Runs:
            return [build(None), second()] if second else [build(None)]

        builders = [build, second] if second else [build]
        recipes = [each for each in builders if isinstance(each, Recipe)]

        def same_compilation() -> Preview | None:
            preview, is_known = self._preview, is_fresh and recipes == builders
            return preview if preview and is_known and preview.serves(recipes) else None

        def replace() -> None:
            if preview := same_compilation():
                if run >= self._latest_fresh or self._awaited:
                    self._restart_preview(preview, recipes, run)
                return
            self._end_preview(is_wanted=bool(self._awaited) or not is_fresh)
            earlier, self._runs = None if is_fresh else self._experiment, ()
            self._pursued = self._mover = self._preview = None
            if run < self._latest_fresh and not self._awaited:
                return  # A held key restarts far more often than a file's process can start.
            self._runs, self._run, self._owed = [build(earlier)], run, 0.0
            if second:
                self._runs = [*self._runs, second()]
            if not earlier and wants_compiler(self._runs):
                self._preview, self._is_held = Preview(self._runs, both), False
                self._runs = self._preview.stand_ins
            else:
                self._lend_engines()

        if is_fresh and not self._awaited:
            self._latest_fresh = run
            if not same_compilation():
                self._end_preview()  # A stand-in may be in the middle of a long move.
        self._command(replace)

    def _restart_preview(self, preview: Preview, recipes: Sequence[Recipe], run: int) -> None:
        self._pursued = self._mover = None
        try:
            preview.restart(recipes, is_wanted=bool(self._awaited))
        except Exception:
            self._end_preview(is_wanted=bool(self._awaited))
            self._runs, self._preview = (), None
            raise
        self._runs, self._run, self._owed, self._is_held = preview.stand_ins, run, 0.0, False

    def _end_preview(self, *, is_wanted: bool = False) -> None:
        """Wait for the true runs if they are wanted. If they are not, any thread may call this."""
        if is_wanted:
            with suppress(Exception):  # They are then left where the mistake has stopped them.
                self._catch_up()
        elif preview := self._preview:
            preview.close()

    def _catch_up(self, seconds: float | None = None) -> None:
        """Work on the true runs, and go on with them once they are level with their stand-ins."""
        if not (preview := self._preview):
            return
        is_level = True  # After a mistake, the true runs are shown where they have stopped.
        try:
            is_level = preview.catch_up(seconds)
        finally:
            if is_level and not preview.is_closed:
                self._runs, self._preview = preview.hand_over(), None
                self._commanded, self._is_held = True, False
                self._lend_engines()

    def _lend_engines(self) -> None:
        for side, experiment in enumerate(self._runs):
            if self.make_engine and experiment.takes_engine:
                if side == len(self._engines):
                    self._engines.append(self.make_engine(self._report))
                experiment.engine = self._engines[side]

    def apply(self, action: Callable[[Any], str | None]) -> None:
        """Call `action` on the first run between chunks, and report what it says."""
        self.apply_to_all(lambda runs: action(runs[0]))

    def apply_to_all(self, action: Callable[[Sequence[Experiment]], str | Steps | None]) -> None:
        def call() -> None:
            if self._preview:
                self._preview.repeat(action)
            if self._runs and (said := action(self._runs)):
                self._report(said)
            self._chunk = ChunkSize(CHUNK_SECONDS)  # A move may cost far more than before.

        self._command(call)

    def pursue(
        self, make_goal: Callable[[Experiment], Goal], conclude: Callable[[Experiment], Any]
    ) -> None:
        """Run until the goal is reached, then pause and report what `conclude` returns."""

        def begin() -> None:
            self._catch_up()
            if self._experiment:
                self._pursued, self._paused = (make_goal(self._experiment), conclude), False

        self._command(begin)

    def _check_goal(self) -> None:
        if self._experiment and self._pursued and self._pursued[0].reached(self._experiment):
            conclude, self._pursued = self._pursued[1], None
            self._paused = self._commanded = True
            self._report(Arrival(conclude(self._experiment), self._run))

    def pause(self, paused: bool) -> None:
        self._command(lambda: setattr(self, "_paused", paused))

    def go_on_to_goal(self) -> None:
        """End a pause, unless the goal was reached while this command was on its way."""
        self._command(lambda: setattr(self, "_paused", not self._pursued))

    def call(self, function: Callable[[Experiment], Any]) -> Future[Any]:
        """Like `apply`, for a function that changes nothing and whose answer is wanted. It is
        always that of the true run, so it may have to wait for the compiler."""
        return self.call_on_all(lambda runs: function(runs[0]))

    def call_on_all(self, function: Callable[[Sequence[Experiment]], Any]) -> Future[Any]:
        answer: Future[Any] = Future()
        self._awaited.add(answer)
        answer.add_done_callback(self._awaited.discard)

        def ask() -> None:
            if self._preview:
                self._preview.repeat(partial(fulfil, answer, function))
            elif self._runs:
                fulfil(answer, function, self._runs)
            else:
                answer.set_exception(RuntimeError("there is no run"))

        self._inbox.put(ask)
        return answer

    def take_over(self, seconds: float, side: int = 0) -> Experiment | None:
        """Stop, and hand over a run once it is between moves; None if it has made none."""
        if not any(each.moves for each in self._runs):
            self.stop()  # Do not wait for a first compilation.
        self._stopped = True
        self._inbox.put(lambda: None)
        if not any(each.moves for each in self._runs[side : side + 1]):
            return None
        if not self._ended.wait(seconds):
            raise TimeoutError(f"its move had not ended after {seconds:g} s")
        return None if self._preview else next(iter(self._runs[side:]), None)

    def set_pace(self, units_per_second: float, max_load: float = 1.0) -> None:
        """Set the pace. `max_load` is the fraction of a core that the run may take to keep it."""

        def change() -> None:
            self._pace, self._max_load, self._owed = units_per_second, max_load, 0.0

        self._command(change)

    def request_frame(self) -> None:
        """Frames are sent one at a time, so a slow screen skips them and never queues them."""
        self._inbox.put(lambda: setattr(self, "_frame_wanted", True))

    def stop(self) -> None:
        self._stopped = self._is_dropped = True
        self._end_preview()
        self._inbox.put(lambda: None)

    def _command(self, command: Callable[[], None]) -> None:
        def obey() -> None:
            self._commanded = True
            command()

        self._inbox.put(obey)

    def run(self) -> None:
        compilation.listener = lambda under_way: self._report(Compiling(under_way))
        setting_up.listener = self._report
        while not self._stopped:
            try:
                self._take_commands()
                self._check_goal()
                self._publish()
                self._advance()
                self._catch_up(CATCHING_UP_SECONDS)
            except Exception as error:
                # What is too slow in plain Python may be quick once it is compiled.
                if self._preview and (self._preview.is_closed or isinstance(error, Timeout)):
                    self._is_held = True
                    if not self._preview.is_closed:
                        self._report(f"{error} {TRYING_COMPILED}")
                else:
                    self._paused = True
                    self._report(error)
        self._end_preview(is_wanted=not self._is_dropped)
        self._ended.set()
        for engine in self._engines:
            engine.close()

    def _running(self) -> Experiment | None:
        is_idle = self._paused or self._stopped or (self._preview and self._is_held)
        return None if is_idle else lockstep.next_to_move(self._runs)

    def _take_commands(self) -> None:
        """Obey all waiting commands. With nothing to simulate or send, sleep until one comes."""
        wait, experiment = None, self._running()
        if self._experiment and self._frame_due:
            wait = 0.0
        elif experiment:
            speed = self._pace * experiment.moves_per_unit
            is_due = self._owed >= 1 or lockstep.lag(self._runs)
            wait = 0.0 if is_due else max(PACED_SECONDS, (1 - self._owed) / speed)
            wait = max(wait, self._rest_until - time.monotonic())
        if self._preview and not self._preview.is_closed:
            wait = min(
                PACED_SECONDS * (not self._preview.is_ready), math.inf if wait is None else wait
            )
        with suppress(queue.Empty):
            self._inbox.get(timeout=wait)()
            while not self._stopped:
                self._inbox.get_nowait()()
        if not experiment:
            self._clock = time.monotonic()

    def _advance(self) -> None:
        if not (experiment := self._running()):
            return
        now, speed = time.monotonic(), self._pace * experiment.moves_per_unit
        earned = math.inf if speed == math.inf else speed * (now - self._clock)
        self._owed, self._clock = min(self._owed + earned, 1 + speed * MAX_OWED_SECONDS), now
        if experiment is not self._mover:
            self._mover, self._chunk = experiment, ChunkSize(CHUNK_SECONDS)
        lag = lockstep.lag(self._runs)  # A run that is catching up does so flat out.
        if (lag or self._owed >= 1) and now >= self._rest_until:
            before, seconds = experiment.moves, self._seconds_elsewhere
            self._moved = True
            to_goal = self._pursued[0].next_check - before if self._pursued else math.inf
            together = partial(lockstep.advance, self._runs, experiment)
            self._chunk.advance(experiment, lag or min(self._owed, to_goal), together)
            self._owed = 0.0 if lag else self._owed - (experiment.moves - before)
            self._commanded |= experiment.finished
            worked = time.thread_time() - compilation.seconds  # Compiling earns no rest.
            busy, self._busy_seconds = worked - self._busy_seconds, worked
            busy += self._seconds_elsewhere - seconds
            rest = min(busy / self._max_load, MAX_REST)
            self._rest_until = now + rest if self._max_load < 1 else 0

    @property
    def _seconds_elsewhere(self) -> float:
        """A program's time is spent in another process."""
        return sum(each.seconds for each in self._runs if "program" in own_code(each.parameters))

    @property
    def _frame_due(self) -> bool:
        return self._commanded or (self._frame_wanted and self._moved)

    def _publish(self) -> None:
        if self._stopped or not (self._experiment and self._frame_due):
            return
        runs, asked_for = self._runs, not self._commanded
        self._commanded = self._frame_wanted = self._moved = False
        now, (then, earlier) = time.monotonic(), self._rate_mark
        reached = max(each.moves / each.moves_per_unit for each in runs)
        # Loading a kernel is no part of the pace, so the count starts again after it.
        is_steady = asked_for and compilation.seconds == self._compiling_seconds
        if not is_steady or now - then >= 1:
            self._rate = (reached - earlier) / (now - then) if is_steady else 0.0
            self._compiling_seconds = compilation.seconds
            self._rate_mark = (now, reached)
        second = runs[1].snapshot() if runs[1:] else None
        is_behind = lockstep.lag(runs) > runs[-1].moves_per_unit
        code = COMPILING if self._preview else _how_run(runs)
        self._report(Frame(runs[0].snapshot(), self._run, self._rate, second, is_behind, code))


def _how_run(runs: Runs) -> str:
    """Nothing is known of a program before its first move."""
    callers = (
        getattr(run, name, None) for run in runs if run.moves for name in ("system", "program")
    )
    known = [
        getattr(each, "is_compiled", False)
        for each in callers
        if isinstance(each, System | Program)
    ]
    return ("compiled" if all(known) else "plain") if known else ""
