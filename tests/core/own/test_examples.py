"""The physics of each example. The group `examples` of `make validate` repeats it at length."""

import ast
import itertools
import json
import runpy
from functools import cache

import numpy as np
import pytest
from example_truths import CASES
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SIGMAS, examples

from statmech.core import Simulation
from statmech.core.experiments.chunks import run_to_end
from statmech.core.experiments.from_file import FileExperiment
from statmech.core.experiments.from_file.history import LENGTHS, Trail
from statmech.core.own.examples import EXAMPLES

MAX_LINES = 62
few_seeds = settings(max_examples=2)(given(seed=st.integers(0, 2**32)))


@cache
def code_of(name):
    return runpy.run_path(str(EXAMPLES[name].path))


def opened(name, seed=1, **parameters):
    """It runs in this process, which saves starting another."""
    chosen = {"program": code_of(name), "seed": seed, **parameters}
    return FileExperiment.for_batch(FileExperiment.opened(chosen))


def results_of(name, **parameters):
    run_to_end(running := opened(name, **parameters))
    return running.result().results


def states_of(name, steps, **parameters):
    running = opened(name, **parameters)
    for _ in range(steps):
        running.advance(1)
        yield running.configuration()


def separations(points, box):
    apart = points[:, None] - points
    return np.linalg.norm(apart - box * np.round(apart / box), axis=2)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_short_documented_and_runs_as_it_stands(name):
    text = EXAMPLES[name].path.read_text("utf-8")
    title, *_, to_try, source = ast.get_docstring(ast.parse(text)).split("\n\n")
    assert title == f"{EXAMPLES[name].title}."
    assert to_try.startswith("Try ") and source.startswith("Source")
    assert len(text.splitlines()) <= MAX_LINES
    assert "statmech" not in text and "numba" not in text
    running = opened(name)
    assert set(running.parameters["program"].defaults) == set(code_of(name)["parameters"])
    running.advance(1)
    assert np.isfinite(list(running.system.reading(running.parameters).values())).all()
    assert not [each for each in running.snapshot().warnings if "picture" in each]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_small_case_has_its_known_answer(case):
    found = results_of(case.name, steps=case.steps, interval=case.interval, **case.given)
    for name, truth in case.known().items():
        assert abs(found[name].value - truth) < SIGMAS * found[name].error, name
        assert found[name].exact in (None, pytest.approx(truth)), name


@pytest.mark.parametrize(("name", "steps"), [("hard-disks", 1000), ("event-chain", 2000)])
def test_eight_dilute_disks_follow_the_virial_series(name, steps):
    """The next term is 0.002 of the ideal pressure, which is well below the error bars."""
    pressure = results_of(name, cells=2, packing=0.1, steps=steps, interval=1)["pressure"]
    area = 8 * np.pi / 4 / 0.1
    third = (4 / 3 - np.sqrt(3) / np.pi) * (np.pi / 2) ** 2
    factor = 1 + 7 / 2 * np.pi / (area - np.pi) + 7 * 6 * third / area**2
    assert abs(pressure.value - factor * 8 / area) < SIGMAS * pressure.error


@pytest.mark.parametrize("name", ["hard-disks", "event-chain"])
@few_seeds
def test_dense_disks_move_and_never_overlap(name, seed):
    first, *_, last = states = list(states_of(name, 8, cells=2, packing=0.7, seed=seed))
    assert (first["disks"] != last["disks"]).any()
    assert last["box"] ** 2 * 0.7 == pytest.approx(8 * np.pi / 4)
    for state in states:
        assert (separations(state["disks"], state["box"]) + np.eye(8)).min() > 1 - 1e-12


@few_seeds
def test_a_protein_stays_a_self_avoiding_chain(seed):
    for state in states_of("protein", 20, temperature=5.0, seed=seed):
        assert (abs(np.diff(state["chain"], axis=0)).sum(axis=1) == 1).all()
        assert len(set(map(tuple, state["chain"]))) == 20


@few_seeds
def test_the_lists_of_the_n_fold_way_match_its_spins(seed):
    *_, state = states_of("n-fold-way", 20, size=4, temperature=5.0, seed=seed)
    spins = state["spins"]
    agree = sum(spins == np.roll(spins, by, axis) for by in (1, -1) for axis in (0, 1)).ravel()
    for kind, (members, count) in enumerate(zip(state["members"], state["counts"], strict=True)):
        assert sorted(members[:count]) == np.flatnonzero(agree == kind).tolist()


def test_an_epidemic_without_infection_keeps_one_sick_site():
    *_, state = states_of("contact", 30, size=8, rate=0.0)
    assert state["sick"].sum() == 1


def test_birds_without_noise_follow_their_neighbours_across_the_edges():
    before, after = states_of("vicsek", 2, birds=30, box=4.0, noise=0.0)
    sums = (separations(before["places"], 4) < 1) @ before["headings"]
    assert after["headings"] == pytest.approx(sums / np.linalg.norm(sums, axis=1, keepdims=True))
    assert after["places"] == pytest.approx((before["places"] + 0.1 * after["headings"]) % 4)


def test_an_aggregate_gains_one_touching_particle_a_step_until_it_begins_again():
    grids = [state["grid"] for state in states_of("aggregation", 80, size=30, stickiness=0.5)]
    masses = [int(grid.sum()) for grid in grids]
    assert masses[0] == 2 and 2 in masses[1:]
    for before, after in itertools.pairwise(grids):
        if after.sum() > 2:
            (new,) = np.argwhere(after != before)
            assert abs(np.argwhere(before) - new).sum(axis=1).min() == 1


def test_a_surface_keeps_to_its_cliff():
    *_, state = states_of("surface-growth", 30, size=50, cliff=2)
    assert abs(state["heights"] - np.roll(state["heights"], 1)).max() == 2


def test_independent_columns_have_a_poisson_distribution():
    *_, state = states_of("surface-growth", 10, size=2000, cliff=1000)
    assert state["heights"].mean() == 10
    assert abs(state["heights"].var() - 10) < SIGMAS * np.sqrt((10 + 2 * 10**2) / 2000)


def test_thin_slices_give_the_energy_of_the_quantum_oscillator():
    energy = code_of("path-integral")["exact"](slices=1000, temperature=0.5)["energy"]
    assert energy == pytest.approx(0.5 / np.tanh(1), rel=1e-5)


def test_a_long_road_carries_the_current_of_its_phase():
    current = code_of("exclusion")["exact"]
    assert current(200, 0.05, 1.0)["current"] == pytest.approx(0.05 * 0.95)
    assert current(200, 1.0, 1.0)["current"] == pytest.approx((200 + 2) / (4 * 200 + 2))


def test_a_simulation_draws_only_the_trail_that_is_left_at_the_end(monkeypatch):
    simulation, drawn = Simulation("kramers", interval=1, seed=1), []
    monkeypatch.setattr(Trail, "add", lambda _, steps, __: drawn.extend(steps))
    simulation.advance(1000)
    assert drawn == list(range(1001 - LENGTHS["point"], 1001))


@pytest.mark.long
@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs_at_every_corner_of_its_limits(name):
    limits = {x: y[1:] for x, y in code_of(name)["parameters"].items() if isinstance(y, tuple)}
    for corner in itertools.product(*limits.values()):
        running = opened(name, **dict(zip(limits, corner, strict=True)))
        running.advance(3)
        assert running.moves == 3 and not running.halted
        assert np.isfinite(list(running.exact_values(running.parameters).values())).all()
        assert not [each for each in running.snapshot().warnings if "picture" in each]


@pytest.mark.long
@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_compiles_and_gives_what_plain_python_gives(name, compiled):
    fast, plain = Simulation(name, seed=1), opened(name)
    fast.advance(50)
    plain.advance(50)
    system = fast._experiment.system
    assert system.is_compiled and not system.warnings
    for array, values in plain.configuration().items():
        assert fast.configuration()[array] == pytest.approx(values)


@pytest.mark.long
def test_the_page_leads_to_the_critical_point_of_the_contact_process(statmech, write, compiled):
    commands = examples("examples.md", "sh")[-1].replace("\\\n", "").replace("statmech ", "")
    (sweep, table), collapse = commands.splitlines()[0].split(" > "), commands.splitlines()[1]
    write(table, statmech(sweep)[1])
    found = json.loads(statmech(f"{collapse} --json")[1])["results"]["critical_point"]
    assert found["value"] == pytest.approx(3.29785, rel=0.01)
