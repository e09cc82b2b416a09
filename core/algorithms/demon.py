"""Creutz's demon: one extra degree of freedom that supplies the ΔE of each move, or absorbs it.

A move is made whenever the demon has enough energy. All microstates of system and demon together
are then equally likely, which is the microcanonical ensemble. So the demon's own energy follows
the Boltzmann distribution at the system's temperature.

Source: Creutz, Phys. Rev. Lett. 50, 1411 (1983).
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from ..analysis.series import Blocks, add_sample
from ..compiling.jit import inlined, kernel
from ..compiling.rng import load, store
from ..models.interface import (
    apply,
    kinetic_temperature,
    magnetizations,
    passes_proposal_ratio,
    propose,
)
from ..steps import note
from .copies import NO_COPIES, Copies, take_copy
from .moments import moments_of

BINS = 24
SUM, KINETIC, HELD = range(BINS, BINS + 3)
"""The columns of a sample. The first BINS are a histogram of the demon's energy and SUM is its
mean; `Demon.tally` adds those up. KINETIC and HELD are the model's kinetic temperature and the
demon's energy at the moment of the sample."""


class Demon(NamedTuple):
    """The demon's energy, in an array of one, and its sums since the last sample."""

    energy: np.ndarray
    bin_width: float
    tally: np.ndarray
    copies: Copies = NO_COPIES


@inlined
def count_energy(demon: Demon, held: float) -> None:
    demon.tally[SUM] += held
    if held < BINS * demon.bin_width:
        demon.tally[uint64(held / demon.bin_width)] += 1


@inlined
def take_sample(
    model: Any, demon: Demon, held: float, sample: np.ndarray, moments: Any, interval: int
) -> None:
    """Fill in the sample, and add to the `moments` of the magnetization if there is one."""
    for column in range(KINETIC):
        sample[column], demon.tally[column] = demon.tally[column] / interval, 0
    sample[KINETIC], sample[HELD] = kinetic_temperature(model), held
    if moments is not None:
        m, m2, order2 = magnetizations(model)
        add_sample(moments, moments_of(m, m2, order2))


@kernel
def demon_moves(
    model: Any,
    demon: Demon,
    samples: np.ndarray,
    moments: Blocks | None,
    record: np.ndarray,
    generator: np.ndarray,
    interval: int,
    now: int,
    end: int,
) -> None:
    """Go from move `now` to move `end`. Every `interval` moves, fill a row of `samples`."""
    stream, held = load(generator), demon.energy[0]
    next_sample, row = (now // interval + 1) * interval, 0
    while now < end:
        move, uniform, stream = propose(model, stream)
        accepted = move.delta_e <= held and passes_proposal_ratio(model, move, uniform)
        note(record, move, uniform, held, accepted)
        if accepted:
            apply(model, move)
            held -= move.delta_e
        count_energy(demon, held)
        now += 1
        if now == next_sample:
            take_sample(model, demon, held, samples[row], moments, interval)
            take_copy(demon.copies, now)
            next_sample, row = next_sample + interval, row + 1
    demon.energy[0] = held
    store(generator, stream)
