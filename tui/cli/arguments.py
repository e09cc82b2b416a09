"""The command line's grammar. Each experiment's flags come from its declarations."""

from __future__ import annotations

import argparse
import re
from typing import Any, NoReturn

from ...core.experiments import BY_NAME
from ...core.parameters import Choice, ParameterError, Switch, quoted, suggestion
from ..displays import DISPLAYS, FIGURES


class Parser(argparse.ArgumentParser):
    """Raises ParameterError with one line, where argparse would print its usage and exit."""

    def __init__(self, **options: Any) -> None:
        # No abbreviations: a flag added later would make a script's short form ambiguous.
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf|nan)")  # so that -1e-3 is a value

    def error(self, message: str) -> NoReturn:
        raise ParameterError(message)

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            known = suggestion(value, action.choices)
            self.error(f"unknown {action.dest} {quoted(value)}; {known}")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:  # pyright: ignore
        options, unknown = super().parse_known_args(args, namespace)
        if unknown:
            flags = (flag for flag in self._option_string_actions if flag.startswith("--"))
            word = unknown[0].partition("=")[0]
            self.error(f"unknown argument {quoted(word)}; {suggestion(word, flags)}")
        return options, unknown


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"statmech {version('statmech')}")
        parser.exit()


def build_parser() -> Parser:
    parser = Parser(
        prog="statmech",
        description="A statistical-physics laboratory. With no command, it opens the home screen.",
        epilog="statmech COMMAND --help lists a command's flags.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name in BY_NAME:
        _add_experiment(commands, name, name)

    run = commands.add_parser("run", help="Run an experiment without a screen.")
    experiments = run.add_subparsers(dest="experiment", metavar="EXPERIMENT", required=True)
    for name in BY_NAME:
        _add_output_flags(_add_experiment(experiments, name, name))

    figure = commands.add_parser("figure", help="Simulate one of the paper's four figures.")
    figures = figure.add_subparsers(dest="figure", metavar="NAME", required=True)
    for name in FIGURES:
        _add_output_flags(_add_experiment(figures, name, f"figure {name}"))
    return parser


def _add_output_flags(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="Print one JSON object.")


def _add_experiment(commands: Any, word: str, screen: str) -> Parser:
    display = DISPLAYS[screen]
    parser = commands.add_parser(word, help=display.question(), description=display.question())
    parser.set_defaults(screen=screen)
    for parameter in display.experiment.declared:
        default = display.preset.get(parameter.name, parameter.default)
        options: dict[str, Any] = {"metavar": "N", "default": argparse.SUPPRESS}
        details = f" Takes {parameter.accepts}. Default: {parameter.show(default)}."
        if isinstance(parameter, Switch):
            options, details = {"action": "store_true", "default": argparse.SUPPRESS}, ""
        elif isinstance(parameter, Choice):
            options["metavar"] = "|".join(parameter.options)
        parser.add_argument(f"--{parameter.label}", help=parameter.explanation + details, **options)
    return parser


def given_parameters(options: argparse.Namespace) -> dict[str, Any]:
    display = DISPLAYS[options.screen]
    names = (parameter.name for parameter in display.experiment.declared)
    return display.preset | {
        name: getattr(options, name) for name in names if hasattr(options, name)
    }
