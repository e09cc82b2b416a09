"""The state of a run in words, for the heading and the status line."""

from __future__ import annotations

import sys
import traceback
from pathlib import Path

from ....core.experiments.base import Snapshot
from ....core.experiments.tasks import EngineError
from ....core.files import FileError
from ....core.inputs import input_notes
from ....core.own.declaring import own_code, own_warnings, printed_by
from ....core.own.mistakes import CodeError
from ....core.results import disagreements
from ... import no_exact
from ...displays import Display
from ...pictures.pairs import said_by
from ...pictures.text import Paragraph
from ...running.driver import COMPILING
from ...running.live_run import LiveRun
from ...style import palette
from ...style.numbers import abbreviated, counted

BAR = 40
LIBRARIES = {"statmech", "numpy", "numba", *sys.stdlib_module_names}


def sentence(error: Exception) -> str:
    return text if (text := str(error)).endswith(("?", ".")) else f"{text}."


def failure_message(error: Exception) -> str:
    """Name the error, and also its place if that is in an experiment from outside the package."""
    if isinstance(error, CodeError):
        return f"{sentence(error)} Press m to edit it."
    if isinstance(error, EngineError):
        return f"{sentence(error)} Nothing is lost; space tries again."
    kind = "" if isinstance(error, FileError) else f"{type(error).__name__}: "
    for frame, line in traceback.walk_tb(error.__traceback__):
        if frame.f_globals.get("__name__", "").partition(".")[0] not in LIBRARIES:
            file, method = Path(frame.f_code.co_filename).name, frame.f_code.co_name
            return f"{kind}{error}, in {method} at {file}:{line}."
    return f"{kind}{error}. Press r to restart."


def state_of(run: LiveRun) -> str:
    if run.compiling:
        return "compiling kernels…"
    if not (run.snapshot or run.failure) and run.code == COMPILING:
        return COMPILING
    return ", ".join(filter(None, [_progress_of(run), run.snapshot and run.code]))


def _progress_of(run: LiveRun) -> str:
    if not run.snapshot:
        return "STOPPED" if run.failure else "setting up…"
    statuses, unit = [each.status for _, each in run.shown], run.display.experiment.time_unit
    first, last = statuses[0].time, statuses[-1].time
    elapsed = counted(first, unit).rjust(len(f"12.3k {unit}"))
    if abs(first - last) > 1 and abbreviated(first) != abbreviated(last):
        elapsed = f"A {abbreviated(first)}, B {counted(last, unit)}"
    if run.is_at_rest:
        has_ended = run.is_finished and not any(each.halted for each in statuses)
        return f"{elapsed}  {'FINISHED' if has_ended else 'PAUSED'}"
    return f"{elapsed}  {run.pace}" + "; ] lifts that" * run.pace.is_eased


def _warnings(display: Display, snapshot: Snapshot) -> str:
    given = snapshot.status.parameters
    # Samples of the disorder may have compared.
    warnings = no_exact.warnings(display.warnings(snapshot))
    warnings += own_warnings(given) + disagreements(display.estimates(snapshot))
    if warnings and (own := own_code(given).get("program")) and own.kind != "experiment":
        warnings.append("Try statmech check.")
    warnings += input_notes(given)
    return " | ".join(filter(None, [*printed_by(given, most=2), " ".join(warnings)]))


def status_message(run: LiveRun, gist: str) -> Paragraph:
    """Return the most pressing message. If there is nothing else to say, that is the gist."""
    if not (snapshot := run.snapshot):
        if run.failure:
            return Paragraph(failure_message(run.failure), palette.ERROR)
        if run.set_up is not None and not run.compiling:
            done = round(BAR * run.set_up)
            return Paragraph(f"Setting up: {'█' * done}{'░' * (BAR - done)} {run.set_up:.0%}")
        return Paragraph(
            "Kernels are compiling. That takes seconds once; then they are cached."
            if run.compiling
            else "The system is being set up. A very large one takes some seconds."
        )
    if halted := said_by([each.status.halted for _, each in run.shown]):
        return Paragraph(halted, palette.ERROR)
    if run.is_catching_up:
        return Paragraph("A waits until B has caught up. Press r to restart both.", palette.TITLE)
    if prompt := said_by([display.prompt(each) for display, each in run.shown]):
        return Paragraph(prompt, palette.TITLE)
    if said := said_by([_warnings(*each) for each in run.shown]):
        return Paragraph(said, palette.WARNING)
    if run.is_finished and not gist:
        return Paragraph("The run has finished. Press v for more plots, or r to run it again.")
    return Paragraph(gist or run.display.gist(snapshot.status.parameters), max_rows=1)
