"""What a lesson is, once it has been read. docs/lessons.md describes each key."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ...core.experiments.registry import is_from_file
from ...core.files import named
from ...core.own.code import Own
from ...core.own.examples import EXAMPLES
from ...core.parameters import Values
from ..displays import DISPLAYS, Display
from ..displays.actions import TOGGLE_AUTOMATIC, Action
from ..displays.from_file import FileDisplay
from .quantities import Condition
from .reworded import FIRST_KEYS

ANSWER_KEYS = ("answer", "tolerance", "feedback", "hint", "explain", "check")
"""The keys that could give an answer away."""
ONE_MOVE = "step"
"""The word for the key s, in `press`."""


@dataclass(frozen=True)
class LessonStep:
    """One `[[step]]` of a lesson file. The fields are its keys."""

    line: int
    text: str = ""
    experiment: str = ""
    parameters: dict[str, Any] = field(default_factory=dict)
    """The parameters that this step and earlier ones have set since the experiment was chosen."""
    restart: bool = False
    view: str = ""
    """The name of the view, even if the file gives its number."""
    plots: bool = False
    press: tuple[str, ...] = ()
    vary: tuple[str, ...] = ()
    values: tuple[Any, ...] = ()
    collect: tuple[str, ...] = ()
    rows: int = 3
    fit: str = ""
    ask: str = ""
    choices: tuple[str, ...] = ()
    feedback: tuple[str, ...] = ()
    hint: str = ""
    curves: tuple[str, ...] = ("",)
    x: tuple[float, ...] = ()
    y: tuple[float, ...] = ()
    pen: float | None = None
    against: tuple[str, ...] = ()
    program: str = ""
    answer: float | None = None
    tolerance: float = 0.0
    measure: str = ""
    do: tuple[str, ...] = ()
    run: int = 0
    until: Condition | None = None
    pace: float | None = None
    explain: str = ""
    check: tuple[Condition, ...] = ()
    lines: dict[str, int] = field(default_factory=dict)
    """Where each key stands in the file."""

    @property
    def display(self) -> type[Display]:
        return (FileDisplay if self.is_file else DISPLAYS[self.experiment]).of(self.parameters)

    @property
    def is_file(self) -> bool:
        """Whether its experiment is an example or a file, which is then the parameter `program`."""
        return is_from_file(self.experiment)

    @property
    def is_explored(self) -> bool:
        """Whether the student works on the run before any question."""
        return bool(self.press or self.vary)

    @property
    def keeps_plots(self) -> bool:
        return self.plots or self.is_explored

    @property
    def is_read_from_plot(self) -> bool:
        return self.ask == "number" and self.plots and bool(self.measure)

    @property
    def question(self) -> str:
        """The paragraph of its text that an answer needs beside it."""
        paragraphs = self.text.split("\n\n")
        return next((each for each in paragraphs[::-1] if "?" in each), paragraphs[-1])

    def without_answers(self) -> LessonStep:
        blank = LessonStep(self.line)
        return replace(self, **{key: getattr(blank, key) for key in ANSWER_KEYS})


@dataclass(frozen=True)
class Lesson:
    """A lesson file, once it has been read and checked."""

    path: Path
    title: str
    summary: str
    steps: tuple[LessonStep, ...]
    hold_answers: bool = False

    @cached_property
    def keys(self) -> list[str]:
        """A key for each step, hashed from its question, so that answers survive added steps."""
        asked = [repr((step.text, step.ask, step.choices, step.curves)) for step in self.steps]
        hashes = (
            hashlib.sha256(f"{each}{asked[:position].count(each)}".encode()).hexdigest()[:12]
            for position, each in enumerate(asked)
        )
        return [FIRST_KEYS.get(each, each) for each in hashes]

    @property
    def code(self) -> list[Own]:
        """The user's files that its steps use."""
        values = (each for step in self.steps for each in (*step.parameters.values(), *step.values))
        found = {each.name: each for each in values if isinstance(each, Own)}
        return [each for name, each in found.items() if name not in EXAMPLES]

    def as_taken(self) -> Lesson:
        """Return the lesson as a student may see it, without its answers if those are held back."""
        if not self.hold_answers:
            return self
        return replace(self, steps=tuple(step.without_answers() for step in self.steps))


def mistake(path: Path, number: int, step: LessonStep, key: str, text: object) -> str:
    return f"{named(path)}:{step.lines.get(key, step.line)}: step {number}: {text}"


def actions_of(display: type[Display], parameters: Values) -> dict[str, Action]:
    """Return the experiment's actions under the words that `do` and `press` take."""
    return {
        "by hand" if action is TOGGLE_AUTOMATIC else action.label: action
        for action in (*display.actions(parameters), *display.shared_actions())
    }
