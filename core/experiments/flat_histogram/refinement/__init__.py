"""`--refine`: a method's own walk gives a rough ln g, and counted moves take it from there."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Any, cast

import numpy as np

from ....lattices import EdgeList
from ....models.interface import Model
from ....models.lattice.magnet import LatticeModel, Magnet
from ....models.levels import Levels
from ....parameters import ParameterError, Values
from ....state import State
from ....steps import Step
from ...lattice.own_measure import measure_notes
from ...lattice.parameters import check_lattice, magnet_of
from ..density_of_states import DensityOfStatesEstimate
from ..magnetism import LevelMoments
from ..parameters import is_on_lattice
from ..scheduled import Refining, ScheduledExperiment, ScheduledType
from .base import Refinement
from .flat_walker import MAX_COUNTS, FlatWalker
from .ising_walkers import IsingWalkers

MAX_SITES_MANY_WALKERS, MAX_SITES_ONE_WALKER = 2**14, 2**12
ROUGH_STAGES = 3
MAX_ROUGH_SWEEPS = 20_000


def _levels_in(energy_change: float, levels: Levels) -> int:
    return math.ceil(energy_change / levels.width - 1e-6)


def _reach(magnet: Magnet, levels: Levels) -> int:
    """The most levels that a counted move may cross. Where the table of counts has no room for the
    moves of a hub or of a site in a strong field, the smaller moves tie the levels together."""
    return min(_levels_in(magnet.scales.max_energy_change, levels), _room(levels))


def _room(levels: Levels) -> int:
    return (MAX_COUNTS // levels.size - 1) // 2


class Refined(ScheduledExperiment[ScheduledType]):
    """The `--refine` variant of any method, which hands over to a `Refinement` after a few stages.

    List it before the method's class.
    """

    only_positive_temperatures = True
    """Whether it leaves out the energies above that of T = ∞."""

    @classmethod
    def _serves(cls, parameters: Values) -> bool:
        return parameters["refine"]

    @classmethod
    def _check(cls, parameters: Values) -> None:
        super()._check(parameters)
        if not is_on_lattice(parameters):
            return
        magnet = magnet_of(parameters)
        max_sites = MAX_SITES_MANY_WALKERS if magnet.has_many_walkers else MAX_SITES_ONE_WALKER
        check_lattice(parameters, max_sites, "with refine")
        graph, levels = magnet.lattice, magnet.scales.levels_to_walk()
        if _room(levels) < _levels_in(magnet.scales.usual_energy_change, levels):
            system = graph if isinstance(graph, EdgeList) else f"size {graph.size}"
            raise ParameterError(
                f"{system} has too many levels of energy to refine "
                f"({levels.size:,} of width {levels.width:g}); use fewer sites, or no refine"
            )

    def _new_refinement(self) -> Refinement:
        model = cast(LatticeModel, self.model)
        if model.magnet.has_many_walkers:
            return IsingWalkers(model, self.generator)
        scales = model.magnet.scales
        levels = scales.levels_to_walk(only_positive_temperatures=self.only_positive_temperatures)
        return FlatWalker(model, levels, scales.ln_states, _reach(model.magnet, levels))

    @abstractmethod
    def _rough_estimate(self) -> tuple[np.ndarray, np.ndarray]:
        """Return ln g at each of the refinement's levels, and the levels known to have a state."""

    def _hand_over(self) -> None:
        levels, (guess, seen) = self.refinement.levels, self._rough_estimate()
        found = np.isin(np.arange(levels.size), seen)
        if isinstance(self.model, LatticeModel):  # Refining must reach both ordered patterns.
            scales = self.model.magnet.scales
            ends = np.array([scales.ordered_energy, scales.opposed_energy])
            found[levels.containing(ends)] = True
        self.refinement.begin(guess, found)

    def _prepare(self) -> None:
        super()._prepare()
        self.refinement = self._new_refinement()

    @property
    def refined_dos(self) -> DensityOfStatesEstimate | None:
        """The refined g(E). It is None until the counts have given an estimate of their own."""
        return self.refinement.dos() if self.refinement.pilots else None

    def _level_moments(self) -> LevelMoments:
        return self.refinement.moments() if self.refinement.pilots else super()._level_moments()

    def _thresholds(self) -> dict[str, Any]:
        return {"ln_f_final": self.parameters["ln_f_initial"] / 2**ROUGH_STAGES, "flat_enough": 0.0}

    @property
    def _convergence(self) -> float:
        return (self.parameters["error_goal"] / self.refinement.mean_error) ** 2

    @property
    def _has_converged(self) -> bool:
        return self._convergence >= 1

    @property
    def _check_interval(self) -> int:
        if self.moves and self.refinement.has_begun:
            return self.refinement.check_interval
        return 100 * max(256, self.moves_per_unit)

    def _walk(self, moves: int) -> None:
        if self.refinement.has_begun:
            self.refinement.walk(self.notes, self.generator, moves)
        else:
            super()._walk(moves)

    def _check_histogram(self) -> None:
        if self.refinement.has_begun:
            self.refinement.solve()
            return
        if not self.schedule.finished:
            super()._check_histogram()
        overdue = self.moves >= MAX_ROUGH_SWEEPS * max(256, self.moves_per_unit)
        if self.schedule.finished or (overdue and self.schedule.automatic):
            self._hand_over()

    def next_stage(self) -> str:
        if self.refinement.has_begun or self.schedule.finished:
            return "The rough walk is over, and refining has no f."
        return super().next_stage()

    def toggle_automatic(self) -> str:
        return self.next_stage() if self.refinement.has_begun else super().toggle_automatic()

    def explain(self) -> Step:
        return self.refinement.explain(self) if self.refinement.has_begun else super().explain()

    @property
    def _walker(self) -> Model:
        if not self.refinement.has_begun:
            return self.model
        return self.refinement.shown(self.parameters["temperature"])[0]

    def reading(self) -> dict[str, float]:
        """While refining, the rough walk's readings (ln f, and any temperature) are NaN."""
        stale = dict.fromkeys(super().reading(), math.nan)
        return stale | self._walker.reading() if self.refinement.has_begun else super().reading()

    def _schedule_warnings(self) -> list[str]:
        notes = measure_notes(self.parameters)
        if not self.finished or self._has_converged:
            return notes
        lacking = "converging to error-goal" if self.refinement.is_measured else "any error bar"
        return [*notes, f"Stopped by the sweep budget, before {lacking}."]

    def _schedule_fields(self) -> dict[str, Any]:
        fields, refinement = super()._schedule_fields(), self.refinement
        if refinement.has_begun:
            dos = refinement.dos()
            _, temperature = refinement.shown(self.parameters["temperature"])
            visits = dos.states.energy, refinement.visits[dos.found]
            fields["refining"] = Refining(temperature, refinement.mean_error, *visits)
        return fields

    def _keep(self, state: State) -> None:
        super()._keep(state)
        state.parts(refinement=self.refinement)
