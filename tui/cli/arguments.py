"""The command line's grammar. Each experiment's flags come from its declarations."""

from __future__ import annotations

import argparse
import itertools
import re
from collections.abc import Container, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from ...core.experiments.from_file import PROGRAM, FileExperiment
from ...core.experiments.registry import BY_NAME, advice_on, check_keywords, is_from_file
from ...core.inputs import DataParameter
from ...core.own.code import Code, Own, open_code
from ...core.own.declaring import opened
from ...core.own.examples import EXAMPLES
from ...core.own.kinds import KINDS
from ...core.own.simulations.outline import outline_of
from ...core.parameters import (
    Choice,
    Parameter,
    ParameterError,
    Real,
    Switch,
    Values,
    quoted,
    suggestion,
)
from ...core.storage.setups import read_setup
from ...core.storage.streams import EVERY
from ...core.studies.sweeps.grid import JOBS, REPEATS, declared_for, opened_axes
from ..displays import DISPLAYS, FIGURES

CHECKPOINT_SECONDS = Real(
    "checkpoint_every",
    5,
    "The number of seconds between checkpoints. The default is 5.",
    low=0.1,
    high=1e6,
)
_VALUE = "value of "
VERSUS_NEEDS_A_SCREEN = (
    "--versus needs the screen of a new run; without a screen, compare runs by a sweep, "
    "as in `statmech sweep metropolis --update random,wolff`"
)
CODE_FLAGS = tuple(dict.fromkeys(kind.flag for kind in KINDS.values()))


class Parser(argparse.ArgumentParser):
    """Raises ParameterError with one line, where argparse would print its usage and exit."""

    is_lenient = False
    keywords: tuple[str, ...] = ()
    """The flags that come from a user's file."""

    def __init__(self, **options: Any) -> None:
        # Abbreviations are off, since a later flag would make a script's short form ambiguous.
        super().__init__(allow_abbrev=False, add_help=False, **options)
        self.add_argument("-h", "--help", action="help", help="Show this help and exit.")
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf|nan)")  # so that -1e-3 is a value

    def error(self, message: str) -> NoReturn:
        raise ParameterError(message)

    def print_help(self, file: Any = None) -> None:
        print(self.format_help(), end="", file=file)  # argparse would hide a failure to write.

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            is_experiment = action.dest in ("command", "experiment")
            choices = [each for each in action.choices if each != FileExperiment.name]
            known = (advice_on if is_experiment else suggestion)(value, choices)
            self.error(f"unknown {action.dest} {quoted(value)}; {known}")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:  # pyright: ignore
        options, unknown = super().parse_known_args(args, namespace)
        if unknown and not self.is_lenient:
            flags = (flag for flag in self._option_string_actions if flag.startswith("--"))
            word = unknown[0].partition("=")[0]
            undone = self._option_string_actions.get(f"--{word.removeprefix('--no-')}")
            if undone and undone.const is True and undone.nargs == "?":
                self.error(f"unknown argument {quoted(word)}; write {undone.option_strings[0]} off")
            if word == "--series":
                self.error(f"{word} is a flag of statmech run, statmech resume and statmech sweep")
            if word in ("--trajectory", "--every", "--unwrapped"):
                self.error(f"{word} is a flag of statmech run and statmech resume")
            if word in ("--jobs", "--scheduler"):
                self.error(f"{word} is a flag of statmech transition and statmech sweep")
            if word == "--versus":
                self.error(VERSUS_NEEDS_A_SCREEN)
            self.error(f"unknown argument {quoted(word)}; {suggestion(word, flags, self.keywords)}")
        return options, unknown


class _FirstReading(Parser):
    """A parser that passes over unknown flags, since a user's file may be about to add them."""

    is_lenient = True


class _Version(argparse.Action):
    """Looks up the version only when it is asked for."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"statmech {version('statmech')}")
        parser.exit()


def _file_named_in(arguments: Sequence[str]) -> str:
    """Return the file or example that stands in an experiment's place, if one does."""
    words = list(itertools.dropwhile(lambda word: word.startswith("-"), arguments))
    word = "".join(words[1:2] if words[:1] in (["run"], ["sweep"]) else words[:1])
    return word if is_from_file(word) else ""


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """Parse the command line. A Python file named in it is run, as its keywords are flags too."""
    code: dict[str, Any] = {}
    keywords: Sequence[Parameter] = ()
    if word := _file_named_in(arguments):
        code = {"program": PROGRAM.opened(word)}
        keywords = FileExperiment.declared_with(code)
    elif any(".py" in each.lower() for each in arguments):
        words = [word for word in arguments if word not in ("-h", "--help")]
        first, _ = build_parser(_FirstReading, typed=words).parse_known_args(words)
        if hasattr(first, "screen"):
            experiment = DISPLAYS[first.screen].experiment
            named = {name: getattr(first, name) for name in CODE_FLAGS if hasattr(first, name)}
            if first.command == "sweep":
                code = opened_axes(experiment, named)
            else:
                code = opened(experiment.declared, named)
            keywords = [p for p in declared_for(experiment, code) if p not in experiment.declared]
        elif first.command == "check":
            code = {"own": open_code(first.kind, first.file)}
            check_keywords(code["own"])
            keywords = [each.parameter for each in code["own"].keywords]
    file = (word, code["program"]) if word else None
    options = build_parser(keywords=keywords, typed=arguments, file=file).parse_args(arguments)
    options.code = code
    return options


def build_parser(
    kind: type[Parser] = Parser,
    keywords: Sequence[Parameter] = (),
    typed: Container[str] | None = None,
    file: tuple[str, Own] | None = None,
) -> Parser:
    """Build the parser, with a flag for each of the `keywords` of the user's code.
    Only an experiment among the `typed` words gets its parameters, as all would slow the start.
    `file` is the word that has named an experiment's file, and its code."""
    typed = (*BY_NAME, *FIGURES) if typed is None else typed
    names = [*BY_NAME, file[0] if file else FileExperiment.name]
    parser = kind(
        prog="statmech",
        description="This is a statistical-physics laboratory. "
        "With no command, it opens the home screen.",
        epilog="Run statmech COMMAND --help to list a command's flags.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="Show the version and exit.")
    parser.set_defaults(out=None, checkpoint=None, json=False, jobs=None, scheduler=None)
    _add_terminal_flags(parser)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def add_experiment(commands: Any, word: str, *, lists: bool = False) -> Parser:
        screen = word if word in BY_NAME else FileExperiment.name
        screen = f"figure {word}" if commands.dest == "figure" else screen
        display = DISPLAYS[screen]
        about = FileExperiment.question if screen == FileExperiment.name else display.question()
        if file and word == file[0]:
            about = "{0.title}. {0.about}".format(outline_of(file[1]))
        about = about.replace("%(", "% (")  # argparse would fill in %(prog)s.
        flags = commands.add_parser(word, help=about.replace("%", "%%"), description=about)
        flags.set_defaults(screen=screen)
        preset = {} if commands.dest == "experiment" else display.preset
        usual = () if screen == FileExperiment.name and file else display.experiment.declared
        declared = {each.name: each for each in (*usual, *keywords) if each is not PROGRAM}
        _add_parameters(flags, declared.values() if word in typed else (), preset, lists=lists)
        help = "Read the parameters from this set-up file; flags override it."
        _add_path(flags, "--config", "FILE", help)
        if lists:
            help = "Write the measurements over time to this file, averaged over the seeds."
            _add_path(flags, "--series", "FILE.csv", help)
        else:
            _add_file_flags(flags)
            if display.experiment.takes_engine:
                _add_worker_flags(flags)
        return flags

    for name in names:
        flags = add_experiment(commands, name)
        _add_versus_flag(flags, keywords)
        _add_terminal_flags(flags)

    run = commands.add_parser("run", help="Run an experiment without a screen.")
    experiments = run.add_subparsers(dest="experiment", metavar="EXPERIMENT", required=True)
    for name in names:
        flags = add_experiment(experiments, name)
        _add_output_flags(flags)
        _add_stream_flags(flags, keywords)
        _add_no_exact(flags)
        _add_switch(flags, "--ascii", "Print nothing but ASCII.")

    sweep = commands.add_parser("sweep", help="Run an experiment over lists of parameters.")
    experiments = sweep.add_subparsers(dest="experiment", metavar="EXPERIMENT", required=True)
    for name in names:
        _add_sweep_flags(add_experiment(experiments, name, lists=True), keywords)

    help = "Fit the critical point and exponents to a table of several sizes."
    _add_collapse_flags(commands.add_parser("collapse", help=help))

    figure = commands.add_parser("figure", help="Simulate one of the paper's four figures.")
    figures = figure.add_subparsers(dest="figure", metavar="NAME", required=True)
    for name in FIGURES:
        flags = add_experiment(figures, name)
        _add_versus_flag(flags, keywords)
        _add_output_flags(flags)
        _add_terminal_flags(flags)

    resume = commands.add_parser("resume", help="Continue a run from its checkpoint.")
    _add_path(resume, "file", "FILE", "The checkpoint to go on from.")
    for name, help in resume_changes().items():
        _add_value(resume, f"--{name.replace('_', '-')}", "N", help, default=argparse.SUPPRESS)
    for name in CODE_FLAGS:
        help = f"The file of your own {name} that the run was made with."
        _add_value(resume, f"--{name}", "FILE.py", help, default=argparse.SUPPRESS)
    _add_stream_flags(resume)
    _add_file_flags(resume)
    _add_worker_flags(resume)
    _add_output_flags(resume)
    _add_terminal_flags(resume)

    lesson = commands.add_parser("lesson", help="Take a lesson, or list the built-in ones.")
    _add_lesson_flags(lesson)
    _add_class_flags(commands.add_parser("class", help="Show or tabulate a class's answers."))

    new = commands.add_parser(
        "new", help="Write a template for your own code, or a copy of an example."
    )
    check = commands.add_parser("check", help="Say whether the physics of your file is right.")
    for each, verb in ((new, "write"), (check, "check")):
        help = f"The kind of code: one of {', '.join(KINDS)}."
        help += " It may also be the name of an example." * (each is new)
        _add_value(
            each, "kind", "KIND", help, choices=[*KINDS, *EXAMPLES] if each is new else KINDS
        )
        _add_path(each, "file", "FILE.py", f"The Python file to {verb}.")
        _add_switch(each, "--ascii", "Print nothing but ASCII.")
    check.epilog = (
        "The exit status is 0 if the file is right, 1 if it runs but its physics is wrong, "
        "and 2 if it does not run."
    )
    _add_value(check, "--seed", "N", "The seed of the trial moves. The default is 1.", default=1)
    _add_parameters(check, () if file else keywords, {})

    if "examples" not in BY_NAME:  # A plug-in keeps its name.
        examples = commands.add_parser("examples", help="List the examples, each one short file.")
        _add_switch(examples, "--ascii", "Print nothing but ASCII.")
    commands.add_parser("compile", help="Compile every kernel now, as for a shared install.")
    return parser


def _add_switch(parser: Any, flag: str, help: str) -> None:
    parser.add_argument(flag, action="store_true", help=help)


def _add_value(parser: Any, flag: str, metavar: str, help: str, **options: Any) -> None:
    parser.add_argument(flag, metavar=metavar, help=help, **options)


_add_path = partial(_add_value, type=Path)


def _add_lesson_flags(parser: Parser) -> None:
    help = "A lesson file, or the name of a built-in lesson."
    _add_value(parser, "lesson", "FILE", help, nargs="?")
    _add_value(parser, "--name", "NAME", "Say whose answers these are.")
    help = "Keep the answers in this file, or in a file of your own in this folder."
    _add_path(parser, "--answers", "PLACE", help)
    _add_switch(parser, "--report", "Write the report of the answers so far.")
    _add_switch(parser, "--full", "Add the explanations to the report.")
    _add_path(parser, "--out", "DIR", "Write the report in this folder.")
    _add_switch(parser, "--check", "Name each mistake in the lesson.")
    help = "Write the lesson to this file without its answers."
    _add_path(parser, "--student-copy", "FILE", help)
    _add_lesson_code_flags(parser)
    _add_terminal_flags(parser)


def _add_collapse_flags(parser: Parser) -> None:
    parser.description = "This fits y = L^exponent f((x − x_c) L^(1/ν)) to curves of several L."
    _add_path(parser, "files", "FILE", "The tables to read, such as that of a sweep.", nargs="+")
    help = "The column of the parameter, such as the temperature."
    _add_value(parser, "--x", "COLUMN", help, required=True)
    _add_value(parser, "--y", "COLUMN", "The column of the measured quantity.", required=True)
    help = "The column of L. The default is size, or else L."
    _add_value(parser, "--size-column", "COLUMN", help, default="size")
    _add_value(parser, "--error", "COLUMN", "The column of y's errors. The default is Y_error.")
    help = "Keep the rows with this value, list or range LOW:HIGH. Repeat it for other columns."
    _add_value(parser, "--where", "COLUMN=VALUE", help, action="append", default=[])
    for flag, name in (("critical-point", "x_c"), ("nu", "ν"), ("exponent", "the exponent")):
        _add_value(parser, f"--{flag}", "N", f"Hold {name} at this number or fraction.")
    _add_switch(parser, "--json", "Print the fit as one JSON object.")
    _add_path(parser, "--out", "DIR", "Export the fit to this folder, without a screen.")
    _add_terminal_flags(parser)


def _add_class_flags(parser: Parser) -> None:
    _add_path(parser, "folder", "FOLDER", "The folder that holds the students' answers.")
    help = "Mark the answers by this lesson. The default is the one that most files answer."
    _add_value(parser, "--lesson", "FILE", help)
    help = "Write a row for each student and question to this file, and show nothing."
    _add_path(parser, "--csv", "FILE", help)
    _add_lesson_code_flags(parser)
    _add_terminal_flags(parser)


def _add_lesson_code_flags(parser: Parser) -> None:
    group = parser.add_argument_group("the lesson's own code", argument_default=argparse.SUPPRESS)
    for name in CODE_FLAGS:
        help = f"Let the lesson run this file as a {name}. Repeat the flag for each file."
        _add_value(group, f"--{name}", "FILE.py", help, action="append")


def resume_changes() -> dict[str, str]:
    """The parameters that end a run, which `resume` can change, each with its help."""
    units = (each.experiment.time_unit for each in DISPLAYS.values())
    totals = {unit: unit for unit in units} | {"disorder_samples": "samples of the disorder"}
    return {x: f"Run on to a total of this many {totals[x]}, without a screen." for x in totals} | {
        goal: f"{each.experiment.parameter(goal).help} The run goes on without a screen."
        for each in reversed(list(DISPLAYS.values()))
        for goal in each.goals
    }


def _add_sweep_flags(parser: Parser, keywords: Sequence[Parameter]) -> None:
    parser.epilog = "A parameter may take a list, as 16,32,64, or a range, as START:STOP:COUNT."
    _add_no_exact(parser)
    group = parser.add_argument_group("sweep")
    for each in (REPEATS, JOBS):
        _add_value(group, f"--{each.label}", "N", each.help, default=each.default)
    help = "Run on the Dask cluster at this address, not locally."
    _add_value(group, "--scheduler", "ADDRESS", help)
    _add_path(group, "--out", "DIR", "Keep the finished points, the table and figures here.")
    _add_switch(group, "--mean", "Print one row for each point, averaged over its seeds.")
    _add_value(group, "--plot", "RESULT", "The name of the result to plot.")
    # A user's keyword comes first. At a first reading, any name may turn out to be one.
    taken = {"fit", "fit_from", "screen"} if parser.is_lenient else {x.name for x in keywords}
    if "fit" not in taken:
        help = "Fit a line or a power law to the plotted result."
        _add_value(group, "--fit", "line|power", help, choices=("line", "power"))
    if "fit_from" not in taken:
        _add_value(group, "--fit-from", "X", "Leave the points below this x out of the fit.")
    if "screen" not in taken:
        help = "Show the points as they arrive, and print no table."
        group.add_argument("--screen", dest="on_screen", action="store_true", help=help)
    _add_terminal_flags(parser)


def _add_worker_flags(parser: Parser) -> None:
    group = parser.add_argument_group("workers for transition, which do not change its result")
    help = "Share the run among this many local processes. The default is this process alone."
    _add_value(group, "--jobs", "N", help)
    help = "Share the run among the workers of the Dask cluster at this address."
    _add_value(group, "--scheduler", "ADDRESS", help)


def _add_output_flags(parser: Parser) -> None:
    _add_switch(parser, "--json", "Print the results as one JSON object.")
    seconds = CHECKPOINT_SECONDS
    _add_value(parser, f"--{seconds.label}", "SECONDS", seconds.help, default=seconds.default)


def _add_stream_flags(parser: Parser, keywords: Sequence[Parameter] = ()) -> None:
    group = parser.add_argument_group("as the run goes", argument_default=argparse.SUPPRESS)
    _add_value(group, "--series", "FILE.csv", "Write the measurements over time to this file.")
    help = "Write frames of the particles to this file, folded into the box, with image counts."
    _add_value(group, "--trajectory", "FILE.xyz", help)
    if not any(each.name == "unwrapped" for each in keywords):  # A user's keyword comes first.
        help = "Do not fold the trajectory's particles back into the box."
        _add_switch(group, "--unwrapped", help)
    _add_value(group, "--every", "N", EVERY.help)


def _add_versus_flag(parser: Parser, keywords: Sequence[Parameter]) -> None:
    parser.set_defaults(versus=[])
    # A user's keyword comes first, and a first reading cannot know of one yet.
    if not (parser.is_lenient or any(each.name == "versus" for each in keywords)):
        help = "Show a second run beside the first, with this other value. It may be repeated."
        _add_value(parser, "--versus", "NAME=VALUE", help, action="append", default=[])


def _add_file_flags(parser: Parser) -> None:
    _add_path(parser, "--out", "DIR", "Export the results to this folder.")
    _add_path(parser, "--checkpoint", "FILE", "Save the run in this file.")


def _add_no_exact(parser: Parser) -> None:
    """A user's keyword of this name comes first, and a first reading cannot know of one yet."""
    if not (parser.is_lenient or "--no-exact" in parser._option_string_actions):
        help = "Leave out exact values and known transitions, except in lessons."
        parser.add_argument("--no-exact", action="store_true", default=argparse.SUPPRESS, help=help)


def _add_terminal_flags(parser: Parser) -> None:
    _add_no_exact(parser)
    group = parser.add_argument_group("terminal", argument_default=argparse.SUPPRESS)
    either = argparse.BooleanOptionalAction
    help = "Spare the link and the server. This is the default over SSH."
    group.add_argument("--remote", action=either, help=help)
    group.add_argument("--mouse", action=either, help="Take mouse clicks. This is the default.")
    _add_switch(group, "--ascii", "Send nothing but ASCII to the terminal.")
    _add_switch(group, "--blocks", "Draw with blocks, for a font without braille.")
    _add_switch(group, "--braille", "Draw with braille, in UTF-8, whatever the locale says.")


def _add_parameters(
    parser: Parser, declared: Iterable[Parameter], preset: Values, *, lists: bool = False
) -> None:
    for parameter in declared:
        default = preset.get(parameter.name, parameter.default)
        parser.keywords += (f"--{parameter.label}",) * parameter.is_keyword
        # A user's keyword may have the name of anything else in the namespace.
        dest = parameter.name if isinstance(parameter, Code) else _VALUE + parameter.name
        options: dict[str, Any] = {"metavar": "N", "default": argparse.SUPPRESS, "dest": dest}
        details = f" It takes {parameter.accepts}. The default is {parameter.show(default)}."
        if isinstance(parameter, Switch):
            options |= {"nargs": "?", "const": True, "metavar": "off,on" if lists else "on|off"}
            details = f" The flag alone means on. The default is {parameter.show(default)}."
        elif isinstance(parameter, DataParameter):
            options["metavar"] = "|".join([*getattr(parameter, "options", ()), "FILE"])
        elif isinstance(parameter, Choice):
            file = "|FILE.py" if isinstance(parameter, Code) else ""
            options["metavar"] = "|".join(parameter.options) + file
        help = (parameter.explanation + details).replace("%", "%%")
        parser.add_argument(f"--{parameter.label}", help=help, **options)


def given_flags(options: argparse.Namespace) -> dict[str, Any]:
    """The values of parameters, as they were typed."""
    typed = vars(options).items()
    return {
        name.removeprefix(_VALUE): value
        for name, value in typed
        if name.startswith(_VALUE) or name in CODE_FLAGS
    }


def given_parameters(options: argparse.Namespace) -> dict[str, Any]:
    display, lists = DISPLAYS[options.screen], options.code.values()
    code = (each for value in lists for each in (value if isinstance(value, list) else [value]))
    named = [each for each in code if isinstance(each, Own)]
    from_file = read_setup(options.config, display.experiment, named) if options.config else {}
    preset = {} if options.command in ("run", "sweep") else display.preset
    return preset | from_file | given_flags(options) | options.code
