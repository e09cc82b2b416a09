"""What a student is told, and what goes into the report, once a step has run."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...core.experiments.base import Experiment
from ...core.results import Result
from ..displays import DISPLAYS
from ..displays.base import solve_now
from ..pictures.chart import Chart
from ..pictures.plot import as_text
from .format import LessonStep
from .quantities import filled_in, shown
from .sketch import Sketch


class Outcome(NamedTuple):
    verdict: str
    explanation: str
    settings: str = ""
    measured: dict[str, str] | None = None
    plot: str = ""


def _verdict(step: LessonStep, answer: Any, result: Result) -> str:
    if step.ask == "choice" and step.answer:
        right = step.choices[int(step.answer) - 1]
        return f"Yes: {right}" if answer == right else f"Not so. The answer: {right}"
    if step.ask != "number":
        return ""
    said = f"You said {answer:g}" + (
        f"; this run gives {shown(step.measure, result)}." if step.measure else "."
    )
    if step.answer is None:
        return said
    return (
        f"Yes. {said}"
        if abs(answer - step.answer) <= step.tolerance
        else f"{said} The answer is {step.answer:g}."
    )


def outcome_of(step: LessonStep, answer: Any, sketch: Sketch | None, run: Experiment) -> Outcome:
    result = run.result()
    told = Outcome(_verdict(step, answer, result), filled_in(step.explain, result))
    if not step.run:
        return told
    views = DISPLAYS[step.experiment](solve_now).views(run.parameters)
    view = (views.get(step.view) or next(iter(views.values())))(run.snapshot())
    settings = (
        f"{each.label}={each.show(run.parameters[each.name])}"
        for each in run.declared
        if each.applies(run.parameters)
    )
    return told._replace(
        settings=f"{run.name} after {run.status().time:g} {run.time_unit}: {' '.join(settings)}",
        measured={
            name: shown(name, result)
            for name, each in result.results.items()
            if each.value is not None
        },
        plot=as_text(sketch.under(view) if sketch and isinstance(view, Chart) else view, 72, 16),
    )
