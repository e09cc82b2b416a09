"""A sweep's fits, crossings, points and parameters in words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from ....core.experiments import BY_NAME
from ....core.results import Estimate
from ....core.studies.sweeps.grid import refusal
from ....core.studies.sweeps.plan import Sweep
from ....core.studies.sweeps.table import Run
from ... import no_exact
from ...style.numbers import abbreviated, estimate_cells, estimate_text, short
from ..registry import DISPLAYS
from .plot import LAWS, Curve, SweepPlot, described

MAX_LISTED = 8


def fit_name(curve: Curve) -> str:
    """The law and its leading constant, for a legend."""
    assert curve.fit
    name, leading = next(iter(curve.fit.constants.items()))
    return f"{LAWS[curve.fit.law]}, {name} {estimate_text(leading, 3)}" + (
        " (unreliable)" * bool(fit_doubt(curve))
    )


def _doubt(runs: Sequence[Run]) -> str:
    """How many of these points have warnings, if any has."""
    warned = [" ".join(run.warnings) for run in runs if run.warnings]
    why = "too short a run" if all("short" in each for each in warned) else "warnings"
    verb = "has" if len(warned) == 1 else "have"
    return f"{len(warned)} of {len(runs)} points {verb} {why}" * bool(warned)


def fit_doubt(curve: Curve) -> str:
    doubt = _doubt(list(compress(curve.runs, curve.is_in_fit)))
    return doubt and f"Unreliable: {doubt}."


def warning_line(plot: SweepPlot) -> str:
    """The warnings of the plotted points, with those of the first in full."""
    runs = [run for x in plot.curves for run in compress(x.runs, np.isfinite(x.value))]
    if not (first := next((run for run in runs if run.warnings), None)):
        return ""
    where = described(first.point, plot.axes) or "the first"
    return f"Caution: {_doubt(runs)}. At {where}: {' '.join(first.warnings)}"


def unfinished(sweep: Sweep, runs: Sequence[Run]) -> str:
    total = len(sweep.points)
    return f"The sweep is unfinished, with {len(runs)} of {total} runs." * (len(runs) < total)


def fit_line(plot: SweepPlot, curve: Curve) -> str:
    choices, start = plot.choices, f"{curve.label}: " if curve.label else ""
    law = LAWS[choices.law]
    if not plot.is_numeric:
        return f"No {law} is fitted, since the values of {plot.x_name} are not all numbers."
    ends = {"from": choices.fit_from, "up to": choices.fit_to}
    span = " ".join(f"{word} {short(x, 6)}" for word, x in ends.items() if math.isfinite(x))
    span = span and f" with {plot.x_name} {span}"
    if not (fit := curve.fit):
        positive = " and positive values" * (choices.law == "power")
        return f"{start}A {law} needs two points{span}{positive}."
    constants = [f"{name} {estimate_text(each, 3)}" for name, each in fit.constants.items()]
    if not (spare := fit.degrees_of_freedom):
        quality = "two points cannot test it"
    elif fit.chi_squared is None:
        quality = "no χ², as error bars are missing"
    else:
        quality = f"χ²/dof = {short(fit.chi_squared, 3)}/{spare}"
    fitted = f"{law.capitalize()} through {fit.points} points{span}"
    return f"{start}{fitted}: {', '.join(constants)}; {quality}."


def fit_lines(plot: SweepPlot) -> list[str]:
    curves = plot.curves if plot.choices.law else ()
    return list(dict.fromkeys(f"{fit_line(plot, x)} {fit_doubt(x)}".rstrip() for x in curves))


def crossing_lines(plot: SweepPlot) -> Iterator[str]:
    for label, found in plot.crossings:
        start = f"{label}: " if label else ""
        if found.why_none:
            yield f"{start}No crossing is sought: {found.why_none}."
        for (small, large), temperature in found.temperatures.items():
            sizes = f"{start}Sizes {small} and {large}"
            if temperature.value is None:
                yield f"{sizes} do not cross in this range."
                continue
            value, error, exact = estimate_cells(temperature)
            bar = f" ± {error}" if error else ", with no error bar"
            source = "exact" if found.is_exact else "numerical"
            is_known = temperature.exact is not None and not no_exact.is_on
            yield f"{sizes} cross at T = {value}{bar}" + f" ({source} Tc {exact})" * is_known
            if not error:
                yield "A bar needs points with bars, and a crossing well inside the range."


def reading(plot: SweepPlot, run: Run) -> str:
    """A point's parameters, and its value or the reason why it has none."""
    where = described(run.point, plot.axes) or f"seed {run.point.seed}"
    if run.failure and not run.results:
        return f"{where} failed:"
    estimate = run.results.get(plot.result, Estimate(None))
    value = "has no value" if estimate.value is None else f"= {estimate_text(estimate, 4)}"
    value = value.replace("= ≈", "≈ ")
    exact = "" if estimate.exact is None else f" ({plot.source} {estimate_cells(estimate)[2]})"
    return "; ".join(filter(None, [f"{where}: {plot.result} {value}{exact}", run.verdict]))


def caption(sweep: Sweep) -> str:
    """The method and every parameter that applies, as under the figure of a single run."""
    experiment, display = BY_NAME[sweep.experiment], DISPLAYS[sweep.experiment]
    possible = (x.parameters for x in sweep.points if not refusal(x.experiment, x.parameters))
    first = experiment.validate(next(possible))
    resolved, unit = experiment.resolve(first), experiment.time_unit
    ranks = {name: rank for rank, name in enumerate(display.featured)}
    settings = []
    for each in sorted(experiment.declared_with(first), key=lambda x: ranks.get(x.name, 999)):
        # What is automatic may differ from point to point.
        shown = [each.show(value) for value in sweep.axes.get(each.name, [first[each.name]])]
        if len(shown) > MAX_LISTED:
            shown = [f"{shown[0]} to {shown[-1]} ({len(shown)} values)"]
        if each.name in sweep.axes or (each.applies(resolved) and each.name not in (unit, "seed")):
            label = display.printed_parameters.get(each.label, each.label)
            settings.append(f"{label}={','.join(shown)}")
    moves = [run.moves for run in sweep.runs if not run.failure] or [0]
    length = " to ".join(dict.fromkeys(abbreviated(each) for each in (min(moves), max(moves))))
    runs = "one run" if sweep.repeats == 1 else f"{sweep.repeats} runs"
    start = f"{display.of(first).title()}, with {runs} of {length} moves at each point"
    return f"{start}: {', '.join(settings)}, seed={sweep.seed}."
