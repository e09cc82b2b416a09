"""Reading a lesson file. docs/lessons.md describes the format."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.experiments import find
from ...core.experiments.from_file.experiment import PROGRAM
from ...core.experiments.registry import is_from_file
from ...core.files import FileError, named
from ...core.own.code import Own, names_a_file
from ...core.own.declaring import carried_over
from ...core.own.kinds import KINDS
from ...core.parameters import Choice, Integer, Real, Switch, Values, quoted, suggestion
from ...core.storage import toml_files
from ...core.studies.sweeps.fits import LAWS
from ...core.text_files import read_text
from .named_files import Named, NamedFiles
from .quantities import Condition
from .steps import Lesson, LessonStep, mistake
from .validation import inconsistencies, resolved

FORMAT = 2
QUESTIONS = ("choice", "number", "sketch", "text", "program")
TOP_KEYS = ("title", "summary", "hold_answers", "step")
BUILT_IN = Path(__file__).parent / "builtin"


class LessonError(FileError):
    def __init__(self, mistakes: list[str]) -> None:
        more = f" (and {len(mistakes) - 1} more: see statmech lesson --check)"
        super().__init__(mistakes[0] + (more if mistakes[1:] else ""))
        self.mistakes = mistakes


def _text(value: Any) -> str:
    if isinstance(value, dict | list):
        raise ValueError("must be text")
    return str(value).strip()


def _several(convert: Callable[[Any], Any], low: int, high: int) -> Callable[[Any], tuple]:
    def read(value: Any) -> tuple:
        items = value if isinstance(value, list) else [value]
        if not low <= len(items) <= high:
            raise ValueError(f"must list {low} to {high} items, not {len(items)}")
        return tuple(map(convert, items))

    return read


def _lower(value: Any) -> str:
    return _text(value).lower()


def _name(value: Any) -> str:
    return _lower(value).replace("-", "_").replace(" ", "_")


def _experiment(value: Any) -> str:
    if names_a_file(value):
        return _text(value)
    name = _lower(value).replace("_", "-")
    return name if is_from_file(name) else find(name).name


def _view(value: Any) -> str | int:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return _name(value)
    return Integer("view", None, "", low=1, high=99).parse(value)


def _range(value: Any) -> tuple[float, ...]:
    ends = _several(Real("each end", None, "", low=-1e12, high=1e12).parse, 2, 2)(value)
    if not ends[1] - ends[0] > 1e-9 * max(1, abs(ends[0])):
        raise ValueError("must be [lowest, highest]")
    return ends


_READERS: dict[str, Callable[[Any], Any]] = {
    "text": _text,
    "experiment": _experiment,
    "restart": Switch("restart", None, "").parse,
    "view": _view,
    "plots": Switch("plots", None, "").parse,
    "press": _several(_lower, 0, 20),
    "vary": _several(_name, 0, 6),
    "values": _several(lambda value: value, 2, 20),
    "collect": _several(_text, 2, 4),
    "rows": Integer("rows", None, "", low=1, high=20).parse,
    "fit": Choice("fit", None, "", options=tuple(LAWS)).parse,
    "ask": Choice("ask", None, "", options=QUESTIONS).parse,
    "choices": _several(_text, 2, 9),
    "feedback": _several(_text, 0, 9),
    "hint": _text,
    "curves": _several(_text, 1, 2),
    "x": _range,
    "y": _range,
    "pen": Real("pen", None, "", low=-1e12, high=1e12).parse,
    "against": _several(_text, 1, 2),
    "program": Choice("program", None, "", options=tuple(KINDS)).parse,
    "answer": Real("answer", None, "", low=-1e300, high=1e300).parse,
    "tolerance": Real("tolerance", None, "", low=0, high=1e300).parse,
    "measure": _text,
    "do": _several(_lower, 0, 20),
    "run": Integer("run", None, "", low=0, high=10**9).parse,
    "until": lambda value: Condition(_text(value)),
    "pace": Real("pace", None, "", low=1e-3, high=1e12).parse,
    "explain": _text,
    "check": _several(lambda value: Condition(_text(value)), 0, 20),
}


_CONSEQUENCES = (
    ({"ask", "choices", "x", "y", "program"}, {"ask", "answer", "feedback", "pen", "against"}),
    ({"answer"}, {"hint"}),
    ({"vary", "run"}, {"values", "collect"}),
    ({"collect"}, {"fit"}),
)
"""If a key of the first set cannot be read, complaints about the second set are left out."""


def _key_lines(text: str) -> list[dict[str, int]]:
    """Find the line of each key, at the top and then in each step. "" is the step's own line."""
    key_lines: list[dict[str, int]] = [{"": 1}]
    for number, line in enumerate(text.split("\n"), 1):
        if re.match(r"\s*\[\[\s*steps?\s*\]\]", line, re.I):
            key_lines.append({"": number})
        elif key := re.match(r"\s*([\w-]+)[\w.-]*\s*=", line):
            key_lines[-1].setdefault(key[1].lower().replace("-", "_"), number)
    return key_lines


def _name_of_view(wanted: str | int, step: LessonStep) -> str:
    if step.is_file:  # Its views are known only once it runs, so `--check` tests the name.
        if wanted != 1 and isinstance(wanted, int):
            raise ValueError(f"view must be a name, such as NAME_trace, for {step.experiment}")
        return "" if wanted == 1 else str(wanted)
    names = list(step.display(lambda *_: None).views(resolved(step)))
    if isinstance(wanted, int):
        if wanted > len(names):
            raise ValueError(f"view must be from 1 to {len(names)} for {step.experiment}")
        return names[wanted - 1]
    if wanted not in names:
        raise ValueError(f"unknown view {quoted(wanted)}; {suggestion(wanted, names)}")
    return wanted


def _number_the_answer(table: dict[str, Any]) -> None:
    """Turn an answer in words into the number of its choice, or into 0, which the rules refuse."""
    choices, answer = table.get("choices"), table.get("answer")
    if isinstance(choices, list) and isinstance(answer, str) and re.search(r"[^\d\s.,+-]", answer):
        table["answer"] = choices.index(answer) + 1 if answer in choices else 0


def _spelled(names: Iterable[str], step: LessonStep, values: Values) -> list[str]:
    """A lesson's names may be in any case, but a keyword of the user's code keeps its own."""
    declared = step.display.experiment.declared_with(values)
    spellings = {each.name.lower(): each.name for each in declared}
    return [spellings.get(name, name) for name in names]


def _with_set(step: LessonStep, given: dict[str, Any]) -> LessonStep:
    experiment = step.display.experiment
    names = _spelled(given, step, step.parameters | given)
    parameters = carried_over(step.parameters, dict(zip(names, given.values(), strict=True)))
    old, new = (experiment.completed(each) for each in (step.parameters, parameters))
    changed = (name for name in new if new[name] != old.get(name))
    live = all(experiment.parameter(name, new).live for name in changed)
    return replace(step, parameters=parameters, restart=step.restart or not live)


def _read_step(
    table: dict[str, Any], lines: dict[str, int], before: LessonStep | None, files: NamedFiles
) -> tuple[LessonStep, list[tuple[str, str]]]:
    values, wrong, given = {}, [], table.pop("set", {})
    _number_the_answer(table)
    for key, value in table.items():
        try:
            if key not in _READERS:
                raise ValueError(f"is unknown; {suggestion(key, [*_READERS, 'set'])}")
            values[key] = _READERS[key](value)
        except ValueError as error:
            names_key = str(error).startswith((key, "unknown"))
            wrong.append((key, str(error) if names_key else f"{quoted(key)} {error}"))
    view = values.pop("view", 1)
    step = LessonStep(lines[""], lines=lines, **values)
    if "experiment" in table or not before:
        step = replace(step, restart=True)
    else:
        step = replace(step, experiment=before.experiment, parameters=before.parameters)
        step = replace(step, restart=step.restart or bool(before.vary or step.collect))
    if "experiment" in values and step.is_file:
        program = files.value_of(PROGRAM, step.experiment)
        # A file that the user has not named cannot be run, so its steps cannot be checked.
        is_open = isinstance(program, Own)
        step = (
            replace(step, parameters={"program": program})
            if is_open
            else replace(step, experiment="")
        )
    if not step.experiment:
        is_missing = not before and "experiment" not in table
        return step, wrong + [("", "experiment is missing")] * is_missing
    if not isinstance(given, dict):
        wrong.append(("set", "set must be a table, as in set = { size = 16 }"))
        given = {}
    declared = {each.name: each for each in step.display.experiment.declared}
    given = {
        _name(key): files.value_of(declared.get(_name(key)), each) for key, each in given.items()
    }
    try:
        step = _with_set(step, given)
    except ValueError as error:
        wrong.append(("set", str(error)))
    if step.vary:
        step = replace(
            step,
            vary=tuple(_spelled(step.vary, step, step.parameters)),
            values=tuple(files.value_of(declared.get(step.vary[0]), each) for each in step.values),
        )
    try:
        step = replace(step, view=_name_of_view(view, step))
    except ValueError as error:
        wrong.append(("view", str(error)))
    reported = {key for key, _ in wrong}
    for causes, consequences in _CONSEQUENCES:
        if reported & causes:
            reported |= consequences
    return step, wrong + [each for each in inconsistencies(step) if each[0] not in reported]


def read_lesson(path: Path, named_files: Named | None = None) -> Lesson:
    """Read a lesson. Raise LessonError with every mistake that can be seen without running it.

    Of the Python files that it mentions, only the `named_files` are run.
    """
    text = read_text(path)
    top, key_lines = toml_files.parse(text, path, FORMAT), _key_lines(text)
    tables = top.pop("step", None) or top.pop("steps", None)
    mistakes = [
        f"{named(path)}:{key_lines[0].get(key, 1)}: "
        f"unknown key {quoted(key)}; {suggestion(key, TOP_KEYS)}"
        for key in top
        if key not in TOP_KEYS
    ]
    try:
        hold_answers = Switch("hold_answers", None, "").parse(top.get("hold_answers", False))
    except ValueError as error:
        mistakes.append(f"{named(path)}:{key_lines[0].get('hold_answers', 1)}: {error}")
        hold_answers = True
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise LessonError([*mistakes, f"{named(path)}:1: a lesson needs at least one [[step]]"])
    steps: list[LessonStep] = []
    files = NamedFiles(path, named_files or {})
    for number, table in enumerate(tables, 1):
        lines = key_lines[min(number, len(key_lines) - 1)]
        before = steps[-1] if steps else None
        step, wrong = _read_step(toml_files.plain_keys(table, path), lines, before, files)
        mistakes += [mistake(path, number, step, key, what) for key, what in wrong]
        steps.append(step)
    if files.missing:  # This comes alone, since the files' keywords would be unknown too.
        raise FileError(
            f"{named(path)} uses a Python file, which runs only if you name it yourself; "
            f"add {' '.join(files.missing)}"
        )
    if mistakes:
        raise LessonError(mistakes)
    if files.unused:
        raise FileError(f"{named(path)} has no use for {files.unused[0]}; leave that out")
    title, summary = str(top.get("title", path.stem)), str(top.get("summary", ""))
    return Lesson(path, title, summary, tuple(steps), hold_answers)


def built_in() -> dict[str, Path]:
    """Return the files of the built-in lessons by name, in the order of their numbers."""
    paths = sorted(BUILT_IN.glob("*.toml"), key=lambda path: int(path.stem.partition("-")[0]))
    return {path.stem.partition("-")[2]: path for path in paths}


def find_lesson(name: str, named_files: Named | None = None) -> Lesson:
    path = Path(name)
    if not path.is_file() and name in built_in():
        path = built_in()[name]
    elif not path.exists() and not path.suffix:
        raise FileError(f"no lesson or file {quoted(name)}; {suggestion(name, built_in())}")
    return read_lesson(path, named_files)
