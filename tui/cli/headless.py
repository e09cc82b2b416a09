"""`statmech run`: progress on stderr, results on stdout."""

from __future__ import annotations

import math
import time
from argparse import Namespace

from ...core import checkpoint
from ...core.api import ChunkSize
from ...core.experiments.base import Experiment
from ...core.files import FileError, named
from ..displays import FIGURES
from ..displays.base import Display, solve_now
from ..export import can_plot, export, prepare_folder
from ..glyphs import same_width
from ..numbers import abbreviated
from .arguments import CHECKPOINT_SECONDS
from .progress import FAILED, log, on_ending_signals, progress
from .report import report


class _Checkpoints:
    """Writes at the start, at the end, and in between within a twentieth of the time."""

    def __init__(self, experiment: Experiment, screen: str, options: Namespace) -> None:
        self._experiment, self._screen, self._path = experiment, screen, options.checkpoint
        self._seconds = CHECKPOINT_SECONDS.parse(options.checkpoint_every)
        self.due, self.failed = math.inf, False
        self._write()  # A failure here, before any work is at stake, ends the command.

    def _write(self) -> None:
        if self._path:
            started = time.monotonic()
            self.due = started + self._seconds
            checkpoint.save(self._experiment, self._path, screen=self._screen, rolling=True)
            self.due = max(self.due, started + 20 * (time.monotonic() - started))

    def write(self) -> None:
        try:
            self._write()
            self.failed = False
        except FileError as error:
            if not self.failed:
                log(f"statmech: {error}; the earlier checkpoint is kept")
            self.failed = True


def run_headless(experiment: Experiment, display: type[Display], options: Namespace) -> int:
    """Run and report. Return the exit status."""
    if options.out:
        prepare_folder(options.out)
    chunk = ChunkSize(seconds=0.1)
    signals: list[int] = []  # Noted and not raised, so that a chunk is never left half recorded.
    with on_ending_signals(signals.append), progress(experiment.name, "getting ready") as show:
        checkpoints = _Checkpoints(experiment, display.key(), options)
        while not (experiment.finished or signals):
            chunk.advance(experiment)
            elapsed = f"{abbreviated(experiment.status().time)} {experiment.time_unit}"
            show(experiment.progress, elapsed, experiment.finished)
            if time.monotonic() >= checkpoints.due:
                checkpoints.write()
        checkpoints.write()
    status = (
        128 + signals[0] if signals else FAILED if experiment.halted or checkpoints.failed else 0
    )
    result = experiment.result()
    if not experiment.finished:
        result.warnings.append("Interrupted: these are the estimates so far.")
        if options.checkpoint and not checkpoints.failed:
            log(f"To go on: statmech resume {named(options.checkpoint)}")
    if options.out:
        try:
            log("Wrote " + ", ".join(map(named, export(experiment, display, options.out))))
            if not can_plot():
                log("With matplotlib (the plot extra) installed, figures are written too.")
        except FileError as error:
            log(f"statmech: {error}")
            status = status or FAILED
    if display in FIGURES.values() and not options.json:
        from ..pictures.plotted import as_text

        first_view = display(solve_now).views(experiment.parameters)[0]
        print(same_width(as_text(first_view(experiment.snapshot()), 80, 22)), end="\n\n")
    print(result.to_json() if options.json else report(result, experiment.declared))
    return status
