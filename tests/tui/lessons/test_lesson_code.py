"""A lesson that uses Python files of the instructor's own."""

import csv
from pathlib import Path

import pytest
from lesson_pilot import measure, take_step, taking
from support import until

from statmech.core import FileError
from statmech.tui.lessons.answers import Answers
from statmech.tui.lessons.dry_run import dry_run
from statmech.tui.lessons.format import read_lesson

pytestmark = pytest.mark.usefixtures("seeded_in_scratch_folder")

MODEL = """
open("has-run", "w").close()
states = [1, -1]
def bond(a, b):
    return 0
def site(s, B=1.0):
    return -B * s
"""
# Free spins have E/N = −B tanh(B/T).
LESSON = """
[[step]]
experiment = "metropolis"
set = { model = "para.py", B = 2, size = 4, temperature = 2 }
text = "What is E/N?"
ask = "number"
answer = -1.523
tolerance = 0.05
measure = "energy"
run = 2000
explain = "It is {energy} at B = {B}."

[[step]]
vary = "B"
values = [1, 3]
collect = ["B", "energy"]
rows = 2
run = 2000
text = "Measure E/N in two fields."
check = ["energy ~ -2.715 within 0.06"]

[[step]]
set = { model = "ising" }
vary = "model"
values = ["ising", "para.py"]
text = "Compare the two."
"""
NAMED = {"model": ["para.py"]}


@pytest.fixture(autouse=True)
def _files(write):
    write("para.py", MODEL)
    write("hw.toml", LESSON)


@pytest.mark.parametrize(
    "line",
    [
        "lesson hw.toml",
        "lesson --check hw.toml",
        "lesson hw.toml --report",
        "lesson hw.toml --student-copy copy.toml",
        "class . --lesson hw.toml",
        "lesson --check hw.toml --model other.py",
        "lesson --check hw.toml --rule para.py",
    ],
)
def test_a_file_that_only_the_lesson_mentions_is_not_run(statmech, line):
    status, _, told = statmech(line)
    assert (status, told.count("\n")) == (2, 1) and told.endswith("add --model para.py\n")
    assert not Path("has-run").exists()


def test_the_named_file_serves_from_the_check_to_the_gradebook(statmech):
    assert statmech("lesson --check hw.toml --model para.py")[0] == 0
    printed = statmech("lesson hw.toml --model para.py --student-copy copy.toml")[1]
    assert "Hand it out with para.py" in printed
    Path("class").mkdir()
    answers = Answers(read_lesson(Path("copy.toml"), NAMED), Path("class", "ann.json"))
    answers.record(0).answer = -1.5
    answers.save()
    printed = statmech("lesson hw.toml --model para.py --answers class/ann.json --report")[1]
    assert "Score: 1 of 1 right" in Path(printed.strip()).read_text("utf-8")
    assert statmech("class class --lesson hw.toml --model para.py --csv marks.csv")[0] == 0
    with open("marks.csv", newline="", encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["right"] == "1"
    assert "--model goes with --lesson" in statmech("class class --model para.py")[2]


async def test_a_lesson_is_taken_with_the_file_as_it_was_at_the_start(write):
    async with taking(Path("hw.toml"), files=NAMED) as pilot:
        screen = pilot.app.screen
        write("para.py", "raise SystemExit")
        record = await take_step(pilot, 0)
        assert record.right and record.explanation.endswith("at B = 2.")
        for key in ("left", "right"):
            await pilot.press(key)
            await measure(pilot)
        assert (
            screen.progress.record.headings[0] == "B"
            and screen.progress.record.table.different == 2
        )
        await pilot.press("enter")
        await until(pilot, lambda: screen.progress.phase == "explain")
        await pilot.press("enter", "right")
        await until(pilot, "Metropolis, para.py")
        await pilot.press("left", "=", *"other.py", "enter")
        await until(pilot, "only the files that it was started with")
        await pilot.press("=", *"para.py", "enter")
        await until(pilot, "Metropolis, para.py")
        assert not screen.own_files.message


def test_a_rule_a_potential_and_a_program_may_lie_anywhere(write):
    sources = {
        "rule": "def accept(delta_e, temperature):\n    return 1\n",
        "potential": "def potential(r):\n    return r**-12\n",
        "program": "def step(left, rng):\n    left[:] = False\n",
    }
    Path("mine").mkdir()
    named = {flag: [write(f"mine/{flag}.py", source)] for flag, source in sources.items()}
    steps = (
        ("metropolis", "rule", "acceptance_rate > 0.999"),
        ("lj-mc", "potential", "potential_energy > 0"),
        ("urn", "program", "mean_left < 1"),
    )
    step = '[[step]]\nexperiment = "{0}"\nset = {{ {1} = "{1}.py" }}\ncheck = "{2}"\n'
    write("all.toml", "".join(step.format(*each) + 'text = "So."\nrun = 40\n' for each in steps))
    with pytest.raises(FileError, match=r"add --rule rule\.py --potential potential\.py --program"):
        read_lesson(Path("all.toml"))
    assert list(dry_run(read_lesson(Path("all.toml"), named), seed=1)) == []


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("lesson markov --model para.py", "has no use for --model para.py"),
        ("lesson hw.toml --model lost/para.py", "cannot read lost/para.py"),
        ("lesson --model para.py", "name the lesson"),
    ],
)
def test_a_file_that_cannot_be_used_gets_one_line(statmech, line, words):
    status, _, told = statmech(line)
    assert (status, told.count("\n")) == (2, 1) and words in told
    assert not Path("has-run").exists()
