"""A user's code as the value of a parameter.

Parsing a parameter never runs anything. Only `open_code` does, and it is called for what a person
has typed or passed, never for what a stored file says.
"""

from __future__ import annotations

import hashlib
import inspect
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Self

from ..files import FileError, named
from ..models.lattice.tables import digest_of
from ..parameters import Choice, ParameterError, Values, quoted
from ..shell import command_line
from ..text_files import read_bytes, text_of
from .kinds import KINDS
from .mistakes import CodeError, one_line
from .reading.keywords import Keyword, read_keywords
from .reading.measure import has_measure
from .reading.unused import Unused, unused_in_file, unused_in_object
from .running.host import Request, Source
from .running.runners import Direct, Hosted, Runner
from .running.script import code_of
from .tabulating.tables import TABULATING, Arrays

MAX_CACHED_TABLES = 32


@dataclass(frozen=True)
class Own:
    """A user's model, rule, potential or program, once it has been loaded."""

    kind: str
    name: str
    """The file, as the user named it."""
    digest: str
    """SHA-256 of the file."""
    runner: Runner | None = field(repr=False)
    """What runs the code. It is None if only the tables came, from a checkpoint or to a worker."""
    keywords: tuple[Keyword, ...] = field(repr=False, compare=False)
    question: dict[str, Any] | None = field(default=None, repr=False, compare=False)
    """The keywords and conditions for which the tables were made."""
    tables: Arrays = field(default_factory=dict, repr=False, compare=False)
    unused: tuple[Unused, ...] = field(default=(), repr=False, compare=False)
    measures: bool = field(default=False, repr=False, compare=False)
    """Whether it is a model with a `measure`, and has the runner to call that."""
    _answers: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    def __str__(self) -> str:
        return self.name

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets only the tables, unless the code must also be called there."""
        measures = self.measures and bool(self.source)
        runner = self.runner if self.is_program or measures else None
        return Own, (
            *(self.kind, self.name, self.digest, runner),
            *(self.keywords, self.question, self.tables, self.unused, measures),
        )

    @property
    def flag(self) -> str:
        return KINDS[self.kind].flag

    @property
    def is_program(self) -> bool:
        return self.kind not in TABULATING

    @property
    def source(self) -> Source | None:
        return self.runner.source if self.runner else None

    @property
    def defaults(self) -> dict[str, Any]:
        return {each.name: each.default for each in self.keywords}

    @cached_property
    def version(self) -> str:
        """A text that changes with the file, and with any imported helper that alters a table."""
        return f"{self.digest}:{digest_of(*self.tables.values())}"

    @property
    def physics(self) -> str:
        """A text that changes only with the tables. For a program, it changes with the file."""
        return digest_of(*self.tables.values()) if self.tables else self.digest

    def values_in(self, parameters: Values) -> dict[str, Any]:
        return {name: parameters[name] for name in self.defaults}

    def tabulated(self, parameters: Values, *conditions: Any) -> Own:
        """Return the code with its tables, made for its keywords' values and these conditions."""
        question = {"keywords": self.values_in(parameters), "conditions": list(conditions)}
        if self.is_program or question == self.question:
            return self
        if not self.runner:
            raise ParameterError(
                f"that needs {one_line(self.name)} itself, of which this run has only the tables; "
                f"name it with --{self.flag}"
            )
        key = json.dumps(question)
        if key not in self._answers:
            if len(self._answers) >= MAX_CACHED_TABLES:
                self._answers.clear()
            request = Request(TABULATING[self.kind], conditions, question["keywords"])
            try:
                self._answers[key] = self.runner.ask(request)
            except CodeError as error:  # Remember errors too, as one may take seconds to find.
                self._answers[key] = error
        if isinstance(answer := self._answers[key], CodeError):
            raise answer
        return replace(self, question=question, tables=answer)


def names_a_file(value: object) -> bool:
    is_named = isinstance(value, str) and value.strip().lower().endswith(".py")
    return is_named or isinstance(value, os.PathLike)


@dataclass(frozen=True, kw_only=True)
class Code(Choice):
    """One of the built-in options, or the user's own code of this kind."""

    kind: str

    @property
    def _range(self) -> str:
        return f"{', '.join(self.options)} or FILE.py"

    def parse(self, value: object) -> Any:
        if isinstance(value, Own) and value.kind == self.kind:
            return value
        if names_a_file(value):
            raise ParameterError(
                f"{self.label} {quoted(value)} is a Python file, which runs only if you name it "
                f"yourself, with --{self.label} {command_line(one_line(str(value)))}"
            )
        return super().parse(value)

    def brief(self, value: Any) -> str:
        return one_line(os.path.basename(str(value)), 20)

    def opened(self, value: Any) -> Any:
        """Run a file or an object that a person has given. Return any other value as it is."""
        is_code = names_a_file(value) or not isinstance(value, str | int | float | Own | None)
        return open_code(self.kind, value) if is_code else value


def program_parameter(kind: str, **more: Any) -> Code:
    help = "Let your own step() make each move; `statmech new` writes a template for it."
    return Code("program", "built-in", help, options=("built-in",), kind=kind, **more)


def open_code(kind: str, given: Any, name: str = "") -> Own:
    """Load a user's code from a path, an object with a file's attributes, or a single function.
    Messages call a file by its path, unless it is given a `name`."""
    if names_a_file(given):
        path = Path(given.strip() if isinstance(given, str) else given)
        name, file = name or named(path), path.expanduser()
        if file.exists() and not file.is_file():
            raise FileError(f"cannot read {name}: it is not a regular file")
        content = read_bytes(file)
        runner = Hosted(Source(kind, name, os.path.abspath(file), text_of(content, path), content))
    else:
        name = f"<{one_line(str(getattr(given, '__name__', type(given).__name__))).strip('<>')}>"
        (first, *others) = KINDS[kind].required
        if isinstance(given, Mapping):
            given = SimpleNamespace(**given)
        elif callable(given) and not others and not hasattr(given, first):
            given = SimpleNamespace(**{first: given})
        content, runner = _description(kind, given).encode(), Direct(kind, name, given)
    keywords = runner.ask(Request(read_keywords, (), {}))
    own = Own(kind, name, hashlib.sha256(content).hexdigest(), runner, keywords)
    if own.is_program:
        return own
    measures = kind == "model" and runner.ask(Request(has_measure, (), {}))
    if own.source:
        return replace(
            own, unused=unused_in_file(kind, own.source.text, measures), measures=measures
        )
    return replace(own, unused=unused_in_object(kind, given), measures=measures)


def _description(kind: str, holder: Any) -> str:
    """An object has no file. Its functions, and the plain values that they use, stand for one."""
    parts: list[Any] = []
    known = dict(getattr(holder, "__dict__", {}))
    for function in (getattr(holder, name, None) for name in KINDS[kind].functions):
        if code := code_of(function):
            constants = [each for each in code.co_consts if not inspect.iscode(each)]
            parts += [code.co_code, code.co_names, constants]
        if isinstance(function, partial):
            known |= function.keywords
        elif inspect.isfunction(function) or inspect.ismethod(function):
            used = inspect.getclosurevars(function)
            known |= {**used.globals, **used.nonlocals}
    plain = {name: each for name, each in known.items() if isinstance(each, int | float | str)}
    return repr((parts, sorted(plain.items())))
