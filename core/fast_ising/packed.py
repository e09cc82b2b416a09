"""The Ising lattice as a checkerboard, with 64 spins to a word (multi-spin coding).

A site's colour is the parity of x + y + z, and all its neighbours have the other colour. Bit b of
`board[colour, word, z, y]` is set if the spin at x = 2(64·word + b) + (y + z + colour) % 2 is up.
Words that are adjacent in memory are adjacent in y, so vector instructions work down the columns.
"""

from __future__ import annotations

import numpy as np
from numpy import uint64

from ..compiling.jit import inlined, kernel


def packed(spins: np.ndarray) -> np.ndarray:
    """Pack a square or cube of spins into a board. Its side must be even."""
    size = len(spins)
    up = (spins > 0).reshape(-1, size, size)
    odd_rows = np.indices((len(up), size, 1)).sum(axis=0) % 2 == 1
    board = np.zeros((2, len(up), size, 8 * -(-size // 128)), dtype=np.uint8)
    for colour in (0, 1):
        rows = np.where(odd_rows, up[..., 1 - colour :: 2], up[..., colour::2])
        octets = np.packbits(rows, axis=-1, bitorder="little")
        board[colour, ..., : octets.shape[-1]] = octets
    return np.ascontiguousarray(np.moveaxis(board.view("<u8"), -1, 1), dtype=uint64)


def unpacked(board: np.ndarray) -> np.ndarray:
    layers, size = board.shape[2:]
    spins = np.empty((layers, size, size), dtype=np.int8)
    _unpack(board, spins)
    return spins if layers > 1 else spins[0]


@kernel
def _unpack(board: np.ndarray, spins: np.ndarray) -> None:
    _, words, layers, size = board.shape
    for z in range(layers):
        for y in range(size):
            for word in range(words):
                even, odd = board[(y + z) % 2, word, z, y], board[(y + z + 1) % 2, word, z, y]
                row = spins[z, y, 128 * word :]
                for bit in range(spins_in(board, word)):
                    row[2 * bit] = 1 if even >> uint64(bit) & uint64(1) else -1
                    row[2 * bit + 1] = 1 if odd >> uint64(bit) & uint64(1) else -1


@inlined
def spins_in(board: np.ndarray, word: int) -> int:
    """Return the number of spins in a word, which is 64 except in the last word of a row."""
    return min(64, board.shape[3] // 2 - 64 * word)


@inlined
def used_bits(board: np.ndarray, word: int) -> uint64:
    return ~uint64(0) >> uint64(64 - spins_in(board, word))


@inlined
def _add(a: uint64, b: uint64, c: uint64) -> tuple[uint64, uint64]:
    """Add three bits in each of 64 places at once. Return the ones and the twos of the sums."""
    return a ^ b ^ c, (a & b) | (c & (a ^ b))


@inlined
def count_unlike(
    board: np.ndarray, colour: int, word: int, z: int, y: int, rows: int, counts: np.ndarray
) -> None:
    """For `rows` words from y on, write in binary how many neighbours differ from each spin.

    counts[0], counts[1] and counts[2] take the ones, twos and fours. counts[3] is scratch.
    """
    _, words, layers, size = board.shape
    other, before = board[1 - colour], (word - 1) % words
    spins, column = board[colour, word, z, y:], counts[3]
    column[0], column[rows + 1] = other[word, z, y - 1], other[word, z, (y + rows) % size]
    beside = other[word, z, y:]
    for row in range(rows):
        column[row + 1] = beside[row]
    left, right = other[before, z, y:], other[(word + 1) % words, z, y:]
    below, above = other[word, z - 1, y:], other[word, (z + 1) % layers, y:]
    last, last_before = uint64(spins_in(board, word) - 1), uint64(spins_in(board, before) - 1)
    used, one = used_bits(board, word), uint64(1)
    in_cube = used if layers > 1 else uint64(0)
    ones, twos, fours = counts[0], counts[1], counts[2]
    for row in range(rows):
        # One neighbour along x shares the spin's bit. The other is one bit to its right or left.
        to_right = beside[row] >> one | (right[row] & one) << last
        to_left = (beside[row] << one | left[row] >> last_before) & used
        shifted, spin = to_right if (y + row + z + colour) & 1 else to_left, spins[row]
        a, two_a = _add(spin ^ beside[row], spin ^ shifted, spin ^ column[row])
        b, two_b = _add(
            spin ^ column[row + 2], (spin ^ below[row]) & in_cube, (spin ^ above[row]) & in_cube
        )
        ones[row] = a ^ b
        twos[row], fours[row] = _add(two_a, two_b, a & b)
