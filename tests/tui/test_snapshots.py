"""Whole screens, styles included. `make snapshots` writes them anew; read the change first."""

import string
from contextlib import asynccontextmanager

import pytest
from support import finished, opened, screen_text, until
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

from statmech.core.experiments.from_file import FileExperiment
from statmech.tui.app import StatmechApp
from statmech.tui.displays import DISPLAYS
from statmech.tui.lessons.answers import Answers
from statmech.tui.lessons.format import built_in, read_lesson
from statmech.tui.style import glyphs

# The particles' runs are too short for chaos to make anything of another processor's rounding.
RUNS = {
    "urn": {"moves": 5000},
    "md": {"steps": 200},
    "disks": {"collisions": 1600},
    "demon": {"sweeps": 2000},
    "chemical-demon": {"sweeps": 500},
    "markov": {"steps": 12},
    "metropolis": {"sweeps": 5000},
    "lj-mc": {"sweeps": 100},
    "wang-landau": {"sweeps": 100_000},
    "stmc": {"sweeps": 30_000},
    "partition": {"sweeps": 20_000},
    "tempering": {"sweeps": 4000},
    "transition": {"moves": 6_000_000},
    "walk": {"walks": 2000},
    "percolation": {"samples": 500},
    "solids": {"sweeps": 5000},
    "quantum-gas": {"sweeps": 1500},
    "figure dimensions": {"sweeps": 20_000},
    "figure canonical": {"sweeps": 20_000, "size": 8},
    "figure temperature": {"sweeps": 20_000, "size": 8},
    "figure partition": {"sweeps": 20_000, "size": 8},
}
KEYED = {
    "help": ("metropolis", ["?"], "symbols"),
    "code": ("urn", ["c"], "in plain Python"),
    "parameters": ("metropolis", ["p"], "boundary"),
    "matrix": ("markov", ["x", "down", "down"], "π(++++ → -+++)"),
    "zoom": ("figure dimensions", ["x", "home", "up", "up", "up", "right"], "E = -180"),
}
terminals = pytest.mark.parametrize("terminal", [(80, 24), (120, 40)], ids=["80x24", "120x40"])


class AsText(SingleFileSnapshotExtension):
    _write_mode, file_extension = WriteMode.TEXT, "txt"


@pytest.fixture
def held(snapshot, monkeypatch):
    monkeypatch.setenv("TERM", "xterm-256color")
    monkeypatch.delenv("NO_COLOR", raising=False)
    return snapshot.use_extension(AsText)


def portrait(app):
    """The text, then a letter for the style of each character, then what the letters stand for."""
    letters, rows = {}, []
    spare = iter("." + string.ascii_letters + string.digits)
    for strip in app.screen._compositor.render_strips():
        rows.append("")
        for part in strip:
            name = str(part.style.without_color + part.style.background_style)
            name += f", ink {part.style.color and part.style.color.name}"
            letter = letters.get(name) or letters.setdefault(name, next(spare))
            rows[-1] += letter * part.cell_length
    key = (f"{letter} {name}" for name, letter in letters.items())
    return "\n".join([glyphs.same_width(screen_text(app)), "", *rows, "", *key, ""])


@asynccontextmanager
async def at_its_end(name, terminal):
    async with opened(name, terminal, **RUNS[name]) as pilot:
        await finished(pilot)
        if history := getattr(pilot.app.screen.run.display, "history", None):
            history.rows.clear()  # A ring's past has a row for each frame.
        pilot.app.screen.dashboard.redraw()
        await pilot.pause()
        yield pilot


def test_every_screen_is_held():
    assert RUNS.keys() == DISPLAYS.keys()


@terminals
@pytest.mark.parametrize("name", RUNS)
async def test_run(held, name, terminal):
    async with at_its_end(name, terminal) as pilot:
        assert portrait(pilot.app) == held


@pytest.mark.parametrize(
    ("terminal", "name", "steps"),
    [((80, 24), "exclusion", 400), ((120, 40), "sandpile", 2000)],
    ids=["80x24", "120x40"],
)
async def test_example(held, name, steps, terminal):
    given = FileExperiment.opened({"program": name, "size": 32, "steps": steps})
    async with opened(FileExperiment.name, terminal, **given) as pilot:
        await finished(pilot)
        assert portrait(pilot.app) == held


@terminals
@pytest.mark.parametrize("page", KEYED)
async def test_keyed(held, page, terminal):
    name, keys, words = KEYED[page]
    async with at_its_end(name, terminal) as pilot:
        await pilot.press(*keys)
        await until(pilot, words)
        await pilot.pause()
        assert portrait(pilot.app) == held


async def test_ascii(held, monkeypatch):
    monkeypatch.setattr(glyphs, "in_use", "ascii")
    async with at_its_end("wang-landau", (80, 24)) as pilot:
        assert portrait(pilot.app).isascii() and portrait(pilot.app) == held


@terminals
@pytest.mark.parametrize(
    ("keys", "words"), [("", "Two bags"), ("l", "Lessons")], ids=["home", "list"]
)
async def test_menu(held, keys, words, terminal):
    async with StatmechApp().run_test(size=terminal) as pilot:
        await pilot.press(*keys)
        await until(pilot, words)
        await pilot.pause()
        assert portrait(pilot.app) == held


@terminals
async def test_lesson(held, terminal, monkeypatch):
    monkeypatch.setattr("statmech.tui.lessons.answers.fresh_seed", lambda: 1)
    app = StatmechApp(answers=Answers(read_lesson(built_in()["equilibrium"])))
    async with app.run_test(size=terminal) as pilot:
        await until(pilot, "PAUSED")
        await until(pilot, lambda: not app.screen.run.display.solve._busy)
        await pilot.pause()
        assert portrait(app) == held
