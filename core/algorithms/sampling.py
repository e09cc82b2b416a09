"""The loops that alternate updates of a lattice in a heat bath with measurements."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..analysis.autocorrelation import Correlator, correlate
from ..analysis.binning import Binning, add_to_bins
from ..analysis.series import SAMPLES, Blocks, Recent, add_recent, add_sample
from ..compiling.jit import inlined, kernel
from ..compiling.rng import load
from ..models.interface import energy, ln_proposal_ratio, magnetizations, measure_texture, propose
from ..models.levels import Levels, level_of
from .copies import NO_COPIES, Copies, take_copy
from .metropolis import Bath, metropolis_moves
from .overlap import Overlaps, measure_overlap
from .tabulated_rule import Rule, moves_by_rule
from .wolff import Cluster, cluster_move

E, E2, ABS_M, M2, M4 = range(5)
"""The columns of `Measurements.blocks`. For a model of vectors, |M| is the length of their sum."""
M, M_SQUARED = range(2)
"""The first columns of `Measurements.order`, for the signed M along the field. Its columns ABS_M,
M2 and M4 are for the model's own order."""
TRACED = ("time", "energy", "magnetization", "order_parameter")
SWEEPS_PER_TEXTURE = 32
"""A pass over the bonds and faces takes about as long as a sweep."""


class Measurements(NamedTuple):
    """The sums, histogram and time series into which samples go."""

    blocks: Blocks
    order: Blocks
    texture: Blocks
    texture_interval: np.ndarray
    """The number of samples between two measurements of the texture. It is a power of two."""
    levels: Levels
    histogram: np.ndarray
    """The histogram of the energy, leaving out the energy in the field."""
    trace: Recent
    """The latest values of the `TRACED` quantities, taken about once a sweep."""
    binning: Binning
    """A binning analysis of the energy, for its autocorrelation time."""
    order_binning: Binning
    order_correlator: Correlator
    """These two follow the size of the model's own order."""
    copies: Copies = NO_COPIES


class TwinReplica(NamedTuple):
    """The second replica of a glass. It makes a sweep whenever the first has made one."""

    model: Any
    generator: np.ndarray
    overlaps: Overlaps


@inlined
def measure(model: Any, into: Measurements, sites: int, sweeps: float) -> None:
    """Take a sample. It goes into the trace too, unless `sweeps` is 0."""
    e, (m, m2, order2) = energy(model), magnetizations(model)
    order = math.sqrt(order2)
    add_sample(into.blocks, (e, e * e, math.sqrt(m2), m2, m2 * m2))
    add_sample(into.order, (m, m * m, order, order2, order2 * order2))
    add_to_bins(into.binning, e)
    add_to_bins(into.order_binning, order)
    correlate(into.order_correlator, order)
    into.histogram[level_of(into.levels, e + model.field * m)] += 1
    if not into.blocks.counters[SAMPLES] & (into.texture_interval[0] - 1):
        measure_texture(model, into.texture)
    if sweeps:
        add_recent(into.trace, (sweeps, e / sites, m / sites, order / sites))


@inlined
def single_moves(
    model: Any, bath: Bath, rule: Rule, record: np.ndarray, generator: np.ndarray, moves: int
) -> int:
    if rule.probability.size:  # The user has given a rule.
        return moves_by_rule(model, rule, record, generator, moves)
    return metropolis_moves(model, bath, record, generator, moves)


@kernel
def sample_by_moves(
    model: Any,
    twin: TwinReplica | None,
    bath: Bath,
    rule: Rule,
    record: np.ndarray,
    into: Measurements,
    generator: np.ndarray,
    sites: int,
    now: int,
    end: int,
) -> int:
    """Go from move `now` to move `end`, measuring after each sweep. Count the accepted moves."""
    accepted, next_sweep = 0, (now // sites + 1) * sites
    while now < end:
        moves = min(end, next_sweep) - now
        accepted += single_moves(model, bath, rule, record, generator, moves)
        now += moves
        if now == next_sweep:
            measure(model, into, sites, now / sites)
            take_copy(into.copies, now / sites)
            next_sweep += sites
            if twin is not None:
                single_moves(twin.model, bath, rule, record[:0], twin.generator, sites)
                if now // sites % twin.overlaps.interval == 0:
                    measure_overlap(model, twin.model, twin.overlaps, 0, sites)
    return accepted


@kernel
def sample_by_clusters(
    model: Any,
    beta: float,
    cluster: Cluster,
    into: Measurements,
    generator: np.ndarray,
    sites: int,
    now: int,
    end: int,
    clusters: int,
) -> tuple[int, int]:
    """Reflect this many clusters, or until move `end`. Each site of a cluster counts as a move.
    Return the number of moves, and the number accepted.

    Every cluster is followed by a measurement. Measuring once N sites have changed would favour the
    states that follow large clusters.
    """
    start, accepted, next_sweep = now, 0, (now // sites + 1) * sites
    while now < end and clusters:
        # This is the move from which the cluster will grow, since the stream is not stored.
        if ln_proposal_ratio(model, propose(model, load(generator))[0]):
            raise ValueError("Wolff's clusters need moves that are as likely as their reverses")
        size, is_reflected = cluster_move(model, beta, cluster, generator)
        now, clusters = now + size, clusters - 1
        if is_reflected:
            accepted += size
        measure(model, into, sites, now / sites if now >= next_sweep else 0.0)
        if not into.blocks.counters[SAMPLES] & (into.texture_interval[0] // SWEEPS_PER_TEXTURE - 1):
            take_copy(into.copies, now / sites)  # That is about once a sweep.
        if now >= next_sweep:
            next_sweep += sites
    return now - start, accepted
