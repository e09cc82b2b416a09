"""The screen of an experiment that is one file, and the ways to it."""

from pathlib import Path

import pytest
from lesson_pilot import take_step, taking
from support import finished, opened, screen_text, type_value, until

from statmech.core import FileError
from statmech.core.experiments.from_file import FileExperiment
from statmech.core.own.examples import EXAMPLES
from statmech.core.own.mistakes import CodeError
from statmech.tui.app import StatmechApp
from statmech.tui.displays import DISPLAYS
from statmech.tui.lessons.dry_run import dry_run
from statmech.tui.lessons.format import read_lesson
from statmech.tui.lessons.playing import pace_of, parameters_of
from statmech.tui.saving import autosaves

PILE = '''"""[b]Heaps[/b] of $sand$.

Try more grains.
"""
import numpy as np

open("has-run", "w").close()
parameters = {"grains": ("The grains of each step.", 1, 5)}

def start(rng, size=6):
    return np.zeros((4, size), dtype=int)

def step(pile, rng, grains=3):
    pile.flat[rng.choice(pile.size, grains, replace=False)] += 1
    return {"[red]Size": int(rng.random() ** -1.5)}

def measure(pile):
    return {"Total Mass": pile.sum(), "odd": np.mean(pile % 2)}

def exact():
    return {"odd": 0.5}
'''
LESSON = """
[[step]]
experiment = "heaps.py"
set = { grains = 5 }
view = "odd_histogram"
text = "Which fraction is odd?"
ask = "number"
answer = 0.5
tolerance = 0.05
measure = "odd"
run = 300
explain = "The mass is {total_mass} with {grains} grains."
check = ["Total_Mass ~ 1500 within 0"]

[[step]]
vary = "grains"
values = [1, 2]
collect = ["grains", "Total Mass"]
rows = 2
fit = "proportional"
run = 300
text = "Measure the mass."
check = ["fit.slope ~ 300 within 1e-6"]
"""


def program(name):
    return FileExperiment.opened({"program": name})


async def test_a_file_gets_its_title_plots_and_results(write):
    async with opened("FILE.py", steps=2000, **program(write("heaps.py", PILE))) as pilot:
        screen = pilot.app.screen
        await pilot.press("s")
        await until(pilot, "One move")
        assert screen_text(pilot.app).count("◆") == 3 + 1  # One is in the card's legend.
        await pilot.press("space")
        await finished(pilot)
        text = screen_text(pilot.app)
        assert "[b]Heaps[/b] of $sand$" in text and "FINISHED, plain" in text and "▸grains" in text
        assert "Total Mass now" in text and "6000" in text and "0.5000" in text
        state, run = screen.dashboard.state, screen.view.shown_runs[0]
        assert state.views[:2] == ["total_mass_growth", "red_size_histogram"]
        assert "total_mass_histogram" not in state.views and "odd_growth" not in state.views
        assert run.view("total_mass_growth").layers[1].name == "slope 1"
        assert run.view("red_size_histogram").log_x and not run.view("odd_histogram").log_x
        await pilot.press("?")
        await until(pilot, "Try more grains.")
        await pilot.press("escape", "c")
        await until(pilot, "def start(rng, size=6)")
        await pilot.press("escape", "w")
        await until(pilot, "heaps.ckpt --program heaps.py")


@pytest.mark.long
async def test_saving_sweeping_comparing_and_exporting(write):
    async with opened("FILE.py", **program(write("heaps.py", PILE))) as pilot:
        screen = pilot.app.screen
        write("heaps.py", PILE.replace("Heaps", "Dunes").replace('"odd": np', '"even": 1 - np'))
        await until(pilot, "Dunes")
        await until(pilot, " even ")
        await type_value(pilot, "grains", "2")
        await pilot.press("2", "4", "enter")
        await until(pilot, "B: ")
        await pilot.press("2", "e")
        await until(pilot, "Exported")
        assert "statmech run heaps.py --" in Path("statmech-results/heaps.json").read_text()
        assert Path("statmech-results/heaps-configuration.png").exists()
        await pilot.press("1")
        await until(pilot, "Sweep of heaps.py")
        await until(pilot, lambda: pilot.app.screen.live.sweep.runs)
        assert pilot.app.screen is not screen and not pilot.app.screen.live.sweep.runs[0].failure


async def test_an_example_opens_from_home_and_only_a_copy_is_edited(write, monkeypatch):
    edited = []
    monkeypatch.setattr(
        "statmech.tui.screens.experiment.own_files.edit", lambda *x: edited.append(x[1]) or ""
    )
    name, example = next(iter(EXAMPLES.items()))
    mine, copy = write(example.path.name, "mine"), f"{example.path.stem}_2.py"
    async with StatmechApp().run_test(size=(80, 24)) as pilot:
        home = pilot.app.screen
        home.action_jump([each.key for each in home.board.entries].index("all examples"))
        await pilot.press("enter")
        assert all(
            each.title.split(",")[0][:30] in screen_text(pilot.app) for each in EXAMPLES.values()
        )
        await pilot.press("enter")
        await until(pilot, "m edit")
        assert str(pilot.app.screen.form.values["program"]) == name
        await pilot.press("m")
        assert copy in screen_text(pilot.app) and not edited and not Path(copy).exists()
        await pilot.press("m")
        await until(pilot, f"Restarted with {copy}")
    assert edited == [copy] and Path(copy).read_bytes() == example.path.read_bytes()
    assert Path(mine).read_text() == "mine"


async def test_home_holds_three_autosaves_and_runs_no_file_unasked(write):
    run = FileExperiment(program(write("heaps.py", PILE)))
    for _ in range(3):
        autosaves.autosave(run, "FILE.py", "B: grains 2")
    Path("has-run").unlink()
    async with StatmechApp().run_test(size=(80, 24)) as pilot:
        await pilot.pause()
        text = screen_text(pilot.app)
        assert all(each.title in text for each in pilot.app.screen.board.entries)
        assert all(each.menu_title() in text for each in DISPLAYS.values())
        await pilot.press("enter")
        await until(pilot, "Press y to run")
        await pilot.press("enter", "down", "y")
        assert len(pilot.app.screen_stack) == 2 and len(autosaves.offered()) == 3
        write("heaps.py", PILE + "# changed")
        await pilot.press("enter", "y")
        await until(pilot, "cannot go on")
        assert not Path("has-run").exists()
        write("heaps.py", PILE)
        await pilot.press("enter")
        entry = pilot.app.screen.board.entries[0]
        assert entry.title == "B: heaps" and "B: grains 2" in entry.headline
        assert str(Path("heaps.py").absolute()) in entry.about
        await pilot.press("y")
        await until(pilot, "Total Mass")
    assert len(autosaves.offered()) == 2


async def test_as_many_sparklines_are_shown_as_fit_under_the_picture(write):
    text = PILE.replace("(4, size)", "(16, 16)").replace("Try more grains.", "")
    async with opened("FILE.py", steps=20, **program(write("heaps.py", text))) as pilot:
        await pilot.press("]", "]")
        await finished(pilot)
        layout = pilot.app.screen.dashboard._layout
        assert (layout.sparks_in, layout.sparks) == ("system", 2)
        assert "no docstring" not in pilot.app.screen.view.shown_type.about


async def test_only_the_latest_save_is_spoken_of(write):
    async with opened("FILE.py", **program(write("heaps.py", PILE))) as pilot:
        write("heaps.py", PILE.replace("    pile.flat", "    pile[99]\n    pile.flat"))
        await until(pilot, "IndexError")
        write("heaps.py", PILE.replace("    pile.flat", "    while 1: pass\n    pile.flat"))
        await until(pilot, "for a step of heaps.py to end")
        pilot.app.screen._show_failure(CodeError("heaps.py", 3, "IndexError in the earlier run"))
        await pilot.press("space")
        assert "IndexError" not in (text := screen_text(pilot.app)) and "Waiting up to" in text
        write("heaps.py", PILE)
        await until(pilot, "Restarted with heaps.py")


def test_a_timed_run_shows_its_present_value_under_the_array_s_name(write):
    text = "def start(): return [0]\ndef measure(n): return {'count': n[0]}\n"
    text += "def step(n):\n    n += 1\n    return {'dt': 0.5}\n"
    (run := FileExperiment(program(write("births.py", text)))).advance(4)
    (display := DISPLAYS["FILE.py"](None)).observe(snapshot := run.snapshot())
    assert display.sparks(snapshot)[0].latest == "4" and display.system(snapshot).y_name == "n"


def test_a_long_run_of_a_lesson_is_hurried(write):
    write("heaps.py", PILE)
    text = LESSON.replace("run = 300", "run = 20000", 1)
    long, brief = read_lesson(Path(write("hw.toml", text)), {"program": ["heaps.py"]}).steps
    given = FileExperiment.resolve(parameters_of(long, seed=1))
    assert 3 < long.run / pace_of(long, given) < 30 and pace_of(brief, given) is None


def test_a_lesson_runs_a_file_only_if_it_is_named(write):
    write("heaps.py", PILE)
    lesson = Path(write("hw.toml", LESSON))
    with pytest.raises(FileError, match=r"add --program heaps\.py$"):
        read_lesson(lesson)
    assert not Path("has-run").exists()
    write("hw.toml", LESSON.replace("odd_histogram", "od_histogram"))
    (mistake,) = dry_run(read_lesson(lesson, {"program": ["heaps.py"]}), seed=1)
    assert "hw.toml:5" in mistake and "odd_histogram" in mistake


@pytest.mark.long
async def test_a_lesson_on_a_file_can_be_taken(write, seeded_in_scratch_folder):
    write("heaps.py", PILE)
    async with taking(Path(write("hw.toml", LESSON)), files={"program": ["heaps.py"]}) as pilot:
        assert (await take_step(pilot, 0)).explanation == "The mass is 1500 with 5 grains."
        assert [row[1][0] for row in (await take_step(pilot, 1)).rows] == [300, 600]
