"""The readings of one run of a study, at logarithmically spaced times."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.log_times import next_log_time
from ..experiments.base import Experiment
from ..experiments.chunks import ChunkSize
from ..experiments.disorder import DISORDER_SAMPLES
from ..experiments.from_file import FileExperiment
from ..parameters import ParameterError
from ..results import Table


def read_to_end(run: Experiment, is_wanted: Callable[[], bool]) -> dict[str, Any]:
    """Finish the run. Return its `Series` as plain data, which a stored point holds as `series`."""
    if isinstance(run, DISORDER_SAMPLES.runner):
        raise ParameterError("series follows one sample of the disorder, not disorder-samples")
    ticks, times, rows = [], [], []

    def read() -> None:
        ticks.append(int(run.ticks))
        times.append(run.moves / run.moves_per_unit)
        reading = run.full_reading().items()
        rows.append({name: float(x) if math.isfinite(x) else None for name, x in reading})

    read()
    if not (rows[0] or isinstance(run, FileExperiment)):  # A file's names may all come later.
        raise ParameterError(f"series needs a reading(), which {run.name} does not have")
    chunk = ChunkSize(seconds=0.1)
    while not run.finished and is_wanted():
        due = next_log_time(ticks[-1])
        chunk.advance(run, run.moves_towards(due))
        if run.ticks >= due or (run.finished and run.ticks > ticks[-1]):
            read()
    names = dict.fromkeys(name for row in rows for name in row)
    # A file's clock stood at 0 before its first dt.
    readings = {
        name: [row.get(name, 0 if name == "time" else None) for row in rows] for name in names
    }
    return {"ticks": ticks, "time": times, "readings": readings}


@dataclass(frozen=True, eq=False)
class Series:
    """A run's readings at its start, at `LOG_TIMES` of its own clock, and at its end."""

    ticks: np.ndarray
    time: np.ndarray
    """In the experiment's unit. It differs from the ticks where they count Wolff's clusters."""
    readings: Table

    @classmethod
    def of(cls, plain: dict[str, Any]) -> Series:
        """Raise ValueError, TypeError or LookupError if the data are damaged."""
        rows = np.array([plain["ticks"], plain["time"], *plain["readings"].values()], dtype=float)
        if rows.ndim != 2 or not rows.size or not np.isfinite(rows[:2]).all():
            raise ValueError
        return cls(rows[0], rows[1], dict(zip(plain["readings"], rows[2:], strict=True)))
