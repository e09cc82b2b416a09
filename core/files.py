"""Writing files so that a failure never leaves half of one."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


class FileError(Exception):
    """A file that cannot be read or written. The message is one line and names the cause."""


def named(path: Path) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in str(path))


@contextmanager
def explained(action: str, path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(f"cannot {action} {named(path)}: {error.strerror or error}") from None


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """The file appears, or replaces the earlier one, only once it is whole and on the disk."""
    path = Path(os.path.realpath(path))
    if path.exists() and not path.is_file():
        raise OSError("it is not a regular file")
    partial = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
