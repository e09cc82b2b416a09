"""`statmech run`: progress on stderr, results on stdout."""

from __future__ import annotations

import math
import signal
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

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
from .report import report

LOG_SECONDS = 10
FAILED = 1
ENDING_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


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
                _log(f"statmech: {error}; the earlier checkpoint is kept")
            self.failed = True


def run_headless(experiment: Experiment, display: type[Display], options: Namespace) -> int:
    """Run and report. Return the exit status."""
    if options.out:
        prepare_folder(options.out)
    chunk = ChunkSize(seconds=0.1)
    with _caught(*ENDING_SIGNALS) as signals, _progress(experiment) as show_progress:
        checkpoints = _Checkpoints(experiment, display.key(), options)
        while not (experiment.finished or signals):
            chunk.advance(experiment)
            show_progress()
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
            _log(f"To go on: statmech resume {named(options.checkpoint)}")
    if options.out:
        try:
            _log("Wrote " + ", ".join(map(named, export(experiment, display, options.out))))
            if not can_plot():
                _log("With matplotlib (the plot extra) installed, figures are written too.")
        except FileError as error:
            _log(f"statmech: {error}")
            status = status or FAILED
    if display in FIGURES.values() and not options.json:
        from ..pictures.plotted import as_text

        first_view = display(solve_now).views(experiment.parameters)[0]
        print(same_width(as_text(first_view(experiment.snapshot()), 80, 22)), end="\n\n")
    print(result.to_json() if options.json else report(result, experiment.declared))
    return status


def _log(line: str) -> None:
    with suppress(OSError):  # The terminal may have gone; the files still matter.
        print(line, file=sys.stderr, flush=True)


@contextmanager
def _caught(*numbers: int) -> Iterator[list[int]]:
    """Note these signals instead of raising, so that a chunk is never left half recorded."""
    received: list[int] = []
    numbers = tuple(
        n for n in numbers if signal.getsignal(n) != signal.SIG_IGN or n == signal.SIGINT
    )  # nohup
    earlier = [signal.signal(number, lambda got, _: received.append(got)) for number in numbers]
    try:
        yield received
    finally:
        for number, handler in zip(numbers, earlier, strict=True):
            signal.signal(number, handler)


@contextmanager
def _progress(experiment: Experiment) -> Iterator[Callable[[], None]]:
    """A bar on a terminal; in a log, a line now and then."""

    def elapsed() -> str:
        return f"{abbreviated(experiment.status().time)} {experiment.time_unit}"

    if not sys.stderr.isatty():
        next_line = time.monotonic() + LOG_SECONDS

        def log() -> None:
            nonlocal next_line
            if time.monotonic() >= next_line or experiment.finished:
                next_line = time.monotonic() + LOG_SECONDS
                _log(f"{experiment.name}: {experiment.progress:.0%}, {elapsed()}")

        yield log
        return
    columns = (
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}"),
    )
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("compiling kernels", total=1)
        yield lambda: bar.update(task, completed=experiment.progress, description=elapsed())
