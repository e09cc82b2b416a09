"""What a run of a file makes of its values."""

import copy
import itertools
import json
from dataclasses import astuple, replace
from types import SimpleNamespace

import numpy as np
import pytest
from experiment_files import CARS, REACTIONS, counter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from in_process import run_files_here
from scipy import stats
from support import SIGMAS, assert_within_errors, comparable

from statmech.core import ParameterError, Simulation, run
from statmech.core.experiments import chunks
from statmech.core.experiments.from_file import FileExperiment
from statmech.core.experiments.from_file.recording import PAGE, Samples, Tally, Timeline
from statmech.core.own.simulations.system import System
from statmech.core.state import State

CHUNKS = st.lists(st.sampled_from([1, 2, 37, 150]), min_size=2, max_size=8)


@pytest.fixture(autouse=True)
def _cheaply(monkeypatch):
    run_files_here(monkeypatch)


@pytest.fixture
def begun(write):
    def begun(text, **given):
        given = {"program": write("mine.py", text), "seed": 1} | given
        return FileExperiment(FileExperiment.opened(given))

    return begun


def kept(part):
    part.keep(state := State({}))
    return {name: each for name, each in state.entries.items() if name != "seconds"}


@pytest.mark.parametrize("text", [CARS, REACTIONS], ids=["cars", "reactions"])
@settings(max_examples=3, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(chunks=CHUNKS)
def test_chunks_steps_snapshots_and_checkpoints_change_nothing(text, chunks, begun):
    whole, pieces = begun(text, steps=400), Simulation("mine.py", seed=1, steps=400)
    whole.advance(400)
    for moves in chunks:
        pieces.advance(moves)
        pieces.save("run.ckpt")
        pieces = Simulation.load("run.ckpt", program="mine.py")
        pieces._experiment.explain()
        snapshot = pieces._experiment.snapshot()
    before = copy.deepcopy(astuple(replace(snapshot, status=None)))
    pieces.advance(400)
    assert comparable(pieces.result()) == comparable(whole.result())
    np.testing.assert_equal(kept(pieces._experiment), kept(whole))
    np.testing.assert_equal(astuple(replace(snapshot, status=None)), before)


@settings(max_examples=6)
@given(cuts=st.lists(st.integers(0, 5 * PAGE), max_size=6), is_timed=st.booleans())
def test_long_records_do_not_depend_on_their_chunks(cuts, is_timed):
    rng, steps = np.random.default_rng(1), np.arange(1, 5 * PAGE + 77)
    weights = rng.exponential(size=len(steps)) if is_timed else None
    samples, records = Samples(rng.normal(size=len(steps)), steps, weights, weights), []
    for places in ([], sorted(cuts)):
        records.append(parts := (Tally(is_event=False), Timeline()))
        for chosen in filter(len, np.split(steps - 1, places)):
            for part in parts:
                part.add(samples.where(chosen))
    np.testing.assert_equal(*([*map(kept, parts)] for parts in records))
    mean, _ = records[0][0].summary()
    first, last = mean.dropped * 128, len(steps) // 128 * 128
    plain = np.average(
        samples.values[first:last], weights=weights[first:last] if is_timed else None
    )
    assert mean.estimate.value == pytest.approx(plain, abs=1e-14)


def test_memory_does_not_grow_and_the_histogram_forgets_the_transient():
    rng, tally, timeline = np.random.default_rng(1), Tally(is_event=False), Timeline()
    for start in range(0, 2**22, 2**18):
        steps = start + np.arange(1, 2**18 + 1)
        samples = Samples(rng.normal(1e4 * np.exp(-steps / 2e4)), steps)
        tally.add(samples)
        timeline.add(samples)
    arrays = [*kept(tally).values(), *kept(timeline).values()]
    assert sum(np.asarray(each).nbytes for each in arrays) < 300_000
    mean, bars = tally.summary()
    assert_within_errors(mean.estimate, 0)
    assert np.abs(bars.places).max() < 7 and len(bars.places) > 30


def test_averages_and_histograms_are_weighted_by_dt(write):
    result = run(write("mine.py", REACTIONS), size=1, interval=1, steps=6000, seed=1)
    assert_within_errors(first := result.results["first"], 2)
    assert abs(first.value - 2.5) > SIGMAS * first.error  # The mean over the steps is 2.5.
    bars, trace = result.tables["first_histogram"], result.tables["first_trace"]
    assert bars["probability"] == pytest.approx(stats.poisson.pmf(bars["value"], 2), abs=0.04)
    clock = result.results["total_time"].value
    assert trace["time"][-1] < clock == pytest.approx(6000 / 4, rel=0.1)


@pytest.mark.parametrize("period", [2, 3, 4, 16])
def test_a_trace_shows_every_phase_of_a_periodic_quantity(period):
    steps, timeline = np.arange(1, 20_001), Timeline()
    timeline.add(Samples(steps % period, steps))
    phases = timeline.tables(is_timed=False)[1]["value"].astype(int)
    assert stats.chisquare(np.bincount(phases, minlength=period)).pvalue > 1e-3


def test_a_large_state_is_seldom_fetched_or_drawn(write, monkeypatch):
    asked, advance = [], System.advance

    def slowly(system, parameters, done, count, interval, drawn, every):
        asked.append(len(drawn))
        made = advance(system, parameters, done, count, interval, drawn, every)
        system.overhead = 1.0
        return made

    monkeypatch.setattr(System, "advance", slowly)
    monkeypatch.setattr(chunks, "time", SimpleNamespace(perf_counter=itertools.count().__next__))
    text = counter("{'x': x[0]}", start="np.zeros(1), np.zeros(2**22, np.int8)")
    run(write("mine.py", text.replace("step(x,", "step(x, y,")), steps=1000)
    assert len(asked) < 12 and sum(asked) < 70


def test_each_name_has_its_own_fate(write):
    measured = "{'mass': x[0] ** 2, 'one': 0.1, 'never': np.nan, 'sine': np.sin(x[0] ** 2)}"
    returned = "{'late': rng.random()} if x[0] > 500 else None"
    result = run(write("mine.py", counter(measured, returned)), steps=3000, seed=1)
    found = {name: (each.value, each.error) for name, each in result.results.items()}
    assert [*found] == ["mass", "one", "never", "sine", "late"]
    assert [found[x] for x in ("mass", "one", "never")] == [(9e6, None), (0.1, None), (None, None)]
    assert_within_errors(result.results["late"], 0.5)
    assert_within_errors(result.results["sine"], 0)
    empty, warning = result.warnings
    assert "no value of never" in empty
    assert "latest value" in warning and warning.endswith(": mass.")
    logarithmic, whole = result.tables["mass_log_trace"], result.tables["mass_trace"]
    assert logarithmic["steps"][[0, 1, -2, -1]].tolist() == [1, 2, 2512, 3000]
    assert ((whole["steps"][:750] - 1) // 4 == np.arange(750)).all() and whole["steps"][-1] == 3000
    assert result.drifting == json.loads(result.to_json())["drifting"] == ["mass"]
    assert "mass (latest)" in repr(result) and repr(result).count("(latest)") == 1
    assert all((each["value"] == each["steps"] ** 2).all() for each in (logarithmic, whole))
    assert result.tables["late_trace"]["steps"][0] == 501


@pytest.mark.parametrize(
    ("text", "sentence", "moves"),
    [
        (counter("{'y': np.inf if x[0] >= 110 else 1}"), "y blew up at step 110", 110),
        (counter("{}", "{'y': -np.inf if x[0] == 110 else 1}"), "y blew up at step 110", 110),
        (counter("{'y': np.inf if x[0] >= 110 else 1}", "{'dt': 1}"), "at step 110", 111),
        (counter("{'y': 1}", "x * (np.nan if x[0] > 110 else 1)"), "x is no longer finite", 126),
    ],
    ids=["measured", "event", "timed", "state"],
)
def test_a_run_that_blows_up_halts_at_the_same_step_in_any_chunks(text, sentence, moves, begun):
    results = []
    for chunk in (1, 1000):
        experiment = begun(text, steps=1000)
        while not experiment.finished:
            experiment.advance(chunk)
        results.append(comparable(experiment.result()))
    assert results[0] == results[1] and results[0]["moves"] == moves
    assert sentence in results[0]["warnings"][0] and results[0]["results"]["y"]["value"] == 1


def test_an_array_that_begins_with_infinity_may_keep_it(write):
    text = counter("{'y': x[0]}", start="np.array([0, np.inf])")
    assert run(write("mine.py", text), steps=20).moves == 20


def test_a_step_that_changes_nothing_is_named(write):
    text = counter("{'y': x[0]}")
    assert (
        "No step has"
        in run(write("a.py", text.replace("x += 1", "x = x + 1")), steps=300).warnings[0]
    )
    assert "No step has" not in str(run(write("b.py", text), steps=300).warnings)


def test_a_live_keyword_resets_the_averages_and_the_budget_does_not(begun):
    experiment = begun(CARS)
    experiment.advance(100)
    experiment.change("steps", 500)
    assert experiment.snapshot().quantities["flow"].samples == 100
    experiment.change("hurry", 0)
    experiment.advance(50)
    snapshot = experiment.snapshot()
    flow = snapshot.quantities["flow"]
    assert (flow.samples, len(flow.trace["value"]), snapshot.averaged_since) == (50, 150, 100)
    assert snapshot.estimates["flow"].value == flow.latest == experiment.reading()["flow"]
    assert snapshot.estimates["moved"].value is None


def test_the_default_budget(begun):
    def budget(text, **given):
        return FileExperiment.for_batch(begun(text, **given).parameters).parameters["steps"]

    assert (budget(CARS), budget(CARS, interval=500)) == (100_000, 500_000)
    assert budget(CARS + "steps = 70\n") == 70


@pytest.mark.parametrize(
    ("text", "spacing"),
    [(CARS, 12), (counter("{}", start="np.zeros(9, int)"), 1), (counter("{}"), 1)],
    ids=["local row", "parallel row", "point"],
)
def test_the_history_holds_the_true_drawings_at_even_steps(text, spacing, begun, monkeypatch):
    monkeypatch.setattr(
        "statmech.core.experiments.from_file.history.LENGTHS", {"row": 9, "point": 9}
    )
    experiment, again, asked = begun(text, steps=600), begun(text), []
    monkeypatch.setattr(experiment.trail, "add", noting_steps(experiment.trail.add, asked))
    while not experiment.finished:
        experiment.advance(50)
    steps, values = experiment.snapshot().history
    assert steps.tolist() == list(range(600 - 8 * spacing, 601, spacing))
    assert len(asked) <= 9 + 32  # Without a screen, only the first steps and the last are drawn.
    for step, drawn in zip(steps, values, strict=True):
        again.advance(step - again.moves)
        assert (drawn == again.snapshot().drawing.values).all()


def noting_steps(add, asked):
    def spy(steps, drawings):
        asked.extend(steps)
        add(steps, drawings)

    return spy


def test_a_step_is_explained_by_what_it_changed(begun):
    experiment = begun(CARS)
    while "returns" not in (said := dict((step := experiment.explain()).lines)):
        assert said["state"] == "nothing has changed" and step.subject is None
    assert said["road"] == "[3] 1 → 0, [4] 0 → 1" and step.subject == 3
    assert (said["returns"], said["flow"]) == ("moved = 3", "0.0833333 → 0.166667")
    many = dict(begun(counter("{}", "{'dt': 0.5}", "np.zeros((5, 4))")).explain().lines)
    assert many["x"] == "20 of 20 changed, such as [0, 0] 0 → 1" and many["returns"] == "dt = 0.5"


def test_a_mistake_of_picture_in_mid_run_costs_no_result(write):
    text = counter("{'y': 1}") + "def picture(x):\n    return np.ones((4, 4)) * [1, 1][int(x[0])]"
    result = run(write("mine.py", text), steps=9)
    assert result.results["y"].value == 1 and "line 13: IndexError" in result.warnings[0]


def test_a_mistake_of_exact_stops_the_start_but_no_run(write):
    write("mine.py", CARS + "def exact(hurry):\n    return {'flow': [0, 0][int(hurry)]}")
    with pytest.raises(ParameterError, match=r"mine\.py, line \d+: IndexError"):
        Simulation("mine.py", hurry=2)
    simulation = Simulation("mine.py")
    simulation.change("hurry", 2)
    simulation.advance(5)
    assert simulation.result().results["cars"].value == 4


def test_the_result_before_the_first_step_is_strict_json(write):
    printed = Simulation(write("mine.py", REACTIONS)).result().to_json()
    assert json.loads(printed, parse_constant=pytest.fail)["results"]["first"]["exact"] == 2
