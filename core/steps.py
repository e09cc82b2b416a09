"""One real move of a run, explained with its own numbers.

While a move is being explained, the kernel is handed a record, and notes in it what it did. So
the numbers are those that decided the move, and stepping cannot alter a trajectory.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .compiling.jit import inlined
from .compiling.primitives import rarely
from .compiling.rng import CERTAIN

NO_RECORD = np.zeros(0)


class RecordedMove(NamedTuple):
    """The record that a kernel made of one move, read back into Python."""

    site: int
    old: float
    new: float
    delta_e: float
    uniform: float
    """The uniform random number that was compared with the acceptance probability."""
    weight: float
    """What decided the acceptance, such as the change in ln g or the demon's energy."""
    accepted: bool

    @classmethod
    def of(cls, record: np.ndarray) -> RecordedMove:
        site, old, new, delta_e, uniform, weight, accepted = (record + 0.0).tolist()
        return cls(int(site), old, new, delta_e, uniform / CERTAIN, weight, bool(accepted))


def new_record() -> np.ndarray:
    return np.zeros(len(RecordedMove._fields))


@inlined
def note(record: np.ndarray, move: Any, uniform: np.uint64, weight: float, accepted: bool) -> None:
    if rarely(record.size > 0):
        record[0], record[1], record[2], record[3] = move.site, move.old, move.new, move.delta_e
        record[4], record[5], record[6] = uniform, weight, accepted


@dataclass
class Step:
    """The explanation of one move, as a screen shows it."""

    lines: list[tuple[str, str]] = field(default_factory=list)
    """A word for each stage of the move, and its numbers."""
    subject: int | None = None
    """The site or particle to highlight."""
    changed: list[int] = field(default_factory=list)
    """All those that the move has changed, if a picture is to mark more than one."""
    expected: bool | None = None
    """The verdict that the numbers shown lead to."""
    accepted: bool | None = None
    """The verdict that the kernel really reached."""

    def say(self, word: str, text: str) -> None:
        self.lines.append((word, text))

    def weigh(self, rule: str, probability: float, uniform: float) -> None:
        self.expected = uniform < probability
        self.say("accept", f"{rule} = {probability:.4g}")
        self.say("random", f"{uniform:.4f} {'<' if self.expected else '≥'} {probability:.4g}")

    def weigh_ratio(self, exponent: str, ln_ratio: float, uniform: float) -> None:
        self.weigh(f"min(1, exp({exponent}))", math.exp(min(0, ln_ratio)), uniform)

    def conclude(self, accepted: bool) -> None:
        self.accepted = bool(accepted)
        self.say("verdict", "accepted" if accepted else "rejected: it stays as it was")
