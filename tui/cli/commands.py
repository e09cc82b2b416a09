"""What each command does. Textual and numba are imported only by those that need them."""

from __future__ import annotations

import codecs
import gc
import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from ...core.compiling.jit import check_compiler
from ...core.experiments.base import Experiment
from ...core.experiments.registry import BY_NAME, load_plugins
from ...core.files import FileError, OutputFile, is_read_only, named
from ...core.parameters import ParameterError, Values
from ...core.shell import command_line
from ...core.storage.checkpoint import Checkpoint
from .. import no_exact
from ..displays import DISPLAYS, display_of
from ..endings import ending_at_once
from ..running.settings import Settings
from ..style import glyphs
from .arguments import VERSUS_NEEDS_A_SCREEN, given_flags, given_parameters, parse, resume_changes


def run_command(arguments: Sequence[str]) -> int:
    """Return the exit status."""
    _choose_glyphs(arguments)
    for line in load_plugins():
        print(f"statmech: {line}", file=sys.stderr)
    try:
        options = parse(arguments)
    except SystemExit:  # argparse has printed the help or the version.
        return 0
    no_exact.is_on = hasattr(options, "no_exact") and options.command not in ("lesson", "class")
    check_compiler()
    with ending_at_once():
        is_live = getattr(options, "on_screen", False)
        command = _sweep_on_screen if is_live else _command_named(options.command)
    return command(options)


def _choose_glyphs(arguments: Sequence[str]) -> None:
    """Choose the character set before parsing, since the parser prints help and errors itself."""
    if "--blocks" in arguments:
        glyphs.in_use = "blocks"
    elif "--ascii" in arguments or not ("--braille" in arguments or glyphs.locale_is_utf8()):
        glyphs.in_use = "ascii"

    def spell_out(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return glyphs.same_width(glyphs.spelled(error.object[error.start : error.end])), error.end

    codecs.register_error("spelled", spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            plain = glyphs.in_use == "ascii"
            stream.reconfigure(
                encoding="ascii" if plain else "utf-8", errors="spelled" if plain else "replace"
            )


def _command_named(name: str | None) -> Callable[[Namespace], int]:
    match name:
        case None:
            command = _open_app
        case "compile":
            from .compile import compile_all as command
        case "sweep":
            from .sweep import run_sweep as command
        case "collapse":
            command = _collapse
        case "new":
            from .own_code import new as command
        case "examples" if name not in BY_NAME:
            from .own_code import list_examples as command
        case "check":
            from .own_code import check as command
        case _:
            command = {"lesson": _lesson, "class": _class, "resume": _resume}.get(name, _experiment)
    return command


def _experiment(options: Namespace) -> int:
    display = DISPLAYS[options.screen]
    given = display.experiment.opened(given_parameters(options))
    parameters = display.experiment.validate(given)
    _choose_workers(options, display.experiment)
    _refuse_to_overwrite(options.checkpoint)
    unattended = options.json or options.out or not _has_terminal()
    if options.command == "run" or (options.command == "figure" and unattended):
        if getattr(options, "versus", None):
            raise ParameterError(VERSUS_NEEDS_A_SCREEN)
        with ending_at_once():
            from .headless import run_headless
            from .progress import setting_up_shown

            with setting_up_shown(display.experiment.name_for(given)):
                experiment = display.experiment.for_batch(display.batch | given)
        file = OutputFile(options.checkpoint) if options.checkpoint else None
        return run_headless(experiment, display, file, options)
    versus = None
    if options.versus:
        from ..running.versus import read_differences

        versus = read_differences(display.experiment, parameters, options.versus)
    _open_app(options, options.screen, parameters, versus=versus)


def _sweep_on_screen(options: Namespace) -> int:
    if not _has_terminal():
        raise ParameterError("--screen needs a terminal; without the flag, the table is printed")
    with ending_at_once():
        from .sweep import live_sweep

    _open_app(options, sweep=live_sweep(options))


def _lesson(options: Namespace) -> int:
    with ending_at_once():
        from . import lesson

    if (status := lesson.without_a_screen(options)) is not None:
        return status
    answers = lesson.open_answers(options)
    folder = options.answers if options.answers and options.answers.is_dir() else None
    settings = Settings(student=answers.name, answers_folder=folder)
    _open_app(options, settings=settings, answers=answers)


def _class(options: Namespace) -> int:
    with ending_at_once():
        from . import classroom

    folder = classroom.open_folder(options)
    if options.csv or not _has_terminal():
        return classroom.without_a_screen(folder, options.csv)
    _open_app(options, submissions=folder)


def _collapse(options: Namespace) -> int:
    with ending_at_once():
        from ...core.studies.collapse import held_values
        from . import collapse

    held, data = held_values(vars(options)), collapse.read(options)
    if options.json or options.out or not _has_terminal():
        return collapse.without_a_screen(data, held, options)
    with ending_at_once():
        from ..screens.collapse import CollapseScreen

    _open_app(options, opening=lambda settings: CollapseScreen(data, held, settings))


def _resume(options: Namespace) -> int:
    saved = Checkpoint.read(options.file).with_code(given_flags(options))
    saved.require_program()
    display = display_of(saved)
    changes = {name: getattr(options, name) for name in resume_changes() if hasattr(options, name)}
    saved.experiment.validate(saved.parameters | changes)
    _choose_workers(options, saved.experiment)
    if not (options.checkpoint and saved.is_at(options.checkpoint)):
        _refuse_to_overwrite(options.checkpoint)
    has_streams = saved.notes.get("streams") or {"series", "trajectory"} & vars(options).keys()
    if _has_terminal() and not (options.json or changes or has_streams):
        _open_app(options, display.key(), saved)
    with ending_at_once():
        from .headless import run_headless
        from .progress import log

        experiment, unit = saved.restore(), saved.experiment.time_unit
    if saved.parameters[unit] is None:
        budget = (experiment.batch_defaults(experiment.parameters) | display.batch).get(unit)
        changes = {unit: budget} | changes
    for change in changes.items():
        experiment.change(*change)
    # If the run was saving to this file as it went, it goes on doing so.
    # A file that was saved by hand is left alone.
    path = options.checkpoint
    if saved.notes.get("rolling") and not path and not experiment.finished:
        if is_read_only(saved.path):
            log(f"{named(saved.path)} is read-only and stays as it is; --checkpoint names another.")
        else:
            path = saved.path
    return run_headless(
        experiment, display, saved.output_file(path) if path else None, options, saved
    )


def _choose_workers(options: Namespace, experiment: type[Experiment]) -> None:
    if options.jobs is not None or options.scheduler is not None:
        with ending_at_once():
            from ...core.studies.engines.background import engine_maker

        options.make_engine = engine_maker(experiment, options.jobs, options.scheduler)


def _refuse_to_overwrite(checkpoint: Path | None) -> None:
    if checkpoint and os.path.lexists(checkpoint):
        name = named(checkpoint)
        command = command_line("statmech", "resume", name)
        raise FileError(f"{name} exists; go on with `{command}`, or remove it")


def _has_terminal() -> bool:
    streams = (sys.stdin, sys.stdout, sys.stderr)
    are_terminals = all(stream and stream.isatty() for stream in streams)
    return are_terminals and os.environ.get("TERM") != "dumb"


def _open_app(
    options: Namespace,
    screen: str | None = None,
    start: Values | Checkpoint | None = None,
    settings: Settings | None = None,
    **more: Any,
) -> NoReturn:
    if not _has_terminal():
        word = options.command if screen else "EXPERIMENT"
        command = command_line("statmech", "run", word)
        raise ParameterError(f"the screens need a terminal; without one, use `{command}`")
    gc.disable()  # Start-up makes no garbage, and looking for it costs a tenth of the time.
    with ending_at_once():
        from ..app import StatmechApp

    gc.freeze()
    gc.enable()

    remote = getattr(options, "remote", bool(os.environ.get("SSH_CONNECTION")))
    settings = replace(
        settings or Settings(),
        remote=remote,
        out=options.out or Settings.out,
        checkpoint=options.checkpoint,
        make_engine=getattr(options, "make_engine", None),
    )
    app = StatmechApp(screen, start, settings, **more)
    app.run_in_terminal(mouse=getattr(options, "mouse", True))
