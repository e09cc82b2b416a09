"""The runs that were saved when they were cut off: by a signal, an unexpected error or a key."""

from __future__ import annotations

import hashlib
import os
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import platformdirs

from ...core.experiments.base import Experiment
from ...core.experiments.from_file import is_example
from ...core.files import FileError, explained
from ...core.own.declaring import own_code
from ...core.storage.checkpoint import Checkpoint, resuming_command, save
from ...core.text_files import read_bytes

MAX_KEPT, MAX_OFFERED = 10, 3
KEPT_SECONDS = 30 * 24 * 3600


def state_folder() -> Path:
    with suppress(RuntimeError, KeyError):
        if (folder := platformdirs.user_state_path("statmech")).is_absolute():
            return folder
    raise FileError("there is no home folder to save in; set XDG_STATE_HOME")


def _newest_first(pattern: str) -> list[tuple[float, Path]]:
    found = []
    with suppress(OSError, FileError):
        for path in state_folder().glob(pattern):
            with suppress(OSError):  # Another app may be pruning.
                found.append((path.stat().st_mtime, path))
    return sorted(found, reverse=True)


def autosave(experiment: Experiment, screen: str, label: str = "") -> Path:
    """`label` tells one run of a pair from the other."""
    path = state_folder() / f"autosave-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(4)}.ckpt"
    with explained("create", path.parent):
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    program = own_code(experiment.parameters).get("program")
    program_path = program.source.path if program and program.source else ""
    save(experiment, path, screen=screen, label=label, program_path=program_path)
    for rank, (saved_at, old) in enumerate(_newest_first("autosave-*")):
        if rank >= MAX_KEPT or time.time() - saved_at > KEPT_SECONDS:
            with suppress(OSError):
                old.unlink()
    return path


def farewell(run: Callable[[], Experiment | None], screen: str, label: str = "") -> str:
    """Save the run, if there is one, and return the line that says how that went."""
    try:
        if not (experiment := run()):
            return ""
        command = resuming_command(autosave(experiment, screen, label), experiment.parameters)
    except Exception as error:
        return f"statmech: the run was not saved: {error}"
    return f"Saved. Start statmech to go on, or: {command}"


def offered() -> list[tuple[float, Checkpoint]]:
    """Return the latest autosaves that can be read, each with the time at which it was saved."""
    readable = []
    for saved_at, path in _newest_first("autosave-*.ckpt"):
        with suppress(FileError):
            readable.append((saved_at, Checkpoint.read(path)))
    return readable[:MAX_OFFERED]


def program_of(saved: Checkpoint) -> Path | None:
    """Return the user's file that the run needs, if any, without running it. Raise FileError
    unless that file is still where it was, and as it was."""
    program = own_code(saved.parameters).get("program")
    if not program or is_example(program):
        return None
    path = Path(str(saved.notes.get("program_path")))
    command = resuming_command(saved.path, saved.parameters)
    if not (path.is_absolute() and str(path).isprintable() and os.path.isfile(path)):
        raise FileError(f"This run needs {program.name}, which was not found. Name it: {command}")
    if hashlib.sha256(read_bytes(path)).hexdigest() != program.digest:
        raise FileError(
            f"This run cannot go on, because {path} has changed since. The earlier file is kept "
            f"as program.txt inside {saved.path}, which is a zip file."
        )
    return path


def take_up(saved: Checkpoint) -> Checkpoint:
    """Stop offering this autosave. Its file stays, under another name, until it is pruned."""
    with suppress(OSError):
        return replace(saved, path=saved.path.rename(saved.path.with_suffix(".used")))
    return saved
