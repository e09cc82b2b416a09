import asyncio
import compileall
import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings
from textual._context import active_app
from textual.pilot import Pilot

from statmech.tui.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
os.environ["STATMECH_PLAIN"] = "1"  # Compiling a file takes seconds; see the fixture `compiled`.
# A shell starts a background job deaf to Ctrl-C, which some tests send.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_sessionstart(session):
    """Where PYTHONDONTWRITEBYTECODE is set, each process would compile all the source again."""
    if not hasattr(session.config, "workerinput"):
        for package in ("core", "tui"):
            compileall.compile_dir(Path(__file__).parents[1] / package, quiet=2)


def pytest_collection_finish():
    """Searching numba's and Textual's many objects for garbage would take a sixth of the time."""
    gc.freeze()
    gc.set_threshold(50_000, 10, 100)


def pytest_sessionfinish():
    """pytest and Python would each search all that the tests have left, several times."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def compiler_locks(tmp_path_factory, worker_id):
    """The folder in which the workers take turns to compile."""
    from in_turn import compile_in_turn  # numpy must load after `tui.cli` has limited its threads.

    own = tmp_path_factory.getbasetemp()
    compile_in_turn(shared := own if worker_id == "master" else own.parent)
    return shared


@pytest.fixture(autouse=True)
def _local_terminal(monkeypatch, tmp_path):
    """Tests see neither the user's session nor their files."""
    for name in ("SSH_CONNECTION", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    for name in ("LC_ALL", "LC_CTYPE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("statmech.tui.no_exact.is_on", False)  # The flag lasts for a process.
    monkeypatch.setenv("LANG", "C.UTF-8")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def compiled(monkeypatch):
    """Files that are opened from now on are compiled, as they are for users."""
    monkeypatch.delenv("STATMECH_PLAIN")


@pytest.fixture
def statmech(capsys):
    def call(line):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        return ended.value.code, *capsys.readouterr()

    return call


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Put a file in the working folder, which is the test's own, and give back its name."""

    def write(name, text):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return name

    monkeypatch.chdir(tmp_path)
    return write


@pytest.fixture
def seeded_in_scratch_folder(monkeypatch, tmp_path):
    """For lessons, which draw a seed and write to the working folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("statmech.tui.lessons.answers.fresh_seed", lambda: 1)


@pytest.fixture(autouse=True)
def _quick_pilot(monkeypatch):
    """Textual's pilot waits for an idle processor after each key, which a running simulation never
    gives it. The app's own queue knows when a key has had its effects."""
    for module in ("textual.app", "textual.pilot"):
        monkeypatch.setattr(f"{module}.wait_for_idle", _input_handled)
    press = Pilot.press

    async def press_and_lay_out(pilot, *keys):
        await press(pilot, *keys)
        if pilot.app.return_code is None:
            await pilot.pause()

    monkeypatch.setattr(Pilot, "press", press_and_lay_out)


async def _input_handled(*_):
    app = active_app.get()
    for _ in range(4):  # A key takes some turns of the event loop to reach the queue.
        await asyncio.sleep(0)
    emptied = asyncio.ensure_future(app.input.emptied())
    await asyncio.wait([emptied, app.task], return_when="FIRST_COMPLETED")
    emptied.cancel()
