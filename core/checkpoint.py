"""Checkpoints: a zip file of one JSON document and numpy arrays, with no pickle in it."""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from . import state
from .experiments import BY_NAME
from .experiments.base import Experiment
from .experiments.dimensions import Dimensions
from .files import FileError, atomic_write, explained, named

FORMAT = 1
KIND = "statmech checkpoint"
DOCUMENT = "checkpoint.json"
LARGEST_LOOSE_MEMBER = 2**23
"""The limit on anything whose size the parameters do not fix."""
LARGEST_COMPRESSED = 2**22
_KNOWN = BY_NAME | {Dimensions.name: Dimensions}


def save(experiment: Experiment, path: Path, **notes: Any) -> None:
    """`notes` are the caller's own, and come back in the Checkpoint."""
    arrays: list[np.ndarray] = []
    document = {
        "kind": KIND,
        "format": FORMAT,
        "experiment": experiment.name,
        "parameters": experiment.parameters,
        "time": experiment.status().time,
        "notes": notes,
        "state": state.flatten(experiment, arrays),
    }
    small = sum(array.nbytes for array in arrays) <= LARGEST_COMPRESSED
    method = zipfile.ZIP_DEFLATED if small else zipfile.ZIP_STORED
    with (
        explained("write", path),
        atomic_write(path) as file,
        zipfile.ZipFile(file, "w", method, compresslevel=1) as archive,
    ):
        archive.writestr(DOCUMENT, json.dumps(document))
        for number, array in enumerate(arrays):
            with archive.open(f"{number}.npy", "w") as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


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
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise FileError(f"{named(path)} is damaged: {ascii(error)[:200]}") from None


def _document(archive: zipfile.ZipFile, path: Path) -> dict[str, Any]:
    document = {}
    if (
        DOCUMENT in archive.namelist()
        and archive.getinfo(DOCUMENT).file_size < LARGEST_LOOSE_MEMBER
    ):
        document = json.loads(archive.read(DOCUMENT))
    if document.get("kind") != KIND:
        raise FileError(f"{named(path)} is not a statmech checkpoint")
    if document["format"] > FORMAT or document["experiment"] not in _KNOWN:
        raise FileError(f"{named(path)} was written by a newer statmech; upgrade to open it")
    return document


@dataclass(frozen=True)
class Checkpoint:
    """What a file says about itself. Reading that compiles nothing; `restore` may."""

    path: Path
    experiment: type[Experiment]
    parameters: dict[str, Any]
    time: float
    notes: dict[str, Any]

    @classmethod
    def read(cls, path: Path) -> Checkpoint:
        with _opened(path) as archive:
            document = _document(archive, path)
            experiment = _KNOWN[document["experiment"]]
            parameters = experiment.validate(document["parameters"])
            return cls(
                path, experiment, parameters, float(document["time"]), dict(document["notes"])
            )

    def restore(self) -> Experiment:
        with _opened(self.path) as archive:

            def read(number: int, like: np.ndarray | None) -> np.ndarray:
                member = archive.getinfo(f"{number}.npy")
                if member.file_size > (
                    LARGEST_LOOSE_MEMBER if like is None else like.nbytes + 1024
                ):
                    raise ValueError("an array is too large")
                # Reading to the end checks the CRC; numpy alone might stop short of it.
                array = np.lib.format.read_array(
                    io.BytesIO(archive.read(member)), allow_pickle=False
                )
                if like is not None and (array.shape, array.dtype) != (like.shape, like.dtype):
                    raise ValueError("an array does not fit the parameters")
                return array

            document = _document(archive, self.path)
            fresh = self.experiment(document["parameters"])
            return state.restore(fresh, document["state"], read)
