"""Results as files: CSV, JSON, a set-up and, if matplotlib is there, figures."""

from __future__ import annotations

import csv
import importlib.util
import io
import json
import os
import secrets
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ...core.experiments.base import Experiment
from ...core.experiments.from_file.experiment import PROGRAM
from ...core.files import atomic_write, explained, numbered
from ...core.notation import as_cell
from ...core.parameters import Values
from ...core.shell import command_line
from ...core.storage.setups import setup_text
from ...core.storage.streams import xyz_frame
from .. import no_exact
from ..displays.base import Display
from ..displays.disorder import display_for
from .figures import ShownRun, captioned_views
from .sample import SAMPLE, TOO_LARGE, is_too_large, sample_files

NOT_REPEATABLE = (
    "Live changes were made, so the command starts afresh and does not repeat this run."
)


def can_plot() -> bool:
    return importlib.util.find_spec("matplotlib") is not None


def prepare_folder(folder: Path) -> None:
    """Raise FileError now, and not after a long run, if nothing can be written here."""
    with explained("write to", folder):
        folder.mkdir(parents=True, exist_ok=True)
        # On Windows, tempfile takes a refusal for a name that is in use, and tries for ever.
        probe = folder / f".{secrets.token_hex(8)}.partial"
        probe.touch(exist_ok=False)
        probe.unlink()


def csv_bytes(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue().encode()


def _npz_bytes(arrays: dict[str, Any]) -> bytes:
    np.savez_compressed(file := io.BytesIO(), **arrays)
    return file.getvalue()


def repeating_command(display: type[Display], parameters: Values) -> str:
    words = ["statmech", *display.key().split()]
    experiment = display.experiment
    words = (
        [*words, "--json"] if words[2:] else ["statmech", "run", experiment.name_for(parameters)]
    )
    for parameter in (x for x in experiment.declared_with(parameters) if x is not PROGRAM):
        value = parameters[parameter.name]
        if parameter.applies(parameters) and (value is not False or parameter.default):
            words += [f"--{parameter.label}"] + [parameter.show(value)] * (value is not True)
    return command_line(*words)


def export(
    experiment: Experiment,
    display: type[Display],
    folder: Path,
    kept: Sequence[ShownRun] = (),
    collected: dict[Any, Any] | None = None,
    tag: str = "",
) -> list[Path]:
    """Write the files under a name that is not in use, and return them, the JSON first.

    A run that has not ended is taken to the end of its sweep, so that a budget can repeat it.
    The figures also show the `kept` runs, and the points that a screen has `collected`.
    The `tag` is the run's letter, if it is one of two.
    """
    if not experiment.finished or experiment.is_past_budget:
        experiment.change(experiment.time_unit, experiment.length)
        experiment.advance(experiment.moves_per_unit)
    document = json.loads(no_exact.applied(experiment.result()).to_json()) | {
        "version": version("statmech"),
        "command": repeating_command(display, experiment.parameters),
        "repeatable": experiment.finished and not experiment.edited,
    }
    document["warnings"] += [NOT_REPEATABLE] * experiment.edited
    if is_too_large(system := experiment.configuration()):
        system = {name: each for name, each in system.items() if name not in (*SAMPLE, "shells")}
        document["warnings"].append(TOO_LARGE)
    estimates = [(as_cell(name), *each.values()) for name, each in document["results"].items()]
    contents = {
        ".json": json.dumps(document, indent=1).encode() + b"\n",
        ".toml": setup_text(type(experiment), experiment.parameters, folder).encode(),
        "-results.csv": csv_bytes(("quantity", "value", "error", "exact"), estimates),
    }
    for name, table in document["tables"].items():
        contents[f"-{name}.csv"] = csv_bytes(table, zip(*table.values(), strict=True))
    contents["-configuration.npz"] = _npz_bytes(system)
    contents |= sample_files(system)
    if experiment.particles():
        contents["-configuration.xyz"] = xyz_frame(experiment).encode()
    if can_plot():
        from ..pictures.printed import figure_files

        shown = display_for(display, experiment.parameters)
        run = ShownRun(
            shown,
            experiment.snapshot(),
            collected or {},
            experiment.parameters,
            experiment.edited,
            tag,
        )
        contents |= figure_files(*captioned_views(run, kept))
    stem = display.key().replace(" ", "-")
    stem = experiment.stem_for(experiment.parameters) if stem == experiment.name else stem
    return write_new(folder, stem + f"-{tag}" * bool(tag), contents)


def write_new(folder: Path, name: str, contents: dict[str, bytes]) -> list[Path]:
    """Write each content to the name plus its key. The name gets a number if it is in use."""
    with explained("write to", folder):
        folder.mkdir(parents=True, exist_ok=True)
        paths = _claim(folder, name, list(contents))
        try:
            for path, content in zip(paths, contents.values(), strict=True):
                with atomic_write(path) as file:
                    file.write(content)
        except OSError:
            for path in paths:
                path.unlink(missing_ok=True)
            raise
    return paths


def _claim(folder: Path, name: str, endings: list[str]) -> list[Path]:
    """Return unused paths. The first is created, so that a second writer takes the next number."""
    for stem in numbered(name):
        paths = [folder / f"{stem}{ending}" for ending in endings]
        if not any(map(os.path.lexists, paths)):
            with suppress(FileExistsError):
                paths[0].touch(exist_ok=False)
                return paths
    raise AssertionError
