"""One class runs every file. The file is its parameter `program`."""

from __future__ import annotations

import copy
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from ...analysis.log_times import next_log_time
from ...own.code import Code, Own, open_code
from ...own.examples import EXAMPLES
from ...own.mistakes import CodeError
from ...own.simulations.drawings import Drawing
from ...own.simulations.outline import exact_of, outline_of
from ...own.simulations.system import System
from ...parameters import Integer, ParameterError, Values
from ...results import Estimate, Result, Table
from ...state import State
from ...steps import Step
from ..base import SEED, Experiment, Snapshot, budget
from . import changes
from .history import History, Trail
from .quantities import (
    LARGEST,
    PASSING,
    Quantities,
    Quantity,
    first_infinite,
    remarks_on,
    samples_in,
    tables_of,
    unused_name,
)
from .rows import heading_for, rows_of

MAX_BATCH = 2**20
"""The most steps between two looks at the state, and the most measured values in one request."""
LARGE_STATE = 2**20
"""A state of more bytes is slow to fetch, and is looked over only once in each decade of steps."""
MIN_BATCH_SAMPLES = 1000
IDLE_STEPS = 200
IDLE = (
    "No step has changed the state or returned an event. If step() should have, change the "
    "arrays in place, as in x[:] = ..., or return the new ones."
)


def is_example(program: Own) -> bool:
    """An example is the package's own code, so nobody need name it again."""
    return program.kind == "experiment" and program.name in EXAMPLES


@dataclass(frozen=True, kw_only=True)
class ExperimentFile(Code):
    """A file that is a whole experiment, or the name of an example."""

    @property
    def _range(self) -> str:
        return "FILE.py or the name of an example"

    def parse(self, value: object) -> Any:
        return None if value is None else super().parse(value)

    def nudge(self, value: Any, direction: int) -> Any:
        return value

    def opened(self, value: Any) -> Any:
        if isinstance(value, str) and value in EXAMPLES:
            value = open_code(self.kind, EXAMPLES[value].path, name=value)
        if isinstance(own := super().opened(value), Own):
            outline_of(own)  # It is remembered, so that validation never waits for the file.
        return own


PROGRAM = ExperimentFile(
    "program", None, "The file that defines the experiment.", options=(), kind="experiment"
)
INTERVAL = Integer(
    "interval",
    None,
    "The number of steps between measurements.",
    details="Auto is the file's own interval, or else 1.",
    low=1,
    high=10**12,
    factor=2,
    unset="auto",
    live=True,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class FileSnapshot(Snapshot):
    quantities: dict[str, Quantity]
    """By the names of their estimates."""
    drawing: Drawing
    history: History | None
    """Only a row and a point have one."""
    clock: float | None
    """The sum of dt, if the steps return one."""
    averaged_since: int
    is_compiled: bool
    held_back: dict[str, float]
    """Measured values that are newer than the quantities' traces."""

    @property
    def passing_warnings(self) -> list[str]:
        return remarks_on(self.quantities, PASSING)


class FileExperiment(Experiment[FileSnapshot]):
    """It calls a file's `step`, and makes a result of each name that is measured or returned."""

    name = "FILE.py"
    """The key in checkpoints and sweeps, which no plug-in can take. People see `name_for`."""
    title = "Your own experiment"
    question = "Run a Python file that defines start, step and measure, or an example."
    declared = (PROGRAM, INTERVAL, budget("steps", "Stop after this many steps."), SEED)
    time_unit = "steps"
    actions = ("reset_averages",)

    @classmethod
    def name_for(cls, parameters: Values) -> str:
        return parameters["program"].name

    @classmethod
    def stem_for(cls, parameters: Values) -> str:
        stem = PurePath(cls.name_for(parameters)).stem
        return "-".join(re.findall(r"\w+", stem))[:60] or "experiment"

    @classmethod
    def _automatic(cls, parameters: Values) -> dict[str, Any]:
        own = parameters["program"]
        return {"interval": outline_of(own).interval} if own else {}

    @classmethod
    def _check(cls, parameters: Values) -> None:
        if not parameters["program"]:
            raise ParameterError(f"program must be {PROGRAM.accepts}")

    @classmethod
    def batch_defaults(cls, parameters: Values) -> dict[str, Any]:
        usual = max(cls.batch_budget, MIN_BATCH_SAMPLES * parameters["interval"])
        return {"steps": outline_of(parameters["program"]).steps or min(usual, 10**12)}

    @classmethod
    def exact_values(cls, parameters: Values) -> dict[str, float]:
        try:
            return exact_of(parameters["program"], parameters)
        except CodeError:  # It worked as the run began, but need not after a live change.
            return {}

    def _prepare(self) -> None:
        given = self.parameters
        exact_of(given["program"], given)  # A mistake in it is reported before the run.
        self.system = System(given["program"], given, given["seed"])
        self._at_start = self.configuration()
        self._drawing, self._drawn_at, self._drawing_mistake = self.system.picture(given), 0, ""
        self.quantities = Quantities(self.system.reading(given))
        self.trail = Trail(self._drawing, self.system.size)
        self.averaged_since, self.has_changed = 0, False
        self._is_watched = False
        self._every, self._rows = 0, list[Table]()

    @property
    def overhead(self) -> float:
        return self.system.overhead

    @contextmanager
    def collecting_rows(self, every: int, rows: list[Table]) -> Iterator[None]:
        """Meanwhile, each batch adds a table of its readings at the multiples of `every`."""
        self._every, self._rows = every, rows
        try:
            yield
        finally:
            self._every, self._rows = 0, []

    @property
    def series_interval(self) -> int:
        return self.parameters["interval"]

    def reset_averages(self) -> str:
        self.quantities.reset_averages()
        self.averaged_since = self.moves
        return "The averages start again from here."

    def _after_change(self, name: str) -> None:
        if name != self.time_unit:
            self.reset_averages()
            self._drawn_at = -1

    def _move(self, moves: int) -> None:
        """The state is looked over at fixed steps, so chunks cannot change where a run halts."""
        interval, done = self.parameters["interval"], self.moves
        due = next_log_time(done) if self.system.size <= LARGE_STATE else 10 ** len(str(done))
        look = min(due, (done // MAX_BATCH + 1) * MAX_BATCH, self._last_move)
        room = interval * (MAX_BATCH // max(1, len(self.quantities.names)))
        # Without a screen, only the history at the end of the run is ever seen.
        is_unseen = self._last_move < math.inf and not self._is_watched
        seen_at = int(self._last_move) if is_unseen else max(done + moves, self.unseen_until)
        self._make(int(min(moves, look - done, room, self.trail.steps_known(done))), seen_at)
        if self.moves == look and not self.halted:
            self._look_over_state()

    def _make(self, count: int, seen_at: int) -> None:
        given, system = self.parameters, copy.copy(self.system)
        drawn = self.trail.wanted(self.moves, count, given["interval"], seen_at)
        made = system.advance(given, self.moves, count, given["interval"], drawn, self._every)
        found = samples_in(made)
        if infinite := first_infinite(found):
            # A measurement in a timed run is complete only once the next step has given its dt.
            ends = {key: at + (system.is_timed and not key[1]) for key, at in infinite.items()}
            key = min(ends, key=ends.__getitem__)
            if ends[key] < self.moves + count:
                return self._make(ends[key] - self.moves, seen_at)
            self.halted = f"The run stopped: {key[0]} blew up at step {infinite[key]:,}."
            found = {name: x.where(np.abs(x.values) <= LARGEST) for name, x in found.items()}
            found = {name: each for name, each in found.items() if len(each.values)}
        self.system, self.moves = system, self.moves + count
        earlier = self.quantities.names if made.readings else {}
        self.quantities.add(found, is_timed=system.is_timed)
        if made.readings:
            names = self.quantities.names
            self._rows.append(rows_of(made.readings, self._every, found, names, earlier))
        self.trail.add(drawn, made.pictures)
        self.has_changed |= bool(made.events)

    def _look_over_state(self) -> None:
        """An array that began with infinities or NaN is taken to need them."""
        for name, array in self.system.arrays.items():
            first = self._at_start[name]
            self.has_changed = self.has_changed or array.tobytes() != first.tobytes()
            if not np.isfinite(array).all() and np.isfinite(first).all():
                self.halted = f"The run stopped: {name} is no longer finite by step {self.moves:,}."

    def reading(self) -> dict[str, float]:
        """The clock, the measured values and the latest step's events."""
        found = {"time": self.system.clock} if self.system.is_timed else {}
        measured = dict.fromkeys(
            (x for x, is_event in self.quantities.names if not is_event), np.nan
        )
        values = measured | self.system.reading(self.parameters)
        for name, value in (self.quantities.events_at(self.moves) | values).items():
            found[heading_for(name, found)] = value
        return found

    def configuration(self) -> dict[str, np.ndarray]:
        return {name: array.copy() for name, array in self.system.arrays.items()}

    def particles(self) -> dict[str, np.ndarray]:
        drawn = self._picture()
        if drawn.kind != "particles" or not drawn.box:
            return {}
        found = {"positions": drawn.values % drawn.box, "box": np.array(drawn.box)}
        return found if drawn.velocities is None else found | {"velocities": drawn.velocities}

    def _picture(self) -> Drawing:
        """A mistake that `picture` makes in mid-run must not cost the results."""
        if self._drawn_at != self.moves:
            self._drawn_at, self._drawing_mistake = self.moves, ""
            try:
                self._drawing = copy.deepcopy(self.system.picture(self.parameters))
            except CodeError as error:
                self._drawing_mistake = f"The picture is an earlier one, because of {error}"
        return self._drawing

    def explain(self) -> Step:
        step, given, clock = Step(), self.parameters, self.system.clock
        arrays, drawing, reading = self.configuration(), self._picture(), self.system.reading(given)
        self.advance(1)
        step.say("step", f"no. {self.moves:,}")
        changes.say_arrays(step, arrays, self.system.arrays)
        dt = {"dt": self.system.clock - clock} if self.system.is_timed else {}
        changes.say_events(step, dt | self.quantities.events_at(self.moves))
        changes.say_readings(step, reading, self.system.reading(given))
        step.changed = changes.changed_in(drawing, self._picture())
        step.subject = next(iter(step.changed), None)
        return step

    def snapshot(self) -> FileSnapshot:
        self._is_watched = True
        quantities, drawing = self.quantities.summaries(), self._picture()
        is_idle = not self.has_changed and self.moves >= min(IDLE_STEPS, self._last_move)
        warnings = [*self.system.warnings, self._drawing_mistake, IDLE * is_idle]
        return FileSnapshot(
            status=self.status(),
            estimates={name: each.estimate for name, each in quantities.items()},
            warnings=[*filter(None, warnings), *remarks_on(quantities)],
            quantities=quantities,
            drawing=drawing,
            history=self.trail.history(self.parameters["interval"]),
            clock=self.system.clock if self.system.is_timed else None,
            averaged_since=self.averaged_since,
            is_compiled=self.system.is_compiled,
            held_back=self.system.held_back,
        )

    def result(self) -> Result:
        drifting = [name for name, each in self.quantities.summaries().items() if each.is_drifting]
        return replace(super().result(), drifting=drifting)

    def _diagnostics(self, snapshot: FileSnapshot) -> dict[str, Estimate]:
        name = unused_name("total_time", snapshot.estimates, "total_")
        return {} if snapshot.clock is None else {name: Estimate.of(snapshot.clock)}

    def _tables(self, snapshot: FileSnapshot) -> dict[str, Table]:
        return tables_of(snapshot.quantities)

    def _keep(self, state: State) -> None:
        state.parts(system=self.system, quantities=self.quantities, trail=self.trail)
        self.averaged_since, self.has_changed = state.values(
            averaged_since=self.averaged_since, has_changed=self.has_changed
        )
