"""A user's code beside the built-in code that does the same, and the wait after saving a file."""

from __future__ import annotations

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scripts.pseudo_terminal import Session
from statmech.core import Simulation
from statmech.core.own.examples import EXAMPLES
from tests import student_code as student

from . import ROUNDS, Row, advancing, race
from .link import MOVING, SIZE
from .particles import PLANE, SPACE

POTTS = {"model": "potts", "q": 10, "size": 32, "temperature": 0.8}
BESIDE_BUILT_IN = (
    ("Potts, q = 10, `metropolis`", "model", student.POTTS, POTTS, 2 * 10**7),
    ("Potts, q = 10, `wang-landau`", "model", student.POTTS, POTTS, 10**7),
    ("the Metropolis rule, `metropolis`", "rule", student.METROPOLIS_RULE, {}, 2 * 10**7),
    ("Lennard-Jones in 2D, `md`", "potential", student.LENNARD_JONES, PLANE, 3 * 10**6),
    ("Lennard-Jones in 3D, `md`", "potential", student.LENNARD_JONES, SPACE, 10**6),
    ("Lennard-Jones, `lj-mc`", "potential", student.LENNARD_JONES, {}, 3 * 10**5),
    (
        "a textbook move on 32×32, `metropolis`",
        "program",
        student.METROPOLIS,
        {"size": 32},
        2 * 10**7,
    ),
)
SAVED = (
    ("a model", ("metropolis", "--model"), student.VACANCIES),
    ("a potential", ("md", "--potential"), student.LENNARD_JONES),
    ("a program", ("metropolis", "--program"), student.METROPOLIS),
    ("an experiment", (), EXAMPLES["sandpile"].path.read_text("utf-8")),
)


def beside_built_in(
    file: Path, what: str, flag: str, text: str, given: dict[str, Any], moves: int
) -> Row:
    file.write_text(text, "utf-8")
    experiment = what.split("`")[1]
    own, built_in = (
        Simulation(experiment, seed=1, **each) for each in (given | {flag: file}, given)
    )
    return race(what, advancing(own, moves), "built in", advancing(built_in, moves))


def after_saving(file: Path, what: str, command: tuple[str, ...], text: str) -> Row:
    """Until the heading shows the new run moving."""
    file.write_text(text, "utf-8")
    waits = []
    with Session(*command, str(file), size=SIZE) as session:
        session.wait_for("m edit")
        for number in range(ROUNDS):
            session.listen(3.5)  # The last message has gone by then.
            file.write_text(f"{text}# Version {number}\n", "utf-8")
            waits.append(session.wait_for(b"Restarted") + session.wait_for(MOVING))
    spread = f"{statistics.median(waits):.2f} s, at most {max(waits):.2f} s"
    return Row(f"from saving {what} to its new run", spread, "", "")


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "mine.py"
        for case in BESIDE_BUILT_IN:
            yield beside_built_in(file, *case)
        for case in SAVED:
            yield after_saving(file, *case)
