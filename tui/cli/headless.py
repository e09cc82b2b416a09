"""`statmech run`: progress on stderr, results on stdout."""

from __future__ import annotations

import math
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.experiments.base import Experiment
from ...core.experiments.chunks import ChunkSize
from ...core.experiments.from_file import PROGRAM
from ...core.experiments.tasks import EngineError
from ...core.files import FileError, OutputFile, named
from ...core.own.declaring import printed_by
from ...core.own.mistakes import CodeError
from ...core.parameters import ParameterError
from ...core.storage.checkpoint import Checkpoint, keep, resuming_command
from ...core.storage.streams import KINDS, Recorder
from .. import no_exact
from ..displays import FIGURES
from ..displays.base import Display, solve_now
from ..endings import FAILED, on_ending_signals
from ..saving import autosaves
from ..saving.export import can_plot, export, prepare_folder
from ..style.glyphs import same_width
from ..style.numbers import counted
from .arguments import CHECKPOINT_SECONDS
from .progress import log, progress
from .report import report


@dataclass
class _Checkpoints:
    """Writes checkpoints at the start, at the end, and in between for at most 5% of the time."""

    experiment: Experiment
    screen: str
    file: OutputFile | None
    recorder: Recorder
    seconds: float
    due: float = math.inf
    failed: bool = False

    def write(self, *, is_first: bool = False) -> None:
        """No work is at stake at the first, so only there does a failure end the command."""
        if not (file := self.file):
            return
        started, earlier = time.monotonic(), file.path
        self.due = started + self.seconds
        try:
            streams = self.recorder.marks(file.path.parent)
            notes: dict[str, Any] = {"screen": self.screen, "rolling": True, "streams": streams}
            keep(self.experiment, file, or_refuse=is_first, **notes)
        except FileError as error:
            if is_first:
                raise
            if not self.failed:
                log(f"statmech: {error}; the earlier checkpoint is kept")
            self.failed = True
            return
        self.due, self.failed = max(self.due, started + 20 * (time.monotonic() - started)), False
        if file.path != earlier:
            log(f"Something else wrote {named(earlier)}; this run is in {named(file.path)}.")


def _recorder(experiment: Experiment, options: Namespace, resumed: Checkpoint | None) -> Recorder:
    typed = {kind: getattr(options, kind) for kind in KINDS if hasattr(options, kind)}
    paths = {kind: None if path == "none" else Path(path) for kind, path in typed.items()}
    if options.checkpoint in filter(None, paths.values()):
        raise FileError(f"{named(options.checkpoint)} cannot be the checkpoint too")
    marks = resumed.notes.get("streams") if resumed else None
    folder = resumed.path.parent if resumed else Path()
    has_series = paths.get("series", isinstance(marks, dict) and "series" in marks)
    if has_series and getattr(options, "make_engine", None):
        raise ParameterError("a series follows every move, so it needs a run in one process")
    every, unwrapped = getattr(options, "every", None), hasattr(options, "unwrapped")
    return Recorder(experiment, paths, every, marks, folder, unwrapped)


@contextmanager
def _workers(experiment: Experiment, options: Namespace) -> Iterator[None]:
    if make_engine := getattr(options, "make_engine", None):
        with closing(make_engine(log)) as experiment.engine:
            yield
    else:
        yield


def run_headless(
    experiment: Experiment,
    display: type[Display],
    file: OutputFile | None,
    options: Namespace,
    resumed: Checkpoint | None = None,
) -> int:
    """Run and report. Return the exit status. An unexpected error saves the run first."""
    try:
        return _run_and_report(experiment, display, file, options, resumed)
    except (FileError, ParameterError, OSError):
        raise
    except Exception:
        if experiment.moves:
            log(autosaves.farewell(lambda: experiment, display.key()))
        raise


def _run_and_report(
    experiment: Experiment,
    display: type[Display],
    file: OutputFile | None,
    options: Namespace,
    resumed: Checkpoint | None,
) -> int:
    seconds = CHECKPOINT_SECONDS.parse(options.checkpoint_every)
    if options.out:
        prepare_folder(options.out)
    recorder, chunk, status = _recorder(experiment, options, resumed), ChunkSize(seconds=0.1), 0
    checkpoints = _Checkpoints(experiment, display.key(), file, recorder, seconds)
    signals: list[int] = []  # A signal is only noted, so that a chunk is never left half recorded.
    with (
        on_ending_signals(signals.append),
        progress(experiment.name_for(experiment.parameters), "getting ready") as show,
        _workers(experiment, options),
    ):
        with recorder.beginning():
            checkpoints.write(is_first=True)
        try:
            while not (experiment.finished or signals):
                chunk.advance(experiment, through=recorder.advance)
                elapsed = counted(experiment.status().time, experiment.time_unit)
                show(experiment.progress, elapsed, experiment.finished)
                if time.monotonic() >= checkpoints.due:
                    checkpoints.write()
            checkpoints.write()
        except CodeError:
            checkpoints.write()
            raise
        except EngineError as error:
            if not experiment.moves:
                raise
            checkpoints.write()
            log(f"statmech: {error}; the run stops here")
            status = FAILED
        except FileError as error:  # Keep the last checkpoint, up to which the files are whole.
            log(f"statmech: {error}; the run stops here")
            status = FAILED
        finally:
            recorder.close()
            for line in printed_by(experiment.parameters):
                log(line)
    if signals:
        status = 128 + signals[0]
    elif experiment.halted or checkpoints.failed:
        status = FAILED
    result = no_exact.applied(experiment.result())
    if not experiment.finished:
        result.warnings.append("Interrupted: these are the estimates so far.")
        if file and not checkpoints.failed:
            log(f"To go on: {resuming_command(file.path, experiment.parameters)}")
    if options.out:
        try:
            log("Wrote " + ", ".join(map(named, export(experiment, display, options.out))))
            if not can_plot():
                log("With matplotlib (the plot extra) installed, figures are written too.")
        except FileError as error:
            log(f"statmech: {error}")
            status = status or FAILED
    if display in FIGURES.values() and not options.json:
        from ..pictures.plot import as_text

        first_view, *_ = display(solve_now).views(experiment.parameters).values()
        print(same_width(as_text(first_view(experiment.snapshot()), 80, 22)), end="\n\n")
    declared = experiment.declared_with(experiment.parameters)
    applying = [
        each for each in declared if each.applies(experiment.parameters) and each is not PROGRAM
    ]
    print(result.to_json() if options.json else report(result, applying))
    return status
