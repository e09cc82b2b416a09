"""The demon on a lattice, by a user's program."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ....algorithms.copies import take_copy
from ....algorithms.demon import Demon, count_energy, take_sample
from ....analysis.series import Blocks
from ....compiling.jit import kernel
from ....models.lattice.magnet import LatticeModel
from ....own.programs.moves import DemonMoves
from ....parameters import Values
from ....steps import Step
from ...programmed import IDLE_CALLS
from ..programmed import ProgrammedLattice, catch_up, stops_between, usual_sweeps
from .experiment import DemonSnapshot, Thermometer


@kernel
def follow_demon(
    model: Any,
    states: np.ndarray,
    seen: np.ndarray,
    held: np.ndarray,
    demon: Demon,
    samples: np.ndarray,
    moments: Blocks,
    interval: int,
    now: int,
) -> None:
    """Take the samples of `demon_moves`, from the states and energies of a program."""
    next_sample, row = (now // interval + 1) * interval, 0
    for energy in held:
        count_energy(demon, energy)
        now += 1
        if now == next_sample:
            catch_up(model, states, seen[row])
            take_sample(model, demon, energy, samples[row], moments, interval)
            take_copy(demon.copies, now)
            next_sample, row = next_sample + interval, row + 1
    catch_up(model, states, seen[-1])
    demon.energy[0] = held[-1]


class ProgrammedDemon(ProgrammedLattice[DemonSnapshot], Thermometer):
    """A demon run whose moves are made by the user's `step`."""

    model: LatticeModel

    @classmethod
    def batch_defaults(cls, parameters: Values) -> dict[str, Any]:
        return {"sweeps": usual_sweeps(parameters["particles"])}

    def _make_moves(self, demon: Demon, samples: np.ndarray, end: int) -> None:
        model, clock = self.model, (self._sample_moves, self.moves)
        stops = stops_between(self.moves, end, self._sample_moves)
        done = self.program.make(DemonMoves(**self._system_now(), demon=demon.energy, stops=stops))
        assert self.moments is not None
        path = (model.states(), done.seen, done.held)
        follow_demon(model.compiled, *path, demon, samples, self.moments, *clock)

    @property
    def _is_energy_possible(self) -> bool:
        return True  # A program may fail to conserve it.

    @property
    def _idle_calls(self) -> float:
        """A demon with little energy may be unable to flip anything, even in a correct program."""
        is_low = self.demon.energy[0] < self.model.magnet.scales.max_energy_change
        return math.inf if is_low and self._is_conserved else IDLE_CALLS

    @property
    def _is_conserved(self) -> bool:
        return abs(self.model.energy + self.demon.energy[0] - self.parameters["energy"]) < 1e-6

    def _program_warnings(self) -> list[str]:
        total = self.model.energy + self.demon.energy[0]
        change = f"from {self.parameters['energy']:g} to {total:g}"
        warning = f"The program does not conserve energy: the total has gone {change}."
        return ([] if self._is_conserved else [warning]) + super()._program_warnings()

    def explain(self) -> Step:
        held = self.demon.energy[0]
        step = super().explain()
        step.say("demon", f"E_d {held:.4g} → {self.demon.energy[0]:.4g}")
        return step
