"""The shelf of examples, by subject."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from dataclasses import replace

from textual.binding import Binding

from ...core.experiments.registry import find_named
from ...core.files import FileError
from ...core.own.examples import EXAMPLES
from ...core.parameters import ParameterError
from ..displays import DISPLAYS
from ..pictures.menu import Entry
from .experiment import ExperimentScreen
from .menu import Menu

ALL, NAMED_AT_HOME, MAX_TITLE = "all examples", 3, 36


def entry_of(name: str) -> Entry:
    """The file is only read, and runs when it is opened."""
    example = EXAMPLES[name]
    paragraphs = (ast.get_docstring(ast.parse(example.path.read_bytes())) or "").split("\n\n")
    about = " ".join(" ".join(paragraphs[1:]).split())
    title = example.title if len(example.title) <= MAX_TITLE else example.title.split(", ")[0]
    return Entry(name, example.subject, title, example.title, about, f"statmech {name}")


def home_entries() -> Iterator[Entry]:
    """The example with the shortest title in each of the last subjects, and the way to all."""
    titles = {name: example.title.split(", ")[0] for name, example in EXAMPLES.items()}
    by_subject = dict.fromkeys((each.subject for each in EXAMPLES.values()), "")
    for name in sorted(titles, key=lambda name: -len(titles[name])):
        by_subject[EXAMPLES[name].subject] = name
    for name in list(by_subject.values())[-NAMED_AT_HOME:]:
        yield replace(entry_of(name), group="Examples", title=titles[name])
    about = (
        f"They cover {', '.join(by_subject).lower()}. Each is a whole experiment in about 40 lines "
        "of plain Python, which you can read, copy and change."
    )
    title, headline = f"All {len(EXAMPLES)} examples…", "Simulations as you could write them"
    yield Entry(ALL, "Examples", title, headline, about, "statmech examples")


def open_example(menu: Menu, name: str) -> None:
    experiment, given = find_named(name)
    try:
        display, start = DISPLAYS[experiment.name], experiment.opened(given)
        menu.app.push_screen(ExperimentScreen(display, menu.settings, start))
    except (ParameterError, FileError) as error:
        menu.complain(str(error))


class ExampleList(Menu):
    BINDINGS = [Binding("escape", "app.pop_screen")]
    heading = ("Examples", "Each is one short file of Python. There, c shows it and m copies it.")
    keys = (("↑↓←→", "choose"), ("enter", "run"), ("esc", "back"), ("q", "quit"))
    columns = 2

    def entries(self) -> Iterator[Entry]:
        return map(entry_of, EXAMPLES)

    def open(self, key: str) -> None:
        open_example(self, key)
