"""The Ising model on a periodic ring, square or cube, written for speed.

    E = −J Σ_bonds s_i s_j − h Σ_i s_i

Every site has 2d bonds, so on a side of 2 each pair of neighbours is joined twice.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..algorithms.metropolis import Bath
from ..algorithms.wolff import Cluster
from ..compiling.jit import inlined, kernel
from ..compiling.primitives import keep_apart
from ..compiling.rng import CERTAIN, Stream, accepts, draw_trial, draw_uniforms, load, store
from ..lattices import Graph
from ..models.interface import Move
from ..models.lattice.magnet import LatticeModel
from ..models.levels import Levels
from ..steps import RecordedMove, Step

MAX_NEIGHBOURS = 6
"""Those of the cube. These kernels serve no other lattices than the ring, square and cube."""
BONDS, EVEN_SPINS, ODD_SPINS = range(3)
"""The entries of `Ising.totals`: Σ_bonds s_i s_j, and Σ_i s_i on each of the two sublattices."""


@inlined
def flip(lattice: Ising, site: uint64) -> None:
    change, kind = -2 * lattice.spins[site], uint64(lattice.kinds[site])
    lattice.spins[site] += change
    lattice.totals[BONDS] += change * lattice.neighbour_sum[site]
    lattice.totals[uint64(EVEN_SPINS) + (kind & uint64(1))] += change
    # The neighbours are written out, because a loop of two to six turns costs a tenth of the speed.
    sums, offset = lattice.neighbour_sum, lattice.offsets[kind]
    sums[site + offset[0]] += change
    sums[site + offset[1]] += change
    if lattice.dim > 1:
        sums[site + offset[2]] += change
        sums[site + offset[3]] += change
    if lattice.dim > 2:
        sums[site + offset[4]] += change
        sums[site + offset[5]] += change


@inlined
def situation(lattice: Ising, site: uint64) -> uint64:
    """Combine a spin and the sum of its neighbours into an index for tables of ΔE."""
    return uint64(lattice.spins[site] + 2 * lattice.neighbour_sum[site] + 2 * MAX_NEIGHBOURS + 1)


@inlined
def try_to_add(
    spins: np.ndarray,
    cluster: np.ndarray,
    size: uint64,
    site: uint64,
    partner: int,
    is_bonded: bool,
) -> uint64:
    """Add the site if its bond is satisfied and was drawn as active. Return the cluster's size."""
    joins = uint64((spins[site] == partner) & is_bonded)
    # There is no `if`, since a processor cannot predict this one: the entry is always written,
    # and counts only if the site joins. Members are marked as ±2, so none joins twice.
    cluster[size] = site
    spins[site] <<= np.int8(joins)
    return size + joins


@kernel
def ising_cluster_move(
    lattice: Ising, beta: float, room: Cluster, generator: np.ndarray
) -> tuple[int, bool]:
    """Wolff's update, which `algorithms/wolff.py` explains. Breaking a satisfied bond has ΔE = 2,
    so the neighbour joins with probability 1 − exp(−2/T)."""
    keep_apart()
    spins, cluster = lattice.spins, room.members
    joins = uint64(-math.expm1(-2 * beta) * CERTAIN)
    site, verdict_uniform, stream = draw_trial(load(generator), spins.size)
    size = try_to_add(spins, cluster, uint64(0), site, spins[site], True)
    grown, magnetization = uint64(0), 0
    while grown < size:
        site = uint64(cluster[grown])
        grown += uint64(1)
        magnetization += spins[site] >> 1
        partner = lattice.coupling * (spins[site] >> 1)
        offsets = lattice.offsets[lattice.kinds[site]]
        for axis in range(3):  # A fixed count, so that the compiler writes the loop out.
            if axis < lattice.dim:
                first, second, stream = draw_uniforms(stream)
                behind, ahead = site + offsets[2 * axis], site + offsets[2 * axis + 1]
                size = try_to_add(spins, cluster, size, behind, partner, bool(first < joins))
                size = try_to_add(spins, cluster, size, ahead, partner, bool(second < joins))
    store(generator, stream)

    in_field = 2 * lattice.field * magnetization
    room.verdict[0], room.verdict[1] = in_field, verdict_uniform
    accepted = accepts(-beta * in_field, verdict_uniform)
    for member in range(size):
        spins[cluster[member]] >>= 1
        if accepted:
            flip(lattice, uint64(cluster[member]))
    return int(np.int64(size)), accepted


class Ising(NamedTuple):
    """The arrays and compiled moves of the plain Ising model."""

    dim: int
    spins: np.ndarray
    """Each spin is +1 or −1."""
    neighbour_sum: np.ndarray
    """The sum of each site's neighbours. `flip` updates it, so a rejected move reads one site."""
    totals: np.ndarray
    kinds: np.ndarray
    """For each site, its row of `offsets`. The row depends on which edges of the lattice the site
    lies on, and is odd on the second sublattice."""
    offsets: np.ndarray
    """The steps from a site to its neighbours. They are unsigned, to spare numba a test of sign."""
    coupling: int
    field: float

    cluster_move = ising_cluster_move

    @inlined
    def propose(self, stream: Stream) -> tuple[Move, uint64, Stream]:
        site, uniform, stream = draw_trial(stream, self.spins.size)
        spin = self.spins[site]
        energy_change = 2 * spin * (self.coupling * self.neighbour_sum[site] + self.field)
        return Move(site, spin, -spin, energy_change), uniform, stream

    @inlined
    def change_to(self, site: uint64, new: uint64) -> Move:
        spin, new_spin = self.spins[site], 1 - 2 * np.int64(new)
        local_field = self.coupling * self.neighbour_sum[site] + self.field
        return Move(site, spin, new_spin, (spin - new_spin) * local_field)

    @inlined
    def is_accepted(self, bath: Bath, move: Move, uniform: uint64) -> bool:
        return uniform < bath.thresholds[situation(self, move.site)]

    @inlined
    def apply(self, move: Move) -> None:
        flip(self, move.site)

    @inlined
    def energy(self) -> float:
        m = self.totals[EVEN_SPINS] + self.totals[ODD_SPINS]
        return -self.coupling * self.totals[BONDS] - self.field * m

    @inlined
    def level_after(self, move: Move, levels: Levels, here: uint64) -> uint64:
        """Find the level in whole numbers. Without a field, the levels are 4 apart."""
        return here + uint64(self.coupling * move.old * self.neighbour_sum[move.site] >> 1)

    @inlined
    def magnetizations(self) -> tuple[float, float, float]:
        even, odd = float(self.totals[EVEN_SPINS]), float(self.totals[ODD_SPINS])
        m, own = even + odd, even + self.coupling * odd
        return m, m * m, own * own


def _geometry(lattice: Graph) -> tuple[np.ndarray, np.ndarray]:
    """Return `Ising.kinds` and `Ising.offsets`. A site's place on the edges has a base-3 digit for
    each axis: 0 if it is inside, 1 if it is first and 2 if it is last."""
    dim, size = lattice.dim, lattice.size
    along_axis = np.zeros(size, dtype=np.uint8)
    along_axis[0], along_axis[-1] = 1, 2
    border = np.zeros((), dtype=np.uint8)
    offsets = np.zeros((3**dim, MAX_NEIGHBOURS), dtype=np.int64)
    for axis in range(dim):
        border = np.add.outer(along_axis * 3**axis, border)
        digit, stride = np.arange(3**dim) // 3**axis % 3, size**axis
        offsets[:, 2 * axis] = np.where(digit == 1, size - 1, -1) * stride
        offsets[:, 2 * axis + 1] = np.where(digit == 2, 1 - size, 1) * stride
    return 2 * border.ravel() + lattice.sublattice(), offsets.repeat(2, axis=0).astype(uint64)


def states_of(spins: np.ndarray) -> np.ndarray:
    """Turn spins into states: up is state 0, and down is state 1."""
    return (spins < 0).view(np.uint8).ravel()


class IsingModel(LatticeModel):
    """Builds `Ising`."""

    changing, proposal = ("spins", "neighbour_sum", "totals"), (Ising.propose,)

    def states(self) -> np.ndarray:
        return states_of(self.compiled.spins)

    def set_states(self, states: np.ndarray) -> None:
        lattice, coupling, field = self.lattice, self.magnet.coupling, float(self.magnet.field)
        spins = (1 - 2 * states.view(np.int8)).reshape(lattice.shape)
        neighbour_sum = np.zeros_like(spins)
        for axis in range(lattice.dim):
            neighbour_sum += np.roll(spins, 1, axis) + np.roll(spins, -1, axis)
        spins, neighbour_sum = spins.ravel(), neighbour_sum.ravel()
        m, odd = spins.sum(), (spins * lattice.sublattice().view(np.int8)).sum()
        totals = np.array([(spins * neighbour_sum).sum() // 2, m - odd, odd])
        self.compiled = Ising(
            lattice.dim, spins, neighbour_sum, totals, *_geometry(lattice), coupling, field
        )

    @property
    def listed_delta_e(self) -> np.ndarray:
        """ΔE in each `situation`. Each sum has four entries: 0 is for down and 2 for up."""
        sums = np.arange(-MAX_NEIGHBOURS, MAX_NEIGHBOURS + 1, 2)
        fields = self.magnet.coupling * sums + self.magnet.field
        return np.outer(fields, [-2, 0, 2, 0]).ravel()

    def describe(self, move: RecordedMove, step: Step) -> None:
        self.describe_flip(move.site, int(move.old), step)

    def describe_flip(self, site: int, spin: int, step: Step) -> float:
        """Explain the flip of this spin, and return its ΔE."""
        around, h = int(self.compiled.neighbour_sum[site]), self.magnet.field
        near = self.magnet.coupling * around
        energy_change = 2 * spin * (near + h) + 0.0
        step.subject = site
        step.say("pick", f"spin {self.place_of(site)} = {spin:+}, neighbours {around:+}")
        step.say("ΔE", f"2·({spin:+})·({near:+}{f' {h:+g}' if h else ''}) = {energy_change:g}")
        return energy_change
