"""The screen of a lesson."""

from __future__ import annotations

import os

from textual.app import ComposeResult
from textual.events import Key, ScreenResume

from ....core.files import FileError, named
from ....core.parameters import Values
from ... import no_exact
from ...lessons.answers import Answers
from ...lessons.named_files import base_name
from ...lessons.playing import parameters_of
from ...lessons.report import write_report
from ...pictures.chart import Chart
from ...pictures.lesson import Block, LessonPanel
from ...pictures.text import KeyBar, Keys, Paragraph
from ...running.settings import Settings
from ...style import palette
from ...widgets.dashboard import Hit
from ...widgets.dashboard_state import View
from ...widgets.text_fields import ValueEntry
from ..experiment import ExperimentScreen
from ..experiment.keys import pause_key
from . import answer_inputs, spoilers, wording
from .answer_inputs import ARROWS, BACK
from .exploration import Exploration
from .flow import LessonFlow
from .progress import LessonProgress

PAGES = {"pageup": -4, "pagedown": 4}
ALWAYS = ("l", "c", "e", "q", "escape", "?")
NAVIGATING = ("v", "x", "tab", "shift+tab", "home", "end")
"""The keys that work during a question: ALWAYS, and NAVIGATING too if the plots are in sight."""


class LessonScreen(ExperimentScreen):
    """An experiment's screen with a lesson's panel on it, whose parts see each key first."""

    def __init__(self, answers: Answers, position: int, settings: Settings) -> None:
        no_exact.pause(True)
        last = len(answers.lesson.steps) - 1
        self.progress = progress = LessonProgress(self, answers, min(position, last))
        step, self._opens_at_end = progress.step, position > last
        super().__init__(step.display, settings, parameters_of(step, answers.seed))
        self.view.may_hurry, self.dashboard.overlay = False, self._overlay
        self.exploration = Exploration(progress, self.view, self.editor)
        self.flow = LessonFlow(progress, self.view, self.exploration, self._began, self._reopen)
        self.takes_keys = self.flow.takes_keys
        parts = progress, self.flow, self.view
        self._choice = answer_inputs.ChoiceInput(*parts)
        self._number = answer_inputs.NumberInput(*parts, self.editor.entry)
        self._sketch = answer_inputs.SketchInput(*parts)
        self._text = answer_inputs.TextInput(*parts)
        self._inputs = {
            "": answer_inputs.AnswerInput(*parts),
            "choice": self._choice,
            "number": self._number,
            "sketch": self._sketch,
            "text": self._text,
            "program": answer_inputs.ProgramInput(*parts),
        }
        self._is_asking_to_start_over = False

    @property
    def _input(self) -> answer_inputs.AnswerInput:
        return self._inputs[self.progress.step.ask]

    def compose(self) -> ComposeResult:
        yield from (*super().compose(), self._text.area)

    def on_unmount(self) -> None:
        self.progress.save_draft()
        screens = [each for each in self.app.screen_stack if each is not self]
        no_exact.pause(any(isinstance(each, LessonScreen) for each in screens))
        if no_exact.is_on and screens:  # The screen below may have drawn itself already.
            screens[-1].post_message(ScreenResume())

    def _first_run(self) -> None:
        """A lesson shows no run kept elsewhere, which could give an answer away. It does not watch
        its files, so that its words stay true."""
        self.flow.go_to(self.progress.position)
        if self._opens_at_end:
            self.progress.phase = "end"
            self._draw_controls()
        if (path := self.progress.answers.path) and not (path.suffix or os.path.lexists(path)):
            stray = f"There is no folder {named(path)}, so your answers go to a file of that name."
            self.notes.say(stray, palette.WARNING, None)

    def _began(self) -> None:
        self.editor.entry.close()
        self.exploration.begin()
        self._input.begin()

    def _reopen(self, position: int) -> None:
        self.app.switch_screen(LessonScreen(self.progress.answers, position, self.settings))

    # Keys and clicks. While the panel is open, it has the arrows and enter.

    async def on_key(self, event: Key) -> None:
        key = event.character if event.is_printable and event.key != "space" else event.key
        key = key or event.key
        if self._is_for_the_lesson(key) and await self._take(key):
            event.stop()
            event.prevent_default()
        elif not self.focused:
            self.flow.key_passed_on(key)

    def _is_for_the_lesson(self, key: str) -> bool:
        progress, state = self.progress, self.dashboard.state
        if not progress.panel_is_open or state.maximised == "parameters":
            return False
        if self.focused is self._text.area:
            return key in ("tab", "escape", *PAGES)
        if self.focused is self.editor.entry:
            return progress.asking == "number" and key in ("up", "down", BACK, *PAGES)
        if key in ARROWS:
            return not (state.maximised or self.dashboard.cursor_view or progress.varied)
        return key != "escape" or not state.focus

    async def _take(self, key: str) -> bool:
        """Use the key or refuse it. Return False if it should go on to the experiment."""
        if self.notes.shown:  # The note was about what came before this key.
            self.notes.drop()
        may_leave = key in ("enter", "y", BACK) and self.progress.phase in ("explain", "end")
        if (may_leave and not await self.files.finished()) or self._act_on(key):
            self.view.redraw()
            return True
        is_predicting = spoilers.is_predicting(self.progress)
        if not self.progress.asking or key in ALWAYS + (() if is_predicting else NAVIGATING):
            return False
        is_prediction = is_predicting and self.progress.asking != "text"
        why = ": a prediction comes before the run" if is_prediction else ""
        self.notes.say(f"Answer first{why}.")
        return True

    def _act_on(self, key: str) -> bool:
        asking, phase = self.progress.asking, self.progress.phase
        if self._is_asking_to_start_over:
            self._is_asking_to_start_over = False
            if key == "y":
                with self.notes.reporting(FileError):
                    self.progress.answers.start_over()
                    self._reopen(0)
            return key != "q"
        if self.focused is self._text.area and key not in PAGES:
            self._text.leave()
        elif key == "enter" and self.dashboard.state.maximised:
            self.navigation.focus("")  # The lesson comes back into sight before it goes on.
        elif key == BACK:
            self.flow.go_back()
        elif self._input.take(key) if asking else phase == "explore" and self.exploration.take(key):
            pass
        elif key == "enter" and phase == "end":
            self.app.pop_screen()
        elif key == "enter":
            self._input.submit() if asking else self.flow.go_on()
        elif key in (*ARROWS, *PAGES):
            self._scroll_panel(PAGES.get(key) or -ARROWS[key][1])
        elif key == "r" and phase == "end":
            self._is_asking_to_start_over = True
        else:
            return False
        return True

    def _scroll_panel(self, rows: int) -> None:
        limit = self.dashboard.lesson_overflow
        self.progress.scroll = min(max(0, min(self.progress.scroll, limit) + rows), limit)

    def _panel_clicked(self, hit: Hit) -> None:
        if hit.name == "lesson":
            if (index := self.panel().choice_at(hit.offset.y, *hit.pane.inside.size)) is not None:
                self._choice.choose(index)
            self.navigation.focus("")
        elif not (self.progress.panel_is_open and self.progress.asking):
            super()._panel_clicked(hit)

    def _panel_scrolled(self, name: str, up: int) -> None:
        if name == "lesson":
            self._scroll_panel(-up)
            self._draw_controls()
        else:
            super()._panel_scrolled(name, up)

    def on_text_area_changed(self) -> None:
        self._text.edited()

    def on_descendant_focus(self) -> None:
        if self.focused is self._text.area:
            self._text.focused()

    def on_input_submitted(self, event: ValueEntry.Submitted) -> None:
        if self._number.is_awaited:
            event.prevent_default()
            self._number.submit_typed(event.value)

    # The experiment's actions, as a lesson changes them.

    def action_nudge(self, direction: int) -> None:
        if self.dashboard.cursor_view or not self.exploration.nudge(direction):
            super().action_nudge(direction)

    def _parameter_set(self, name: str, *changes: Values) -> None:
        if self.progress.step.collect and name in self.progress.varied:
            self.exploration.prepare_measurement()
        else:
            super()._parameter_set(name, *changes)
            self.flow.parameter_set(name)

    def _load_file(self, name: str, file: str) -> None:
        for own in self.progress.lesson.code:
            if own.flag == name and base_name(own.name) == base_name(file):
                self.editor.set(own)
                return
        self.notes.say("A lesson runs only the files that it was started with.")

    def action_edit(self) -> None:
        self.notes.say("To edit a file as it runs, open the experiment itself.")

    def action_restart(self) -> None:
        self.exploration.forget_run()
        super().action_restart()
        self.flow.restarted()

    def _show_failure(self, error: Exception) -> None:
        self.exploration.is_measuring = False
        self.takes_keys.set()
        super()._show_failure(error)

    def action_lesson(self) -> None:
        self.progress.panel_is_open = not self.progress.panel_is_open
        self.flow.restore_run()
        self.view.redraw()

    def action_export(self) -> None:
        if not self.progress.panel_is_open:
            super().action_export()
            return
        try:
            path = write_report(self.progress.answers, self.settings.out)
        except FileError as error:
            self.notes.say(f"No report was written: {error}.", palette.ERROR, None)
        else:
            self.notes.say(f"Your report is {named(path)}", seconds=None)

    # Drawing.

    def _draw_controls(self) -> None:
        progress, board = self.progress, self.dashboard
        self.form.offer_only(progress.varied if progress.panel_is_open else ())
        board.hides_plots = spoilers.hides_plots(progress)
        board.hides_results = spoilers.hides_results(progress)
        board.show_lesson(self.panel() if progress.panel_is_open else None)
        self.view.draw_controls(self._status_message())
        self._text.place_field(self)
        self._number.place_field(self)
        board.parts["keys"].show(KeyBar(self._key_bar()))

    def _overlay(self, name: str, view: View) -> View:
        progress, step = self.progress, self.progress.step
        is_sketched = step.ask == "sketch" and progress.phase != "explore"
        # A file's step that names no view means its first, which only the run can tell.
        is_own = name == (step.view or self.dashboard.state.views[0])
        if is_own and is_sketched and isinstance(view, Chart):
            return self._sketch.on(view)
        if is_own and step.collect and not self.exploration.is_measuring:
            view = progress.record.table.chart()
        shown = self.view.overlay(name, view)
        may_cover = shown is view or spoilers.is_predicting(progress)
        return (may_cover and spoilers.cover_for(progress, name)) or shown

    def _blocks(self) -> list[Block]:
        progress, step, record = self.progress, self.progress.step, self.progress.record
        match progress.phase:
            case "explore":
                is_measuring, task = self.exploration.is_measuring, self.exploration.still_to_do
                return wording.exploring(step, record, "Measuring…" if is_measuring else task)
            case "ask":
                return self._input.blocks()
            case "run":
                return wording.running(step, record)
            case "explain":
                return wording.explaining(step, record, is_review=progress.is_review)
        if self._is_asking_to_start_over:
            return wording.paragraphs(wording.STARTING_OVER)
        return wording.closing(progress.answers)

    def panel(self) -> LessonPanel:
        progress, lesson = self.progress, self.progress.lesson
        place = f", {progress.position + 1} of {len(lesson.steps)}"
        is_covered = spoilers.hides_plots(progress) and progress.step.ask != "sketch"
        return LessonPanel(
            lesson.title + (": the end" if progress.phase == "end" else place),
            self._blocks(),
            progress.scroll,
            self._inputs[progress.asking].field_rows,
            hides_plots=is_covered or progress.asking == "program",
            sets_parameters=bool(progress.varied),
        )

    @property
    def _pane_has_keys(self) -> bool:
        """An open answer field keeps the keys, even after a click on a pane."""
        return bool(self.dashboard.state.focus) and not (self.progress.asking and self.focused)

    def _key_bar(self) -> Keys:
        progress, asking = self.progress, self.progress.asking
        if not progress.panel_is_open:
            return [("l", "lesson"), *super()._key_bar()]
        if self._pane_has_keys:
            return super()._key_bar()
        if self._is_asking_to_start_over:
            return [("y", "start over"), ("n", "stay")]
        if self.focused is self._text.area:
            return [("tab", "finish writing"), ("enter", "new line")]
        keys = list(self._keys_of_phase())
        if progress.position or progress.phase == "end" or (asking and progress.step.is_explored):
            keys.append((BACK, "back"))
        if self.editor.entry.display:
            return keys
        enlarge = [] if spoilers.is_predicting(progress) else [("x", "enlarge")]
        code = [] if asking == "program" else [("c", "code")]
        return [*keys, *enlarge, *code, ("l", "hide the lesson")]

    def _keys_of_phase(self) -> Keys:
        pause = pause_key(self.run.paused)
        match self.progress.phase:
            case "explore" if not self.exploration.is_measuring:
                return self.exploration.keys()
            case "ask" if self.progress.asking and self.editor.entry.display:
                return [("enter", "answer"), ("esc", "other keys")]
            case "ask":
                return self._input.keys
            case "explain":
                return [("enter", "go on"), pause, ("s", "step"), ("v", "plots")]
            case "end":
                return [("e", "report"), ("enter", "leave"), ("r", "start over")]
        return [("enter", "hurry"), pause, ("v", "plots")]

    def _status_message(self) -> Paragraph:
        if self.progress.save_error:
            return Paragraph(self.progress.save_error, palette.ERROR)
        is_pressing = self.own_files.message or (self.snapshot and self.snapshot.status.halted)
        if not self.progress.panel_is_open or is_pressing or self._pane_has_keys:
            return super()._status_message()
        return Paragraph("")
