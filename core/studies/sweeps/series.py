"""The time series of a sweep, averaged over its seeds."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...experiments import BY_NAME
from ...notation import as_cell
from ...results import Table
from ..point import Point
from ..readings import Series
from .table import Run, columns, headings, tabulate


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The runs of one setting, at the times that all of them have reached."""

    point: Point
    time: np.ndarray
    readings: Table
    """Each is indexed by [seed, time]."""

    @classmethod
    def of(cls, point: Point, runs: Sequence[Series]) -> Ensemble:
        reached = min(len(each.ticks) for each in runs)
        shared = np.flatnonzero(np.ptp([each.ticks[:reached] for each in runs], axis=0) == 0)
        names = (name for name in runs[0].readings if all(name in x.readings for x in runs))
        readings = {name: np.array([x.readings[name][shared] for x in runs]) for name in names}
        return cls(point, np.mean([each.time[shared] for each in runs], axis=0), readings)

    @property
    def unit(self) -> str:
        return BY_NAME[self.point.experiment].time_unit

    @property
    def seeds(self) -> int:
        return len(next(iter(self.readings.values()), ()))

    def mean(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The mean at each time, and its error. Both are NaN where any run lacks the reading,
        since the others are no fair sample."""
        values = self.readings.get(name, np.full((self.seeds, len(self.time)), np.nan))
        changes = values - values[0]  # Equal values then have no spread from rounding.
        errors = changes.std(axis=0) / math.sqrt(max(1, self.seeds - 1))
        return values[0] + changes.mean(axis=0), np.where(errors > 0, errors, np.nan)


def ensembles(runs: Iterable[Run]) -> list[Ensemble]:
    groups: dict[str, tuple[Point, list[Series]]] = {}
    for run in runs:
        if run.series:
            groups.setdefault(repr(run.point.parameters), (run.point, []))[1].append(run.series)
    return [Ensemble.of(*group) for group in groups.values()]


def reading_names(found: Iterable[Ensemble]) -> list[str]:
    return list(dict.fromkeys(name for each in found for name in each.readings))


def _settings(found: Sequence[Ensemble]) -> list[Run]:
    return [Run(each.point, seeds=each.seeds) for each in found]


def _headings(found: Sequence[Ensemble], header: list[str]) -> list[str]:
    """Those of a sweep's table up to `seeds`. The budget leaves its name to the time."""
    header = header[: header.index("seeds") + 1]
    return [f"total_{name}" if name == found[0].unit else name for name in header]


def _measured(found: Sequence[Ensemble]) -> Table:
    experiment = BY_NAME[found[0].point.experiment]
    taken = {each.name for each in experiment.declared} | found[0].point.parameters.keys()
    table = {found[0].unit: np.concatenate([each.time for each in found])}
    taken |= {"seeds", "program_sha256", f"total_{found[0].unit}"}
    for name, heading in headings(reading_names(found), taken).items():
        table[heading], table[f"{heading}_error"] = np.hstack([x.mean(name) for x in found])
    return table


def series_columns(found: Sequence[Ensemble]) -> Table:
    """The table for Python, with a row for each setting and time."""
    if not found:
        return {}
    given, lengths = columns(_settings(found), averaged=True), [len(x.time) for x in found]
    named = zip(_headings(found, list(given)), given.values(), strict=False)
    return {name: column.repeat(lengths) for name, column in named} | _measured(found)


def series_rows(found: Sequence[Ensemble]) -> list[list[Any]]:
    """The same table for a spreadsheet, with its header as the first row."""
    (header, settings), measured = tabulate(_settings(found), averaged=True), _measured(found)
    header = _headings(found, header)
    starts = (row[: len(header)] for row, x in zip(settings, found, strict=True) for _ in x.time)
    rows = zip(starts, np.column_stack(list(measured.values())).tolist(), strict=True)
    cells = ([*start, *(f"{x:.15g}" * math.isfinite(x) for x in row)] for start, row in rows)
    return [[*header, *map(as_cell, measured)], *cells]
