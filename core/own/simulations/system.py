"""A file's state and random numbers, as the run holds them. Its functions run somewhere else."""

from __future__ import annotations

import itertools
import json
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...parameters import Values
from ...state import State
from ..code import Own
from ..compiler import Engine
from ..mistakes import one_line
from ..running.host import Request
from ..running.script import Script
from .drawings import Drawing, drawing_of
from .records import CLOCK, DT
from .session import Carried, Session
from .slips import slips_in
from .steps import Steps, measurement_from, number_from

MAX_STEPS_AT_ONCE = 2**20
"""The records of a request have room for every event in every step."""
MAX_SECONDS_A_BYTE = 2e-8
_sessions = itertools.count(-1, -1)


class Readings(NamedTuple):
    """Measurements as they stand right after their steps, for a time series."""

    steps: np.ndarray
    clock: np.ndarray
    values: dict[str, np.ndarray]


class Made(NamedTuple):
    """What some steps have given. A name is listed from its first value on, in that order."""

    names: tuple[str, ...]
    samples: np.ndarray
    """Indexed by [row, name], with NaN for no value."""
    steps: np.ndarray
    times: np.ndarray | None
    weights: np.ndarray | None
    """In a timed run, these are the clock and the dt of each row. A row is held back until the
    next step has given its dt."""
    events: dict[str, tuple[np.ndarray, np.ndarray]]
    """The steps at which each has happened, and its values."""
    pictures: list[Drawing]
    readings: Readings | None = None
    """If they were asked for, these hold every measurement, and one at each multiple of `every`."""


class _Answer(NamedTuple):
    """The reply to a request for steps. Its weights begin with that of the row before."""

    carried: Carried
    names: list[str]
    samples: np.ndarray
    times: np.ndarray | None
    weights: np.ndarray | None
    events: dict[str, tuple[np.ndarray, np.ndarray]]
    pictures: list[Drawing]
    asides: list[tuple[int, float, dict[str, float]]]
    """The step, the clock and the values of each reading that falls between two measurements."""
    is_compiled: bool
    warnings: list[str]
    seconds: float


# These jobs run in the file's process.


def _start(script: Script, seed: int) -> tuple[Carried, str | None]:
    session = Session.of(script, seed)
    return session.carried(), None if script.defines("picture") else session.first_kind


def _reading(script: Script, seed: int, carried: Carried) -> dict[str, float]:
    return _measured_aside(Session.of(script, seed, carried))


def _measured_aside(session: Session) -> dict[str, float]:
    found = measurement_from(session, session.aside("measure")).items()
    return {one_line(str(name)): number_from(session, "measure", name, x) for name, x in found}


def _picture(script: Script, seed: int, carried: Carried) -> Drawing:
    return Session.of(script, seed, carried).picture()


def _advance(
    script: Script,
    seed: int,
    carried: Carried,
    done: int,
    count: int,
    interval: int,
    drawn: set[int],
    every: int,
) -> _Answer:
    session = Session.of(script, seed, carried)
    steps = Steps(session, done, count, interval, carried.clock)
    engine = whole = Engine.of(script)
    if not (whole.prepare(steps) or whole.first_entry_fails) and steps.repay_compiling_alone:
        engine, steps.compiles_measure = Engine.of(script, "step alone"), False
    read = range(done + every - done % every, done + count + 1, every) if every % interval else ()
    between = {step for step in read if step % interval}
    pictures, asides, started = [], [], time.perf_counter()
    for first, last in itertools.pairwise([done, *sorted({*drawn, *between, done + count})]):
        engine.make(steps, first, last)
        if last in drawn:
            pictures.append(session.picture())
        if last in between:
            asides.append((last, float(steps.records.clock[CLOCK]), _measured_aside(session)))
    records, warnings = steps.records, [engine.warning] * bool(engine.warning)
    if engine.is_compiled and whole.obstacle:
        warnings = [f"In {script.name}, measure runs as plain Python, because {whole.obstacle}."]
    if slips_in not in script.memory:
        script.memory[slips_in] = list(slips_in(session))
    warnings += script.memory[slips_in] + engine.remarks
    events = {
        name: (records.event_steps[column, :found], records.events[column, :found])
        for column, (name, found) in enumerate(zip(session.events, records.counts, strict=False))
        if found and column != DT
    }
    timing = (records.times[1:], records.weights) if records.counts[DT] else (None, None)
    return _Answer(
        session.carried(float(records.clock[CLOCK])),
        list(session.measured),
        records.samples[1:],
        *timing,
        *(events, pictures, asides, engine.is_compiled, warnings, time.perf_counter() - started),
    )


class System:
    """The system that a file simulates. Whenever its code raises CodeError, nothing has changed."""

    def __init__(self, own: Own, parameters: Values, seed: int) -> None:
        assert own.runner  # `Checkpoint.require_program` has made sure of this.
        self.runner, self._keywords = own.runner, tuple(own.defaults)
        self._seed, self._session = seed, next(_sessions)
        carried, self._kind = self._ask(_start, parameters)
        self.arrays: dict[str, np.ndarray] = self._own(carried)
        self._random, self.clock = carried.random, 0.0
        self.is_timed = self.is_compiled = False
        self.warnings: list[str] = []
        self.overhead = 0.0
        """The seconds that it takes to send the state there and back."""
        self._names: list[str] = []
        self._latest = np.zeros(0)
        """The last measurement, if no step has been made since."""
        self._latest_keywords: list[Any] = []

    def _ask(self, job: Callable[..., Any], parameters: Values, *arguments: Any) -> Any:
        keywords = {name: parameters[name] for name in self._keywords}
        request = Request(job, (self._seed, *arguments), keywords, self._session, self._seed)
        return self.runner.ask(request)

    def _own(self, carried: Carried) -> dict[str, np.ndarray]:
        """A file's arrays have come through a pipe, but an object still works on its own."""
        return {x: y if self.runner.source else y.copy() for x, y in carried.arrays.items()}

    @property
    def size(self) -> int:
        """The bytes of the state."""
        return sum(each.nbytes for each in self.arrays.values())

    @property
    def _carried(self) -> Carried:
        return Carried(self.arrays, self._random, self.clock)

    @property
    def held_back(self) -> dict[str, float]:
        """The latest measurement of a timed run, while its row waits for the next step's dt."""
        return dict(zip(self._names, self._latest.tolist(), strict=False)) if self.is_timed else {}

    def reading(self, parameters: Values) -> dict[str, float]:
        if self._latest.size and self._latest_keywords == [parameters[x] for x in self._keywords]:
            return dict(zip(self._names, self._latest.tolist(), strict=True))
        return self._ask(_reading, parameters, self._carried)

    def picture(self, parameters: Values) -> Drawing:
        if self._kind:
            name, array = next(iter(self.arrays.items()))
            drawing = drawing_of(array, self._kind)
            is_pair = drawing.kind == "point" and array.size > 1
            axes = f"{name}[1] against {name}[0]" if is_pair else name
            return drawing._replace(title=axes) if drawing.kind in ("point", "curve") else drawing
        return self._ask(_picture, parameters, self._carried)

    def advance(
        self,
        parameters: Values,
        done: int,
        count: int,
        interval: int,
        pictures_at: Sequence[int] = (),
        every: int = 0,
    ) -> Made:
        """Make steps `done + 1` to `done + count`, and measure after each `interval`-th.
        With `every`, it also gives the `readings` for a time series."""
        answers: list[_Answer] = []
        carried, end = self._carried, done + count
        for first in range(done, max(end, done + 1), MAX_STEPS_AT_ONCE):
            some = min(MAX_STEPS_AT_ONCE, end - first)
            drawn = {int(x) for x in pictures_at if first + (first > done) <= x <= first + some}
            started = time.perf_counter()
            answer = self._ask(_advance, parameters, carried, first, some, interval, drawn, every)
            overhead = time.perf_counter() - started - answer.seconds
            answers.append(answer)
            carried = answer.carried
            # The first request may have waited for the compiler, and any other for the machine.
            self.overhead = min(overhead, self.overhead or MAX_SECONDS_A_BYTE * self.size)
        self.arrays = self._own(carried)
        self._random, earlier, self.clock = carried.random, self.clock, carried.clock
        self.is_compiled = answers[-1].is_compiled
        self.warnings = answers[-1].warnings + [self.runner.warning] * bool(self.runner.warning)
        samples = self._by_name(answers)
        steps = np.arange(done // interval + 1, end // interval + 1) * interval
        made = self._gathered(answers, samples, steps, range(done, end), interval, earlier)
        if every:
            made = made._replace(readings=self._readings(answers, samples, steps, earlier))
        self._latest_keywords = [parameters[name] for name in self._keywords]
        return made

    def _readings(
        self, answers: list[_Answer], samples: np.ndarray, steps: np.ndarray, clock: float
    ) -> Readings:
        times = _timing(answers, clock)[0][1:]
        values = dict(zip(self._names, samples.T, strict=True))
        if not (asides := [each for answer in answers for each in answer.asides]):
            return Readings(steps, times, values)
        more_steps, more_times, rows = zip(*asides, strict=True)
        order, absent = np.argsort(np.append(steps, more_steps)), np.full(len(steps), np.nan)
        values = {
            name: np.append(values.get(name, absent), [x.get(name, np.nan) for x in rows])[order]
            for name in dict.fromkeys(itertools.chain(values, *rows))
        }
        steps, times = np.append(steps, more_steps), np.append(times, more_times)
        return Readings(steps[order], times[order], values)

    def _gathered(
        self,
        answers: list[_Answer],
        samples: np.ndarray,
        steps: np.ndarray,
        batch: range,
        interval: int,
        clock: float,
    ) -> Made:
        done, end = batch.start, batch.stop
        held, was_timed = self._latest if not done % interval else np.zeros(0), self.is_timed
        if end > done:
            self._latest = np.zeros(0) if end % interval else samples[-1].copy()
        self.is_timed |= any(each.times is not None for each in answers)
        times = weights = None
        if self.is_timed:
            times, weights = _timing(answers, clock)
            if was_timed and held.size and end > done:
                held = np.pad(held, (0, len(self._names) - len(held)), constant_values=np.nan)
                samples, steps = np.vstack([held, samples]), np.append(done, steps)
            else:
                times, weights = times[1:], weights[1:]
            ready = slice(np.searchsorted(steps, end))
            samples, steps, times, weights = (x[ready] for x in (samples, steps, times, weights))
        events: dict[str, Any] = {}
        for answer in answers:
            for name in sorted(answer.events, key=lambda name: answer.events[name][0][0]):
                events.setdefault(name, []).append(answer.events[name])
        events = {x: tuple(map(_joined, zip(*parts, strict=True))) for x, parts in events.items()}
        pictures = [picture for answer in answers for picture in answer.pictures]
        return Made(tuple(self._names), samples, steps, times, weights, events, pictures)

    def _by_name(self, answers: list[_Answer]) -> np.ndarray:
        """Put the columns in the order of this run, which the file's process does not know."""
        for answer in answers:
            columns = dict(zip(answer.names, answer.samples.T, strict=True))
            present = {x: ~np.isnan(columns[x]) for x in columns if x not in self._names}
            new = [name for name in present if present[name].any()]
            self._names = self._names + sorted(new, key=lambda name: present[name].argmax())
        parts = []
        for answer in answers:
            parts.append(answer.samples)
            if answer.names != self._names:
                parts[-1] = np.full((len(answer.samples), len(self._names)), np.nan)
                for name in set(answer.names) & set(self._names):
                    parts[-1][:, self._names.index(name)] = answer.samples[
                        :, answer.names.index(name)
                    ]
        return _joined(parts)

    def keep(self, state: State) -> None:
        state.part("arrays").arrays(**{str(x): y for x, y in enumerate(self.arrays.values())})
        self.clock, self.is_timed = state.values(clock=self.clock, is_timed=self.is_timed)
        held = [self._names, self._latest_keywords, self._random]
        text = state.value("held", json.dumps(held, default=np.ndarray.tolist))
        self._latest = state.rows("latest", self._latest)
        if state.is_loading:
            names, self._latest_keywords, random = json.loads(text)
            self._names, self._random = list(map(one_line, names)), _like(self._random, random)
            state.require(
                self._latest.shape in ((0,), (len(names),)), "a measurement is incomplete"
            )


def _joined(parts: Sequence[np.ndarray]) -> np.ndarray:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _timing(answers: list[_Answer], clock: float) -> tuple[np.ndarray, np.ndarray]:
    """The clock and the dt of each row, beginning with the row before these answers."""
    rows = 1 + sum(len(each.samples) for each in answers)
    times, weights, row = np.full(rows, clock), np.zeros(rows), 0
    for answer in answers:
        end = row + len(answer.samples)
        times[row + 1 : end + 1] = answer.carried.clock if answer.times is None else answer.times
        weights[row : end + 1] += 0 if answer.weights is None else answer.weights
        row = end
    return times, weights


def _like(model: Any, loaded: Any) -> Any:
    """Give a generator's state from JSON the tuples and arrays that it had."""
    if isinstance(model, dict):
        return {name: _like(part, loaded[name]) for name, part in model.items()}
    if isinstance(model, list | tuple):
        return type(model)(_like(*pair) for pair in zip(model, loaded, strict=True))
    if isinstance(model, np.ndarray):
        return np.array(loaded, model.dtype).reshape(model.shape)
    return loaded
