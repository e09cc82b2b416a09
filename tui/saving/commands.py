"""The commands that repeat a run, or go on with it."""

from __future__ import annotations

from pathlib import Path

from ...core.files import named
from ...core.own.declaring import own_code
from ...core.parameters import Values
from ...core.shell import command_line
from ..displays.base import Display


def repeating_command(display: type[Display], parameters: Values) -> str:
    words = ["statmech", *display.key().split()]
    words = [*words, "--json"] if len(words) > 2 else ["statmech", "run", display.key()]
    for parameter in display.experiment.declared_with(parameters):
        value = parameters[parameter.name]
        if parameter.applies(parameters) and (value is not False or parameter.default):
            words += [f"--{parameter.label}"] + [parameter.show(value)] * (value is not True)
    return command_line(*words)


def resuming_command(checkpoint: Path, parameters: Values) -> str:
    program = own_code(parameters).get("program")
    flags = ["--program", program.name] if program else []
    return command_line("statmech", "resume", named(checkpoint), *flags)
