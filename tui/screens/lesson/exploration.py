"""What a student does with a run before a question: keys to press, and measurements to take."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ....core.parameters import ParameterError
from ...lessons.measurements import Row, row_of
from ...lessons.playing import Goal, pace_of, parameters_of, seed_of_row
from ...lessons.steps import ONE_MOVE, LessonStep, actions_of
from ...pictures.text import Keys
from ...style import palette
from ..experiment.editor import ParameterEditor
from ..experiment.keys import pause_key
from ..experiment.run_view import RunView
from .progress import BOTTOM, LessonProgress

MAX_ROWS = 40


class Exploration:
    """The explore phase of a step. It counts the keys pressed, and fills the step's table."""

    def __init__(self, progress: LessonProgress, view: RunView, editor: ParameterEditor) -> None:
        self._progress, self._view, self._editor = progress, view, editor
        self._due: tuple[str, ...] = ()
        self.is_measuring = False
        self._is_measured = False
        """Whether the run on the screen is that of the table's last row."""

    def begin(self) -> None:
        self._due = self._progress.step.press
        self.forget_run()

    def forget_run(self) -> None:
        self.is_measuring = self._is_measured = False

    def finish(self) -> LessonStep:
        """Return what is left to run of the step. The explanation quotes a table's last run."""
        step = self._progress.step
        if step.collect and not self._is_measured:
            self.prepare_measurement()
        return replace(step, do=(), run=0) if self._is_measured else step

    def _key_of(self, word: str) -> str:
        step = self._progress.step
        actions = actions_of(step.display, parameters_of(step, self._progress.answers.seed))
        return "s" if word == ONE_MOVE else actions[word].key

    @property
    def still_to_do(self) -> str:
        step, record = self._progress.step, self._progress.record
        if self._due:
            word = self._due[0]
            times = next((n for n, each in enumerate(self._due) if each != word), len(self._due))
            return f"Press {self._key_of(word)} ({word}){f' {times} times' if times > 1 else ''}."
        if step.collect and (lacking := step.rows - record.table.different) > 0:
            more = f"{lacking} more" if record.rows else lacking
            values = f"{more} {'values' if lacking > 1 else 'value'} of {record.headings[0]}"
            return f"Measure at {values}: ← and → change it, and m measures."
        return ""

    def keys(self) -> Keys:
        step, rows = self._progress.step, self._progress.record.rows
        keys = [(self._key_of(word), word) for word in dict.fromkeys(step.press)]
        keys += [("m", "measure") if step.collect else pause_key(self._view.run.paused)]
        if step.vary:
            keys += [("↑↓←→" if step.vary[1:] else "←→", "change"), ("=", "type")]
        keys += [] if self.still_to_do else [("enter", "to the question" if step.ask else "go on")]
        return [*keys, *([("d", "drop last")] if rows else []), ("v", "plots")]

    def take(self, key: str) -> bool:
        """Use a key to explore. Return False if it should go on to the experiment."""
        step, rows = self._progress.step, self._progress.record.rows
        if self._due and key == self._key_of(self._due[0]):
            self._due = self._due[1:]
            self._view.redraw()
        if key == "=" and step.vary:
            self._editor.ask()
        elif key == "m" and step.collect:
            self._measure()
        elif key == "d" and rows:
            rows.pop()
            self._is_measured = False
            self._progress.save()
        else:
            return False
        return True

    def nudge(self, direction: int) -> bool:
        """Go to the next suggested value. Return False if the chosen parameter has none."""
        step, form = self._progress.step, self._view.form
        if not (step.values and form.chosen.name in self._progress.varied[:1]):
            return False
        values, present = [*map(form.chosen.parse, step.values)], form.resolved[form.chosen.name]
        if all(isinstance(each, int | float) for each in (*values, present)):
            values = sorted({*values, present})
        index = values.index(present) + direction if present in values else 0
        if 0 <= index < len(values):
            self._editor.set(values[index])
        else:
            self._view.notes.say("The suggested values end here; = types any other.")
        return True

    def prepare_measurement(self) -> None:
        """Start a paused run with the step's parameters, and the student's for those varied."""
        step, seed, form = self._progress.step, self._progress.answers.seed, self._view.form
        given = parameters_of(step, seed)
        changes = {name: each for name, each in form.values.items() if name in step.vary}
        changes.setdefault("seed", seed_of_row(given, seed, len(self._progress.record.rows)))
        form.values = given = form.experiment.changed(given, changes)
        self.forget_run()
        pace = pace_of(step, form.resolved)
        self._view.start(lambda _: form.experiment(given), paused=True, pace=pace)

    def _measure(self) -> None:
        step, run, notes = self._progress.step, self._view.run, self._view.notes
        if self.is_measuring:
            notes.say("This measurement is under way; enter hurries it.")
        elif len(self._progress.record.rows) >= MAX_ROWS:
            notes.say("The table is full; d drops its last measurement.")
        else:
            with notes.reporting(ParameterError):
                self.prepare_measurement()
                self.is_measuring = True
                run.pursue(partial(Goal, step), partial(row_of, step), self._add_row)

    def _add_row(self, row: Row) -> None:
        if not self.is_measuring:  # The run has failed on the way.
            return
        progress, view, self.is_measuring = self._progress, self._view, False
        if any(value is None for value, _ in row):
            view.notes.say("That run gave no value to collect; try another.", palette.WARNING)
        else:
            progress.record.rows.append(row)
            self._is_measured, progress.scroll = True, BOTTOM
            progress.save()
        view.dashboard.state.bring_up(progress.step.view)
        view.dashboard.redraw()
