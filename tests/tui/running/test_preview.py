"""A plain stand-in is shown while a file compiles, and never changes a result."""

import queue
import threading
from contextlib import contextmanager, nullcontext

import pytest
from student_code import METROPOLIS
from support import comparable, opened, until

from statmech.core.experiments import BY_NAME, preview
from statmech.core.experiments.from_file import FileExperiment
from statmech.core.experiments.preview import Preview, Recipe, try_out
from statmech.core.own.mistakes import CodeError, Timeout
from statmech.core.own.running import runners
from statmech.tui.running.driver import COMPILING, Driver, Frame

# A global that start() sets, and numpy's own generator, both live in the file's process.
WALK = """
import numpy as np

def start(rng):
    global drift
    drift = np.random.random()
    return np.zeros(5)

def step(x, rng, noise=1.0):
    x += drift + noise * rng.normal(size=5) - x / 2
    if noise == 7:
        x[9] = 0

def measure(x):
    return {"mean": x.mean()}

def exact():
    return {"mean": 1}
"""


@pytest.fixture
def compiler(monkeypatch):
    """Every file seems to need the compiler, which is done when this event is set."""
    is_done, compile_now = threading.Event(), Preview._compile

    def compile_late(preview, build):
        while not (is_done.wait(0.005) or preview.is_closed):
            pass
        if not preview.is_closed:
            compile_now(preview, build)

    monkeypatch.setattr(Preview, "_compile", compile_late)
    monkeypatch.setattr(runners.Hosted, "wants_compiler", True)
    return is_done


@pytest.fixture
def processes(monkeypatch):
    """Every process that a file has been given."""
    started, start = [], runners.Hosted._start

    def noting(runner):
        started.append((process := start(runner)).child.process)
        return process

    monkeypatch.setattr(runners.Hosted, "_start", noting)
    return started


@contextmanager
def driving(experiment, given):
    reports = queue.SimpleQueue()
    driver = Driver(reports.put)
    driver.pause(True)
    driver.load(Recipe(experiment, given), 1, is_fresh=True)
    (thread := threading.Thread(target=driver.run, daemon=True)).start()

    def next_one(kind, holds=lambda _: True):
        while not (isinstance(report := reports.get(timeout=90), kind) and holds(report)):
            assert not isinstance(report, Exception), report
        return report

    yield driver, next_one
    driver.stop()
    thread.join()


def script(name, value):
    return [
        lambda run: run.advance(70),
        lambda run: run.change(name, value),
        lambda run: run.explain() and None,
        lambda run: run.advance(45),
        lambda run: run.act("reset_averages"),
        lambda run: run.advance(300),
    ]


def same_however_late(compiler, experiment, given, actions, moments):
    alone = experiment(given)
    for action in actions:
        action(alone)
    for moment in moments:
        compiler.clear()
        with driving(experiment, given) as (driver, next_one):
            for action in actions[:moment]:
                driver.apply(action)
            midway = driver.call(lambda run: (run, run.moves))
            driver.apply(lambda _: "so far")
            next_one(str, "so far".__eq__)
            shown = next_one(Frame)
            assert shown.code == COMPILING and not midway.done()
            compiler.set()
            status = next_one(Frame, lambda x: x.code != COMPILING).snapshot.status
            assert repr(status) == repr(shown.snapshot.status)  # Only their runners differ.
            for action in actions[moment:]:
                driver.apply(action)
            true = driver.call(lambda run: run).result(90)
            assert midway.result() == (true, shown.snapshot.status.moves)
            assert comparable(true.result()) == comparable(alone.result())


def walk(write):
    return FileExperiment.opened({"program": write("walk.py", WALK), "seed": 1})


def test_the_result_is_the_same_however_late_the_handover(compiler, write):
    same_however_late(compiler, FileExperiment, walk(write), script("noise", 2), [0, 5])


@pytest.mark.long
def test_so_is_that_of_a_program(compiler, write):
    metropolis = BY_NAME["metropolis"]
    given = metropolis.opened({"program": write("mine.py", METROPOLIS), "size": 4, "seed": 1})
    same_however_late(compiler, metropolis, given, script("temperature", 3), range(7))


def test_a_mistake_is_shown_at_once_but_a_timeout_is_left_to_the_true_run(compiler, write):
    with driving(FileExperiment, walk(write) | {"noise": 7, "steps": 50}) as (driver, next_one):
        driver.pause(False)
        assert next_one(CodeError).line == 12

        def too_slow(_):
            raise Timeout("walk.py", 1, "it is still running")

        driver.apply(lambda run: run.change("noise", 1))
        driver._command(lambda: setattr(driver._runs[0], "advance", too_slow))
        driver.pause(False)
        assert "Waiting for the compiled code" in next_one(str)
        compiler.set()
        assert next_one(Frame, lambda x: x.snapshot.status.finished).code == "plain"


def test_restarts_keep_the_compilation_and_the_picture(compiler, processes, write):
    given = walk(write)
    with driving(FileExperiment, given) as (driver, next_one):
        driver.apply(lambda run: run.advance(20))
        next_one(Frame, lambda x: x.snapshot.status.moves)
        wanted, first = (
            driver.call(lambda run: (run.parameters["seed"], run.moves)),
            driver._preview,
        )
        for number in range(2, 6):
            driver.load(Recipe(FileExperiment, given | {"seed": number}), number, is_fresh=True)
        driver.apply(lambda run: run.advance(30))
        shown = next_one(Frame, lambda x: x.run == 5 and x.snapshot.status.moves)
        assert shown.code == COMPILING and driver._preview is first
        assert FileExperiment.exact_values(shown.snapshot.status.parameters) == {"mean": 1}
        assert len(processes) == 1
        compiler.set()
        (alone := FileExperiment(given | {"seed": 5})).advance(30)
        true = driver.call(lambda run: run.result()).result(90)
        assert comparable(true) == comparable(alone.result()) and wanted.result() == (1, 20)


def test_a_timeout_of_the_compiled_first_move_is_not_waited_for_twice(compiler, write, monkeypatch):
    def endless(*_):
        raise Timeout("walk.py", 9, "it is still running")

    monkeypatch.setattr(Preview, "_compile", endless)
    with driving(FileExperiment, walk(write)) as (_, next_one):
        assert next_one(Timeout).line == 9


@pytest.mark.parametrize("is_endless", [False, True])
def test_a_slow_rehearsal_is_tried_compiled_meanwhile(compiler, write, monkeypatch, is_endless):
    given, told, has_begun = walk(write), queue.SimpleQueue(), threading.Event()

    def rehearse(run):
        if run.system.runner is not given["program"].runner:
            assert has_begun.wait(90)
            raise Timeout("walk.py", 1, "plain")
        has_begun.set()
        assert told.get(timeout=90) is None and told.get(timeout=90).line == 1
        if is_endless:
            raise Timeout("walk.py", 2, "compiled")

    monkeypatch.setattr(preview, "rehearse", rehearse)
    monkeypatch.setattr(preview, "PATIENCE", 0)
    with pytest.raises(Timeout, match="compiled") if is_endless else nullcontext():
        try_out(Recipe(FileExperiment, given), told.put, threading.Event())


def test_an_autosave_waits_for_the_true_run(compiler, write):
    with driving(FileExperiment, walk(write)) as (driver, next_one):
        driver.apply(lambda run: run.advance(20))
        next_one(Frame, lambda x: x.snapshot.status.moves)
        stand_in = driver._runs[0]
        with pytest.raises(TimeoutError):
            driver.take_over(0)
        compiler.set()
        assert (true := driver.take_over(90)) is not stand_in and true.moves == 20


@pytest.mark.long
async def test_nothing_waits_for_the_real_compiler_or_outlives_it(compiled, processes, write):
    write("ring.py", text := WALK.replace("np.random.random()", "0.5").replace("drift + ", ""))
    async with opened("FILE.py", **FileExperiment.opened({"program": "ring.py"})) as pilot:
        screen = pilot.app.screen

        async def is_previewed():
            await until(pilot, lambda: screen.snapshot and screen.snapshot.status.moves)
            assert screen.run.code == COMPILING
            return screen.driver._preview

        first = await is_previewed()
        await pilot.press("r")
        assert await is_previewed() is first
        await until(pilot, ", compiled")
        write("ring.py", text + "# again\n")
        await until(pilot, "Restarted with ring.py")
        await is_previewed()
        latest = processes[-2:]
        await pilot.press("q")
    assert all(each.wait(60) is not None for each in latest)
