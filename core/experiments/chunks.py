"""Advancing a run in chunks that are short enough to be interrupted."""

from __future__ import annotations

import time
from collections.abc import Callable

from ..compiling.jit import compilation
from ..own.declaring import opened
from .base import Experiment

OVERHEADS = 4


class ChunkSize:
    """The number of moves that takes about `seconds`, learnt as the run goes."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self.moves = 1

    def advance(
        self,
        experiment: Experiment,
        most: float = float("inf"),
        through: Callable[[int], None] | None = None,
    ) -> None:
        """Advance by one chunk, by calling `through` or else `experiment.advance`."""
        moves, started = experiment.moves, time.perf_counter() - compilation.seconds
        (through or experiment.advance)(int(min(self.moves, most)))
        moves = experiment.moves - moves
        seconds = time.perf_counter() - compilation.seconds - started
        if moves and seconds > 0:
            # No chunk can be shorter than the overhead, and aiming at that would stall the run.
            wanted = max(self._seconds, OVERHEADS * experiment.overhead)
            self.moves = max(1, min(int(wanted * moves / seconds), 4 * self.moves))


def run_to_end(experiment: Experiment, is_wanted: Callable[[], bool] = lambda: True) -> None:
    chunk = ChunkSize(seconds=0.1)
    while not experiment.finished and is_wanted():
        chunk.advance(experiment)  # in short chunks, so that Ctrl-C is heard


def rehearse(experiment: Experiment, seconds: float = 0.05) -> None:
    """Make a few moves, which bring out most of the mistakes in a program."""
    chunk = ChunkSize(seconds / 4)
    while not experiment.finished and experiment.seconds < seconds:
        chunk.advance(experiment)


def warm_up(experiment: type[Experiment]) -> None:
    """Compile every kernel that the experiment may need."""
    for given in experiment.warm_ups:
        run = experiment.for_batch(opened(experiment.declared, given) | {"seed": 1})
        while not run.finished:
            run.explain()
            run.advance(10_000 + run.moves // 16)
        run.result()
