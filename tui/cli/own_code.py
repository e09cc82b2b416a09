"""`statmech new`, `statmech check` and `statmech examples`."""

from __future__ import annotations

import itertools
import textwrap
from argparse import Namespace
from pathlib import Path

from ...core.experiments.base import SEED
from ...core.experiments.from_file.check import verdict_on_experiment
from ...core.files import create, named
from ...core.own.checks import verdict_on
from ...core.own.code import Own
from ...core.own.declaring import printed_by
from ...core.own.examples import EXAMPLES
from ...core.own.kinds import KINDS
from ...core.own.templates import template
from ...core.parameters import ParameterError, parse_all
from ...core.shell import command_line
from ..endings import FAILED
from .arguments import given_flags
from .progress import log
from .report import WIDTH

FIRST_SCREENS = {"model": "metropolis", "rule": "markov", "potential": "md"}


def _require_python_file(path: Path) -> None:
    if path.suffix.lower() != ".py":
        raise ParameterError(f"the file's name must end in .py, as in {named(path)}.py")


def new(options: Namespace) -> int:
    kind, path = options.kind, options.file
    _require_python_file(path)
    name = command_line(named(path))
    if kind in KINDS:
        create(path, template(kind, name).encode())
        print(f"Wrote {named(path)}. Its comments say what it must do. Edit it, and then:\n")
    else:
        create(path, EXAMPLES[kind].path.read_bytes())
        print(f"Wrote {named(path)}, a copy of the example {kind}. Edit it, and then:\n")
        kind = "experiment"
    screen = f"{FIRST_SCREENS.get(kind, kind)} --{KINDS[kind].flag} " * (kind != "experiment")
    print(f"    statmech check {kind} {name}")
    print(f"    statmech {screen}{name}")
    return 0


def list_examples(options: Namespace) -> int:
    width = max(map(len, EXAMPLES))
    for subject, group in itertools.groupby(EXAMPLES.items(), lambda each: each[1].subject):
        print(subject, *(f"  {name:{width}}  {each.title}" for name, each in group), "", sep="\n")
    print("Open one with `statmech NAME`, or copy it with `statmech new NAME FILE.py`.")
    return 0


def check(options: Namespace) -> int:
    _require_python_file(options.file)
    own: Own = options.code["own"]
    values = parse_all([each.parameter for each in own.keywords], given_flags(options))
    is_whole = own.kind == "experiment"
    judge, passed = (verdict_on_experiment, "it runs") if is_whole else (verdict_on, "right")
    try:
        verdict = judge(own, values, SEED.parse(options.seed) or 0)
    finally:
        for line in printed_by({own.flag: own}):
            log(line)
    print(f"{own.name}: {'the physics is wrong' if verdict.faults else passed}.")
    bullet = textwrap.TextWrapper(WIDTH, "- ", "  ", break_on_hyphens=False)
    for sentence in (*verdict.faults, *verdict.remarks):
        print(bullet.fill(sentence))
    return FAILED if verdict.faults else 0
