"""Choosing a parameter, and giving it a value by the arrow keys or by typing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from textual.geometry import Region

from ....core.own.code import Code, names_a_file
from ....core.parameters import ParameterError, Values
from ...running.form import Form
from ...style import palette
from ...widgets.value_entry import ValueEntry
from .notes import Notes


class ParameterEditor:
    """The editor calls `changed` with the name of a parameter that was set, and all that this
    changed. It calls `load` with a parameter's name, and the Python file that was typed for it."""

    def __init__(
        self,
        form: Form,
        entry: ValueEntry,
        notes: Notes,
        changed: Callable[[str, Values], None],
        load: Callable[[str, str], None],
    ) -> None:
        self._form, self._entry, self._notes = form, entry, notes
        self._changed, self._load = changed, load

    def select(self, direction: int) -> None:
        self._entry.action_close()
        self._form.choose_next(direction)
        restarts = "" if self._form.chosen.live else " A change restarts the run."
        self._notes.say(self._form.chosen.explanation + restarts, palette.PLAIN)

    def nudge(self, direction: int) -> None:
        self.set(self._form.nudged(direction))

    def ask(self, row: Region) -> None:
        chosen = self._form.chosen
        self._entry.open(f"{chosen.label}: {chosen.accepts} (enter sets, esc cancels)", row)

    def submit(self, typed: str) -> None:
        self._entry.action_close()
        if isinstance(self._form.chosen, Code) and names_a_file(typed):
            self._load(self._form.chosen.name, typed.strip())
        elif typed.strip():
            try:
                value = self._form.chosen.parse_typed(typed)
            except ParameterError as error:
                self._notes.say(str(error), palette.ERROR)
            else:
                self.set(value)

    def set(self, value: Any) -> None:
        name = self._form.chosen.name
        try:
            changes = self._form.set({name: value})
        except ParameterError as error:
            self._notes.say(str(error), palette.ERROR)
        else:
            self._changed(name, changes)
            self._notes.drop()
