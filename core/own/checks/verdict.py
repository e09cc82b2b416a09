"""What every check is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...parameters import Values
from ..code import Own
from ..programs.batch import Made
from ..programs.program import Program
from ..running.host import Request

SIGMAS = 5.2
"""Noise exceeds this once in five million. A check makes some hundreds of comparisons, so it
fails a correct program about once in ten thousand seeds."""


@dataclass
class Verdict:
    """What a check found. The code is right if there are no faults."""

    faults: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


class Subject:
    """The code under check, with the values of its keywords and the check's random numbers."""

    def __init__(self, own: Own, keywords: Values, seed: int) -> None:
        self.own, self.keywords, self.rng = own, keywords, np.random.default_rng(seed)
        self.asked: frozenset[str] = frozenset()
        self.dim = 0
        """For a program for spins: the terms that it asks for, and a dimension that it runs in."""

    def new_program(self) -> Program:
        """Start the program with fresh globals, as it may keep tables for the first system seen."""
        return Program(self.own, self.keywords, int(self.rng.integers(2**63)))

    def seeded_moves(
        self, moves: Made, outcome: Callable[[Made], np.ndarray]
    ) -> tuple[Made, list[str]]:
        """Make the moves with one seed twice, and with another, to see whether the seed decides
        them. Return the first batch, and any remark."""
        seed = int(self.rng.integers(2**62))
        programs = (Program(self.own, self.keywords, each) for each in (seed, seed, seed + 1))
        first, again, other = (program.make(moves) for program in programs)
        advice = "Draw its random numbers from rng."
        if not np.array_equal(outcome(first), outcome(again)):
            return first, [f"The same --seed does not repeat its run. {advice}"]
        if first.changes and np.array_equal(outcome(first), outcome(other)):
            return first, [f"It makes the same moves with any --seed. {advice}"]
        return first, []

    def ask(self, job: Callable[..., Any], *arguments: Any) -> Any:
        """Return `job(script, *arguments)`, from wherever the code runs."""
        assert self.own.runner
        return self.own.runner.ask(Request(job, arguments, dict(self.keywords)))


def significance(changes: np.ndarray) -> np.ndarray:
    """How many standard deviations the sum of each column is from 0, for independent rows."""
    return changes.sum(axis=0) / np.sqrt(np.maximum((changes**2).sum(axis=0), 1))


def ratio_words(there: float, back: float) -> str:
    if not back:
        return "there is a probability flow, and none in reverse"
    ratio = there / back
    digits = 2 if 1.2 < ratio < 10 else 3 if ratio > 1.02 else 7
    return f"the probability flow is {ratio:.{digits}g} times its reverse"
