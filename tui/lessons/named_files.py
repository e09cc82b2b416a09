"""The Python files of a lesson. It can only mention them: one runs if the user has named it too."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any

from ...core.experiments.from_file.experiment import PROGRAM
from ...core.own.code import Code, Own, names_a_file
from ...core.own.examples import EXAMPLES
from ...core.own.mistakes import one_line
from ...core.parameters import Parameter
from ...core.shell import command_line

Named = Mapping[str, Sequence[str]]
"""The files that the user has typed, by their flag."""


def base_name(file: str) -> str:
    """The file's name without its folders, whichever system the lesson was written on."""
    return PureWindowsPath(file.strip()).name


class NamedFiles:
    """Matches the files that a lesson mentions with those on the command line."""

    def __init__(self, lesson: Path, named: Named) -> None:
        self._folder, self._named = lesson.parent, named
        self._opened: dict[tuple[str, str], Own] = {}
        self._examples: dict[str, Own] = {}
        self.missing: list[str] = []
        """The flags that the user must add, each with its file."""

    @property
    def unused(self) -> list[str]:
        used = {(own.flag, file) for (_, file), own in self._opened.items()}
        return [
            command_line(f"--{flag}", one_line(file))
            for flag, files in self._named.items()
            for file in files
            if (flag, file) not in used
        ]

    def value_of(self, parameter: Parameter | None, value: Any) -> Any:
        """Return the code that a value mentions, if the user has named it, or else the value."""
        if parameter is PROGRAM and isinstance(value, str) and value in EXAMPLES:
            return self._examples.get(value) or self._examples.setdefault(
                value, PROGRAM.opened(value)
            )
        if not (isinstance(parameter, Code) and names_a_file(value)):
            return value
        beside = str(self._folder / value.strip())
        if (file := self._file_for(parameter.name, value, beside)) is None:
            file = beside if os.path.isfile(beside) else value
            wanted = command_line(f"--{parameter.name}", one_line(file))
            self.missing += [wanted] * (wanted not in self.missing)
            return value
        if (parameter.kind, file) not in self._opened:
            self._opened[parameter.kind, file] = parameter.opened(file)
        return self._opened[parameter.kind, file]

    def _file_for(self, flag: str, mentioned: str, beside: str) -> str | None:
        """A student may keep the file anywhere, so the folder only decides between namesakes."""
        alike = [
            each
            for each in self._named.get(flag, ())
            if names_a_file(each) and base_name(each) == base_name(mentioned)
        ]
        there = (each for each in alike if os.path.abspath(each) == os.path.abspath(beside))
        return next(there, alike[0] if alike else None)
