"""A user's own move, in the experiment that it is written for."""

import re

import numpy as np
import pytest
from in_process import run_files_here
from student_code import (
    DEMON,
    EULER,
    METROPOLIS,
    URN,
    VERLET,
    WANG_LANDAU_RING,
    WRONG,
    edited,
    quick,
)
from support import all_states, assert_within_errors, bond_sum, brute_force, comparable

from statmech.core import ParameterError, Simulation, run
from statmech.core.own.code import open_code

PROGRAMS = [
    ("urn", URN, {"balls": 20, "moves": 700}),
    ("metropolis", METROPOLIS, {"size": 4, "sweeps": 300}),
    ("demon", DEMON, {"size": 4, "sweeps": 300}),
    ("wang-landau", WANG_LANDAU_RING, {"dim": 1, "sweeps": 3000}),
    ("md", VERLET, {"particles": 30, "steps": 90}),
]
each_program = pytest.mark.parametrize(
    ("name", "text", "given"), PROGRAMS, ids=[each[0] for each in PROGRAMS]
)


def on_lists(text):
    """The same move, reading its spins from lists, which is several times as fast."""
    text = re.sub(r"(def step\(spins.*\n)", r"\1    s = spins.tolist()\n", text)
    text = re.sub(r"spins\[([^]]*)\](?! \*=)", lambda at: f"s[{at[1].replace(', ', '][')}]", text)
    return quick(text).replace("np.log", "log") + "\nfrom math import log"


@pytest.fixture
def program(write, monkeypatch):
    """Write a program that runs in this process, for the tests of physics."""
    run_files_here(monkeypatch)
    return lambda text: write("mine.py", on_lists(text))


def test_the_urn_settles_on_the_binomial(program):
    result = run("urn", program=program(URN), balls=20, moves=40_000, seed=1)
    assert_within_errors(result.results["mean_left"], 10)


def test_metropolis_agrees_with_enumeration(program):
    given = {"size": 4, "temperature": 2.5, "sweeps": 5000, "seed": 1}
    results = run("metropolis", program=program(METROPOLIS), **given).results
    for name in ("energy", "heat_capacity", "abs_magnetization", "susceptibility"):
        assert_within_errors(results[name], brute_force(2, 4, 2.5)[name])


def test_exactly_the_state_after_each_sweep_is_measured():
    energies = []

    def step(spins, temperature, rng):
        spins.flat[rng.integers(16)] *= 1 if rng.random() < 0.5 else -1
        energies.append(-bond_sum(spins, 2))

    histogram = run("metropolis", program=step, size=4, sweeps=100, seed=1).tables["histogram"]
    levels, counts = np.unique(energies[15::16], return_counts=True)
    assert histogram["bond_energy"].tolist() == levels.tolist()
    assert histogram["probability"] == pytest.approx(counts / 100)


def test_it_is_the_program_that_runs(program):
    """Half of ΔE is twice the temperature."""
    halved = program(WRONG["metropolis", "no factor of 2"][0])
    result = run("metropolis", program=halved, size=4, temperature=2, sweeps=2000, seed=1)
    assert_within_errors(result.results["energy"], brute_force(2, 4, 4)["energy"])
    assert any("Far from exact" in each for each in result.warnings)


def test_the_demon_holds_what_enumeration_says(program):
    given = {"size": 4, "energy": -12, "sweeps": 15_000, "seed": 1}
    results = run("demon", program=program(DEMON), **given).results
    held = -12 + all_states(2, 4)[0]
    assert_within_errors(results["demon_energy"], held[held >= 0].mean())


@pytest.mark.parametrize("line", ["demon[0] -= delta_e", "demon[0] = 4"])
def test_a_demon_that_is_taken_for_an_array_gets_a_hint(program, line):
    with pytest.raises(ParameterError, match="must return the demon's new energy"):
        run("demon", program=program(edited(DEMON, "demon -= delta_e", line)), size=4, seed=1)


def test_a_demon_that_loses_energy_is_said_to(program):
    halved = program(WRONG["demon", "no factor of 2"][0])
    result = run("demon", program=halved, size=4, energy=-12, sweeps=50, seed=1)
    assert "does not conserve energy" in result.warnings[0]


def test_the_ring_of_six_has_2_30_30_2_states(program):
    result = run("wang-landau", program=program(WANG_LANDAU_RING), dim=1, seed=1)
    # At the last ln f = 1e-5, the spread of ln g is a few times its root.
    g = result.tables["density_of_states"]["g"]
    assert np.log(g) == pytest.approx(np.log([2, 30, 30, 2]), abs=0.05)


def test_verlet_follows_the_built_in_path_and_euler_gains_energy(program):
    given = {"particles": 40, "steps": 200, "seed": 1}
    built_in, verlet = (
        Simulation("md", **given),
        Simulation("md", program=program(VERLET), **given),
    )
    for each in (built_in, verlet):
        each.advance(10**9)
    assert verlet.configuration()["velocities"] == pytest.approx(
        built_in.configuration()["velocities"], abs=1e-6
    )
    euler = run("md", program=program(EULER), **given)
    gains = [abs(each.results["energy_drift"].value) for each in (verlet.result(), euler)]
    assert gains[1] > 100 * gains[0] and "does not conserve energy" in euler.warnings[0]
    assert not any("conserve" in each for each in verlet.result().warnings)


@each_program
def test_chunks_steps_and_checkpoints_change_nothing(name, text, given, write):
    program = open_code(name, write("program.py", quick(text)))
    whole = run(name, program=program, seed=3, **given)
    simulation = Simulation(name, program=program, seed=3, **given)
    simulation.advance(7)
    assert "your step()" in simulation._experiment.explain().lines[0][1]
    simulation.advance(whole.moves // 3)
    simulation.save("run.ckpt")
    resumed = Simulation.load("run.ckpt", program="program.py")
    resumed.advance(10**9)
    assert comparable(resumed.result()) == comparable(whole)


def test_a_function_will_do_and_its_keywords_are_parameters():
    def step(left, rng, lazy=False):
        left[rng.integers(len(left))] ^= not lazy

    found = [Simulation("urn", program=step, lazy=each, seed=1) for each in (True, False)]
    for each in found:
        each.advance(50)
    assert [each.configuration()["left"].all() for each in found] == [True, False]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"model": "xy"}, "needs a model with a few states"),
        ({"j2": 1}, "needs j2 0"),
        ({"size": 512}, "for a program"),
    ],
)
def test_what_a_step_is_not_told_of_is_refused(given, words, program):
    with pytest.raises(ParameterError, match=words):
        run("metropolis", program=program(METROPOLIS), **given)


def test_a_table_that_a_program_keeps_is_made_again_for_a_new_temperature(write):
    weight = "exp(-delta_e / temperature)"
    kept = "table = {}\n" + edited(METROPOLIS, weight, f"table.setdefault(delta_e, {weight})")
    magnet = Simulation("metropolis", program=write("mine.py", on_lists(kept)), size=4, seed=1)
    magnet.advance(1000)
    magnet.change("temperature", 5)
    magnet.advance(50_000)
    assert_within_errors(magnet.result().results["energy"], brute_force(2, 4, 5)["energy"])
