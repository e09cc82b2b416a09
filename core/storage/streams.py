"""Files that grow as a run goes: a time series in CSV, and a trajectory in extended XYZ.

A checkpoint notes how long each was. A resumed run cuts off what came after, and writes that again.
"""

from __future__ import annotations

import csv
import hashlib
import io
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import repeat
from pathlib import Path
from typing import Any, Self

import numpy as np

from ..experiments.base import Experiment
from ..experiments.from_file import FileExperiment
from ..files import FileError, atomic_write, explained, named
from ..notation import as_cell
from ..parameters import Integer, ParameterError
from ..results import Table

EVERY = Integer(
    "every",
    None,
    "The number of sweeps or steps between rows and frames. The default is 1, or the interval of "
    "an experiment's file.",
    low=1,
    high=10**12,
    unset="auto",
)
KINDS = ("series", "trajectory")
BUFFER_LENGTH = 2**16
SEAL_BYTES = 4096
SPECIES = ("Ar", "Kr")
"""The names of the lighter and the heavier particles. Other programs insist on an element."""


def _cell(value: float) -> str:
    return f"{value:.15g}" if math.isfinite(value) else ""


def _xyz_columns(system: Mapping[str, np.ndarray], unwrapped: bool) -> dict[str, np.ndarray]:
    """ASE reads `masses` and `momenta`, and OVITO `mass` and `velo`.

    New columns go last. A resumed trajectory may begin with frames that lack them, and some readers
    take the columns of the first frame for those of all.
    """

    def in_space(vectors: np.ndarray) -> np.ndarray:
        return np.pad(vectors, ((0, 0), (0, 3 - vectors.shape[1])))

    positions = system["positions"]
    if unwrapped:
        positions = positions + system["images"] * system["box"]
    masses = system.get("masses", np.ones(len(positions)))[:, np.newaxis]
    columns = {"pos": in_space(positions), "masses": masses}
    if "velocities" in system:
        velocities = in_space(system["velocities"])
        columns |= {"momenta": velocities * masses, "velo": velocities}
    columns["mass"] = masses
    if "images" in system and not unwrapped:
        columns["images"] = in_space(system["images"])
    return columns


def xyz_frame(run: Experiment, unwrapped: bool = False) -> str:
    """Return one frame of extended XYZ. A plane is given a third axis, which is not periodic."""
    system = run.particles()
    count, dim = system["positions"].shape
    padding, masses = (0, 3 - dim), system.get("masses", np.ones(count))
    cell = np.diag(np.pad(system["box"], padding, constant_values=1))
    periodic = np.pad(system.get("periodic", np.full(dim, True)), padding)
    columns = _xyz_columns(system, unwrapped)
    kinds = (f"{k}:{'I' if k == 'images' else 'R'}:{v.shape[1]}" for k, v in columns.items())
    time = {"time": run.reading()["time"]} if run.name == "md" else {}
    about = [
        f'Lattice="{" ".join(map(_cell, cell.ravel()))}"',
        "Properties=species:S:1:" + ":".join(kinds),
        f'pbc="{" ".join("T" if each else "F" for each in periodic)}"',
        *(f"{k}={_cell(v)}" for k, v in {run.time_unit: run.status().time, **time}.items()),
        f"coordinates={'unwrapped' if unwrapped else 'folded'}",
    ]
    table = np.hstack(list(columns.values()))
    line = "%s" + " %.12g" * table.shape[1]
    rows = zip(masses > masses.min(), table.tolist(), strict=True)
    lines = (line % (SPECIES[int(is_heavy)], *row) for is_heavy, row in rows)
    return "\n".join([str(count), " ".join(about), *lines, ""])


def place_of(path: Path, folder: Path) -> str:
    """Return the way from the folder to the path. On Windows there is none to another drive."""
    place = os.path.realpath(path)
    try:
        return os.path.relpath(place, os.path.realpath(folder))
    except ValueError:
        return place


class Stream:
    """One growing file, which is always left with whole entries."""

    def __init__(self, kind: str, path: Path, mode: str) -> None:
        self.kind, self.path = kind, path
        with explained("write", path):
            self._file = path.open(mode, buffering=0)
        self._waiting = bytearray()
        self._columns: list[str] = []

    @classmethod
    def resumed(cls, kind: str, path: Path, length: int, seal: str) -> Self:
        """Reopen the file and cut it to this length, if it has the run's own last entries there."""
        stream = cls(kind, path, "r+b") if path.is_file() else None
        if not (stream and length > 0 and stream._seal(length) == seal):
            if stream:
                stream.close()
            raise FileError(
                f"{named(path)} {'is not' if stream else 'is missing, and was'} the {kind} of this "
                f"run; give --{kind} its present name, a new one to start there, or none"
            )
        with explained("write", path):
            stream._file.truncate(length)
            if kind == "series":
                with path.open(encoding="utf-8", errors="replace", newline="") as file:
                    stream._columns = next(csv.reader(file))
        return stream

    def _seal(self, length: int) -> str:
        self._file.seek(max(0, length - SEAL_BYTES))
        return hashlib.sha256(self._file.read(min(length, SEAL_BYTES))).hexdigest()

    def write(self, text: str) -> None:
        self._waiting += text.encode()
        if len(self._waiting) > BUFFER_LENGTH:
            self.flush()

    def write_rows(self, table: Mapping[str, Sequence[float]]) -> None:
        cells = {as_cell(name): list(map(_cell, column)) for name, column in table.items()}
        if new := [name for name in cells if name not in self._columns]:
            self._add_columns(new)
        rows = zip(*(cells.get(name, repeat("")) for name in self._columns), strict=False)
        self.write("".join(",".join(row) + "\n" for row in rows))

    def _add_columns(self, names: list[str]) -> None:
        """A name may first appear in mid-run. The earlier rows then get an empty cell for it,
        except that a clock stood at 0 before it began."""
        is_first, self._columns = not self._columns, self._columns + names
        csv.writer(header := io.StringIO(), lineterminator="\n").writerow(self._columns)
        if is_first:
            return self.write(header.getvalue())
        ending = "".join(",0" if name == "time" else "," for name in names).encode() + b"\n"
        self.flush()
        self._file.close()
        with explained("write", self.path):
            with atomic_write(self.path) as new, self.path.open("rb") as old:
                old.readline()
                new.write(header.getvalue().encode())
                new.writelines(line[:-1] + ending for line in old)
            self._file = self.path.open("r+b", buffering=0)

    def flush(self) -> None:
        """Write all the waiting entries or none, since half a number would read as another."""
        data, self._waiting = memoryview(self._waiting), bytearray()
        with explained("write", self.path):
            whole = self._file.seek(0, os.SEEK_END)
            try:
                while data:
                    data = data[self._file.write(data) :]
            except OSError:
                self._file.truncate(whole)
                raise

    def mark(self, folder: Path) -> dict[str, Any]:
        """Note the file's place and length.
        The place is relative to the checkpoint's folder, so that the two can move together."""
        self.flush()
        with explained("write", self.path):
            os.fsync(self._file.fileno())
            place, length = place_of(self.path, folder), self._file.tell()
            return {"path": place, "length": length, "seal": self._seal(length)}

    def close(self) -> None:
        with suppress(OSError, FileError), self._file:  # Any failure has been reported.
            if self._waiting:
                self.flush()


class Recorder:
    """Advances a run, and stops it for an entry whenever its ticks reach a multiple of `every`."""

    def __init__(
        self,
        run: Experiment,
        paths: Mapping[str, Path | None],
        every: Any,
        marks: Mapping[str, Any] | None = None,
        folder: Path = Path(),
        unwrapped: bool = False,
    ) -> None:
        """A path of None ends that stream. `marks` come from a checkpoint that lies in `folder`."""
        self._run, every = run, EVERY.parse(every)
        earlier, self._every = _read_marks(marks or {}, folder)
        wanted = {kind: mark[0] for kind, mark in earlier.items()} | dict(paths)
        wanted = {kind: path for kind, path in wanted.items() if path}
        going_on = [kind for kind in earlier if kind not in paths or _exists(paths[kind])]
        if every and not wanted:
            raise ParameterError("every needs --series or --trajectory")
        if every and going_on and every != self._every:
            raise ParameterError(f"every must stay {self._every} for this run's {going_on[0]}")
        self._every = every or (self._every if earlier else run.series_interval)
        self._unwrapped = unwrapped
        if unwrapped and "trajectory" not in wanted:
            raise ParameterError("unwrapped needs --trajectory")
        if unwrapped and (system := run.particles()) and "images" not in system:
            raise ParameterError("unwrapped needs image counts, which this run does not keep")
        if "trajectory" in going_on:
            self._unwrapped = (marks or {}).get("unwrapped") is True
            if unwrapped and not self._unwrapped:
                raise ParameterError(
                    "this run's trajectory is folded; for unwrapped, give --trajectory a new name"
                )
        self._new = {kind: path for kind, path in wanted.items() if kind not in going_on}
        _check_new(self._new, run)
        self._streams = [
            Stream.resumed(kind, wanted[kind], *earlier[kind][1:]) for kind in going_on
        ]

    @contextmanager
    def beginning(self) -> Iterator[None]:
        """Create the files that are new. They are removed if the run then fails to start."""
        kept = len(self._streams)
        try:
            for kind, path in self._new.items():
                self._streams.append(stream := Stream(kind, path, "x+b"))
                self._add_entry(stream)
                stream.flush()
            yield
        except FileError:
            self.close()
            for stream in self._streams[kept:]:
                stream.path.unlink(missing_ok=True)
            raise

    def _add_entry(self, stream: Stream) -> None:
        run = self._run
        if stream.kind == "trajectory":
            stream.write(xyz_frame(run, self._unwrapped))
        else:
            row = {run.time_unit: run.moves / run.moves_per_unit} | run.reading()
            stream.write_rows({name: [value] for name, value in row.items()})

    def advance(self, moves: int) -> None:
        run = self._run
        if not self._streams:
            run.advance(moves)
            return
        if isinstance(run, FileExperiment) and [x.kind for x in self._streams] == ["series"]:
            self._advance_in_batches(run, moves, *self._streams)
            return
        end = run.moves + moves
        while run.moves < end and not run.finished:
            due = (run.ticks // self._every + 1) * self._every
            run.advance(min(end - run.moves, run.moves_towards(due)))
            if run.ticks >= due:
                for stream in self._streams:
                    self._add_entry(stream)
        for stream in self._streams:
            stream.flush()

    def _advance_in_batches(self, run: FileExperiment, moves: int, series: Stream) -> None:
        """A file runs in another process, which makes it slow to stop for each row."""
        tables: list[Table] = []
        try:
            with run.collecting_rows(self._every, tables):
                run.advance(moves)
        finally:  # The batches before a mistake in the file still count.
            for table in filter(None, tables):
                series.write_rows({name: column.tolist() for name, column in table.items()})
            series.flush()

    def marks(self, folder: Path) -> dict[str, Any]:
        marks = {stream.kind: stream.mark(folder) for stream in self._streams}
        return marks and marks | {"every": self._every, "unwrapped": self._unwrapped}

    def close(self) -> None:
        for stream in self._streams:
            stream.close()


def _exists(path: Path | None) -> bool:
    return path is not None and os.path.lexists(path)


def _read_marks(marks: Any, folder: Path) -> tuple[dict[str, tuple[Path, int, str]], int]:
    try:
        found = {kind: marks[kind] for kind in KINDS if kind in marks}
        return {
            kind: (Path(os.path.realpath(folder / mark["path"])), int(mark["length"]), mark["seal"])
            for kind, mark in found.items()
        }, EVERY.parse(marks.get("every")) or 1
    except (TypeError, LookupError, ValueError, AttributeError, OverflowError):
        raise FileError("the checkpoint's record of its series is damaged") from None


def _check_new(paths: Mapping[str, Path], run: Experiment) -> None:
    if "trajectory" in paths and not run.particles():
        needed = "the arrays positions and box, as in md"
        if isinstance(run, FileExperiment):
            needed = 'let picture() return {"particles": ..., "box": ...}'
        raise ParameterError(f"trajectory needs particles in a box: {needed}")
    if len(set(map(os.path.realpath, paths.values()))) < len(paths):
        raise ParameterError("series and trajectory must be different files")
    for path in filter(_exists, paths.values()):
        raise FileError(f"{named(path)} exists; name another file, or remove it")
