"""The file to which a sweep writes its averaged series."""

from __future__ import annotations

import csv
import io
import os
import secrets
from collections.abc import Sequence
from pathlib import Path

from ...files import FileError, atomic_write, create, explained, named, numbered
from .series import Ensemble, series_rows


class SeriesFile:
    """It replaces no file, except an earlier series of which the sweep's folder has a copy."""

    def __init__(self, path: Path, stem: str, folder: Path | None) -> None:
        """Raise FileError now, and not after a long sweep, if the file cannot be written."""
        self.path, self._stem, self._folder = path, f"{stem}-series", folder
        if os.path.lexists(path) and not self._is_replaceable():
            raise FileError(f"{named(path)} exists; name another file, or remove it")
        with explained("write", path):
            if folder:  # The file may be meant to lie in it.
                folder.mkdir(parents=True, exist_ok=True)
            (probe := path.with_name(f".{secrets.token_hex(8)}.partial")).touch(exist_ok=False)
            probe.unlink()

    def _copy_of(self, content: bytes) -> Path | None:
        """The folder's own file with this content, if it has one."""
        copies = sorted(self._folder.glob(f"{self._stem}*.csv")) if self._folder else ()
        others = (x for x in copies if x.is_file() and x.resolve() != self.path.resolve())
        return next((each for each in others if each.read_bytes() == content), None)

    def _is_replaceable(self) -> bool:
        with explained("read", self.path):
            is_possible = self._folder and self.path.is_file()
            return bool(is_possible and self._copy_of(self.path.read_bytes()))

    def write(self, found: Sequence[Ensemble]) -> None:
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(series_rows(found))
        content = text.getvalue().encode()
        with explained("write", self.path):
            if self._is_replaceable():
                with atomic_write(self.path) as file:
                    file.write(content)
            else:
                create(self.path, content)
            if self._folder and not self._copy_of(content):
                names = (self._folder / f"{stem}.csv" for stem in numbered(self._stem))
                create(next(each for each in names if not os.path.lexists(each)), content)
