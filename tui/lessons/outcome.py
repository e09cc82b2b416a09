"""What a step's run adds to its record."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from ...core.experiments.base import Experiment
from ..displays.base import solve_now
from ..pictures.base import Picture
from ..pictures.chart import Chart
from .measurements import Measurements
from .quantities import UnknownQuantity, filled_in, shown
from .sketch import NoSuchCurve, truth_of
from .steps import LessonStep


def view_of(step: LessonStep, run: Experiment) -> Chart | Picture:
    display, snapshot = step.display(solve_now), run.snapshot()
    display.observe(snapshot)
    views = display.views(run.parameters)
    return (views.get(step.view) or next(iter(views.values())))(snapshot)


def outcome_of(step: LessonStep, table: Measurements, run: Experiment) -> dict[str, Any]:
    """Return what the run adds to the step's record, by the names of the record's fields."""
    result = table.added_to(run.result())
    outcome: dict[str, Any] = {"explanation": filled_in(step.explain, result)}
    if step.measure:
        with suppress(UnknownQuantity):
            outcome["measured"] = {step.measure: shown(step.measure, result)}
    if step.ask == "sketch" and isinstance(view := view_of(step, run), Chart):
        outcome["headings"] = [view.x_name, view.y_name]
        with suppress(NoSuchCurve):  # The sketch then goes unmarked; `--check` tells the author.
            outcome["truth"] = truth_of(step, view)
    return outcome
