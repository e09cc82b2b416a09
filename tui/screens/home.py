"""The experiments by subject, the examples, the presets, and any run that was cut off."""

from __future__ import annotations

import time
from collections.abc import Iterator
from pathlib import Path

from textual.binding import Binding

from ...core.files import FileError
from ...core.own.mistakes import one_line
from ...core.parameters import ParameterError, Values
from ...core.storage.checkpoint import Checkpoint
from .. import no_exact
from ..displays import DISPLAYS, Display, display_of
from ..displays.disorder import display_for
from ..displays.presets import PRESETS, Preset
from ..pictures.menu import Entry
from ..saving import autosaves
from ..style import palette
from ..style.numbers import counted
from .example_list import ALL, ExampleList, home_entries, open_example
from .experiment import ExperimentScreen
from .lesson_list import LessonList, lesson_on
from .menu import Menu

EXAMPLES_AFTER = 2
"""The number of subjects before the examples. With this many, the columns are even."""


def _about(saved: Checkpoint) -> str:
    try:
        path = autosaves.program_of(saved)
    except FileError as error:
        return str(error)
    how = f"Going on runs your file {path}, so enter asks you first."
    return f"This run was saved when it was cut off. {how if path else 'It goes on from there.'}"


class HomeScreen(Menu):
    BINDINGS = [Binding("l", "lessons"), Binding("y", "confirm")]
    heading = ("statmech", "Statistical physics, live. New here? Press l for lessons.")
    keys = (("↑↓←→", "choose"), ("enter", "run"), ("l", "lessons"), ("q", "quit"))
    columns = 3
    _asked: tuple[Checkpoint, Path] | None = None
    """The run and the user's file about which a question is in sight."""

    def entries(self) -> Iterator[Entry]:
        offered = autosaves.offered()
        self._saved = {saved.path.name: saved for _, saved in offered}
        for saved_at, saved in offered:
            title = display_for(display_of(saved), saved.parameters).title()
            length = counted(saved.time, saved.experiment.time_unit)
            when = time.strftime("%d %b %H:%M", time.localtime(saved_at))
            label = one_line(str(saved.notes.get("label", "")))
            headline = ", ".join(filter(None, [title, label, length, f"saved {when}"]))
            title = f"{label.partition(':')[0]}: {title}" if label else title
            yield Entry(saved.path.name, "Go on with", title, headline, _about(saved))
        subjects = list(dict.fromkeys(each.subject for each in DISPLAYS.values()))
        for place, subject in enumerate(subjects):
            if place == EXAMPLES_AFTER:
                yield from home_entries()
            for each in (each for each in DISPLAYS.values() if each.subject == subject):
                words = (each.menu_title(), each.question(), each.about, f"statmech {each.key()}")
                yield Entry(each.key(), subject, *words)
        for preset in (each for each in PRESETS if not (each.tells_tc and no_exact.is_on)):
            flags = " ".join(
                f"--{name}" if value is True else f"--{name} {value}"
                for name, value in preset.parameters.items()
            )
            about = f"{preset.about} From a shell: statmech {preset.screen} {flags}"
            yield Entry(preset.title, "Ready to see", preset.title, preset.title, about)

    def open(self, key: str) -> None:
        if saved := self._saved.get(key):
            self._go_on_with(saved)
        elif preset := next((each for each in PRESETS if each.title == key), None):
            self._open(DISPLAYS[preset.screen], preset.parameters, preset)
        elif key in DISPLAYS:
            self._open(DISPLAYS[key], {})
        elif key == ALL:
            self.app.push_screen(ExampleList(self.settings))
        else:
            open_example(self, key)

    def _open(
        self, display: type[Display], start: Values | Checkpoint, preset: Preset | None = None
    ) -> None:
        self.app.push_screen(ExperimentScreen(display, self.settings, start, lesson_on, preset))

    def _go_on_with(self, saved: Checkpoint, confirmed: Path | None = None) -> None:
        """A user's file runs only after its whole path has been shown, and answered with y."""
        try:
            if (path := autosaves.program_of(saved)) and path != confirmed:
                self.tell(f"Press y to run the Python file {path} and go on.", palette.WARNING)
                self._asked = saved, path
                return
            (saved := saved.with_code({"program": path} if path else {})).require_program()
        except (FileError, ParameterError) as error:
            self.complain(str(error))
        else:
            self._open(display_of(saved), autosaves.take_up(saved))

    def action_jump(self, index: int) -> None:
        self._withdraw_question()
        super().action_jump(index)

    def _withdraw_question(self) -> None:
        if self._asked:
            self._asked, self._complaint.display = None, False

    def action_confirm(self) -> None:
        if asked := self._asked:
            self._withdraw_question()
            self._go_on_with(*asked)

    def action_lessons(self) -> None:
        self.app.push_screen(LessonList(self.settings))
