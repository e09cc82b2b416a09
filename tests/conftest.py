import signal

import pytest
from hypothesis import settings

from statmech.tui.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
# A shell starts a background job deaf to Ctrl-C, which some tests send.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _local_terminal(monkeypatch, tmp_path):
    """Tests see neither the user's session nor their files."""
    for name in ("SSH_CONNECTION", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    for name in ("LC_ALL", "LC_CTYPE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LANG", "C.UTF-8")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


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
