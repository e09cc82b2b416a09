"""Set-up files: an experiment's parameters in TOML."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..experiments.base import Experiment, plain_parameters
from ..experiments.from_file import PROGRAM
from ..files import FileError, named
from ..inputs import DataParameter, inputs_among
from ..own.code import Own, names_a_file
from ..own.declaring import own_code
from ..parameters import ParameterError, Values, parse_all, quoted
from ..text_files import read_text
from . import toml_files
from .streams import place_of

FORMAT = 1


def read_setup(
    path: Path, experiment: type[Experiment], named_code: Sequence[Own] = ()
) -> dict[str, Any]:
    """The parameters that the file sets, each checked by itself.

    It may mention a Python file only if that is among `named_code`, which the user has named.
    A data file is only located here, and not read, since a flag may yet override it.
    """
    table = toml_files.parse(read_text(path), path, FORMAT)
    code = {own.flag: own for own in named_code}
    name = experiment.name_for(code)
    meant_for = str(table.pop("experiment", name))
    if _bare(meant_for) != _bare(name):
        raise FileError(f"{named(path)} is a set-up for {quoted(meant_for)}, not {name}")
    for heading in ("parameters", _bare(name)):
        if isinstance(table.get(heading), dict):
            section = toml_files.plain_keys(table.pop(heading), path)
            if twice := section.keys() & table.keys():
                raise FileError(f"{named(path)} sets {quoted(min(twice))} twice")
            table |= section
    for own in named_code:
        if _is_named(table.get(own.flag), own, path):
            table[own.flag] = own
        for keyword in own.defaults:
            if keyword.lower() in table:
                table[keyword] = table.pop(keyword.lower())
    code |= own_code(table)
    files = {}
    try:
        declared = experiment.declared_with(code)
        for each in declared:
            if isinstance(each, DataParameter) and each.names_a_file(table.get(each.name)):
                files[each.name] = _located(table.pop(each.name), path)
            elif names_a_file(table.get(each.name)):
                each.parse(table[each.name])  # Refuse it first, as its keywords would be unknown.
        values = parse_all(declared, table)
    except ParameterError as error:
        raise ParameterError(f"{named(path)}: {error}") from None
    return {name: values[name] for name in table} | files


def _bare(experiment: str) -> str:
    """A file is the same experiment in any folder, and an example's copy may keep its name."""
    name = experiment.strip().replace("\\", "/").rpartition("/")[2]
    return name.lower().removesuffix(".py").replace("-", "_")


def _located(mentioned: str, setup: Path) -> Path:
    """A relative path begins at the set-up's folder, or else at the working folder."""
    path = Path(os.path.expanduser(mentioned.strip()))
    beside = setup.parent / path
    return path if os.path.exists(path) and not os.path.exists(beside) else beside


def _is_named(mentioned: Any, own: Own, setup: Path) -> bool:
    if not (isinstance(mentioned, str) and own.source and "\0" not in mentioned):
        return False
    places = (os.path.realpath(each) for each in (mentioned, setup.parent / mentioned))
    return os.path.realpath(own.source.path) in places


def setup_text(experiment: type[Experiment], parameters: Values, folder: Path = Path()) -> str:
    """Return the set-up of these parameters, for a file in this folder."""
    name = json.dumps(experiment.name_for(parameters), ensure_ascii=False)
    lines = [f"format = {FORMAT}", f"experiment = {name}", ""]
    plain = plain_parameters(parameters)
    for name, data in inputs_among(parameters).items():
        if os.path.isfile(data.name) and not os.path.isabs(data.name):
            plain[name] = Path(place_of(Path(data.name), folder)).as_posix()
    for parameter in experiment.declared_with(parameters):
        if parameter.applies(parameters) and parameter is not PROGRAM:
            value = plain[parameter.name]
            # TOML cannot hold these.
            if value is None or (isinstance(value, int) and value >= 2**63):
                value = parameter.show(value)
            key = parameter.label if parameter.label.isascii() else f'"{parameter.label}"'
            lines.append(f"{key} = {json.dumps(value, ensure_ascii=False)}")
    return "\n".join(lines) + "\n"
