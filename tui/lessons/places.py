"""Which file holds whose answers."""

from __future__ import annotations

import getpass
import glob
import hashlib
import re
from pathlib import Path

from ...core.files import FileError
from ..pictures.base import printable
from ..saving.autosaves import state_folder
from .sheet import PUT_ASIDE
from .steps import Lesson


def account() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):  # The system knows this user by a number alone.
        return ""


def tidy_name(name: str) -> str:
    return " ".join(printable(name).split())


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]


def in_a_file_name(text: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", text.lower()))[:30]


def answers_file(lesson: Lesson, given: Path | None, name: str) -> Path | None:
    """Choose the file of answers. `given` is a file or a class's folder.
    With no home, return None."""
    if given and not given.is_dir():
        return given
    parts = [lesson.path.stem[:60], _digest(lesson.title)]
    if given:  # Go by the title alone, since a second download gets another file name.
        parts = [in_a_file_name(lesson.title), parts[1], in_a_file_name(account())]
    # The digest tells apart names that differ only in letters that a file name leaves out.
    if name:
        parts += [in_a_file_name(name), _digest(name.casefold())]
    try:
        return (given or state_folder() / "answers") / f"{'-'.join(filter(None, parts))}.json"
    except FileError:
        return None


def files_of_this_account(lesson: Lesson, given: Path | None) -> list[Path]:
    """The present attempts at a lesson, under any name or none."""
    if not (unnamed := answers_file(lesson, given, "")):
        return []
    found = [unnamed] if unnamed.exists() else []
    if not given:
        found += sorted(unnamed.parent.glob(f"{glob.escape(unnamed.stem)}-*.json"))
    return [each for each in found if not PUT_ASIDE.fullmatch(each.name)]
