"""The Lennard-Jones fluid as a model for Monte Carlo methods: one particle takes a random step."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..compiling.jit import inlined
from ..compiling.rng import Stream, draw_shift, draw_trial
from ..state import State, are_numbers
from ..steps import Noted, Step
from .configurations import Particles
from .fluid import (
    Fluid,
    TabulatedFluid,
    all_pair_totals,
    particle_energy,
    particles_of,
    tabulated_energy,
)
from .gases import IdealGas, Velocities, mean_square, propose_kick
from .interface import Model, Move


def step_size_for(dim: int, density: float, temperature: float, side: float) -> float:
    """About the free room of a particle, so that a fair share of the moves is accepted."""
    room = 0.65 * (density ** (-1 / dim) - 0.88) * temperature**0.25
    return float(f"{min(max(room, 0.03), 1.0, side / 2):.2g}")


@inlined
def _swap_places(model: Positions, i: int) -> None:
    positions, elsewhere = model.fluid.positions, model.elsewhere
    for axis in range(len(model.fluid.box)):
        positions[axis, i], elsewhere[axis] = elsewhere[axis], positions[axis, i]


@inlined
def propose_step(model: Positions, stream: Stream) -> tuple[Move, uint64, Stream]:
    """Its `old` and `new` are the particle's energies with all the others."""
    fluid = model.fluid
    pick, chance, stream = draw_trial(stream, fluid.binding.size)
    i = int(np.int64(pick))
    for axis in range(len(fluid.box)):
        shift, stream = draw_shift(stream, model.step_size)
        model.elsewhere[axis] = (fluid.positions[axis, i] + shift) % fluid.box[axis]
    before = particle_energy(fluid, i)
    _swap_places(model, i)
    after = particle_energy(fluid, i)
    _swap_places(model, i)
    return Move(pick, before, after, after - before), chance, stream


@inlined
def apply_step(model: Positions, move: Move) -> None:
    _swap_places(model, int(np.int64(move.site)))
    model.potential_energy[0] += move.cost


class Positions(NamedTuple):
    fluid: Fluid
    step_size: float
    elsewhere: np.ndarray
    """Where the last particle was to go, or, if it went, where it had been."""
    potential_energy: np.ndarray
    """With the shift."""

    propose = propose_step
    apply = apply_step

    @inlined
    def energy(self) -> float:
        return self.potential_energy[0]


class TabulatedPositions(Positions):
    pair_energy = tabulated_energy


class FluidModel(Model):
    def __init__(self, fluid: Fluid, step_size: float) -> None:
        self.fluid, self.count = fluid, fluid.binding.size
        energy = np.array([all_pair_totals(fluid)[0]])
        kind = TabulatedPositions if isinstance(fluid, TabulatedFluid) else Positions
        self.compiled = kind(fluid, float(step_size), np.zeros(len(fluid.box)), energy)

    def set_step_size(self, step_size: float) -> None:
        self.compiled = self.compiled._replace(step_size=float(step_size))

    def picture(self) -> Particles:
        return particles_of(self.fluid)

    def configuration(self) -> dict[str, np.ndarray]:
        return self.picture().arrays()

    def describe(self, move: Noted, step: Step) -> None:
        shifts = self.compiled.elsewhere - self.fluid.positions[:, move.site]
        shifts -= self.fluid.box * np.rint(shifts / self.fluid.box)
        by = ", ".join(f"{-shift if move.accepted else shift:.2f}" for shift in shifts)
        step.subject = move.site
        step.say("pick", f"particle {move.site}, by ({by})")
        step.say("ΔU", f"{move.new:.4g} − ({move.old:.4g}) = {move.cost:.4g}")

    def keep(self, state: State) -> None:
        state.array("positions", self.fluid.positions)
        state.require(are_numbers(self.fluid.positions), "a position is not a number")
        running = self.compiled.potential_energy
        if state.is_loading:
            running[0] = all_pair_totals(self.fluid)[0]
        # The running total is kept for its rounding, without which the path would differ.
        summed, running[0] = running[0], state.part("running").value("energy", float(running[0]))
        is_close = abs(running[0] - summed) < 1e-3 * (1 + abs(summed))
        state.require(is_close, "its energy is not that of its particles")


class PhasePoint(NamedTuple):
    """A move's site counts the particles first, and then the components of their velocities."""

    positions: Positions
    velocities: Velocities

    @inlined
    def propose(self, stream: Stream) -> tuple[Move, uint64, Stream]:
        """Half the moves displace a particle; the others change a velocity."""
        is_step, _, stream = draw_trial(stream, 2)
        if is_step:
            return propose_step(self.positions, stream)
        kick, chance, stream = propose_kick(self.velocities, stream)
        site = kick.site + uint64(self.positions.fluid.binding.size)
        return Move(site, kick.old, kick.new, kick.cost), chance, stream

    @inlined
    def apply(self, move: Move) -> None:
        particles = uint64(self.positions.fluid.binding.size)
        if move.site < particles:
            apply_step(self.positions, move)
        else:
            self.velocities.components[move.site - particles] = move.new

    @inlined
    def kinetic_temperature(self) -> float:
        return mean_square(self.velocities)


class FluidWithVelocities(Model):
    """Equipartition then gives a second thermometer."""

    def __init__(self, fluid: Fluid, step_size: float, energy: float) -> None:
        self._fluid = FluidModel(fluid, step_size)
        self.count = self._fluid.count
        self._gas = IdealGas(self.count, len(fluid.box), energy - self._fluid.energy)
        self.compiled = PhasePoint(self._fluid.compiled, self._gas.compiled)

    @property
    def energy(self) -> float:
        return self._fluid.energy + self._gas.energy

    def picture(self) -> Particles:
        velocities = self._gas.configuration()["velocities"]
        usual = self._gas.compiled.kick * np.sqrt(velocities.shape[1]) / 2
        speeds = np.linalg.norm(velocities, axis=1)
        return particles_of(self._fluid.fluid, speeds=speeds, usual_speed=usual)

    def configuration(self) -> dict[str, np.ndarray]:
        return self._fluid.configuration() | self._gas.configuration()

    def describe(self, move: Noted, step: Step) -> None:
        if move.site < self.count:
            self._fluid.describe(move, step)
        else:
            self._gas.describe(move._replace(site=move.site - self.count), step)

    def keep(self, state: State) -> None:
        self._fluid.keep(state)
        self._gas.keep(state)
