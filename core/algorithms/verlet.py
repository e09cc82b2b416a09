"""Newton's equations by the velocity form of Verlet's method, with optional walls and a piston."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..compiling.jit import inlined, kernel, summing
from ..models.fluid import Fluid, distance_squared, force_over_r, pair_energy, separation
from ..models.neighbours import SKIN, PairList, list_pairs, pair_forces

PISTON, TARGET, PUSH, WORK, CARRIED = range(5)
"""`Motion.gauges`: the right wall's place and goal, the force on it, the work that it has done,
and the momentum that particles have carried across the middle of the box."""
WALL_STIFFNESS, WALL_REACH = 400.0, 0.5
PISTON_SPEED = 0.5


class Motion(NamedTuple):
    velocities: np.ndarray
    forces: np.ndarray
    inverse_mass: np.ndarray
    listed_at: np.ndarray
    """The positions from which the pair list was made."""
    gauges: np.ndarray


def new_motion(fluid: Fluid, masses: np.ndarray, right_wall: float) -> Motion:
    still = np.zeros_like(fluid.positions)
    gauges = np.array([right_wall, right_wall, 0, 0, 0], dtype=float)
    return Motion(still, still.copy(), 1 / masses, fluid.positions.copy(), gauges)


@kernel
def verlet_steps(fluid: Fluid, motion: Motion, pairs: PairList, dt: float, steps: int) -> bool:
    """Return False if the particles have flown apart or been crushed."""
    for _ in range(steps):
        _kick(fluid, motion, dt / 2)
        _drift(fluid, motion, dt)
        push, travel = motion.gauges[PUSH], _move_piston(motion, dt)
        if not update_forces(fluid, motion, pairs):
            return False
        _kick(fluid, motion, dt / 2)
        motion.gauges[WORK] -= travel * (push + motion.gauges[PUSH]) / 2
    return True


@inlined
def _kick(fluid: Fluid, motion: Motion, dt: float) -> None:
    for axis in range(len(fluid.box)):
        for i in range(fluid.binding.size):
            motion.velocities[axis, i] += dt * motion.forces[axis, i] * motion.inverse_mass[i]


@inlined
def _drift(fluid: Fluid, motion: Motion, dt: float) -> None:
    motion.gauges[CARRIED] += _momentum_about_to_cross(fluid, motion, dt)
    for axis in range(len(fluid.box)):
        for i in range(fluid.binding.size):
            fluid.positions[axis, i] += dt * motion.velocities[axis, i]


@inlined
def _move_piston(motion: Motion, dt: float) -> float:
    most = PISTON_SPEED * dt
    travel = min(max(motion.gauges[TARGET] - motion.gauges[PISTON], -most), most)
    motion.gauges[PISTON] += travel
    return travel


@inlined
def _planes(fluid: Fluid) -> int:
    """Momentum is watched across the middle of every axis; between walls, only of the first."""
    return len(fluid.box) if fluid.wrap[0] else 1


@inlined
def _middle(fluid: Fluid, motion: Motion, axis: int) -> float:
    return (fluid.box[axis] if axis else motion.gauges[PISTON]) / 2


@summing
def _momentum_about_to_cross(fluid: Fluid, motion: Motion, dt: float) -> float:
    total = 0.0
    for axis in range(_planes(fluid)):
        plane = _middle(fluid, motion, axis)
        for i in range(fluid.binding.size):
            x, speed = fluid.positions[axis, i] - plane, motion.velocities[axis, i]
            total += abs(speed) / motion.inverse_mass[i] if x * (x + dt * speed) < 0 else 0.0
    return total / _planes(fluid)


@inlined
def _count_moved(fluid: Fluid, motion: Motion, distance: float) -> int:
    """How many particles have gone this far since the list was made. NaN counts as far."""
    count = 0
    for i in range(fluid.binding.size):
        squared = 0.0
        for axis in range(len(fluid.box)):
            squared += (fluid.positions[axis, i] - motion.listed_at[axis, i]) ** 2
        count += not squared < distance**2
    return count


@kernel
def update_forces(fluid: Fluid, motion: Motion, pairs: PairList) -> bool:
    if _count_moved(fluid, motion, SKIN / 2):
        if _count_moved(fluid, motion, SKIN + 1):
            return False
        for axis in range(len(fluid.box)):
            for i in range(fluid.binding.size):
                x = fluid.positions[axis, i]
                x -= fluid.box[axis] * np.floor(x * fluid.wrap[axis])
                fluid.positions[axis, i] = motion.listed_at[axis, i] = x
        if not list_pairs(fluid, pairs, motion.listed_at):
            return False
    for axis in range(len(fluid.box)):
        for i in range(fluid.binding.size):
            motion.forces[axis, i] = 0.0
    pair_forces(fluid, pairs, motion.forces)
    if fluid.wrap[0] == 0:
        motion.gauges[PUSH] = 0.0
        for i in range(fluid.binding.size):
            left, right = _wall_depths(fluid, motion, i)
            motion.forces[0, i] += 3 * WALL_STIFFNESS * (left**2 - right**2)
            motion.gauges[PUSH] += 3 * WALL_STIFFNESS * right**2
    return True


@inlined
def _wall_depths(fluid: Fluid, motion: Motion, i: int) -> tuple[float, float]:
    """A wall's energy is its stiffness times the cube of how far a particle has pressed into it."""
    x = fluid.positions[0, i]
    return max(0.0, WALL_REACH - x), max(0.0, x + WALL_REACH - motion.gauges[PISTON])


@kernel
def measure(
    fluid: Fluid, motion: Motion, pairs: PairList, energies: np.ndarray
) -> tuple[float, float, float]:
    """Fill in each particle's potential energy.

    Return what the shift took from their sum, the virial Σ r·F, and the force across the middle.
    """
    for i in range(energies.size):
        left, right = _wall_depths(fluid, motion, i)
        energies[i] = WALL_STIFFNESS * (left**3 + right**3) if fluid.wrap[0] == 0 else 0.0
    shift = pair_energy(fluid, fluid.cutoff**2)
    shifts = virial = across = 0.0
    for pair in range(pairs.length[0]):
        i, j = pairs.first[pair], pairs.second[pair]
        r_squared = distance_squared(fluid, i, j)
        epsilon = pairs.epsilon[pair] * (r_squared < fluid.cutoff**2)
        half = epsilon * (pair_energy(fluid, r_squared) - shift) / 2
        energies[i] += half
        energies[j] += half
        shifts += epsilon * shift
        scale = epsilon * force_over_r(fluid, r_squared)
        virial += scale * r_squared
        for axis in range(_planes(fluid)):
            x = fluid.positions[axis, i] - _middle(fluid, motion, axis)
            dx = separation(fluid, axis, i, j)
            if x * (x - dx) < 0:
                across += scale * abs(dx)
    return shifts, virial, across / _planes(fluid)


def wall_thickness(temperature: float) -> float:
    """How much of the box a soft wall takes up, for a gas at this temperature."""
    return max(0.0, WALL_REACH - math.gamma(4 / 3) * (temperature / WALL_STIFFNESS) ** (1 / 3))


def thermostat_factor(
    kinetic: float, temperature: float, freedom: int, memory: float, random: np.random.Generator
) -> float:
    """Bussi, Donadio and Parrinello's rescaling of all velocities, which is exactly canonical.

    `memory` is the share of the present kinetic energy that survives.
    """
    fresh = (1 - memory) * temperature / (2 * kinetic)
    along = math.sqrt(memory) + math.sqrt(fresh) * random.normal()
    return math.sqrt(along**2 + fresh * random.chisquare(freedom - 1))
