"""A batch of steps and measurements, in plain Python. `loop.py` is its compiled twin."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..compiler import Blueprint, Calls
from ..mistakes import CodeError, one_line, shown
from ..running.script import as_number
from .records import CLOCK, DT, LATEST_DT, Records
from .session import Session

MAX_NAMES = 32


def number_from(session: Session, function: str, name: Any, value: Any) -> float:
    number = as_number(value)
    if math.isnan(number) and not isinstance(value, float | np.floating | None):
        advice = "; picture can draw an array" * isinstance(value, np.ndarray | list)
        complaint = f"returns {shown(value)} as {shown(name)}, which must be one number{advice}"
        raise _wrong_answer(session, function, complaint)
    return number


def measurement_from(session: Session, answer: Any) -> dict[Any, Any]:
    if not isinstance(answer, dict):
        complaint = f'returns {shown(answer)}, and must return a dict such as {{"energy": 1.5}}'
        raise _wrong_answer(session, "measure", complaint)
    return answer


def _wrong_answer(session: Session, function: str, complaint: str) -> CodeError:
    return session.script.mistake(function, f"{function} {complaint}")


class Steps(Calls):
    """Steps `done + 1` to `done + count` of a run. Call n of the batch is step n + 1."""

    def __init__(
        self, session: Session, done: int, count: int, interval: int, clock: float
    ) -> None:
        self.session, self.rng = session, session.rng
        self._done, self._count, self._interval = done, count, interval
        self.compiles_measure = True
        """Whether the compiled loop measures, or stops to let plain Python do so."""
        rows = 1 + (done + count) // interval - done // interval
        self._records = Records(
            samples=np.zeros((rows, 0)),
            times=np.zeros(rows),
            weights=np.zeros(rows),
            events=np.zeros((0, count)),
            event_steps=np.zeros((0, count), dtype=np.int64),
            counts=np.zeros(MAX_NAMES + 1, dtype=np.int64),
            clock=np.array([clock, 0.0]),
        )

    @property
    def records(self) -> Records:
        """They are widened here, when plain Python or the translator has met a new name."""
        old, names, events = self._records, len(self.session.measured), len(self.session.events)
        if names > (known := old.samples.shape[1]):
            self._records = old._replace(samples=np.full((len(old.samples), names), np.nan))
            self._records.samples[:, :known] = old.samples
        if events > (known := len(old.events)):
            wider = [np.zeros((events, self._count), kind) for kind in (float, np.int64)]
            wider[0][:known], wider[1][:known] = old.events, old.event_steps
            self._records = self._records._replace(events=wider[0], event_steps=wider[1])
        return self._records

    # Plain Python.

    def plain(self, first: int, last: int) -> None:
        session, interval, records = self.session, self._interval, self.records
        step, measure = session.function("step"), session.function("measure")
        clock, pulse = records.clock, session.script.pulse
        with session.blaming("step"):
            for number in range(first, last):
                pulse()
                clock[LATEST_DT] = 0
                if (answer := step()) is not None:
                    self._take(answer, number + 1)
                if not number % interval:
                    records.weights[self._row(number)] = clock[LATEST_DT]
                if not (number + 1) % interval:
                    self._measure(measure, number + 1)

    def _row(self, steps: int) -> int:
        return steps // self._interval - self._done // self._interval

    def _measure(self, measure: Callable[[], Any], steps: int) -> None:
        session, row = self.session, self._row(steps)
        self._records.times[row] = self._records.clock[CLOCK]
        for name, value in measurement_from(session, measure()).items():
            column = self._column("measure", session.measured, name)
            self.records.samples[row, column] = number_from(session, "measure", name, value)

    def _column(self, function: str, names: list[str], name: Any) -> int:
        if name not in names and (name := one_line(str(name))) not in names:
            if len(names) >= MAX_NAMES:
                raise _wrong_answer(self.session, function, f"returns more than {MAX_NAMES} names")
            names.append(name)
        return names.index(name)

    def _take(self, answer: Any, step: int) -> None:
        if not isinstance(answer, dict):
            self._take_state(answer)
            return
        for name, value in answer.items():
            column = self._column("step", self.session.events, name)
            number, records = number_from(self.session, "step", name, value), self.records
            if column == DT:
                if not 0 <= number < math.inf:
                    complaint = (
                        f"returns {shown(value)} as dt, which must be a finite time from 0 up"
                    )
                    raise _wrong_answer(self.session, "step", complaint)
                records.clock[:] = records.clock[CLOCK] + number, number
                records.counts[DT] = 1
            elif not math.isnan(number):
                place = column, records.counts[column]
                records.events[place], records.event_steps[place] = number, step
                records.counts[column] += 1

    def _take_state(self, answer: Any) -> None:
        """A step may return the new state, instead of changing it in place."""
        session, state = self.session, self.session.state
        items = answer if len(state) > 1 and isinstance(answer, tuple | list) else [answer]
        if all(any(each is array for array in state) for each in items) and (
            len(items) < len(state) or all(a is b for a, b in zip(items, state, strict=False))
        ):
            return
        try:
            new = [np.array(each) for each in items]
        except ValueError:
            new = []
        if [(x.shape, x.dtype.kind in "biufc") for x in new] != [(x.shape, True) for x in state]:
            wanted = 'nothing, the whole new state, or a dict of events such as {"size": 3}'
            raise _wrong_answer(
                session, "step", f"returns {shown(answer)}, and must return {wanted}"
            )
        for name, array, value in zip(session.names, state, new, strict=True):
            array[...] = value
            if array.dtype.kind in "biu" and (array != value).any():
                complaint = (
                    f"returns values that do not fit {name}, which start made of {array.dtype}"
                )
                raise _wrong_answer(session, "step", f"{complaint}; start from floats, such as 0.0")

    # Compiled.

    @property
    def repay_compiling_alone(self) -> bool:
        """Whether to compile `step` if `measure` cannot be. Each return to plain Python costs as
        much as some ten simple steps."""
        return self._interval >= 10 or self.session.has_loops

    def blueprint(self) -> Blueprint:
        from .loop import blueprint_of

        return blueprint_of(self.session, self.compiles_measure)

    def arguments(self) -> tuple[Any, ...]:
        given = (self.session.state, self.rng, tuple(self.session.script.keywords.values()))
        names = (self.session.events, self.session.measured)
        keys = tuple(np.array([hash(name) for name in each], dtype=np.int64) for each in names)
        return given, tuple(self.records), keys, self._done // self._interval, self._interval

    def compiled(self, loop: Callable[..., None], first: int, last: int) -> None:
        if self.compiles_measure:
            return super().compiled(loop, first, last)
        measure, arguments = self.session.function("measure"), self.arguments()
        while first < last:
            end = min(last, first + self._interval - first % self._interval)
            loop(*arguments, first, end)
            if not end % self._interval:
                self._measure(measure, end)
            first = end

    def changing(self) -> list[np.ndarray]:
        return [*self.session.state, self._records.counts, self._records.clock]

    def written(self) -> list[np.ndarray]:
        return list(self.records[:5])

    def trial(self, count: int) -> Steps:
        steps = Steps(self.session, 0, count, 1 if self.compiles_measure else count + 1, 0.0)
        steps.compiles_measure = self.compiles_measure
        return steps
