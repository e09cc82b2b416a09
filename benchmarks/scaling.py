"""The speed of each kernel on a system ten times its usual size."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from statmech.core import Simulation

from . import Row, Work, advancing, race

# The experiment with its flags, the parameter that grows, its two values, and the moves to time.
CASES: list[tuple[str, dict[str, Any], str, int, int, float]] = [
    ("metropolis", {}, "size", 32, 102, 3e7),
    ("metropolis", {"update": "checkerboard"}, "size", 1024, 3238, 2e9),
    ("metropolis", {"update": "wolff"}, "size", 32, 102, 1e7),
    ("wang-landau", {}, "size", 32, 102, 3e7),
    ("stmc", {}, "size", 32, 102, 1e7),
    ("partition", {}, "size", 32, 102, 1e7),
    ("md", {"density": 0.7, "temperature": 1}, "particles", 2704, 27_040, 5e6),
    ("lj-mc", {}, "particles", 200, 2000, 4e5),
    ("lj-mc", {}, "particles", 2000, 20_000, 4e5),
    ("lj-mc", {"dim": 3}, "particles", 256, 2560, 1e5),
    ("lj-mc", {"dim": 3}, "particles", 4000, 40_000, 1.2e5),
    ("stmc", {"system": "lj"}, "particles", 200, 2000, 5e5),
    ("demon", {"system": "lj"}, "particles", 200, 2000, 1e6),
    ("disks", {}, "particles", 400, 4000, 3e5),
    ("disks", {}, "particles", 4000, 40_000, 3e5),
]
VARIANTS = {"update": "{}", "system": "{}", "dim": "in {}D"}


def work(experiment: str, moves: float, parameters: dict[str, Any]) -> Work:
    return advancing(Simulation(experiment, seed=1, **parameters), int(moves))


def rows() -> Iterator[Row]:
    for experiment, given, name, usual, large, moves in CASES:
        variant = [form.format(given[key]) for key, form in VARIANTS.items() if key in given]
        yield race(
            " ".join([f"`{experiment}`", *variant]) + f", {name} {large:,}",
            work(experiment, moves, given | {name: large}),
            f"{usual:,}",
            work(experiment, moves, given | {name: usual}),
        )
