"""Metropolis for all the spins of one colour at once: none is a neighbour of another.

Each spin has a random number of its own, and is flipped if that is below its acceptance
probability. The two are compared one binary digit at a time, for 64 spins in a word, and the first
digit that differs decides. So a spin needs only two random bits on average.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..jit import inlined, kernel
from ..models.packed import count_unlike, used_bits
from ..primitives import count_bits
from ..rng import bits_at, threshold
from .metropolis import acceptance

DIGITS = 33
"""Of a probability: one before the point, and 32 after it."""
DIGITS_IN_BULK = 12
"""After this many, few words have a spin left undecided, and those go on one by one."""
ROWS = 256
"""The words of a column that are updated together. Their workings fit the fastest cache."""
HESITATION = 15 / 16
UNLIKE_PAIRS, UP_SPINS, FLIPS = range(3)
"""The entries of a tally."""


class Workings(NamedTuple):
    counts: np.ndarray
    flips: np.ndarray
    undecided: np.ndarray


def new_workings() -> Workings:
    return Workings(np.zeros((4, ROWS + 8), uint64), np.zeros(ROWS, uint64), np.zeros(ROWS, uint64))


def flip_probability(energy_change: np.ndarray, temperature: float, rule: str) -> np.ndarray:
    """The usual rule, slowed alike in both directions where a flip costs next to nothing.

    In a fixed order, such flips would be certain, and some patterns would repeat for ever.
    """
    slowing = np.where(np.abs(energy_change) < 2, HESITATION, 1)
    return slowing * acceptance(energy_change, temperature, rule)


def probability_digits(
    dim: int, coupling: float, field: float, temperature: float, rule: str
) -> np.ndarray:
    """[digit, spin is up, unlike neighbours]: a word of ones if that binary digit is 1."""
    spin, unlike = np.array([[-1], [1]]), np.arange(7)
    change = 2 * (coupling * (2 * dim - 2 * unlike) + field * spin)
    thresholds = threshold(flip_probability(change, temperature, rule))
    places = np.arange(DIGITS, dtype=uint64)[::-1, None, None]
    return (thresholds >> places & uint64(1)) * ~uint64(0)


def strips_of(board: np.ndarray) -> np.ndarray:
    """Rows of word, z, y and length that cover a colour, in order of z and y."""
    _, words, layers, size = board.shape
    z, y, word = np.mgrid[:layers, 0:size:ROWS, :words].reshape(3, -1)
    return np.column_stack([word, z, y, np.minimum(ROWS, size - y)]).astype(np.int64)


@inlined
def _choose(selector: uint64, if_clear: uint64, if_set: uint64) -> uint64:
    return if_clear ^ (selector & (if_clear ^ if_set))


@inlined
def _look_up(table: tuple[uint64, ...], ones: uint64, twos: uint64, fours: uint64) -> uint64:
    """table[ones + 2·twos + 4·fours], for each of 64 bits."""
    few = _choose(twos, _choose(ones, table[0], table[1]), _choose(ones, table[2], table[3]))
    many = _choose(twos, _choose(ones, table[4], table[5]), table[6])
    return _choose(fours, few, many)


@inlined
def _in_registers(table: np.ndarray) -> tuple[uint64, ...]:
    return table[0], table[1], table[2], table[3], table[4], table[5], table[6]


@inlined
def compare_digit(
    spins: np.ndarray, digits: np.ndarray, work: Workings, rows: range, key: uint64, place: int
) -> None:
    """Settle the spins whose random number and probability first differ in this digit."""
    if_down, if_up = _in_registers(digits[0]), _in_registers(digits[1])
    for index in rows:
        row = uint64(index)
        unlike = work.counts[0, row], work.counts[1, row], work.counts[2, row]
        limit = _choose(spins[row], _look_up(if_down, *unlike), _look_up(if_up, *unlike))
        random = bits_at(key, place + index) if place >= 0 else uint64(0)
        work.flips[row] |= work.undecided[row] & limit & ~random
        work.undecided[row] &= ~(limit ^ random)


@kernel
def update_colour(
    board: np.ndarray,
    colour: int,
    strips: np.ndarray,
    digits: np.ndarray,
    key: uint64,
    work: Workings,
    tally: np.ndarray,
) -> None:
    """Offer a flip to every spin of one colour in these strips."""
    _, words, layers, size = board.shape
    for strip in range(len(strips)):
        word, z, y, rows = strips[strip, 0], strips[strip, 1], strips[strip, 2], strips[strip, 3]
        spins, used = board[colour, word, z, y:], used_bits(board, word)
        count_unlike(board, colour, word, z, y, rows, work.counts)
        for row in range(rows):
            work.flips[row], work.undecided[row] = 0, used

        # Random bits belong to a site, not to a thread, so the threads do not alter the result.
        place = ((colour * words + word) * layers + z) * size + y
        compare_digit(spins, digits[0], work, range(rows), key, -1)
        for digit in range(1, DIGITS_IN_BULK):
            compare_digit(spins, digits[digit], work, range(rows), key, place + digit * board.size)
        for row in range(rows):
            digit = DIGITS_IN_BULK
            while work.undecided[row] and digit < DIGITS:
                alone = range(row, row + 1)
                compare_digit(spins, digits[digit], work, alone, key, place + digit * board.size)
                digit += 1

        flips = up = unlike = 0
        for row in range(rows):
            spins[row] ^= work.flips[row]
            flips += count_bits(work.flips[row])
            up += count_bits(spins[row])
        if colour == 1:  # Every bond has one end of this colour, which is updated last.
            count_unlike(board, colour, word, z, y, rows, work.counts)
            for power in range(3):
                for row in range(rows):
                    unlike += count_bits(work.counts[power, row]) << power
        tally[UNLIKE_PAIRS] += unlike
        tally[UP_SPINS] += up
        tally[FLIPS] += flips
