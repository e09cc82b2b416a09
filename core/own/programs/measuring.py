"""A lattice model's own `measure(spins)`, which is called on a batch of configurations."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..mistakes import shown
from ..running.script import Script, as_number

MAX_NAMES, MAX_VALUE = 32, 1e100
NAME = re.compile(r"[^\s,\"=+@-][^,\"]{0,39}")
"""A name heads a column of a CSV file, and must not pass for a formula there."""


def are_names(names: list[Any]) -> bool:
    return all(isinstance(x, str) and x.isprintable() and NAME.fullmatch(x) for x in names)


def _complaint(answer: Any, known: Mapping[str, Any]) -> str:
    if not isinstance(answer, Mapping):
        return f"returns {shown(answer)}, and must return a dict of numbers"
    if len(known.keys() | answer.keys()) > MAX_NAMES:
        return f"returns more than {MAX_NAMES} names"
    for name, value in answer.items():
        if name not in known and not are_names([name]):
            return f"returns the name {shown(name)}; use a word such as 'pairs'"
        is_nan = isinstance(value, float | np.floating) and np.isnan(value)
        if not (is_nan or abs(as_number(value)) < MAX_VALUE):
            return f"returns {shown(value)} for {name}, which must be a finite number"
    return ""


def measured(script: Script, values: np.ndarray, states: np.ndarray) -> dict[str, np.ndarray]:
    """Return a column for each name, with NaN where it is absent. `states` has a configuration in
    each row, as indices into `values`."""
    function, columns = script.function("measure"), {}
    for row, each in enumerate(states):
        script.pulse()
        try:
            answer = function(values[each])
        except (Exception, SystemExit) as error:
            raise script.mistake_of(error, "measure") from error
        if complaint := _complaint(answer, columns):
            line = script.culprit(lambda each=each: function(values[each]))
            raise script.mistake(line or "measure", f"measure {complaint}")
        for name, value in answer.items():
            if name not in columns:
                columns[name] = np.full(len(states), np.nan)
            columns[name][row] = as_number(value)
    return columns
