"""A plain stand-in is shown while a file compiles, and never changes a result."""

import queue
import threading
from contextlib import contextmanager

import pytest
from student_code import METROPOLIS
from support import comparable, opened, until, wait_until

from statmech.core.experiments import BY_NAME
from statmech.core.experiments.from_file import FileExperiment
from statmech.core.experiments.preview import Preview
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
    driver.load(lambda _: experiment(given), 1, is_fresh=True)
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
            assert next_one(Frame, lambda x: x.code != COMPILING).snapshot.status == (
                shown.snapshot.status
            )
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
        wait_until(lambda: driver._is_held)
        compiler.set()
        assert next_one(Frame, lambda x: x.snapshot.status.finished).code == "plain"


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
        assert first.is_closed and first.is_ready
        await is_previewed()
        await until(pilot, ", compiled")
        write("ring.py", text + "# again\n")
        await until(pilot, "Restarted with ring.py")
        await is_previewed()
        latest = processes[-2:]
        await pilot.press("q")
    assert all(each.wait(60) is not None for each in latest)
