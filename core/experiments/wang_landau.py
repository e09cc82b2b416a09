"""The density of states of the Ising model, by the Wang-Landau walk."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..algorithms.wang_landau import UNSEEN, random_walk_moves, wang_landau_moves
from ..analysis.thermodynamics import (
    DensityOfStates,
    normalised,
    thermodynamics,
    thermodynamics_table,
)
from ..exact import ising as exact
from ..models import ising
from ..parameters import Real, Switch, Values
from ..results import Estimate, Table
from .base import SEED
from .lattice import DIM, check_size, size_parameter
from .scheduled import (
    FLATNESS,
    SWEEPS,
    ScheduledExperiment,
    ScheduledSnapshot,
    ln_f_parameters,
    schedule_parameter,
)

MOST_SPINS = 2**16
TABLE_TEMPERATURES = np.arange(2, 161) / 20
TOO_SMALL_TO_LEARN = 0.01
"""A level first found at a smaller ln f than this would keep its first guess for too long."""


@dataclass(frozen=True, kw_only=True, eq=False)
class WangLandauSnapshot(ScheduledSnapshot):
    spins: np.ndarray
    states: DensityOfStates
    """The levels found so far, with g summing to 2^N."""
    histogram: np.ndarray
    """H at those levels."""
    walker_energy: int
    all_energies: np.ndarray
    """The energies to which the entries of `learnt` and `history` belong."""


def exact_at(energies: np.ndarray, truth: DensityOfStates | None) -> np.ndarray:
    """The exact ln g at these occupied levels."""
    if truth is None:
        return np.full(len(energies), np.nan)
    return truth.ln_g[np.searchsorted(truth.energy, energies)]


def mean_error(energies: np.ndarray, ln_g: np.ndarray, truth: DensityOfStates) -> float:
    """The mean of |ln g̃ − ln g| over the levels that have been found."""
    found = np.isfinite(ln_g)
    return float(np.abs(ln_g[found] - exact_at(energies[found], truth)).mean())


class WangLandau(ScheduledExperiment[WangLandauSnapshot]):
    name = "wang-landau"
    title = "Wang-Landau"
    question = "How many states have each energy, without listing them?"
    declared = (
        Real(
            "temperature",
            2.5,
            "Where P(E), E, C, S and F are read from g(E). The walk itself has no T.",
            low=0,
            high=1e9,
            step=0.1,
            live=True,
        ),
        schedule_parameter("halving"),
        DIM,
        size_parameter(16, MOST_SPINS),
        *ln_f_parameters(initial=1, final=1e-8),
        FLATNESS,
        Switch("accept_all", False, "Accept every flip, to see why a plain random walk fails."),
        SWEEPS,
        SEED,
    )

    @classmethod
    def _check(cls, parameters: Values) -> None:
        check_size(parameters, MOST_SPINS)
        super()._check(parameters)

    @classmethod
    def batch_defaults(cls, parameters: Values) -> dict[str, Any]:
        return {"sweeps": 100_000 if parameters["accept_all"] else None}

    @classmethod
    def exact_values(cls, parameters: Values) -> dict[str, float]:
        truth = exact.thermodynamics(
            parameters["dim"], parameters["size"], parameters["temperature"]
        )
        return truth.row() if truth else {}

    @property
    def moves_per_unit(self) -> int:
        return self.lattice.spins.size

    def _prepare(self) -> None:
        dim, size = self.parameters["dim"], self.parameters["size"]
        if self.parameters["accept_all"]:
            self.lattice = ising.random_lattice(dim, size, self.generator)
        else:
            self.lattice = ising.ordered_lattice(dim, size)
        self._energies = ising.level_energies(self.lattice)
        self.histogram = np.zeros(len(self._energies), dtype=np.int64)
        self.ln_g = np.where(self._energies == self.walker_energy, 0.0, UNSEEN)
        self.levels_reviewed = 1
        self.found_late = False
        super()._prepare()

    @property
    def _flat_enough(self) -> float:
        halving = self.parameters["schedule"] == "halving" and not self.parameters["accept_all"]
        return super()._flat_enough if halving else 0.0

    @property
    def walker_energy(self) -> int:
        return -int(self.lattice.totals[ising.BONDS])

    def _walk(self, moves: int) -> None:
        if self.parameters["accept_all"]:
            random_walk_moves(self.lattice, self.histogram, self.generator, moves)
        else:
            wang_landau_moves(
                self.lattice, self.ln_g, self.histogram, self.schedule.ln_f, self.generator, moves
            )

    def _estimate(self) -> np.ndarray:
        ln_g = self.ln_g
        if self.parameters["accept_all"] and self.moves:
            ln_g = np.log(self.histogram, out=np.full_like(ln_g, UNSEEN), where=self.histogram > 0)
        return normalised(ln_g, self.moves_per_unit * math.log(2))

    def _counted_histogram(self) -> np.ndarray:
        if self.parameters["accept_all"]:
            return self.histogram[self.histogram > 0]
        return self.histogram[self.ln_g != UNSEEN]

    def _review(self) -> None:
        if self.parameters["accept_all"]:
            return
        levels = len(self._counted_histogram())
        if levels > self.levels_reviewed and self.schedule.ln_f < min(
            TOO_SMALL_TO_LEARN, self.schedule.ln_f_initial
        ):
            self.found_late = True
            if self.schedule.automatic:
                self.schedule.start_over()
                self._begin_stage()
        else:
            super()._review()
        self.levels_reviewed = levels

    def _begin_stage(self) -> None:
        super()._begin_stage()
        self.ln_g -= self.ln_g.max()  # A small ln f would be rounded away on a large ln g̃.

    def next_stage(self) -> str:
        if self.parameters["accept_all"]:
            return "A walk that accepts every flip has no f. Turn accept-all off first."
        return super().next_stage()

    def _warnings(self, states: DensityOfStates) -> list[str]:
        if self.parameters["accept_all"]:
            if states.energy[0] == self._energies[0]:
                return []
            lowest, ground = states.energy[0], self._energies[0]
            return [
                f"The plain walk has not been below E = {lowest}; the ground state is {ground}."
            ]
        warnings = self._schedule_warnings()
        if self.found_late:
            remedy = "f started over" if self.schedule.automatic else "its ln g may be stale"
            warnings.append(f"A level was first found at a small ln f, so {remedy}.")
        return warnings

    def snapshot(self) -> WangLandauSnapshot:
        ln_g = self._estimate()
        found = ln_g != UNSEEN
        states = DensityOfStates(self._energies[found], ln_g[found])
        thermal = thermodynamics(states, self.moves_per_unit, self.parameters["temperature"])
        return WangLandauSnapshot(
            **self._schedule_fields(),
            estimates={name: Estimate(value) for name, value in thermal.row().items()},
            warnings=self._warnings(states),
            spins=ising.picture(self.lattice),
            states=states,
            histogram=self.histogram[found],
            walker_energy=self.walker_energy,
            all_energies=self._energies,
        )

    def _diagnostics(self, snapshot: WangLandauSnapshot) -> dict[str, Estimate]:
        truth = exact.density_of_states(self.parameters["dim"], self.parameters["size"])
        error = mean_error(*snapshot.states, truth) if truth else None
        return super()._diagnostics(snapshot) | {"ln_g_mean_error": Estimate(error)}

    def _tables(self, snapshot: WangLandauSnapshot) -> dict[str, Table]:
        states, system = snapshot.states, (self.parameters["dim"], self.parameters["size"])
        return {
            "density_of_states": {
                **states._asdict(),
                "g": np.exp(np.where(states.ln_g < 700, states.ln_g, np.nan)),
                "ln_g_exact": exact_at(states.energy, exact.density_of_states(*system)),
            },
            "thermodynamics": thermodynamics_table(
                thermodynamics(states, self.moves_per_unit, TABLE_TEMPERATURES),
                exact.thermodynamics(*system, TABLE_TEMPERATURES),
            ),
        }
