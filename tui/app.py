"""The application, and its end when the terminal is taken away."""

from __future__ import annotations

import os
import signal
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

from textual import events
from textual.app import App

from ..core.parameters import Values
from ..core.storage.checkpoint import Checkpoint
from .displays import DISPLAYS
from .lessons.answers import Answers
from .lessons.hand_ins import HandIns
from .pictures.plot.kept import KeptRuns
from .running.settings import Settings
from .saving import autosaves
from .saving.commands import resuming_command
from .screens.classroom import ClassScreen
from .screens.experiment import ExperimentScreen
from .screens.home import HomeScreen
from .screens.lesson import LessonScreen
from .screens.lesson_list import lesson_on
from .terminal.input_queue import InputQueue

MOVE_SECONDS = 60
"""The longest wait for a move to end. The largest cluster takes seconds, and so does compiling."""
LEAVING_SECONDS = 0.7


class StatmechApp(App[None]):
    TITLE = "statmech"
    ENABLE_COMMAND_PALETTE = False

    def __init__(
        self,
        screen: str | None = None,
        start: Values | Checkpoint | None = None,
        settings: Settings | None = None,
        answers: Answers | None = None,
        hand_ins: HandIns | None = None,
    ) -> None:
        super().__init__(ansi_color=True)
        self.theme = "ansi-dark"  # Use the terminal's own colours of text and background.
        self.animation_level = "none"
        self._settings = settings or Settings()
        self._first = (DISPLAYS[screen], self._settings, start or {}) if screen else None
        self._answers, self._hand_ins = answers, hand_ins
        self._farewell, self._signal = "", 0
        self._saved = threading.Event()
        self.kept = KeptRuns()
        self.input = InputQueue(self)

    def on_mount(self) -> None:
        self.push_screen(HomeScreen(replace(self._settings, checkpoint=None)))
        if self._first:
            self.push_screen(ExperimentScreen(*self._first, lesson_on))
        elif answers := self._answers:
            self.push_screen(LessonScreen(answers, answers.first_open(), self._settings))
        elif self._hand_ins:
            self.push_screen(ClassScreen(self._hand_ins))
        self.run_worker(self.input.run(), group="input")

    async def on_event(self, event: events.Event) -> None:
        if not self.input.holds(event):
            await super().on_event(event)

    async def action_quit(self) -> None:
        for screen in self.screen_stack:
            if isinstance(screen, ExperimentScreen) and not await screen.files.finished():
                return
        self.exit()

    def run_in_terminal(self, *, mouse: bool) -> NoReturn:
        if sys.platform != "win32":
            from .terminal.link import Terminal

            self.driver_class = Terminal
            for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGINT):
                signal.signal(number, lambda number, _: self._on_signal(number))
        # A finished kernel waits only this long for the GIL while the screen is being drawn.
        sys.setswitchinterval(0.0005)
        with suppress(OSError):
            self.run(mouse=mouse)
        if self._signal:  # The app may have ended by itself while the run was still being saved.
            self._saved.wait()
        with suppress(OSError):
            print(self._farewell, end="", file=sys.stderr, flush=True)
        self._end()

    def _end(self) -> NoReturn:
        # A worker may be inside LLVM, which neither stops on request nor survives an orderly exit.
        os._exit(128 + self._signal if self._signal else self.return_code or 0)

    def _on_signal(self, number: int) -> None:
        # Save on a thread, since the event loop may be stuck writing to a terminal that has gone.
        if not self._signal:
            self._signal = number
            threading.Thread(target=self._save_and_leave, daemon=True).start()

    def _save_and_leave(self) -> None:
        for screen in self.screen_stack:
            if isinstance(screen, LessonScreen):
                screen.keep_work()
            elif isinstance(screen, ExperimentScreen):
                try:
                    if experiment := screen.driver.take_over(MOVE_SECONDS):
                        path = autosaves.autosave(experiment, screen.display_type.key())
                        command = resuming_command(path, experiment.parameters)
                        self._farewell = f"Saved. Start statmech to go on, or: {command}\n"
                except Exception as error:
                    self._farewell = f"statmech: the run was not saved: {error}\n"
        self._saved.set()
        threading.Timer(LEAVING_SECONDS, self._end).start()
        with suppress(RuntimeError):
            self.call_from_thread(self.exit)
