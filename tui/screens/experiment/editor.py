"""Choosing a parameter, and giving it a value by the arrow keys or by typing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ....core.inputs import DataParameter
from ....core.own.code import Code, names_a_file
from ....core.own.examples import EXAMPLES
from ....core.parameters import Parameter, ParameterError
from ...running.versus import set_together
from ...style import palette
from ...widgets.text_fields import ValueEntry
from .run_view import RunView


def is_a_file(parameter: Parameter, typed: str) -> bool:
    is_data = isinstance(parameter, DataParameter) and parameter.names_a_file(typed)
    is_example = (
        isinstance(parameter, Code) and parameter.kind == "experiment" and typed in EXAMPLES
    )
    return is_data or is_example or (isinstance(parameter, Code) and names_a_file(typed))


class ParameterEditor:
    """Edits a view's parameters. It calls `changed` with the name of one that was set and all that
    this changed in each run, and `load` with a parameter's name and the file typed for it."""

    def __init__(
        self,
        view: RunView,
        changed: Callable[..., None],
        load: Callable[[str, str], None],
    ) -> None:
        self._view, self._notes, self._board = view, view.notes, view.dashboard
        self._changed, self._load = changed, load
        self._take: Callable[[str], None] = self._set_typed
        self.entry = ValueEntry()

    def select(self, direction: int) -> None:
        self.entry.close()
        self._view.controls.choose_next(direction)
        chosen, runs = self._view.controls.chosen, "both runs" if self._view.versus else "the run"
        restarts = "" if chosen.live else f" A change restarts {runs}."
        self._notes.say(chosen.explanation + restarts, palette.PLAIN)

    def ask(self, label: str = "", take: Callable[[str], None] | None = None) -> None:
        """Ask for a value of the chosen parameter. It is set, unless `take` is to have it."""
        chosen, self._take = self._view.controls.chosen, take or self._set_typed
        prompt = f"{label or chosen.label}: {chosen.accepts} (enter sets, esc cancels)"
        self.entry.open(prompt, self._board.message_row)

    def submit(self, typed: str) -> None:
        self.entry.close()
        if typed.strip():
            self._take(typed.strip())

    def _set_typed(self, typed: str) -> None:
        if is_a_file(chosen := self._view.controls.chosen, typed):
            self._load(chosen.name, typed)
        else:
            with self._notes.reporting(ParameterError):
                self.set(chosen.parse_typed(typed))

    def set(self, value: Any) -> None:
        view, name = self._view, self._view.controls.chosen.name
        with self._notes.reporting(ParameterError):
            self._changed(name, *set_together(view.forms, view.chosen_sides, {name: value}))
            self._notes.drop()
