"""Any pair potential, as a cubic in r² between each two of many distances.

The force is the derivative of that same cubic, so dynamics conserves the tabulated energy.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..compiling.lanes import aligned_blocks

NODES_PER_UNIT = 256
"""The nodes per unit of r². They give the Lennard-Jones force to a part
in 10⁴ of its largest pull."""
FEWEST_NODES = 8
WALL = 1e6
"""No particle gets past this energy, so the potential is not asked about what lies beyond."""
SMALLEST_JUMP = 0.05
"""A smaller jump in u, as where a user has cut the potential off, is smoothed over."""
OUT_OF_REACH = 1000


def distances(cutoff: float) -> np.ndarray:
    """Return the distances of the nodes, evenly spaced in r².
    The last is just inside the cutoff."""
    count = math.ceil(NODES_PER_UNIT * cutoff**2)
    return cutoff * np.sqrt(np.minimum(np.arange(1, count + 1) / count, 1 - 1e-12))


@dataclass(frozen=True, eq=False)
class PairTable:
    cutoff: float
    outer: np.ndarray
    """The potential u at the outermost `distances`, as far inwards as it is known."""
    tail: float
    """The integral ∫ u dV beyond the cutoff, divided by the volume within the cutoff."""

    @cached_property
    def r(self) -> np.ndarray:
        return np.append(0, distances(self.cutoff))

    @cached_property
    def energy(self) -> np.ndarray:
        """The potential u at each `r`.
        Inside the innermost known value it goes on as a straight line."""
        rise = self.outer[0] - self.outer[1] if self.outer[0] > -WALL else 0
        inside = self.outer[0] + rise * np.arange(len(self.r) - len(self.outer), 0, -1)
        return np.append(inside, self.outer)

    @property
    def scale(self) -> float:
        """Nodes per unit of r²."""
        return (len(self.r) - 1) / self.cutoff**2

    @cached_property
    def _steps(self) -> np.ndarray:
        """The nodes at which u jumps:
        it changes far more than on either side, or becomes a wall."""
        rises = np.abs(np.diff(self.energy))
        is_step = rises[1:-1] > 5 * (rises[:-2] + rises[2:]) + 1e-6
        is_wall = (self.energy[1:-2] >= WALL) & (self.energy[2:-1] < OUT_OF_REACH)
        return 1 + np.flatnonzero(is_step | is_wall)

    @property
    def jumps(self) -> list[float]:
        """The distances at which u is not continuous, so that there is no force to derive."""
        sides = self.energy[self._steps], self.energy[self._steps + 1]
        is_felt = (np.abs(sides[0] - sides[1]) > SMALLEST_JUMP) & (sides[1] < OUT_OF_REACH)
        return self.r[self._steps[is_felt] + 1].tolist()

    @cached_property
    def cubics(self) -> np.ndarray:
        """For each node, the coefficients of Hermite's cubic in t, which is 1 at the next node."""
        u = self.energy
        slope = np.concatenate([_slopes(piece) for piece in np.split(u, self._steps + 1)])
        rise, leaving, arriving = np.diff(u), slope[:-1], slope[1:]
        higher = (3 * rise - 2 * leaving - arriving, leaving + arriving - 2 * rise)
        cubics = aligned_blocks(len(u), 1, 0.0)[:, 0]
        cubics[:] = np.column_stack([u, slope, *(np.append(each, 0) for each in higher)])
        return cubics

    @cached_property
    def force_quadratics(self) -> np.ndarray:
        """The coefficients of −u′(r)/r, which is −2 du/d(r²).
        They are in the last three columns."""
        quadratics = aligned_blocks(len(self.cubics), 1, 0.0)[:, 0]
        quadratics[:] = -2 * self.scale * np.arange(4) * self.cubics
        return quadratics

    @property
    def _reachable(self) -> int:
        """The innermost node that particles can come to."""
        return int(np.flatnonzero(self.energy > OUT_OF_REACH).max(initial=0))

    @property
    def minimum(self) -> float:
        """The bottom of the well; the cutoff if there is none."""
        r, energy = self.r[self._reachable :], self.energy[self._reachable :]
        lowest = int(energy.argmin())
        is_well = (lowest > 1 or self._reachable) and energy[lowest] < energy[-1]
        return float(r[lowest]) if is_well else self.cutoff

    @property
    def collapses(self) -> bool:
        """Whether u falls without limit as two particles meet, behind no barrier."""
        if self._reachable:
            return False
        near, nearer = self.energy[[16, 1]]
        return bool(nearer <= -WALL or (nearer < 2 * near < 0 and self.energy.argmin() == 0))

    def tail_corrections(self, within: float, density: float) -> tuple[float, float]:
        """Return the corrections to U/N and P.
        `within` is the mean number of particles in range."""
        return within * self.tail / 2, density * within * (self.tail + self.outer[-1]) / 2


def _slopes(u: np.ndarray) -> np.ndarray:
    """Return the change of u per node, by differences of the fourth order where there is room."""
    if len(u) < 3:
        return np.zeros(len(u))
    slope = np.gradient(u, edge_order=2)
    slope[2:-2] = (8 * (u[3:-1] - u[1:-3]) - (u[4:] - u[:-4])) / 12
    return slope
