"""A file or an example stands wherever an experiment's name does."""

import csv
import io
import json
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from experiment_files import CARS, REACTIONS, counter
from in_process import Unhosted, run_files_here, run_points_here
from support import assert_within_errors, comparable, examples

from statmech.core import EXPERIMENTS, ParameterError, Simulation, run, sweep
from statmech.core.experiments import BY_NAME
from statmech.core.experiments.from_file import FileExperiment
from statmech.core.own.examples import EXAMPLES
from statmech.core.own.running.dependencies import Dependencies
from statmech.core.storage.checkpoint import Checkpoint
from statmech.core.storage.streams import Recorder, Stream

TELLTALE = "open('it ran', 'w').close()\n"


@pytest.fixture(autouse=True)
def _cheaply(request, monkeypatch, write):
    if "processes" not in request.node.name:
        run_files_here(monkeypatch)
        run_points_here(monkeypatch)
        # In this process, the search for a file's imports would go through all the tests.
        monkeypatch.setattr(Unhosted, "dependencies", Dependencies("", {}, 0))
    monkeypatch.setitem(sys.modules, "matplotlib", None)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def results_of(printed):
    return json.loads(printed)["results"]


def test_the_command_and_python_give_one_run_under_the_name_of_the_file(statmech, write):
    status, printed, told = statmech(
        f"run {write('cars.py', CARS)} --cars 5 --steps 90 --seed 1 --json"
    )
    result = run(Path("cars.py"), cars=5, steps=90, seed=1)
    assert status == 0 and results_of(printed) == comparable(result)["results"]
    assert result.experiment == "cars.py" and str(result).startswith("cars.py: 90 moves")
    assert "FILE" not in printed + told + "".join(statmech("run cars.py --steps 9")[1:])
    assert len(EXPERIMENTS) == len(set(EXPERIMENTS) - {"FILE.py"})
    with pytest.raises(ParameterError, match="the file is the experiment"):
        run("cars.py", program="cars.py")


def test_an_object_is_an_experiment_too():
    exec(counter("{'y': x[0]}"), names := {})
    assert run(SimpleNamespace(**names), steps=9).results["y"].value == 9


@pytest.mark.parametrize("command", ["", "run", "sweep", "--no-mouse"])
def test_help_lists_the_keywords(command, statmech, write):
    status, printed, _ = statmech(f"{command} {write('cars.py', CARS)} --help")
    assert status == 0 and "Cars on a ring road." in printed
    assert "--hurry" in printed and "--program" not in printed


@pytest.mark.parametrize("name", ["steps", "interval", "seed", "mean", "program", "n=1, N"])
def test_a_keyword_that_is_taken_is_refused_in_one_line(name, statmech, write):
    file = write("mine.py", counter("{}", keywords=f", {name}=5"))
    for command in ("run", "check experiment"):
        status, _, told = statmech(f"{command} {file}")
        assert status == 2 and told.startswith("statmech: mine.py, line 3: the keyword")
        assert told.count("\n") == 1


def test_the_usual_keywords_are_flags_axes_and_keys_of_a_set_up(statmech, write):
    names = "size dt temperature T L N rate time screen fit versus file command name".split()  # noqa: SIM905
    keywords = "".join(f", {name}=1" for name in names)
    write("mine.py", counter("{'y': x[0]}", start=f"[{'+'.join(names)}]", keywords=keywords))
    write("setup.toml", "experiment = 'mine.py'\n" + "".join(f"{name} = 2\n" for name in names))
    flags = " ".join(f"--{name} 2" for name in names)
    for given in (flags, "--config setup.toml"):
        line = f"mine.py {given} --steps 1"
        assert results_of(statmech(f"run {line} --json")[1])["y"]["value"] == 29
        assert [x["y"] for x in rows_of(statmech(f"sweep {line} --L 2,3")[1])] == ["29.0", "30.0"]


AWKWARD = ["size", "measured_size", "steps", "time", "seed", "warnings", "a", "a_error", "A"]
AWKWARD += ["total_time", "=1+1", "../E / N", "[b]$x$, 'y'", "", "a log", "total_steps", "seeds"]


def test_no_measured_name_is_lost_or_does_harm(statmech, write):
    values = {name: number for number, name in enumerate(AWKWARD, 100)}
    write("mine.py", counter(values, "{'dt': 2, 'size': 99}", keywords=", size=3"))
    wanted = {99, *values.values()}

    def numbers(row):
        assert not any(name.startswith("=") for name in row)
        return {float(each) for each in row.values() if each.replace(".", "").isdigit()}

    assert statmech("run mine.py --steps 5 --out out --series run.csv")[0] == 0
    document = json.loads(Path("out/mine.json").read_text())
    assert {each["value"] for each in document["results"].values()} == {10, *wanted}
    assert len({each.name.lower() for each in Path("out").glob("*_trace.csv")}) == len(wanted)
    assert numbers(rows_of(Path("run.csv").read_text())[-1]) == {5, 10, *wanted}
    for more in ("", "--mean --series sweep.csv"):
        (row,) = rows_of(statmech(f"sweep mine.py --size 7 --steps 5 {more}")[1])
        assert numbers(row) >= {7, 10, *wanted} and row["size"] == "7"
    assert numbers(rows_of(Path("sweep.csv").read_text())[-1]) >= {7, 10, *wanted}


def test_the_exported_command_and_set_up_repeat_the_run(statmech, write):
    statmech(f"run {write('cars.py', CARS)} --cars 5 --steps 50 --out out")
    exported = json.loads(Path("out/cars.json").read_text())
    for line in (
        exported["command"].removeprefix("statmech "),
        "run cars.py --config out/cars.toml",
    ):
        assert results_of(statmech(f"{line} --json")[1]) == exported["results"]
    assert "for 'cars.py', not sandpile" in statmech("run sandpile --config out/cars.toml")[2]


@pytest.mark.parametrize("every", [1, 2, 3, 6])
@pytest.mark.parametrize("text", [REACTIONS, CARS], ids=["reactions", "cars"])
def test_a_series_comes_from_batches_and_has_the_rows_of_single_steps(write, text, every):
    given = FileExperiment.opened({"program": write("mine.py", text), "seed": 1, "interval": 3})
    batched, single = FileExperiment(given), FileExperiment(given)
    batches, move = [], batched._move
    batched._move = lambda moves: (batches.append(moves), move(moves))
    recorder = Recorder(batched, {"series": Path("batched.csv")}, every)
    with closing(recorder), recorder.beginning():
        recorder.advance(100)
        recorder.advance(200)
    with closing(Stream("series", Path("single.csv"), "x+b")) as stream:
        for step in range(0, 301, every):
            single.advance(step - single.moves)
            stream.write_rows({x: [y] for x, y in ({"steps": step} | single.reading()).items()})
    assert Path("batched.csv").read_text() == Path("single.csv").read_text()
    assert len(batches) < 30


def test_an_unknown_parameter_gets_the_keywords_of_the_file(statmech, write):
    with pytest.raises(ParameterError, match=r"'temp'; your file has size, cars, hurry$"):
        run(write("cars.py", CARS), temp=2)
    assert "your file has --size, --cars, --hurry\n" in statmech("run cars.py --temp 2")[2]
    assert "; did you mean --hurry?" in statmech("run cars.py --hury 2")[2]
    assert "--hurry; did you mean --steps?" in statmech("run cars.py --step 2")[2]


def test_a_resumed_run_needs_its_file_and_writes_the_series_of_an_unbroken_one(statmech, write):
    line = f"run {write('mine.py', TELLTALE + REACTIONS)} --seed 1 --rate 4 --json"
    whole = statmech(f"{line} --steps 300 --series whole.csv")[1]
    statmech(f"{line} --steps 9 --series parts.csv --checkpoint run.ckpt")
    Path("it ran").unlink()
    status, _, told = statmech("resume run.ckpt --steps 300")
    assert status == 2 and "--program mine.py" in told and not Path("it ran").exists()
    assert "crowd" not in Path("parts.csv").read_text()
    resumed = statmech("resume run.ckpt --steps 300 --program mine.py --json")[1]
    assert results_of(resumed) == results_of(whole)
    assert Path("parts.csv").read_text() == Path("whole.csv").read_text()
    rows = rows_of(Path("whole.csv").read_text())
    assert rows[0]["time"] == "0" and float(rows[1]["time"]) > 0
    assert [row["steps"] for row in rows] == [str(step) for step in range(0, 301, 3)]
    assert (
        not rows[0]["crowd"] and any(row["crowd"] for row in rows) and None not in rows[0].values()
    )


def test_particles_in_a_box_have_a_trajectory(statmech, write):
    text = counter("{}", start="np.zeros((2, 2))")
    assert "let picture() return" in statmech(f"run {write('a.py', text)} --trajectory a.xyz")[2]
    write("b.py", text + "def picture(x):\n    return {'particles': x, 'box': 2.5}")
    assert statmech("run b.py --steps 3 --trajectory b.xyz")[0] == 0
    lines = Path("b.xyz").read_text().splitlines()
    assert [line.split()[1] for line in lines[3::4]] == ["0", "1", "2", "0.5"]


def test_an_example_needs_no_naming_again(statmech):
    statmech("run sandpile --size 4 --steps 50 --seed 1 --checkpoint run.ckpt")
    assert not Checkpoint.read(Path("run.ckpt")).parameters["program"].runner
    printed = statmech("resume run.ckpt --steps 200 --json")[1]
    whole = comparable(run("sandpile", size=4, steps=200, seed=1))
    assert (
        results_of(printed) == whole["results"] and json.loads(printed)["experiment"] == "sandpile"
    )
    assert Simulation.load("run.ckpt").configuration()["pile"].shape == (4, 4)


@pytest.mark.parametrize("name", ["sandpile", "examples"])
def test_a_plug_in_keeps_its_name(name, statmech, monkeypatch):
    monkeypatch.setitem(BY_NAME, name, type("Mine", (BY_NAME["urn"],), {"name": name}))
    assert "mean_left" in run(name, moves=9).results
    assert "mean_left" in statmech(f"run {name} --moves 9")[1]
    assert "terminal" in statmech(name)[2]


def test_a_sweep_keeps_its_points_until_the_file_changes(statmech, write, monkeypatch):
    points = run_points_here(monkeypatch)
    line = f"sweep {write('cars.py', CARS)} --cars 2,3 --steps 30 --out kept"
    _, printed, told = statmech(line)
    assert told.startswith("cars.py: 2 runs") and "FILE" not in printed + told
    assert [row["measured_cars"] for row in rows_of(printed)] == ["2.0", "3.0"]
    assert (
        statmech(line)[1] == printed == Path("kept/cars-sweep.csv").read_text() and len(points) == 2
    )
    write("cars.py", CARS + "\ninterval = 2")
    assert statmech(line)[1] != printed and len(points) == 4


@pytest.mark.long
def test_a_sweep_is_the_same_in_other_processes(write):
    given = {"cars": [2, 3], "steps": 50, "seed": 1}
    one, two = (sweep(write("cars.py", CARS), jobs=jobs, **given) for jobs in (1, 2))
    assert one["flow"].tolist() == two["flow"].tolist()


def test_a_sweep_averages_series_over_seeds(write):
    text = counter("{'square': x[0] ** 2}").replace("x += 1", "x += rng.choice([-1, 1])")
    table = sweep(write("walk.py", text), steps=10, seeds=30, seed=1, series=True)
    assert table["steps"].tolist() == [0, 1, 2, 3, 4, 5, 6, 8, 10]
    assert (np.abs(table["square"] - table["steps"])[2:] < 4 * table["square_error"][2:]).all()


def test_examples_are_listed_and_copied(statmech):
    printed = statmech("examples")[1]
    assert all(f"  {name} " in printed and x.title in printed for name, x in EXAMPLES.items())
    assert statmech("new sandpile mine.py")[0] == 0
    assert Path("mine.py").read_bytes() == EXAMPLES["sandpile"].path.read_bytes()
    assert statmech("new sandpile mine.py")[0] == 2
    assert "did you mean sandpile?" in statmech("run sandpil")[2]
    assert "did you mean 'mine.py'?" in statmech("mine")[2]


def test_the_template_works(statmech):
    assert "statmech mine.py" in statmech("new experiment mine.py")[1]
    result = run("mine.py", walkers=2, interval=4, temperature=0.5, steps=6000, seed=1)
    assert_within_errors(result.results["energy"], 0.5)


@pytest.mark.parametrize(
    ("old", "new", "status", "words"),
    [
        ("", "", 0, "It measures flow: 0.2"),
        ("size * (size - 1)", "size", 1, "Far from exact: flow"),
        ("< hurry", "> hurry", 1, "No step has changed"),
        ('{"flow": cars', '{"flux": cars', 0, "exact() gives flux"),
        ("% len(road)", "", 2, "line 15: IndexError"),
    ],
)
def test_check_runs_a_file_briefly(old, new, status, words, statmech, write, monkeypatch):
    monkeypatch.setattr("statmech.core.experiments.from_file.check.SECONDS", 1e6)
    write("cars.py", CARS.replace(old, new) + "steps, interval = 2000, 5")
    ended, printed, told = statmech("check experiment cars.py --size 6 --cars 2")
    assert ended == status and words in printed + told


def test_the_first_file_of_the_manual_agrees_with_its_exact_value(write):
    write("cars.py", examples("experiments.md", "python")[0])
    result = run("cars.py", size=6, cars=2, interval=5, steps=4000, seed=1)
    assert_within_errors(result.results["flow"], 4 / 15)
