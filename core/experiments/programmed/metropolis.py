"""A heat bath, by a user's program."""

from __future__ import annotations

from typing import Any

from ...algorithms.sampling import measure_once
from ...own.moves import MetropolisMoves
from ...parameters import Values
from ...steps import Step
from ..lattice import magnet_of
from ..metropolis import Metropolis, MetropolisSnapshot
from .base import BATCH_MOVES, MOST_AT_ONCE, Programmed, set_spins, spins_of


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
            self.program.forget()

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
        return end - now, done.accepted

    def explain(self) -> Step:
        return self._explain_spins(self.update.model)
