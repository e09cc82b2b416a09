"""The most memory that a screen takes flat out, when it must compile and afterwards."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from typing import NamedTuple

from scripts.pseudo_terminal import Session

from .link import MOVING, SIZE

COMMANDS = (
    "metropolis",
    "md",
    "metropolis --size 4096 --update checkerboard",
    "metropolis --size 4096 --update wolff",
    "percolation --size 2048",
)


class Row(NamedTuple):
    screen: str
    first_use: str
    later_uses: str


def peak(command: str, kernels: str) -> str:
    with Session(*command.split(), size=SIZE, NUMBA_CACHE_DIR=kernels) as session:
        session.wait_for(MOVING)
        session.press(b"]" * 25)
        session.listen(5)
        return f"{session.peak_megabytes():.0f} MB"


def rows() -> Iterator[Row]:
    for command in COMMANDS:
        with tempfile.TemporaryDirectory() as kernels:
            yield Row(f"`{command}`", peak(command, kernels), peak(command, kernels))
