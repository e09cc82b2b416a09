"""Metropolis Monte Carlo by a user's program."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ....algorithms.copies import take_copy
from ....algorithms.sampling import Measurements, measure
from ....compiling.jit import kernel
from ....own.programs.moves import MetropolisMoves
from ....parameters import Values
from ....results import Estimate
from ....state import State
from ...programmed import IDLE_CALLS
from ..parameters import magnet_of
from ..programmed import ProgrammedLattice, catch_up, stops_between, usual_sweeps
from .experiment import Metropolis, MetropolisSnapshot


@kernel
def follow_sweeps(
    model: Any, states: np.ndarray, seen: np.ndarray, ends: np.ndarray, into: Measurements
) -> None:
    """Go through the states that a program had at these moves, and measure after each sweep."""
    sites = len(states)
    for row in range(len(seen)):
        catch_up(model, states, seen[row])
        if ends[row] % sites == 0:
            measure(model, into, sites, ends[row] / sites)
            take_copy(into.copies, ends[row] / sites)


class ProgrammedMetropolis(ProgrammedLattice[MetropolisSnapshot], Metropolis):
    """A Metropolis run whose moves are made by the user's `step`."""

    _can_flip: bool | None = None
    """Whether an idle program can flip the spins of a random lattice. It is None until tried."""

    @classmethod
    def _check(cls, parameters: Values) -> None:
        cls._require(parameters, update="random", rule="metropolis")
        super()._check(parameters)

    @classmethod
    def batch_defaults(cls, parameters: Values) -> dict[str, Any]:
        return {"sweeps": usual_sweeps(magnet_of(parameters).lattice.sites)}

    def _after_change(self, name: str) -> None:
        super()._after_change(name)
        if name == "temperature":  # The program may have made a table of exp(−ΔE/T).
            self.program.begin(self.moves)

    def _set_field(self, field: float) -> None:
        if field != self.model.magnet.field and self.program.may_remember:
            self.program.begin(self.moves)
        super()._set_field(field)

    def _make_moves(self, moves: int) -> tuple[int, int]:
        """The program makes them all at once, since each request to its process takes time."""
        model, now, temperature = self.model, self.moves, self.parameters["temperature"]
        stops = stops_between(now, now + moves, model.count)
        wanted = MetropolisMoves(**self._system_now(), temperature=temperature, stops=stops)
        done = self.program.make(wanted)
        seen, ends, states = done.seen, now + stops, model.states()
        while len(ends):
            rows = min(self.observations.until_correlation, len(ends))
            follow_sweeps(model.compiled, states, seen[:rows], ends[:rows], self._taken)
            self._count_samples(int((ends[:rows] % model.count == 0).sum()), int(ends[rows - 1]))
            seen, ends = seen[rows:], ends[rows:]
        if self._can_flip is None and self._is_idle_at(now + moves):
            spins = np.random.default_rng(0).choice(sorted(done.terms.states), done.spins.shape)
            self._can_flip = self._rehearse({"spins": spins, "terms": done.terms}, IDLE_CALLS)
        return moves, done.changes

    def _rehearse(self, system: dict[str, Any], calls: int) -> bool:
        given = {"temperature": self.parameters["temperature"], "stops": np.array([calls])}
        return self.program.rehearse(MetropolisMoves(**system, **given))

    @property
    def _idle_advice(self) -> str:
        if not self._can_flip:
            return super()._idle_advice
        return "It refuses too many flips. Does it take T for β = 1/T? Try statmech check."

    @property
    def _idle_calls(self) -> float:
        """A flip may be as rare as exp(−ΔE/T), and e⁻⁴⁰ is never."""
        temperature = self.parameters["temperature"]
        energy_change = self.update.model.magnet.scales.max_energy_change
        if energy_change > 40 * temperature:
            return math.inf
        return max(IDLE_CALLS, 40 * math.exp(energy_change / temperature))

    def snapshot(self) -> MetropolisSnapshot:
        snapshot = super().snapshot()
        if not self.program.is_several:
            return snapshot
        # How many flips a call has tried is known only to the program.
        return replace(snapshot, estimates=snapshot.estimates | {"acceptance_rate": Estimate(None)})

    def _keep(self, state: State) -> None:
        super()._keep(state)
        if state.is_loading:  # A checkpoint does not say whether its acceptance rate is one.
            self._rehearse(self._system_now(), 20)
