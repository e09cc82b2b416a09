"""The entry point. Textual and numba are imported only by the commands that need them."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ...core.parameters import ParameterError, Values
from ..displays import DISPLAYS
from .arguments import build_parser, given_parameters

BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    try:
        status = _dispatch(arguments)
        sys.stdout.flush()
    except ParameterError as error:
        print(f"statmech: {error}", file=sys.stderr)
        status = BAD_INPUT
    except KeyboardInterrupt:
        status = INTERRUPTED
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = BROKEN_PIPE
    sys.exit(status)


def _dispatch(arguments: Sequence[str] | None) -> int:
    options = build_parser().parse_args(arguments)
    if options.command is None:
        _open_app(None, {})
    display, given = DISPLAYS[options.screen], given_parameters(options)
    if options.command == "run" or (
        options.command == "figure" and (options.json or not _has_terminal())
    ):
        from .headless import run_headless

        running = display.experiment.for_batch(display.batch | given)
        plotted = display if options.command == "figure" else None
        return run_headless(running, as_json=options.json, plotted=plotted)
    _open_app(options.screen, display.experiment.validate(given))


def _has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def _open_app(experiment: str | None, given: Values) -> NoReturn:
    if not _has_terminal():
        command = f"statmech run {experiment or 'EXPERIMENT'}"
        raise ParameterError(f"the screens need a terminal; without one, use `{command}`")
    from ..app import StatmechApp

    # A kernel that has ended waits this long for the interpreter while the screen is drawn.
    sys.setswitchinterval(0.001)
    app = StatmechApp(experiment, given)
    app.run()
    sys.stdout.flush()
    sys.stderr.flush()
    # A worker may be inside LLVM, which neither stops on request nor survives an orderly exit.
    os._exit(app.return_code or 0)
