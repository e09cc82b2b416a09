"""A heat bath, by a user's program."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from ...algorithms.sampling import measure_once
from ...own.moves import MetropolisMoves
from ...parameters import Values
from ...results import Estimate
from ...state import State
from ...steps import Step
from ..lattice import magnet_of
from ..metropolis import Metropolis, MetropolisSnapshot
from .base import (
    BATCH_MOVES,
    IDLE_CALLS,
    MOST_AT_ONCE,
    Programmed,
    largest_cost,
    set_spins,
    spins_of,
)


class ProgrammedMetropolis(Programmed[MetropolisSnapshot], Metropolis):
    @classmethod
    def _check(cls, parameters: Values) -> None:
        cls._require_spins(parameters)
        cls._require(
            parameters, update="random", rule="metropolis", field=0, ramp=False, disorder=0
        )
        super()._check(parameters)

    @classmethod
    def batch_defaults(cls, parameters: Values) -> dict[str, Any]:
        return {"sweeps": max(200, BATCH_MOVES // magnet_of(parameters).lattice.sites)}

    def _after_change(self, name: str) -> None:
        super()._after_change(name)
        if name == "temperature":  # The program may have made a table of exp(−ΔE/T).
            self.program.begin(self.moves)

    def _make_moves(self, moves: int) -> tuple[int, int]:
        model, seen, now = self.update.model, self.observations, self.moves
        sites = model.count
        end = min(now + min(moves, MOST_AT_ONCE), (now // sites + seen.until_look) * sites)
        stops = [*range(now // sites * sites + sites, end, sites), end]
        done = self.program.make(
            MetropolisMoves(
                spins=spins_of(model),
                temperature=self.parameters["temperature"],
                stretches=[stop - start for start, stop in zip([now, *stops], stops, strict=False)],
            )
        )
        for stop, spins in zip(stops, done.seen, strict=True):
            set_spins(model, spins)
            if stop % sites == 0:
                measure_once(model.compiled, seen.taken, sites, stop / sites)
        return end - now, done.changes

    @property
    def _idle_calls(self) -> float:
        """A flip may be as rare as exp(−ΔE/T), and e⁻⁴⁰ is never."""
        temperature, cost = self.parameters["temperature"], largest_cost(self.update.model)
        if cost > 40 * temperature:
            return math.inf
        return max(IDLE_CALLS, 40 * math.exp(cost / temperature))

    def snapshot(self) -> MetropolisSnapshot:
        snapshot = super().snapshot()
        if not self.program.is_several:
            return snapshot
        # How many flips a call has tried is known only to the program.
        return replace(snapshot, estimates=snapshot.estimates | {"acceptance_rate": Estimate(None)})

    def _keep(self, state: State) -> None:
        super()._keep(state)
        if state.is_loading:  # A checkpoint does not say whether its acceptance rate is one.
            temperature, spins = self.parameters["temperature"], spins_of(self.update.model)
            moves = MetropolisMoves(spins=spins, temperature=temperature, stretches=[20])
            self.program.rehearse(moves)

    def explain(self) -> Step:
        return self._explain_spins(self.update.model)
