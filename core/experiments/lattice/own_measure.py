"""The results of the `measure` in a user's model."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...algorithms.copies import NO_COPIES, Copies, new_copies
from ...analysis.errors import Averages
from ...analysis.series import Blocks, Recent, add_recent, add_sample, new_blocks, new_recent
from ...compiling.jit import kernel
from ...own.code import Own
from ...own.declaring import RESERVED
from ...own.programs.measuring import are_names, measured, sampled
from ...own.programs.program import new_session
from ...own.programs.returned import MAX_NAMES
from ...own.reading.unused import NO_DICT
from ...own.running.host import Request
from ...parameters import Values
from ...results import Estimate, Table
from ...state import State

MAX_COPIES, MAX_COPIED_SITES = 1024, 2**19
"""The limits of a batch. It is large, since each request to the file's process takes time."""
TRACE_ROWS = 1024
TAKEN = RESERVED | frozenset(
    """abs_magnetization acceptance_rate autocorrelation_time binder_cumulant correlation_length
    demon_energy domain_size energy field field_susceptibility heat_capacity loop_area magnetization
    order_autocorrelation_time order_cumulant order_parameter order_relaxation_time
    order_susceptibility overlap overlap_cumulant sample susceptibility sweeps temperature
    temperature_slope time""".split()  # noqa: SIM905
)
"""The names of statmech's own results and columns. A user's result gets `own_` before one."""


def _measuring_model(parameters: Values) -> Own | None:
    own = parameters.get("model")
    return own if isinstance(own, Own) and own.measures else None


def measure_notes(parameters: Values) -> list[str]:
    """The warning of an experiment that has no use for a model's `measure`."""
    own = _measuring_model(parameters)
    return [f"Only metropolis and demon call the measure() of {own.name}."] if own else []


def _renamed(columns: Table) -> Table:
    def is_taken(name: str) -> bool:
        return name.removesuffix("_error").removesuffix("_exact").removeprefix("own_") in TAKEN

    return {"own_" * is_taken(name) + name: column for name, column in columns.items()}


@kernel
def add_values(blocks: Blocks, trace: Recent, times: np.ndarray, values: np.ndarray) -> None:
    for row in range(len(values)):
        if not math.isnan(values[row]):
            add_sample(blocks, (values[row],))
            add_recent(trace, (times[row], values[row]))


class OwnMeasure:
    """Kernels copy the lattice as they sample, and the copies are measured in batches.
    Without a `measure`, this is idle."""

    def __init__(self, parameters: Values, model: Any, unit: int = 1) -> None:
        """The times of the copies are in this fraction of a sweep."""
        self._model, self._unit = parameters.get("model"), unit
        self._own, self._copies = _measuring_model(parameters), NO_COPIES
        self._series: dict[str, tuple[Blocks, Recent]] = {}
        self._first_names: list[str] = []
        """Those that the starting configuration has. They are the columns of a series."""
        self._digest = self._own.digest if self._own else ""
        self._obstacle: str | None = None
        """What has prevented compiling. It is None until the compiler has been asked."""
        if not self._own:
            return
        self.runner: Any = self._own.runner
        self.runner.will_compile = True
        self._keywords, self._seed = self._own.values_in(parameters), parameters["seed"]
        self._sessions = {sampled: new_session(), measured: new_session()}
        """One for the samples and one for readings, which must not disturb those."""
        values, magnet = model.magnet.tables.values, model.magnet
        self._values = np.concatenate([values, np.zeros_like(values[:1])])
        """The last is that of an empty site."""
        self._shape = magnet.lattice.shape
        self._empty = np.flatnonzero(~magnet.sample.occupied) if magnet.disorder.dilution else []
        rows = max(2, min(MAX_COPIES, MAX_COPIED_SITES // model.count))
        self._copies = new_copies(rows, model.count)
        self._first_names = list(self._measured_now(model))
        self._add_series(self._first_names)

    def _add_series(self, names: list[str]) -> None:
        for name in names:
            if name not in self._series and len(self._series) < MAX_NAMES:
                self._series[name] = new_blocks(1), new_recent(2, TRACE_ROWS)

    def _ask(self, job: Callable[..., Any], states: np.ndarray) -> Any:
        states[:, self._empty] = len(self._values) - 1
        arguments, session = (self._values, states.reshape(-1, *self._shape)), self._sessions[job]
        return self.runner.ask(Request(job, arguments, self._keywords, session, self._seed))

    def _measured_now(self, model: Any) -> dict[str, np.ndarray]:
        return _renamed(self._ask(measured, model.states()[np.newaxis]))

    def copies_of(self, model: Any) -> Copies:
        return self._copies._replace(states=model.compiled.states) if self._own else NO_COPIES

    @property
    def _room(self) -> int:
        return len(self._copies.rows) - int(self._copies.filled[0])

    def at_most(self, count: int, interval: int) -> int:
        """Limit a count of moves or samples, with a copy in each interval, to the room left."""
        return min(count, self._room * interval) if self._own else count

    def work_off(self, model: Any, is_due: bool) -> None:
        """Measure the copies if their results are due, or if little room is left."""
        copies, count = self._copies, int(self._copies.filled[0])
        if self._own and self._obstacle is None:  # The first move compiles it, as with a program.
            _, self._obstacle = self._ask(sampled, model.states()[np.newaxis])
        if count and (is_due or count >= self._room):
            copies.filled[0] = 0
            columns, self._obstacle = self._ask(sampled, copies.rows[:count])
            columns = _renamed(columns)
            self._add_series(list(columns))
            for name in columns.keys() & self._series.keys():
                add_values(*self._series[name], copies.times[:count] / self._unit, columns[name])

    def reset_averages(self) -> None:
        self._copies.filled[0] = 0
        self._series = {name: (new_blocks(1), trace) for name, (_, trace) in self._series.items()}

    def reading(self, model: Any) -> dict[str, float]:
        found = self._measured_now(model) if self._own else {}
        return {name: float(found.get(name, [math.nan])[0]) for name in self._first_names}

    def estimates(self, is_warned: bool) -> tuple[dict[str, Estimate], list[str]]:
        """Return the estimates and warnings. If the run `is_warned` of, no error bar is."""
        found = {name: Averages(blocks, (0,)) for name, (blocks, _) in self._series.items()}
        rough = [x for x, each in found.items() if each.warnings and not each.is_constant(0)]
        warnings = [NO_DICT.sentence] * (NO_DICT in getattr(self._model, "unused", ()))
        if found and not self._own:
            warnings.append(
                f"The results of measure() are as they were saved. To go on measuring, name the "
                f"file again with --model {self._model}."
            )
        elif rough and not is_warned:
            warnings.append(f"Too few independent values for a sure error bar: {', '.join(rough)}.")
        if self._obstacle:
            warnings.append(
                f"In {self._model}, measure runs as plain Python, because {self._obstacle}."
            )
        return {name: each.mean(0) for name, each in found.items()}, warnings

    def traces(self) -> tuple[Table, ...]:
        return tuple(trace.table("time", name) for name, (_, trace) in self._series.items())

    def keep(self, state: State) -> None:
        if not (state.holds("names") if state.is_loading else self._series):
            self._first_names = []  # The run's series, if it has one, lacks their columns.
            return
        names, first = json.loads(
            state.value("names", json.dumps([[*self._series], self._first_names]))
        )
        is_sound = len(names) <= MAX_NAMES and set(first) <= set(names)
        state.require(
            is_sound and are_names([x.removeprefix("own_") for x in names]),
            "its names are impossible",
        )
        if state.is_loading:
            self._series, self._first_names = {}, first
            self._add_series(names)
        for number, (blocks, trace) in enumerate(self._series.values()):
            state.part(str(number)).parts(blocks=blocks, trace=trace)
        if (digest := state.value("sha256", self._digest)) != self._digest and self._own:
            self.reset_averages()  # The tables are the same, but `measure` may not be.
        self._digest = self._digest or digest
