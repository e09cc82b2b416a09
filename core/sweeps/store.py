"""A sweep's folder: its seed in `sweep.json`, and each finished point in `points/`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ..experiments.base import SEED, fresh_seed
from ..files import FileError, atomic_write, explained, named
from .grid import Point
from .table import Run

FORMAT = 1
KIND = "statmech sweep"


def _read(path: Path) -> dict[str, Any]:
    with explained("read", path):
        document = json.loads(path.read_bytes())
    if document["format"] > FORMAT:
        raise FileError(f"{named(path)} was written by a newer statmech; upgrade to open it")
    return document


def _write(path: Path, document: dict[str, Any]) -> None:
    with explained("write", path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as file:
            file.write(json.dumps(document).encode() + b"\n")


_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)


class Store:
    def __init__(self, folder: Path, seed: int | None) -> None:
        """Without a seed, a sweep takes the one that the folder was begun with."""
        self._points, path = folder / "points", folder / "sweep.json"
        self.damaged = 0
        if path.exists():
            try:
                document = _read(path)
                if document["kind"] != KIND:
                    raise ValueError
                first_seed = SEED.parse(int(document["seed"]))
            except _DAMAGE:
                raise FileError(
                    f"{named(path)} is damaged or not statmech's; remove it and give --seed"
                ) from None
        else:
            first_seed = fresh_seed() if seed is None else seed
            _write(path, {"kind": KIND, "format": FORMAT, "seed": first_seed})
        self.seed: int = first_seed if seed is None else seed

    def find(self, point: Point) -> Run | None:
        path = self._points / f"{point.key}.json"
        if not path.exists():
            return None
        try:
            document = _read(path)
            if document["seed"] != point.seed:
                raise ValueError
            return Run.of(point, document)
        except _DAMAGE:
            self.damaged += 1
            return None

    def keep(self, point: Point, document: dict[str, Any]) -> None:
        _write(self._points / f"{point.key}.json", document)
