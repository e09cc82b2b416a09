"""Speed beside compiled peers: the same machine, the same run, one core."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple

from statmech.core import Simulation

ROUNDS = 9


class Timed(NamedTuple):
    """Work that was timed by the peer's own clock."""

    moves: float
    seconds: float


Work = Callable[[], float | Timed]
"""Does a fixed piece of work and returns how many moves that was, and perhaps its own timing."""


class Row(NamedTuple):
    """One row of a table of docs/performance.md. Its fields are the columns' headings."""

    what: str
    ours: str
    peer: str
    ratio: str


def rate(work: Work) -> float:
    started = time.perf_counter()
    done = work()
    moves, seconds = done if isinstance(done, Timed) else (done, time.perf_counter() - started)
    return moves / seconds


def per_second(rate: float) -> str:
    unit, prefix = (1e9, "G") if rate >= 1e9 else (1e6, "M") if rate >= 1e6 else (1e3, "k")
    return f"{rate / unit:.3g}{prefix}/s"


def race(what: str, ours: Work, peer_name: str, peer: Work) -> Row:
    """Take turns, so that a busy neighbour slows both alike, and report the medians."""
    ours(), peer()
    rates = [(rate(ours), rate(peer)) for _ in range(ROUNDS)]
    mine, theirs = (per_second(statistics.median(column)) for column in zip(*rates, strict=True))
    ratio = statistics.median(a / b for a, b in rates)
    return Row(what, mine, f"{peer_name}: {theirs}", f"{ratio:.{2 if ratio >= 0.1 else 4}f}×")


def advancing(simulation: Simulation, moves: int) -> Work:
    """Our side goes through the public API, with its measurements and schedule."""

    def work() -> float:
        before = simulation.moves
        simulation.advance(moves)
        return simulation.moves - before

    return work
