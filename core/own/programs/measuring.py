"""A lattice model's own `measure(spins)`, which is called on a batch of configurations."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..compiler import Blueprint, Calls, Engine
from ..mistakes import shown
from ..running.script import Script, as_number
from .batch import entry_for
from .returned import MAX_NAMES, MAX_VALUE

MAX_TRIED = 4
NAME = re.compile(r"[^\s,\"=+@-][^,\"]{0,39}")
"""A name heads a column of a CSV file, and must not pass for a formula there."""


def are_names(names: list[Any]) -> bool:
    return all(isinstance(x, str) and x.isprintable() and NAME.fullmatch(x) for x in names)


def _complaint(answer: Any, known: list[str]) -> str:
    if not isinstance(answer, Mapping):
        return f"returns {shown(answer)}, and must return a dict of numbers"
    if len({*known, *answer}) > MAX_NAMES:
        return f"returns more than {MAX_NAMES} names"
    for name, value in answer.items():
        if name not in known and not are_names([name]):
            return f"returns the name {shown(name)}; use a word such as 'pairs'"
        is_nan = isinstance(value, float | np.floating) and np.isnan(value)
        if not (is_nan or abs(as_number(value)) < MAX_VALUE):
            return f"returns {shown(value)} for {name}, which must be a finite number"
    return ""


class Measuring(Calls):
    """Call n measures the configuration in row n of `states`, which are indices into `values`."""

    rng = np.random.default_rng(0)
    """It is never drawn from."""

    def __init__(self, script: Script, values: np.ndarray, states: np.ndarray) -> None:
        self._script, self._values, self._states = script, values, states
        self._function = script.function("measure")
        self.names: list[str] = script.memory.setdefault(Measuring, [])
        self.samples = np.full((len(states), MAX_NAMES), np.nan)

    def plain(self, first: int, last: int) -> None:
        script, names = self._script, self.names
        for row in range(first, last):
            script.pulse()
            try:
                answer = self._call(row)
            except (Exception, SystemExit) as error:
                raise script.mistake_of(error, "measure") from error
            if complaint := _complaint(answer, names):
                line = script.culprit(partial(self._call, row))
                raise script.mistake(line or "measure", f"measure {complaint}")
            names.extend(name for name in answer if name not in names)
            for name, value in answer.items():
                self.samples[row, names.index(name)] = as_number(value)

    def _call(self, row: int) -> Any:
        return self._function(self._values.take(self._states[row], axis=0))

    def blueprint(self) -> Blueprint:
        from .loops import defer, measure_loop, note_sample

        handlers = (defer, note_sample, self.names)
        entry = entry_for(self._script, "measure", 1, self._function.keywords, *handlers)
        return Blueprint(measure_loop, (entry,))

    def arguments(self) -> tuple[Any, ...]:
        values, states = self._values, self._states
        rows = values.reshape(len(values), -1), states.reshape(len(states), -1)
        return *rows, values[states[0]], self.samples, (*self._function.keywords.values(),)

    def changing(self) -> list[np.ndarray]:
        return []

    def written(self) -> list[np.ndarray]:
        return [self.samples]

    def trial(self, count: int) -> Measuring:
        """A run may start from order, so the trial has random lattices too."""
        states = self._states[:1].repeat(MAX_TRIED, axis=0)
        states[1:] = np.random.default_rng(0).integers(len(self._values) - 1, size=states[1:].shape)
        return _Trial(self._script, self._values, states)


class _Trial(Measuring):
    """It has only a few lattices, which may be large, and makes no call beyond them."""

    def plain(self, first: int, last: int) -> None:
        if last <= MAX_TRIED:
            super().plain(first, last)

    def compiled(self, loop: Callable[..., None], first: int, last: int) -> None:
        if last <= MAX_TRIED:
            super().compiled(loop, first, last)


def measured(script: Script, values: np.ndarray, states: np.ndarray) -> dict[str, np.ndarray]:
    """Return a column for each name, with NaN where it is absent. This is never compiled."""
    (calls := Measuring(script, values, states)).plain(0, len(states))
    return dict(zip(calls.names, calls.samples.T, strict=False))


def sampled(
    script: Script, values: np.ndarray, states: np.ndarray
) -> tuple[dict[str, np.ndarray], str]:
    """The same, compiled if that can be done, and else with the reason. The names are those that
    have a value, in the order of their first."""
    calls, engine = Measuring(script, values, states), Engine.of(script, "measure")
    engine.make(calls, 0, len(states))
    is_present = dict(zip(calls.names, ~np.isnan(calls.samples.T), strict=False))
    names = sorted(
        (x for x in is_present if is_present[x].any()), key=lambda x: is_present[x].argmax()
    )
    if complaint := _complaint(dict.fromkeys(names, 0), []):
        raise script.mistake("measure", f"measure {complaint}")
    return {x: calls.samples[:, calls.names.index(x)].copy() for x in names}, engine.obstacle
