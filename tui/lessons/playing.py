"""What a lesson's steps do to a run, and what they take from it, on the screen or in `--check`."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from ...core.experiments.base import SEED_LIMIT, Experiment
from ...core.experiments.chunks import ChunkSize
from ...core.parameters import Values
from ..displays.base import solve_now
from ..pictures.base import Picture
from ..pictures.chart import Chart
from .measurements import Measurements
from .quantities import UnknownQuantity, filled_in, shown
from .sketch import NoSuchCurve, truth_of
from .steps import ONE_MOVE, Lesson, LessonStep, actions_of

UNTIL_CHECKS = 50
"""How many times `until` is tested within a step's `run`."""
LONGEST_SECONDS, HURRIED_SECONDS = 30, 15
"""A run that would take longer than the first at its usual pace is given the second."""


def parameters_of(step: LessonStep, seed: int) -> dict[str, Any]:
    return step.display.experiment.validate(step.display.preset | {"seed": seed} | step.parameters)


def pace_of(step: LessonStep, parameters: Values) -> float | None:
    """Return the step's pace, or None if the display's own will do for these resolved values."""
    is_slow = step.run > LONGEST_SECONDS * step.display.pace(parameters)
    return step.pace or (float(f"{step.run / HURRIED_SECONDS:.2g}") if is_slow else None)


def seed_of_row(values: Values, seed: int, row: int) -> int:
    """Give each row of a table its own seed, or a repeated measurement would tell nothing new."""
    return (seed + 1 + row) % SEED_LIMIT if values["seed"] == seed else values["seed"]


def set_up(step: LessonStep, running: Experiment | None, seed: int) -> Experiment:
    """Return a run with the step's parameters. The present run goes on if live changes suffice."""
    experiment = step.display.experiment
    wanted = experiment.resolve(parameters_of(step, seed))
    if running and not step.restart:
        # An "auto" value that needs a pilot run is None here, and known to the run.
        changes = {
            name: value
            for name, value in wanted.items()
            if value != running.parameters.get(name)
            and not (value is None and experiment.parameter(name).unset == "auto")
        }
        if all(experiment.parameter(name, wanted).live for name in changes):
            for change in changes.items():
                running.change(*change)
            return running
    return experiment(wanted)


def perform(step: LessonStep, words: tuple[str, ...], experiment: Experiment) -> None:
    actions = actions_of(step.display, experiment.parameters)
    for word in words:
        if word == ONE_MOVE and not experiment.finished:
            experiment.explain()
        elif word in actions:  # The student may have changed to a scenario without it.
            actions[word](experiment)


class Goal:
    """The end of a step's run. Making a goal performs the step's `do` actions."""

    def __init__(self, step: LessonStep, experiment: Experiment) -> None:
        perform(step, step.do, experiment)
        self._until, unit = step.until, experiment.moves_per_unit
        self._end = experiment.moves + step.run * unit
        self._stride = math.ceil(step.run / UNTIL_CHECKS) * unit
        self.next_check = experiment.moves + self._stride

    def reached(self, experiment: Experiment) -> bool:
        if experiment.finished or experiment.moves >= self._end:
            return True
        if experiment.moves < self.next_check:
            return False
        self.next_check = min(self._end, experiment.moves + self._stride)
        return bool(self._until and self._until.holds(experiment.result()))


def play(step: LessonStep, experiment: Experiment) -> Experiment:
    """Play a whole step, including the keys that the student is asked to press."""
    perform(step, step.press, experiment)
    goal, chunk = Goal(step, experiment), ChunkSize(seconds=0.1)
    while not goal.reached(experiment):
        chunk.advance(experiment, goal.next_check - experiment.moves)
    return experiment


def replayed(lesson: Lesson, position: int, seed: int) -> Experiment:
    """The run as it stands when this step begins."""
    first = max(index for index in range(position + 1) if lesson.steps[index].restart)
    running = None
    for step in lesson.steps[first:position]:
        running = play(step, set_up(step, running, seed))
    return set_up(lesson.steps[position], running, seed)


def views_of(step: LessonStep, run: Experiment) -> dict[str, Callable[[], Chart | Picture]]:
    display, snapshot = step.display(solve_now), run.snapshot()
    display.observe(snapshot)
    return {name: partial(view, snapshot) for name, view in display.views(run.parameters).items()}


def view_of(step: LessonStep, run: Experiment) -> Chart | Picture:
    views = views_of(step, run)
    return (views.get(step.view) or next(iter(views.values())))()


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
