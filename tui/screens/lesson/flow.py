"""The way through a lesson, from phase to phase and from step to step."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from ....core.experiments.base import Experiment
from ...lessons.marking import marked, may_try_again
from ...lessons.playing import Goal, outcome_of, pace_of, parameters_of, play, replayed, set_up
from ...lessons.steps import actions_of
from ..experiment.run_view import RunView
from .exploration import Exploration
from .progress import BOTTOM, LessonProgress


class LessonFlow:
    """Advances the progress, and keeps the run as the lesson's words describe it.

    It calls `began` at the start of each step. For a step on another experiment, which needs
    another screen, it calls `reopen` with that step's position.
    """

    def __init__(
        self,
        progress: LessonProgress,
        view: RunView,
        exploration: Exploration,
        began: Callable[[], None],
        reopen: Callable[[int], None],
    ) -> None:
        self._progress, self._view, self._exploration = progress, view, exploration
        self._began, self._reopen = began, reopen
        self._is_disturbed = False
        """Whether the student has changed the run, so that the lesson's words may not fit it."""
        self.takes_keys = asyncio.Event()
        """This is clear during a step that takes no time, so that the next key waits for it."""
        self.takes_keys.set()

    # From step to step.

    def go_to(self, position: int) -> None:
        progress = self._progress
        if position == len(progress.lesson.steps):
            progress.phase = "end"
        elif progress.lesson.steps[position].experiment != progress.step.experiment:
            self._reopen(position)
        else:
            is_next = position == progress.position + 1 and progress.record.done
            self._begin(position, continues_run=is_next and not self._is_disturbed)

    def _begin(self, position: int, *, continues_run: bool) -> None:
        progress, view = self._progress, self._view
        progress.begin_step(position)
        step, record, seed = progress.step, progress.record, progress.answers.seed
        is_done, self._is_disturbed = record.done, False
        self._began()

        def build(earlier: Experiment | None) -> Experiment:
            lesson = progress.lesson
            run = set_up(step, earlier, seed) if continues_run else replayed(lesson, position, seed)
            return play(step, run) if is_done else run

        view.form.values = parameters_of(step, seed)
        view.form.set({})
        view.start(build, paused=True, pace=pace_of(step, view.form.resolved))
        view.dashboard.state.start_at(step.view)
        view.dashboard.redraw()
        if not is_done and record.answer is not None and step.ask != "program":
            self._go_on_from_answer()  # The answer came before the connection dropped.
        view.redraw()

    def go_back(self) -> None:
        """Go back from a question to the work that led to it, or else to the step before."""
        progress = self._progress
        if progress.asking and progress.step.is_explored and progress.record.answer is None:
            progress.phase = "explore"
        elif progress.phase == "end":
            self.go_to(progress.position)
        elif progress.position:
            self.go_to(progress.position - 1)
        else:
            self._view.notes.say("This is the first step.")

    # Within a step.

    def go_on(self) -> None:
        """Do what enter does while no answer is awaited."""
        progress, run, notes = self._progress, self._view.run, self._view.notes
        if progress.phase == "explain":
            self.go_to(progress.position + 1)
        elif progress.phase == "run" or self._exploration.is_measuring:
            run.driver.set_pace(math.inf)
            run.pause(False)
            notes.drop()
        elif progress.phase != "explore":
            self.run_step()
        elif task := self._exploration.still_to_do:
            notes.say(f"Not yet. {task}")
        else:
            progress.phase, progress.scroll = "ask", 0
            run.pause(True)
            notes.drop()
            if not progress.step.ask:
                self.run_step()

    def answer(self, answer: Any) -> None:
        if (record := self._progress.record).answer is None:
            record.answer, record.draft = answer, ""
        else:
            record.second = answer
        self._progress.save()
        self._view.notes.drop()
        self._go_on_from_answer()

    def _go_on_from_answer(self) -> None:
        progress = self._progress
        if may_try_again(progress.step, progress.record):
            progress.phase, progress.scroll = "ask", BOTTOM
            self._view.redraw()
        else:
            self.run_step()

    def run_step(self) -> None:
        progress, rest = self._progress, self._exploration.finish()
        progress.phase, progress.scroll = "run", 0
        conclude = partial(outcome_of, progress.step, progress.record.table)
        self._view.run.pursue(partial(Goal, rest), conclude, self._step_ran)
        if not rest.run:
            self.takes_keys.clear()
        self._view.redraw()

    def _step_ran(self, outcome: dict[str, Any]) -> None:
        self.takes_keys.set()
        progress = self._progress
        if progress.phase != "run":  # The student has gone to another step meanwhile.
            return
        if self._is_disturbed:
            self.restore_run()
            return
        record, progress.phase = progress.record, "explain"
        vars(record).update(outcome, done=True)
        if not progress.lesson.hold_answers:
            vars(record).update(vars(marked(progress.step, record)))
        progress.save()
        if not (record.verdict or record.explanation or progress.step.run):
            self.go_to(progress.position + 1)

    # Changes to the run that no step asked for.

    def key_passed_on(self, key: str) -> None:
        phase, step = self._progress.phase, self._progress.step
        is_invited = phase == "run" or (phase == "ask" and not step.ask)
        actions = actions_of(step.display, self._view.form.values).values()
        changing = ["r", *(each.key for each in actions), *([] if is_invited else ["space", "s"])]
        self._is_disturbed |= phase != "explore" and key in changing

    def parameter_set(self, name: str) -> None:
        self._is_disturbed |= name not in self._progress.varied

    def restarted(self) -> None:
        if self._progress.phase == "run":  # The new run has no goal, so it would never arrive.
            self._is_disturbed = True
            self.restore_run()

    def restore_run(self) -> None:
        progress = self._progress
        if self._is_disturbed and progress.panel_is_open and not progress.record.done:
            self.go_to(progress.position)
            self._view.notes.say("The lesson has put its own run back.")
