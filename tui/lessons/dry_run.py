"""`statmech lesson --check`: a lesson played with no screen, to find what only a run shows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ...core.experiments.base import Experiment
from ...core.parameters import ParameterError, quoted, suggestion
from ...core.results import Result
from ..pictures.chart import Chart
from ..style.numbers import MISSING
from .marking import is_right, misses, sketch_tolerance
from .measurements import Measurements, headings_of, row_of
from .playing import parameters_of, play, seed_of_row, set_up, view_of, views_of
from .quantities import BRACES, PLACEHOLDER, UnknownQuantity, number, shown
from .sketch import POINTS, NoSuchCurve, truth_of, untouched
from .steps import Lesson, LessonStep, mistake
from .validation import Mistakes

MIN_FRACTION = 1 / 10
"""A plot that stays below this fraction of a sketch's height is not the one that was meant."""


def unfilled(step: LessonStep) -> Mistakes:
    texts = [("text", step.text), ("hint", step.hint)]
    texts += [(key, each) for key in ("choices", "feedback") for each in getattr(step, key)]
    for key, text in (*texts, ("explain", step.explain)):
        if found := re.search(r"[\b\f]\w*|(?<![\n\t])\t[a-z]+", text):
            advice = "write Greek letters as they are, or put the text in 'single quotes'"
            yield key, f"a backslash has made the control character in {found[0]!r}; {advice}"
    for key, text in texts:
        for found in BRACES.findall(text):
            yield key, f"students would read {quoted(found)} as it is; only explain is filled in"
    for found in BRACES.findall(PLACEHOLDER.sub("", step.explain)):
        advice = "write a quantity's name alone, as in {energy}"
        yield "explain", f"students would read {quoted(found)} as it is; {advice}"


def false_claims(step: LessonStep, result: Result) -> Mistakes:
    """What the step says of its run that is not so."""
    names = [("explain", name) for name in PLACEHOLDER.findall(step.explain)]
    for key, name in names + ([("measure", step.measure)] if step.measure else []):
        try:
            if shown(name, result) == MISSING:
                yield key, f"{name} has no value at this point of the run"
            elif key == "measure" and step.ask == "number":
                found = number(name, result)
                if is_right(step, found) is False:
                    within = f"within {step.tolerance:g}" if step.tolerance else "with no tolerance"
                    yield "answer", f"the run gives {found:.4g}, not {step.answer:g} {within}"
        except UnknownQuantity as error:
            yield key, str(error)
    for condition in step.check:
        try:
            if not condition.holds(result):
                yield "check", f"{condition.text!a} does not hold in the run"
        except UnknownQuantity as error:
            yield "check", str(error)


def _misplaced_sketch(step: LessonStep, run: Experiment) -> Mistakes:
    try:
        truth = truth_of(step, view := view_of(step, run))
    except NoSuchCurve as error:
        yield "against" if step.against else "view", str(error)
        return
    assert isinstance(view, Chart)
    (low, high), (across, up) = step.y, view.axes()
    slack = sketch_tolerance(step)
    seen = [[each for each in curve if each is not None] for curve in truth]
    inside = [[each for each in curve if low - slack <= each <= high + slack] for curve in seen]
    is_dwarfed = max(abs(up.low), abs(up.high)) < MIN_FRACTION * (high - low)
    if min(map(len, inside)) <= POINTS // 2 or is_dwarfed:
        yield (
            "view",
            f"the sketch does not fit the view {step.view}, which plots {view.y_name} from "
            f"{up.low:.3g} to {up.high:.3g} against {view.x_name} from {across.low:.3g} to "
            f"{across.high:.3g}; change view, x or y",
        )
        return
    curves = misses(step, untouched(step), truth)
    if any(sum(abs(miss) > slack for miss in curve.values()) <= 1 for curve in curves):
        yield "pen", "the pen starts on the answer; set pen to another height"


def _trial_values(step: LessonStep, given: dict[str, Any]) -> Iterator[Any]:
    """Yield the values to measure at: the step's own, or else those that the → key leads to."""
    experiment, name = step.display.experiment, step.vary[0]
    value = experiment.resolve(given)[name]
    yield from step.values
    for _ in range(0 if step.values else step.rows):
        yield value
        value = experiment.parameter(name, given).nudge(value, 1)


def measured(step: LessonStep, seed: int) -> tuple[Experiment, Measurements]:
    """Fill in the step's table. Return its last run too."""
    experiment, given = step.display.experiment, parameters_of(step, seed)
    table, run = Measurements(headings_of(step), [], step.fit), experiment(given)
    for row, value in enumerate(_trial_values(step, given)):
        with suppress(ParameterError):  # → has led to a value that a student would be refused too.
            changes = {step.vary[0]: value, "seed": seed_of_row(given, seed, row)}
            run = play(step, experiment(experiment.changed(given, changes)))
            table.rows.append(row_of(step, run))
    return run, table


def mistakes_of(step: LessonStep, run: Experiment, table: Measurements | None) -> Mistakes:
    yield from unfilled(step)
    if run.halted:
        yield "run", run.halted
    # An event has no plots until it has happened.
    if step.is_file and step.view and run.moves and step.view not in (views := views_of(step, run)):
        yield "view", f"unknown view {quoted(step.view)}; {suggestion(step.view, views)}"
    if table and table.different < step.rows:
        found = f"{table.different} different values of {step.collect[0]}"
        yield "collect", f"varying {step.vary[0]} gives {found}, and rows asks for {step.rows}"
    if table and any(value is None for row in table.rows for value, _ in row):
        yield "collect", "a measurement ends without a value; make run longer"
    if table and step.fit and not table.fit:
        cause = "positive values" if step.fit == "power" else "values"
        yield "fit", f"the table has too few {cause} to fit"
        return
    if step.ask == "sketch":
        yield from _misplaced_sketch(step, run)
    yield from false_claims(step, table.added_to(run.result()) if table else run.result())


def dry_run(lesson: Lesson, seed: int) -> Iterator[str]:
    """Name each mistake, with its line."""
    run = None
    for position, step in enumerate(lesson.steps, 1):
        run, table = set_up(step, run, seed), None
        try:
            if step.collect:
                run, table = measured(step, seed)
            else:
                play(step, run)
        except UnknownQuantity as error:
            key = "until" if step.until and not step.collect else "collect"
            yield mistake(lesson.path, position, step, key, error)
            if step.collect:
                continue
        for key, what in mistakes_of(step, run, table):
            yield mistake(lesson.path, position, step, key, what)
