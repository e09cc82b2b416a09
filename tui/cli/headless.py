"""`statmech run`: progress on stderr, results on stdout."""

from __future__ import annotations

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from ...core.api import ChunkSize
from ...core.experiments.base import Experiment
from ..displays.base import Display, solve_now
from ..numbers import abbreviated
from .report import report

LOG_SECONDS = 10
HALTED = 1


def run_headless(experiment: Experiment, *, as_json: bool, plotted: type[Display] | None) -> int:
    """Run and report. Return the exit status."""
    chunk = ChunkSize(seconds=0.1)
    with _caught(signal.SIGINT) as signals, _progress(experiment) as show_progress:
        while not (experiment.finished or signals):
            chunk.advance(experiment)
            show_progress()
    result = experiment.result()
    if not experiment.finished:
        result.warnings.append("Interrupted: these are the estimates so far.")
    if plotted and not as_json:
        from ..pictures.plotted import as_text

        first_view = plotted(solve_now).views(experiment.parameters)[0]
        print(as_text(first_view(experiment.snapshot()), 80, 22), end="\n\n")
    print(result.to_json() if as_json else report(result, experiment.declared))
    return HALTED if experiment.halted else 128 + signals[0] if signals else 0


@contextmanager
def _caught(*numbers: int) -> Iterator[list[int]]:
    """Note these signals instead of raising, so that a chunk is never left half recorded."""
    received: list[int] = []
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
                print(f"{experiment.name}: {experiment.progress:.0%}, {elapsed()}", file=sys.stderr)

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
