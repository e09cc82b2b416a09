"""Checkpoints: a zip file of one JSON document and numpy arrays, with no pickle in it."""

from __future__ import annotations

import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..experiments.base import Experiment, plain_parameters
from ..experiments.from_file import is_example
from ..experiments.registry import FOR_FIGURES, find
from ..experiments.setting_up import setting_up
from ..files import FileError, OutputFile, Stamp, atomic_write, explained, named, stamp_of
from ..inputs import inputs_among
from ..own.declaring import opened, own_code
from ..parameters import ParameterError, Values, quoted
from ..shell import command_line
from ..state import State
from . import migrations
from .input_records import input_from, record_of_input
from .loading import Arrays, Loading
from .own_code import named_again, own_from, record_of

FORMAT = 5
KIND = "statmech checkpoint"
DOCUMENT = "checkpoint.json"
MAX_DOCUMENT = 2**23
MAX_COMPRESSED = 2**22


def save(experiment: Experiment, path: Path, **notes: Any) -> None:
    """Write a checkpoint, replacing any file there. `notes` come back in `Checkpoint.notes`."""
    _write(experiment, path, atomic_write(path), notes)


def keep(
    experiment: Experiment, file: OutputFile, *, or_refuse: bool = False, **notes: Any
) -> None:
    """Write a checkpoint as `save` does, but never replace what something else has written."""
    _write(experiment, file.path, file.write(or_refuse=or_refuse), notes)


def _write(
    experiment: Experiment,
    path: Path,
    opening: AbstractContextManager[BinaryIO],
    notes: dict[str, Any],
) -> None:
    if not experiment.is_between_moves:
        raise FileError("the run stopped in the middle of a move, and has no whole state to save")
    experiment.keep(state := State({}))
    names = [name for name, entry in state.entries.items() if isinstance(entry, np.ndarray)]
    arrays = [state.entries[name] for name in names]
    code, inputs = own_code(experiment.parameters), inputs_among(experiment.parameters)

    def add(table: np.ndarray) -> int:
        arrays.append(table)
        return len(arrays) - 1

    document = {
        "kind": KIND,
        "format": FORMAT,
        "experiment": experiment.name,
        "parameters": plain_parameters(experiment.parameters),
        "own": {name: record_of(own, add) for name, own in code.items()},
        "inputs": {name: record_of_input(data, add) for name, data in inputs.items()},
        "time": experiment.status().time,
        "notes": notes,
        "state": state.entries | {name: {"array": number} for number, name in enumerate(names)},
    }
    small = sum(array.nbytes for array in arrays) <= MAX_COMPRESSED
    method = zipfile.ZIP_DEFLATED if small else zipfile.ZIP_STORED
    with (
        explained("write", path),
        opening as file,
        zipfile.ZipFile(file, "w", method, compresslevel=1) as archive,
    ):
        archive.writestr(DOCUMENT, json.dumps(document))
        # The program is stored for its author, and never read back.
        if "program" in code and code["program"].source:
            archive.writestr("program.txt", code["program"].source.content)
        for number, array in enumerate(arrays):
            with archive.open(f"{number}.npy", "w") as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def resuming_command(checkpoint: Path, parameters: Values) -> str:
    program = own_code(parameters).get("program")
    flags = ["--program", program.name] if program and not is_example(program) else []
    return command_line("statmech", "resume", named(checkpoint), *flags)


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    with explained("read", path), path.open("rb") as file:
        if file.read(2) != b"PK":
            raise FileError(f"{named(path)} is not a statmech checkpoint")
        try:
            with zipfile.ZipFile(file) as archive:
                yield archive
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
            raise FileError(f"{named(path)} is truncated or damaged") from None
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
            raise FileError(f"{named(path)} is damaged: {ascii(cause)[1:-1][:200]}") from None


def _document(archive: zipfile.ZipFile, path: Path) -> dict[str, Any]:
    document = {}
    if DOCUMENT in archive.namelist() and archive.getinfo(DOCUMENT).file_size < MAX_DOCUMENT:
        document = json.loads(archive.read(DOCUMENT))
    if document.get("kind") != KIND:
        raise FileError(f"{named(path)} is not a statmech checkpoint")
    if document["format"] > FORMAT:
        raise FileError(f"{named(path)} was written by a newer statmech; upgrade to open it")
    migrations.update_parameters(document, Arrays(archive).for_editing)
    for name, record in document.get("own", {}).items():
        document["parameters"][name] = own_from(record, Arrays(archive).for_editing)
    for name, record in document.get("inputs", {}).items():
        document["parameters"][name] = input_from(record, Arrays(archive))
    return document


def _experiment_named(name: str, path: Path) -> type[Experiment]:
    try:
        return FOR_FIGURES.get(name) or find(name)
    except ParameterError:
        cause = (
            f"is a run of {quoted(name)}, which needs its script, its plug-in or a newer statmech"
        )
        raise FileError(f"{named(path)} {cause}") from None


@dataclass(frozen=True)
class Checkpoint:
    """What a file says about itself. Reading that compiles nothing; `restore` may."""

    path: Path
    experiment: type[Experiment]
    parameters: dict[str, Any]
    time: float
    notes: dict[str, Any]
    stamp: Stamp | None

    @classmethod
    def read(cls, path: Path) -> Checkpoint:
        with _opened(path) as archive:
            stamp = stamp_of(path)
            document = _document(archive, path)
            experiment = _experiment_named(document["experiment"], path)
            parameters = experiment.validate(document["parameters"])
            time, notes = float(document["time"]), dict(document["notes"])
            return cls(path, experiment, parameters, time, notes, stamp)

    def with_code(self, given: Values) -> Checkpoint:
        """Attach the files or objects that a person has named again. This runs their code."""
        program = own_code(self.parameters).get("program")
        if program and not program.runner and is_example(program):
            given = {"program": program.name, **given}
        if not given:
            return self
        parameters = dict(self.parameters)
        for name, value in opened(self.experiment.declared, given).items():
            if not own_code({name: value}):
                raise ParameterError(f"{name} can only name the code that this run was made with")
            parameters[name] = named_again(name, value, parameters, named(self.path))
        return replace(self, parameters=self.experiment.validate(parameters))

    def require_program(self) -> None:
        program = own_code(self.parameters).get("program")
        if program and not (program.runner or is_example(program)):
            raise FileError(
                f"{named(self.path)} was made by a program, which runs only if you name it again: "
                + resuming_command(self.path, self.parameters)
            )

    def is_at(self, path: Path) -> bool:
        return os.path.realpath(path) == os.path.realpath(self.path)

    def output_file(self, path: Path) -> OutputFile:
        """Where the resumed run is to be saved. It may replace the file that it came from."""
        return OutputFile(path, self.stamp if self.is_at(path) else None)

    def restore(self) -> Experiment:
        self.require_program()
        code = own_code(self.with_code({}).parameters)
        with _opened(self.path) as archive:
            document, arrays = _document(archive, self.path), Arrays(archive)
            with setting_up.unsettled():
                experiment = self.experiment(document["parameters"] | code)
            entries = migrations.present_state(document, arrays.for_editing)
            experiment.keep(Loading(entries, arrays))
            if entries:
                raise ValueError(f"its state differs in {sorted(entries)}")
            return experiment
