"""What differs between platforms in files, signals, shells and the console."""

import json
import re
import tempfile
import time
from pathlib import Path

import pytest

from scripts.portability.platforms import PATIENCE

CTRL_C = b"\x03"
BRAILLE, BLOCKS = "[\u2801-\u28ff]", "[▘▝▖▗▞▚]"
RUNNING = r"[1-9][\d.]*k? sweeps"
MAGNET = "states = (-1, 1)\n\ndef bond(a, b):\n    return -a * b\n"


def written(session):
    """Wine's console passes escape sequences on as text, and breaks its lines anywhere. So the
    checks read what was written, and not a picture of the screen."""
    unbroken = re.sub(r"\x1b\[\?25[hl]|\x1b\[K|[\r\n]", "", session.sent.decode(errors="ignore"))
    return re.sub(r"\x1b\[1?C", " ", unbroken)


def wait_for(session, pattern):
    end = time.monotonic() + PATIENCE
    while not (found := re.search(pattern, written(session))):
        is_running = session.process.isalive() and time.monotonic() < end
        assert session.listen(0.2) or is_running, f"no {pattern!r} in {written(session)[-500:]!r}"
    return found


@pytest.mark.parametrize("command", ["run", "sweep"])
def test_an_unwritable_folder_is_refused(wine, command):
    Path("locked").mkdir(mode=0o555)
    with wine.terminal(command, "urn", "--out", "locked") as session:
        assert session.wait_for_end(120) in (1, 2)
        assert "cannot write to locked: Permission denied" in written(session)


def test_ctrl_c_saves_a_screen(platform):
    with platform.terminal("metropolis", "--size", "4", "--seed", "7") as session:
        wait_for(session, RUNNING)
        session.press(CTRL_C)
        saved = wait_for(session, r'statmech resume "?(.*\.ckpt)')[1]
        assert session.wait_for_end() == 130
    resumed = platform.statmech("resume", saved, "--json")
    assert json.loads(resumed.stdout)["seed"] == 7


@pytest.mark.parametrize("flag", ["--braille", "--blocks", "--ascii"])
def test_a_screen_keeps_to_the_chosen_characters(wine, flag):
    with wine.terminal("metropolis", "--size", "4", flag) as session:
        wait_for(session, {"--braille": BRAILLE, "--blocks": BLOCKS}.get(flag, RUNNING))
        session.press(b"q")
        assert session.wait_for_end() == 0
        assert bool(re.search(BRAILLE, written(session))) == (flag == "--braille")
        assert session.sent.isascii() == (flag == "--ascii")


@pytest.mark.parametrize("form", ["{}", '"{}" --wait'])
def test_the_editor_may_be_a_batch_file_in_a_folder_with_a_space(wine, form):
    Path("My Programs").mkdir()
    editor = Path("My Programs/code.cmd").absolute()
    editor.write_text("@echo %* > given.txt\n@echo Editing\n")
    Path("mine.py").write_text(MAGNET)
    chosen = form.format(wine.path(editor))
    with wine.terminal("metropolis", "--size", "4", "--model", "mine.py", EDITOR=chosen) as session:
        wait_for(session, RUNNING)
        session.press(b"m")
        wait_for(session, "Editing")
    expected = [*form.split()[1:], wine.path(Path("mine.py").absolute())]
    assert Path("given.txt").read_text().split() == expected


def test_printed_commands_can_be_pasted_into_cmd(wine):
    Path("Ann's work").mkdir()
    model = r"Ann's work\my model.py"
    check = re.findall("statmech check .*", wine.statmech("new", "model", model).stdout)[0]
    assert "right" in wine.cmd(check).stdout
    wine.statmech("run", "metropolis", "--model", model, "--sweeps", "9", "--out", "results")
    exported = json.loads(Path("results/metropolis.json").read_text())
    repeated = json.loads(wine.cmd(exported["command"] + " --json").stdout)
    assert repeated["results"] == exported["results"]


def test_ctrl_c_saves_a_run_of_a_users_program(wine):
    Path("my urn.py").write_text(
        "def step(left, rng):\n    left[rng.integers(len(left))] ^= True\n"
    )
    flags = ("--program", "my urn.py", "--moves", "1e9", "--checkpoint", "my run.ckpt")
    with wine.terminal("run", "urn", *flags) as session:
        wait_for(session, r"\dk moves")
        session.press(CTRL_C)
        assert session.wait_for_end() == 130
        command = wait_for(session, r'To go on: (statmech resume .*py")')[1]
    assert json.loads(wine.cmd(command + " --moves 1 --json").stdout)["moves"] > 1000


def test_ctrl_c_stops_a_sweep(wine):
    flags = ("--size", "4", "--sweeps", "10,1e10", "--jobs", "2")
    with wine.terminal("sweep", "metropolis", *flags) as session:
        wait_for(session, "1 of 2 runs")
        session.press(CTRL_C)
        assert session.wait_for_end() == 130
        assert "Interrupted after 1 of 2" in written(session)
        assert "Traceback" not in written(session)


def test_a_series_may_be_on_another_drive_than_its_checkpoint(wine):
    with tempfile.TemporaryDirectory(dir=wine.drive_c) as folder:
        name = rf"C:\{Path(folder).name}\series.csv"
        flags = ("--size", "4", "--sweeps", "10", "--series", name, "--checkpoint", "run.ckpt")
        for arguments in ("run", "metropolis", *flags), ("resume", "run.ckpt", "--sweeps", "20"):
            ended = wine.statmech(*arguments)
            assert ended.returncode == 0, ended.stderr
        header, *rows = Path(folder, "series.csv").read_text().splitlines()
    assert [float(row.split(",")[0]) for row in rows][-20:] == list(range(1, 21)), header
