"""The names that a file measures or returns as events, and what a run makes of each."""

from __future__ import annotations

import json
import re
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ...analysis.drift import Doubt
from ...analysis.histograms import Distribution
from ...own.mistakes import one_line
from ...own.simulations.steps import MAX_NAMES
from ...own.simulations.system import Made
from ...results import Estimate, Table, Trace
from ...state import State
from .recording import Samples, Tally, Timeline

LARGEST = 1e250
"""A larger value counts as infinite, since its sums might be."""
MAX_LISTED = 4
REMARKS = {
    Doubt.EMPTY: "There is no value of {} to average yet.",
    Doubt.DRIFTING: "Still growing or drifting, so the latest value is given, with no error: {}.",
    Doubt.TOO_SHORT: "The run is too short for an error bar on {}: it needs more steps.",
    Doubt.SHORT: "The run is short for the autocorrelation time of {}: error bars are rough.",
    Doubt.RARE_EVENTS: "Rare events decide the average of {}: error bars may be too small.",
}
PASSING = (Doubt.EMPTY, Doubt.TOO_SHORT, Doubt.SHORT)

Key = tuple[str, bool]
"""A name as the file spells it, and whether it is an event's."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Quantity:
    """A measured name or an event, as a snapshot has it."""

    is_event: bool
    estimate: Estimate
    doubt: Doubt
    samples: int
    """The number of values since the averages were reset."""
    latest: float | None
    trace: Trace
    """The columns are `steps`, `time` if it is measured in a timed run, and `value`."""
    log_trace: Table
    """The same at logarithmically spaced times."""
    distribution: Distribution

    @property
    def is_drifting(self) -> bool:
        return self.doubt is Doubt.DRIFTING


def samples_in(made: Made) -> dict[Key, Samples]:
    """The values that each name has, without the gaps."""
    rows = Samples(made.samples, made.steps, made.times, made.weights)
    if made.weights is not None and made.weights.min(initial=1) <= 0:
        rows = rows.where(made.weights > 0)
    columns = zip(made.names, np.ascontiguousarray(rows.values.T), strict=False)
    found = {(name, False): rows._replace(values=column) for name, column in columns}
    found |= {(name, True): Samples(x, steps) for name, (steps, x) in made.events.items()}
    for key, each in found.items():
        if np.isnan(each.values.max(initial=0)):
            found[key] = each.where(~np.isnan(each.values))
    return {key: each for key, each in found.items() if len(each.values)}


def first_infinite(found: Mapping[Key, Samples]) -> dict[Key, int]:
    """For each name that has an infinite value, the step of the first."""
    return {
        key: int(each.steps[np.argmax(np.abs(each.values) > LARGEST)])
        for key, each in found.items()
        if max(each.values.max(), -each.values.min()) > LARGEST
    }


def unused_name(name: str, taken: Container[str], prefix: str) -> str:
    return unused_name(prefix + name, taken, prefix) if name in taken else name


class _Record:
    """All that is kept of one name."""

    def __init__(self, is_event: bool) -> None:
        self.tally, self.timeline = Tally(is_event=is_event), Timeline()
        self.summary: Quantity | None = None

    def keep(self, state: State) -> None:
        state.parts(tally=self.tally, timeline=self.timeline)


class Quantities:
    """The records of a run. Names are listed as they first appear, the measured ones first."""

    def __init__(self, measured: Iterable[str]) -> None:
        self._records = {(name, False): _Record(False) for name in list(measured)[:MAX_NAMES]}
        self._is_timed = False

    def add(self, found: Mapping[Key, Samples], *, is_timed: bool) -> None:
        if is_timed and not self._is_timed:  # No time was spent in the earlier states.
            self._is_timed = True
            self._records |= {key: _Record(False) for key in self._records if not key[1]}
        for key in sorted(found, key=lambda key: found[key].steps[0]):
            if not (record := self._records.get(key)):
                record = self._records[key] = _Record(key[1])
            record.tally.add(found[key])
            record.timeline.add(found[key])
            record.summary = None

    def reset_averages(self) -> None:
        for (_, is_event), record in self._records.items():
            record.tally, record.summary = Tally(is_event=is_event), None

    @property
    def names(self) -> dict[Key, str]:
        """The name of each result. An event gives way to a measured value of its name."""
        names = {key: key[0] for key in self._records if not key[1]}
        for key in (key for key in self._records if key[1]):
            names[key] = unused_name(key[0], names.values(), "event_")
        return names

    def events_at(self, step: int) -> dict[str, float]:
        """The value of each event in this step, which is the latest. It is NaN if there is none."""
        latest = {name: self._records[x].timeline.latest for x, name in self.names.items() if x[1]}
        return {
            name: x if x is not None and at == step else np.nan for name, (at, x) in latest.items()
        }

    def summaries(self) -> dict[str, Quantity]:
        for (_, is_event), record in self._records.items():
            record.summary = record.summary or self._summary(record, is_event)
        return {name: x for key, name in self.names.items() if (x := self._records[key].summary)}

    def _summary(self, record: _Record, is_event: bool) -> Quantity:
        (estimate, doubt, _), distribution = record.tally.summary()
        recent, whole, log_trace = record.timeline.tables(is_timed=self._is_timed and not is_event)
        trace, (_, latest) = Trace(recent), record.timeline.latest
        trace.whole = whole
        is_rounded = latest and abs((estimate.value or 0) / latest - 1) < 1e-12
        if doubt is Doubt.DRIFTING or (doubt is Doubt.CONSTANT and is_rounded):
            estimate = Estimate(latest)
        return Quantity(
            is_event=is_event,
            estimate=estimate,
            doubt=doubt,
            samples=record.tally.samples,
            latest=latest,
            trace=trace,
            log_trace=log_trace,
            distribution=distribution,
        )

    def keep(self, state: State) -> None:
        self._is_timed = state.value("is_timed", self._is_timed)
        listed = json.loads(state.value("names", json.dumps(list(self._records))))
        state.require(len(listed) <= 4 * MAX_NAMES, "it has too many names")
        if state.is_loading:
            self._records = {(one_line(name), bool(x)): _Record(bool(x)) for name, x in listed}
        state.parts(**{str(place): each for place, each in enumerate(self._records.values())})


def remarks_on(quantities: Mapping[str, Quantity], doubts: Iterable[Doubt] = REMARKS) -> list[str]:
    """A sentence for each of these doubts, which names the quantities that it concerns."""
    found = []
    for doubt in doubts:
        if names := [name for name, each in quantities.items() if each.doubt is doubt]:
            found.append(REMARKS[doubt].format(listed(names)))
    return found


def listed(names: list[str]) -> str:
    if len(names) > MAX_LISTED + 1:
        names = [*names[:MAX_LISTED], f"{len(names) - MAX_LISTED} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def tables_of(quantities: Mapping[str, Quantity]) -> dict[str, Table]:
    """A table's name becomes part of a file's, so it has only letters, digits and underscores."""
    tables: dict[str, Table] = {}
    stems: set[str] = set()
    for name, each in quantities.items():
        stem = "_".join(re.findall(r"\w+", name))[:40] or "value"
        while {
            stem.casefold(),
            f"{stem.casefold()}_log",
            stem.casefold().removesuffix("_log"),
        } & stems:
            stem += "_"
        stems.add(stem.casefold())
        tables[f"{stem}_trace"], bars = each.trace.whole, each.distribution
        if each.is_drifting:
            tables[f"{stem}_log_trace"] = each.log_trace
        tables[f"{stem}_histogram"] = {
            "value": bars.places,
            "width": bars.widths,
            "probability": bars.probability,
            "density": bars.density,
        }
    return tables
