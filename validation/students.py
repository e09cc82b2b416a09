"""Programs that were written with no knowledge of the compiler, each run compiled and plain."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from statmech.core import ParameterError, Simulation

from . import Check

FOLDER = Path(__file__).with_name("student_programs")
MOVES_OF = ("metropolis", "demon", "urn", "wang-landau")
"""A file whose name begins with one of these is a move for that experiment."""
STEPS = 600
"""This is three times as far as the compiler's own comparison goes."""


def _outcome(file: Path, is_plain: bool) -> tuple[dict[str, Any], list[str]]:
    os.environ["STATMECH_PLAIN"] = str(int(is_plain))
    kinds = [each for each in MOVES_OF if file.stem.replace("_", "-").startswith(f"{each}-")]
    try:
        run = Simulation(kinds[0], program=file, seed=1) if kinds else Simulation(file, seed=1)
        run.advance(STEPS)
    except ParameterError as mistake:
        return {str(mistake): 0}, ["It does not run, even as plain Python."]
    result = run.result()
    means = {name: each.value or 0 for name, each in result.results.items()}
    return run.configuration() | means, [x for x in result.warnings if "plain Python" in x]


def tried(file: Path) -> tuple[bool, list[str]]:
    """Whether both runs agree, and what has prevented compiling."""
    (found, obstacles), (expected, _) = (_outcome(file, is_plain) for is_plain in (False, True))
    agree = (np.allclose(found[name], each, 1e-6, 1e-9, True) for name, each in expected.items())
    return found.keys() == expected.keys() and all(agree), obstacles


def students(folder: Path = FOLDER) -> Iterator[Check]:
    files = sorted(folder.glob("*.py"))
    with ProcessPoolExecutor(2) as pool:
        verdicts = dict(zip(files, pool.map(tried, files), strict=True))
    for file, (agrees, obstacles) in verdicts.items():
        for remark in obstacles + [f"{file.name} disagrees."] * (not agrees):
            print(remark, file=sys.stderr)
    whole = sum(not obstacles for _, obstacles in verdicts.values())
    yield Check(
        f"of {len(files)} programs, those that compile whole", "≥ 24", str(whole), whole >= 24
    )
    same = sum(agrees for agrees, _ in verdicts.values())
    what = f"those that agree with plain Python after {STEPS} steps"
    yield Check(what, str(len(files)), str(same), same == len(files))
