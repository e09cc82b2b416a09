"""How long the largest systems take to show a picture, and to move, at 120×40."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import NamedTuple

from scripts.pseudo_terminal import Session
from statmech.core import run

from .link import MOVING, SIZE

PARTICLES = 200_000
CASES = (("md", 2), ("md", 3), ("lj-mc", 2), ("lj-mc", 3), ("disks", 2))


class Row(NamedTuple):
    screen: str
    picture_and_bar: str
    moving: str
    memory: str


def measure(screen: str, dim: int) -> Row:
    given = {} if screen == "disks" else {"dim": dim}
    run(screen, **given)  # This compiles its kernels.
    flags = [f"--{name}={value}" for name, value in (given | {"particles": PARTICLES}).items()]
    with Session(screen, *flags, size=SIZE) as session:
        session.wait_for(f"{PARTICLES} particles".encode())
        session.wait_for("Setting up: ")
        first = time.monotonic() - session.started
        session.wait_for(MOVING)
        moving = time.monotonic() - session.started
        session.listen(3)
        memory = f"{session.peak_megabytes():.0f} MB"
    return Row(f"`{screen}` in {dim}D", f"{first:.2f} s", f"{moving:.1f} s", memory)


def rows() -> Iterator[Row]:
    for case in CASES:
        yield measure(*case)
