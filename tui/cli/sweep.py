"""`statmech sweep`: the table on stdout; progress, failures and the plot on stderr."""

from __future__ import annotations

import math
from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from ...core.experiments import BY_NAME
from ...core.experiments.from_file import FileExperiment
from ...core.files import FileError, named
from ...core.parameters import ParameterError, Real, quoted, suggestion
from ...core.studies.engines import local
from ...core.studies.engines.cluster import ClusterError
from ...core.studies.sweeps.exact_curves import ExactCurves
from ...core.studies.sweeps.grid import JOBS, opened_axes
from ...core.studies.sweeps.plan import Sweep
from ...core.studies.sweeps.series import ensembles, reading_names
from ...core.studies.sweeps.table import COPIES, Run, over_seeds
from .. import no_exact
from ..displays.sweep import Choices, SweepPlot
from ..displays.sweep.plot import described
from ..endings import FAILED, on_ending_signals
from ..running.live_sweep import EXACT_SECONDS, LiveSweep
from ..saving import sweep_files
from ..saving.export import can_plot, prepare_folder
from .arguments import given_parameters
from .progress import log, progress
from .sweep_series import SeriesReport
from .sweep_summary import summary

FIT_FROM = Real("fit_from", None, "", low=-1e18, high=1e18)
MAX_FAILURES_SHOWN = 10


class _Interrupted(BaseException):
    """A signal has stopped the sweep. The argument is the signal's number."""


def _interrupt(number: int) -> NoReturn:
    raise _Interrupted(number)


def live_sweep(options: Namespace) -> LiveSweep:
    """The sweep that `--screen` shows."""
    if options.series:
        raise ParameterError("--series cannot be combined with --screen")
    choices, jobs = _choices(options), JOBS.parse(options.jobs)
    return LiveSweep(
        _begun(_planned(options), options),
        choices,
        jobs,
        options.scheduler,
        options.out,
        options.mean,
    )


def _choices(options: Namespace) -> Choices:
    """A flag is missing from the options if a user's keyword has taken its name."""
    law, start = getattr(options, "fit", None) or "", getattr(options, "fit_from", None)
    if start is not None and not law:
        raise ParameterError("--fit-from needs --fit line or --fit power")
    result = options.plot or ""
    if options.screen != FileExperiment.name:  # A file's own names may have hyphens.
        result = result.replace("-", "_")
    return Choices(
        result.removeprefix("measured_"),
        log_x=law == "power",
        log_y=law == "power",
        law=law,
        fit_from=-math.inf if start is None else FIT_FROM.parse(start),
    )


def _planned(options: Namespace) -> Sweep:
    name = options.screen
    return Sweep(name, opened_axes(BY_NAME[name], given_parameters(options)), options.seeds)


def _begun(sweep: Sweep, options: Namespace) -> Sweep:
    if options.out:
        prepare_folder(options.out)
    sweep.with_series = bool(options.series)
    sweep.begin(options.out)
    return sweep


def run_sweep(options: Namespace) -> int:
    """Run the sweep, print its table, and return the exit status."""
    jobs = JOBS.parse(options.jobs) or local.polite_jobs()
    choices, sweep = _choices(options), _planned(options)
    series = SeriesReport(sweep.stem, options, choices) if options.series else None
    name = _begun(sweep, options).stem
    points, store, kept = sweep.points, sweep.store, len(sweep.done)
    log(
        f"{sweep.name}: {len(points)} runs with --seed {sweep.seed}" + f", {kept} kept" * bool(kept)
    )
    if store and store.damaged:
        log(f"Damaged files in {named(options.out)}: {store.damaged}. Those points run again.")
    status = _run(sweep, jobs, options.scheduler, choices) if sweep.missing else 0

    runs = sweep.runs
    if len(runs) < len(points) and (runs or status != FAILED):
        rest = "The same command does the rest." if store else "With --out they would be kept."
        log(f"Interrupted after {len(runs)} of {len(points)} runs. {rest}")
    if not runs:
        return status
    if any(COPIES in run.warnings for run in over_seeds(runs)):
        log(COPIES)
    table = sweep_files.table_bytes(runs, mean=options.mean)
    plot = SweepPlot(runs, sweep.axes, choices)
    is_kept = options.out and len(runs) == len(points)
    if is_kept and not (is_kept := _saved(options.out, name, table, {})):
        status = status or FAILED
    print(table.decode(), end="", flush=True)
    if series:
        is_told = series.tell(sweep)
        return status or FAILED * (not is_told or any(run.failure for run in runs))
    log(summary(list(map(no_exact.applied, runs)), plot))
    # The figures take seconds, so they come last.
    if is_kept and (drawn := _figures(sweep, plot)) and not _saved(options.out, name, table, drawn):
        status = status or FAILED
    return status or FAILED * any(run.failure for run in runs)


def _run(sweep: Sweep, jobs: int, scheduler: str | None, choices: Choices) -> int:
    """Run the missing points, and return an exit status."""
    failures, total, has_told = 0, len(sweep.missing), False
    is_checked = not choices.result
    try:
        with (
            on_ending_signals(_interrupt),
            progress("sweep", "starting") as show,
            closing(sweep.run(jobs, scheduler, log)) as runs,
        ):
            for count, run in enumerate(runs, 1):
                if run.failure and (failures := failures + 1) <= MAX_FAILURES_SHOWN:
                    point = described(run.point, sweep.axes) or "a run"
                    log(f"statmech: {point} failed: {run.failure}")
                if not (is_checked or run.failure) and count < total:
                    is_checked = True
                    _check_plotted(sweep, run, choices)
                if sweep.unsaved and not has_told:
                    log(f"statmech: {sweep.unsaved[0]}; the sweep goes on")
                    has_told = True
                show(count / total, f"{count} of {total} runs", count == total)
    except _Interrupted as interruption:
        return 128 + interruption.args[0]
    except ClusterError as error:
        log(f"statmech: {error}")
        return FAILED
    return FAILED * bool(sweep.unsaved)


def _check_plotted(sweep: Sweep, run: Run, choices: Choices) -> None:
    """The names of the results are known only from a run, and later runs may have more."""
    if sweep.with_series:
        names = reading_names(ensembles([run]))
    else:
        names = SweepPlot([run], sweep.axes, choices).names
    if names and choices.result not in names:
        advice = suggestion(choices.result, names)
        log(f"statmech: the first run has no {quoted(choices.result)} to plot; {advice}")
        log("The sweep goes on, and its table will be whole.")


def _saved(folder: Path, name: str, table: bytes, figures: dict[str, bytes]) -> bool:
    try:
        log(sweep_files.told(sweep_files.save(folder, name, table, figures)))
    except FileError as error:
        log(f"statmech: {error}")
        return False
    return True


def _figures(sweep: Sweep, plot: SweepPlot) -> dict[str, bytes]:
    """Draw every result that has a value, unless the user has chosen one or asked for a fit."""
    if not can_plot():
        log(sweep_files.NO_FIGURES)
        return {}
    exact, choices = ExactCurves(), replace(plot.choices, across=plot.across)
    for _ in () if no_exact.is_on else exact.solve(sweep, plot.across, EXACT_SECONDS):
        pass
    names = [plot.result] if plot.names and (choices.result or choices.law) else plot.measured
    if len(names) > 1:
        log(f"\nDrawing {len(names)} figures; with --plot it would be just one.")
    plots = [SweepPlot(sweep.runs, sweep.axes, replace(choices, result=each)) for each in names]
    return sweep_files.figures(sweep, plots, exact)
