"""A lattice model's own `measure`."""

import pickle

import numpy as np
import pytest
from enumeration import thermal
from in_process import run_files_here
from student_code import ANY_DEMON, ANY_METROPOLIS, POTTS
from support import assert_within_errors, comparable

from statmech.core import ParameterError, Simulation, run
from statmech.core.experiments.lattice.own_measure import TAKEN
from statmech.core.own.checks import verdict_on
from statmech.core.own.code import open_code
from statmech.core.studies.engines.local import outcome_of
from statmech.core.studies.point import Point
from statmech.tui.displays import DISPLAYS
from statmech.tui.displays.base import solve_now

MEASURE = """
def measure(spins, scale=1.0):
    s, n = spins.tolist(), len(spins)
    alike = sum((s[i][j] == s[i - 1][j]) + (s[i][j] == s[i][j - 1])
                for i in range(n) for j in range(n))
    found = {"energy": -scale * alike / n**2, "first": s[0][0]}
    if alike < 2 * n**2:
        found["is_mixed"] = True
    return found
"""
SMALL = {"model": "mine.py", "size": 3, "seed": 1}
RUNS = [
    ("metropolis", {"temperature": 1.5}),
    ("metropolis", {"temperature": 1.5, "update": "wolff"}),
    ("metropolis", {"temperature": 1.5, "program": "bath.py"}),
    ("demon", {}),
    ("demon", {"program": "demon.py"}),
]


@pytest.fixture
def files(write):
    write("mine.py", POTTS + MEASURE)
    write("bath.py", ANY_METROPOLIS)
    write("demon.py", ANY_DEMON)


@pytest.fixture
def here(files, monkeypatch):
    run_files_here(monkeypatch)


@pytest.mark.parametrize("update", ["random", pytest.param("wolff", marks=pytest.mark.long)])
def test_it_agrees_with_enumeration(update, here):
    results = run(
        "metropolis", **SMALL, update=update, temperature=1.5, scale=2, sweeps=2000
    ).results
    exact = thermal(("potts", "square", 3, "periodic", "ferro"), 1.5)["energy"]
    assert_within_errors(results["own_energy"], 2 * exact)
    assert_within_errors(results["energy"], exact)
    assert_within_errors(results["first"], 1)
    assert results["is_mixed"].value == 1  # It has no value while the lattice is uniform.


@pytest.mark.parametrize(("name", "given"), RUNS)
def test_chunks_readings_and_checkpoints_change_nothing(name, given, here):
    whole = run(name, **SMALL, **given, sweeps=300)
    part = Simulation(name, **SMALL, **given, sweeps=300)
    for moves in (7, 1, 900):
        part.advance(moves)
        reading = part._experiment.full_reading()
        assert reading["own_energy"] == pytest.approx(reading["energy"])
    part.save("run.ckpt")
    code = {flag: each for flag, each in (SMALL | given).items() if str(each).endswith(".py")}
    resumed = Simulation.load("run.ckpt", **code)
    resumed.advance(10**6)
    assert comparable(resumed.result()) == comparable(whole)
    assert (whole.results.keys() | reading.keys()) - TAKEN <= {"own_energy", "first", "is_mixed"}


def test_without_the_file_what_was_measured_is_kept(here):
    first = Simulation("metropolis", **SMALL)
    first.advance(5000)
    first.save("run.ckpt")
    resumed = Simulation.load("run.ckpt")
    resumed.advance(5000)
    resumed.save("again.ckpt")
    result = Simulation.load("again.ckpt").result()
    assert result.results["first"] == first.result().results["first"]
    assert "--model mine.py" in str(result.warnings)
    assert np.isnan(resumed._experiment.reading()["first"])
    named = Simulation.load("again.ckpt", model="mine.py")
    assert named.result().results["first"] == result.results["first"]


def test_a_worker_gets_the_file(files):
    given = {"model": open_code("model", "mine.py"), "size": 3, "sweeps": 50}
    outcome = outcome_of(pickle.dumps(Point("metropolis", given, 1, 0)))
    assert outcome["results"]["own_energy"]["value"] < 0


@pytest.mark.parametrize(
    "text",
    [
        "def measure(a, b, size=2):\n    return {a: b}",
        "def measure(a, size=2):\n    return {'e': a}\nsite = lambda a: 0 * measure(a)['e']",
        "def measure(spins, size=2):\n    return spins.mean()",
        "measure = 3",
    ],
)
def test_a_helper_of_that_name_is_left_alone(text, write, here):
    plain, given = write("plain.py", POTTS), {"size": 3, "sweeps": 20, "seed": 1}
    result = run("metropolis", model=write("old.py", POTTS + text), **given)
    assert result.results == run("metropolis", model=plain, **given).results
    assert ("makes no dict" in str(result.warnings)) == ("spins" in text)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("{'m': spins[9, 9]}", "line 8: IndexError"),
        ("{'m': spins}", "line 8: measure returns array.* for m, which must be a finite number"),
        ("{'=1+1,': 0}", "returns the name '=1"),
    ],
)
def test_a_mistake_has_its_line(answer, words, write, here):
    model = write("wrong.py", f"{POTTS}def measure(spins):\n    return {answer}")
    with pytest.raises(ParameterError, match=words):
        run("metropolis", model=model, size=3)
    with pytest.raises(ParameterError, match=words):
        verdict_on(open_code("model", model), {"q": 3}, 1)


@pytest.mark.long
def test_it_gets_the_models_own_states(write, here):
    text = "states = ('a', 'b')\nbond = lambda a, b: 0\n"
    text += "measure = lambda spins: {'filled': (spins != '').mean()}"
    magnet = Simulation("metropolis", model=write("words.py", text), size=4, dilution=0.5, seed=1)
    magnet.advance(100)
    assert magnet.result().results["filled"].value == magnet.configuration()["occupied"].mean()


@pytest.mark.parametrize("name", ["tempering", "wang-landau"])
def test_other_experiments_say_that_they_do_not_call_it(name, here):
    assert "Only metropolis and demon call" in str(Simulation(name, **SMALL).result().warnings)


@pytest.mark.parametrize("name", ["metropolis", "demon"])
def test_each_name_has_a_row_and_a_plot(name, here):
    (magnet := Simulation(name, **SMALL)).advance(2000)
    display, snapshot = DISPLAYS[name](solve_now), magnet._experiment.snapshot()
    display.observe(snapshot)
    charts = [view(snapshot) for view in display.pages(snapshot.status.parameters).values()]
    assert "first" in dict(display.readout(snapshot).estimates)
    assert any(each.y_name == "first" and each.layers[0].y.any() for each in charts)
