"""An experiment's screen with a lesson on it. Each step goes: ask, run, explain."""

from __future__ import annotations

import asyncio
import math
from dataclasses import replace
from functools import partial
from typing import Literal

from textual.events import Key
from textual.geometry import Offset

from ...core.files import FileError, named
from ...core.parameters import AmbiguousNumber, Parameter, ParameterError, Real
from ..displays import DISPLAYS
from ..lessons.answers import Answers
from ..lessons.format import LessonStep
from ..lessons.outcome import Outcome, outcome_of
from ..lessons.playing import Goal, parameters_of, replayed, set_up
from ..lessons.report import write_report
from ..lessons.sketch import Sketch
from ..pictures.base import Picture
from ..pictures.chart import Chart
from ..pictures.lesson import LessonPanel
from ..pictures.plot.kept import KeptRuns
from ..pictures.text import KeyBar, Keys, Notice, Paragraph
from ..running.live_run import Build
from ..running.settings import Settings
from ..style import palette
from ..widgets.canvas import Pane
from ..widgets.value_entry import ValueEntry
from .experiment import ExperimentScreen

NUMBER: Parameter = Real("your answer", None, "", low=-1e300, high=1e300)
HIDDEN = Notice("plot", "The plots are hidden until you have made your prediction.")
ARROWS = {"up": (0, 1), "down": (0, -1), "left": (-1, 0), "right": (1, 0)}


class LessonScreen(ExperimentScreen):
    may_hurry = False

    def __init__(self, answers: Answers, position: int, settings: Settings) -> None:
        self.answers, self.lesson = answers, answers.lesson
        self.position = min(position, len(self.lesson.steps) - 1)
        super().__init__(
            DISPLAYS[self.step.experiment], settings, parameters_of(self.step, answers.seed)
        )
        self.phase: Literal["ask", "run", "explain", "end"] = "ask"
        self.panel_is_open, self._ended = True, position > self.position
        self.sketch: Sketch | None = None
        self._chosen = self._scroll = 0
        self._unsaved, self._kept = "", KeptRuns()
        self._is_asking_to_start_over = False
        self.takes_keys = asyncio.Event()
        """Clear while a step that takes no time is under way: the next key is for what follows."""
        self.takes_keys.set()

    @property
    def step(self) -> LessonStep:
        return self.lesson.steps[self.position]

    @property
    def kept(self) -> KeptRuns:
        """Its own, since a run from elsewhere could give an answer away."""
        return self._kept

    @property
    def _predicting(self) -> bool:
        return self.phase == "ask" and bool(self.step.ask)

    @property
    def _concealing(self) -> bool:
        """Before a new run has moved, its exact curves would give the next question away."""
        step, following = self.step, self.lesson.steps[self.position + 1 : self.position + 2]
        leads_in = any(each.ask == "sketch" or (each.ask and step.ask) for each in following)
        return self._predicting or (leads_in and step.restart and not step.run)

    # From step to step.

    def _first_run(self) -> None:
        self._enter(lambda _: replayed(self.lesson, self.position, self.answers.seed))
        if self._ended:
            self.phase = "end"

    def _enter(self, build: Build) -> None:
        step, record = self.step, self.answers.record(self.position)
        self.phase, self._chosen, self._scroll = "ask", 0, 0
        self.entry.was_dismissed = False
        self.sketch = Sketch(step, record.answer) if step.ask == "sketch" else None
        self.form.set(parameters_of(step, self.answers.seed))
        self._start(build, paused=True)
        self.dashboard.attention.start_at(step.view)
        self.dashboard.look_again()
        if record.answer is not None and not self._ended:  # given before the connection dropped
            self._run_step()
        self._draw_controls()

    def _answer(self, answer: object) -> None:
        self.answers.record(self.position).answer = answer
        self._save()
        self._run_step()

    def _run_step(self) -> None:
        step, self.phase, self._scroll = self.step, "run", 0
        if step.pace:
            self.run.suggest_pace(step.pace)
        record, sketch = self.answers.record(self.position), self.sketch
        self.run.pursue(partial(Goal, step), partial(outcome_of, step, record.answer, sketch))
        if not step.run:
            self.takes_keys.clear()
        self._draw_everything()

    def _arrived(self, outcome: Outcome) -> None:
        record, self.phase = self.answers.record(self.position), "explain"
        vars(record).update(outcome._asdict(), done=True)
        self._save()
        self.takes_keys.set()
        if not (outcome.verdict or outcome.explanation or self.step.run):
            self._next_step()

    def _show_failure(self, error: Exception) -> None:
        self.takes_keys.set()
        super()._show_failure(error)

    def _next_step(self) -> None:
        position = self.position + 1
        if position == len(self.lesson.steps):
            self.phase = "end"
        elif self.lesson.steps[position].experiment != self.step.experiment:
            self.app.switch_screen(LessonScreen(self.answers, position, self.settings))
        else:
            self.position = position
            self._enter(partial(set_up, self.step, seed=self.answers.seed))

    def _save(self) -> None:
        try:
            self.answers.save()
        except FileError as error:
            self._unsaved = f"Your answers are not being saved: {error}. Press e for a report."
        else:
            self._unsaved = ""

    # Keys. While the panel is open, it has the arrows and enter.

    async def on_key(self, event: Key) -> None:
        if not self.panel_is_open or (self.entry.has_focus and event.key not in ("up", "down")):
            return
        filled = self.dashboard.attention.filled
        if filled == "parameters" or (
            event.key in ARROWS and (filled or self.dashboard.being_read)
        ):
            return
        if filled and event.key == "enter":  # The lesson comes back into sight before it goes on.
            self._attend("", filling=False)
            event.prevent_default()
            event.stop()
            return
        may_leave = event.key in ("enter", "y") and self.phase in ("explain", "end")
        if (may_leave and not await self.files.finished()) or self._take(event.key):
            self._draw_everything()
        elif self._predicting and event.key not in ("l", "c", "e", "q", "escape", "question_mark"):
            self.notes.say("Answer first: a prediction comes before the run.", palette.TITLE)
        else:
            return
        event.stop()
        event.prevent_default()

    def _take(self, key: str) -> bool:
        ask, (across, up) = self.step.ask if self.phase == "ask" else "", ARROWS.get(key, (0, 0))
        if self._is_asking_to_start_over:
            self._is_asking_to_start_over = False
            if key == "y":
                self._start_over()
            return key != "q"
        if key == "enter":
            self._confirm()
        elif ask == "choice" and (up or key in map(str, range(1, len(self.step.choices) + 1))):
            self._chosen = (self._chosen - up if up else int(key) - 1) % len(self.step.choices)
        elif ask == "sketch" and self.sketch and key in ARROWS:
            self.sketch.move(across) if across else self.sketch.lift(up)
        elif key in (*ARROWS, "pageup", "pagedown"):
            self._scroll_by({"pageup": -4, "pagedown": 4}.get(key, -up))
        elif key == "r" and self.phase == "end":
            self._is_asking_to_start_over = True
        else:
            return False
        return True

    def _confirm(self) -> None:
        ask = self.step.ask
        if self.phase == "end":
            self.app.pop_screen()
        elif self.phase == "explain":
            self._next_step()
        elif self.phase == "run":
            self.driver.set_pace(math.inf)
            self.run.pause(False)
            self.notes.drop()
        elif ask == "choice":
            self._answer(self.step.choices[self._chosen])
        elif self.sketch:
            if not self.sketch.next_curve():
                self._answer(self.sketch.heights)
        elif ask:
            self._offer_entry()
        else:
            self._run_step()

    def _offer_entry(self) -> None:
        wanted = self.panel_is_open and self._predicting and self.step.ask in ("number", "text")
        if wanted and self.is_active and self.dashboard.message_row:
            kind = "a number" if self.step.ask == "number" else "your answer"
            self.entry.open(f"Type {kind}, then press enter", self.dashboard.message_row)

    def on_input_submitted(self, event: ValueEntry.Submitted) -> None:
        if not (self.panel_is_open and self._predicting):
            return
        event.prevent_default()
        try:
            typed = event.value.strip()
            answer = NUMBER.parse_typed(typed) if self.step.ask == "number" else typed
        except ParameterError as error:
            ambiguous = isinstance(error, AmbiguousNumber)
            advice = str(error) if ambiguous else "That is not a number. Type one, such as 2.5"
            self.entry.open(advice, self.dashboard.message_row)
            return
        if answer != "":
            self.entry.action_close()
            self._answer(answer)

    def _clicked(self, name: str, pane: Pane, place: Offset) -> None:
        if name == "lesson":
            chosen = self._panel().choice_at(place.y, *pane.inside.size)
            self._chosen = self._chosen if chosen is None else chosen
            self._attend("", filling=False)
        elif not (self.panel_is_open and self._predicting):
            super()._clicked(name, pane, place)

    def _scrolled(self, name: str, up: int) -> None:
        if name == "lesson":
            self._scroll_by(-up)
            self._draw_controls()
        else:
            super()._scrolled(name, up)

    def _scroll_by(self, rows: int) -> None:
        self._scroll = min(max(0, self._scroll + rows), self.dashboard.lesson_overflow)

    def _load_file(self, name: str, file: str) -> None:
        self.notes.say("A lesson runs no file of yours; open the experiment itself.", palette.TITLE)

    def action_lesson(self) -> None:
        self.panel_is_open = not self.panel_is_open
        self._draw_everything()

    def action_restart(self) -> None:
        super().action_restart()
        if self.phase == "run":
            self._run_step()

    def action_export(self) -> None:
        if not self.panel_is_open:
            super().action_export()
            return
        try:
            self.notes.say(
                f"Your report is {named(write_report(self.answers, self.settings.out))}",
                palette.TITLE,
                None,
            )
        except FileError as error:
            self.notes.say(f"No report was written: {error}.", palette.ERROR, None)

    def _start_over(self) -> None:
        try:
            self.answers.start_over()
        except FileError as error:
            self.notes.say(str(error), palette.ERROR)
        else:
            self.app.switch_screen(LessonScreen(self.answers, 0, self.settings))

    # Drawing.

    def _overlay(self, name: str, view: Chart | Picture) -> Chart | Picture:
        if self.sketch and name == self.step.view and isinstance(view, Chart):
            return self.sketch.being_drawn(view) if self._predicting else self.sketch.under(view)
        shown = super()._overlay(name, view)
        return HIDDEN if self._predicting or (self._concealing and shown is view) else shown

    def _panel(self) -> LessonPanel:
        step, record, count = self.step, self.answers.record(self.position), len(self.lesson.steps)
        if self.phase == "end":
            closing = "That was the last step. Press e to write your report."
            if self._is_asking_to_start_over:
                closing = (
                    "Start over, with a new seed? Your answers so far are kept, and stay in your "
                    "report as an earlier attempt. Press y to start over."
                )
            return LessonPanel(f"{self.lesson.title}: the end", [Paragraph(closing)])
        text = record.explanation or step.text if self.phase == "explain" else step.text
        paragraphs = [Paragraph(part) for part in text.split("\n\n")]
        if self.phase == "explain" and record.verdict:
            paragraphs.insert(0, Paragraph(record.verdict, palette.TITLE))
        panel = LessonPanel(
            f"{self.lesson.title}, {self.position + 1} of {count}", paragraphs, scroll=self._scroll
        )
        return (
            replace(panel, choices=step.choices, chosen=self._chosen) if self._predicting else panel
        )

    def _bar(self) -> Keys:
        if not self.panel_is_open:
            return [("l", "lesson"), *super()._bar()]
        if self.dashboard.attention.focus:
            return super()._bar()
        if self._is_asking_to_start_over:
            return [("y", "start over"), ("n", "stay")]
        asking = {
            "choice": [("↑↓", "choose"), ("enter", "answer")],
            "sketch": [("↑↓", "raise, lower"), ("←→", "along"), ("enter", "done")],
            "": [("enter", "go on"), ("s", "step")],
        }
        keys = {
            "ask": asking.get(self.step.ask, [("enter", "answer")]),
            "run": [("enter", "hurry"), ("space", "pause"), ("v", "plots")],
            "explain": [("enter", "go on"), ("space", "run"), ("s", "step"), ("v", "plots")],
            "end": [("e", "report"), ("enter", "leave"), ("r", "start over")],
        }[self.phase]
        return (
            [*keys, ("esc", "other keys")]
            if self.entry.display
            else [
                *keys,
                *[("x", "enlarge")] * (not self._predicting),
                ("c", "code"),
                ("l", "hide the lesson"),
            ]
        )

    def _standing_message(self) -> Paragraph:
        if self._unsaved:
            return Paragraph(self._unsaved, palette.ERROR)
        calm = self.panel_is_open and self.snapshot and not self.snapshot.status.halted
        return (
            Paragraph("")
            if calm and not self.dashboard.attention.focus
            else super()._standing_message()
        )

    def _draw_controls(self) -> None:
        self.dashboard.concealed = self._concealing
        self.dashboard.show_lesson(self._panel() if self.panel_is_open else None)
        super()._draw_controls()
        if not self.entry.display and not self.entry.was_dismissed:
            self._offer_entry()
            self.dashboard.parts["keys"].show(KeyBar(self._bar()))
