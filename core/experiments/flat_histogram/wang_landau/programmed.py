"""The Wang-Landau walk of a user's program. The schedule of f stays with the experiment."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....models.levels import UNSEEN
from ....own.programs.moves import MAX_ENTRY, EnergyTable, WangLandauMoves
from ....parameters import Values
from ....steps import Step
from ...lattice.parameters import magnet_of
from ...lattice.programmed import ProgrammedLattice
from ...programmed import BATCH_MOVES
from ..scheduled import ScheduledExperiment
from .experiment import WangLandau, WangLandauSnapshot


class ProgrammedWangLandau(ProgrammedLattice[WangLandauSnapshot], WangLandau):
    """The variant for `--program`."""

    @classmethod
    def _presets(cls, parameters: Values) -> dict[str, Any]:
        """Use a small lattice and the 1/t schedule, in case the program is not compiled."""
        size = {1: 6, 2: 4, 3: 2}[parameters["dim"]]
        return {"size": size, "schedule": "one-over-t", "ln_f_final": 1e-5}

    @classmethod
    def _check(cls, parameters: Values) -> None:
        cls._require(parameters, model="ising", refine=False, accept_all=False)
        super()._check(parameters)

    @classmethod
    def batch_defaults(cls, parameters: Values) -> dict[str, Any]:
        """Always set a budget, since a wrong program may never make H flat."""
        return {"sweeps": 2 * BATCH_MOVES // magnet_of(parameters).lattice.sites}

    @property
    def _check_interval(self) -> int:
        if self.schedule.kind == "halving":
            return 10_000
        return max(1000, self.moves // 100)

    def _walk(self, moves: int) -> None:
        levels, found = self.levels, self.ln_g != UNSEEN
        grid = (int(levels.centres[0]), int(levels.width))
        done = self.program.make(
            WangLandauMoves(
                **self._system_now(),
                ln_g=EnergyTable(np.where(found, self.ln_g, 0.0), found, *grid, -MAX_ENTRY),
                histogram=EnergyTable(self.histogram * found, found.copy(), *grid, 0.0),
                ln_f=self.schedule.ln_f,
                count=moves,
            )
        )
        self.model.set_states(done.terms.numbers_of(done.spins.ravel()))
        found = done.ln_g.has | done.histogram.has
        found[levels.containing(np.float64(self.model.energy))] = True
        self.ln_g[found] = done.ln_g.entries[found]
        self.histogram[found] = done.histogram.entries[found]

    def _begin_stage(self) -> None:
        """ln g is not shifted, since a program takes it to be 0 where it has not been."""
        ScheduledExperiment._begin_stage(self)

    def explain(self) -> Step:
        ln_g, visits = np.where(self.ln_g == UNSEEN, 0, self.ln_g), self.histogram.copy()
        step = super().explain()
        here, at = self.levels.containing(self.model.energy), f"at E = {self.model.energy:g}"
        step.say("ln g", f"{at}: {ln_g[here]:.4f} + {self.ln_g[here] - ln_g[here]:.3g}")
        step.say("H", f"{at}: {visits[here]} → {self.histogram[here]}")
        return step
