"""The Ehrenfests' urn: pick a ball at random and move it to the other bag."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..analysis.series import Blocks, Recent, add_recent, add_sample
from ..compiling.jit import inlined, kernel
from ..compiling.rng import Stream, draw_trial, load, store


@inlined
def urn_move(left: int, balls: int, stream: Stream) -> tuple[int, int, Stream]:
    """Balls are alike, so those numbered below `left` may be taken to be in the left bag."""
    pick, _, stream = draw_trial(stream, balls)
    ball = int(np.int64(pick))
    return (left - 1 if ball < left else left + 1), ball, stream


class Records(NamedTuple):
    blocks: Blocks
    histogram: np.ndarray
    trace: Recent
    trace_every: int


@inlined
def tally(left: int, balls: int, into: Records, move: int) -> None:
    """After every move: n changes parity each time, so an even stride would miss half."""
    excess, histogram = left - balls / 2, into.histogram
    add_sample(into.blocks, (excess, excess * excess))
    middle = histogram.size // 2
    place = left - balls // 2 + middle
    has_been_level = place == middle or histogram[middle] > 0
    if has_been_level and 0 <= place < histogram.size:
        histogram[place] += 1
    if move % into.trace_every == 0:
        add_recent(into.trace, (float(move), float(left)))


@kernel
def run_urn(
    left: int, balls: int, into: Records, generator: np.ndarray, now: int, end: int
) -> tuple[int, int]:
    """Return n, and the last ball that was moved."""
    stream, ball = load(generator), 0
    for move in range(now + 1, end + 1):
        left, ball, stream = urn_move(left, balls, stream)
        tally(left, balls, into, move)
    store(generator, stream)
    return left, ball


@kernel
def follow_balls(
    order: np.ndarray, left: int, visits: np.ndarray, generator: np.ndarray, moves: int
) -> int:
    """Make the same moves with balls that have names. `order` lists the left bag's first."""
    stream, microstate = load(generator), 0
    for place in range(left):
        microstate |= 1 << order[place]
    for _ in range(moves):
        after, place, stream = urn_move(left, order.size, stream)
        edge, left, ball = min(left, after), after, order[place]
        order[place], order[edge] = order[edge], ball
        microstate ^= 1 << ball
        if visits.size:
            visits[microstate] += 1
    store(generator, stream)
    return left


@kernel
def tally_moves(lefts: np.ndarray, balls: int, into: Records, now: int) -> None:
    """For moves that were made elsewhere."""
    for index in range(lefts.size):
        tally(lefts[index], balls, into, now + index + 1)


@kernel
def run_copies(
    lefts: np.ndarray, sums: np.ndarray, balls: int, generator: np.ndarray, moves: int
) -> None:
    """Move every copy, and add up each one's n before each move."""
    stream = load(generator)
    for _ in range(moves):
        for copy in range(lefts.size):
            sums[copy] += lefts[copy]
            lefts[copy], _, stream = urn_move(lefts[copy], balls, stream)
    store(generator, stream)
