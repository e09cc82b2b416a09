"""The microcanonical temperature T(E), by statistical-temperature Monte Carlo."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..algorithms import statistical_temperature as method
from ..analysis.thermodynamics import (
    DensityOfStates,
    Thermodynamics,
    thermodynamics,
    thermodynamics_table,
)
from ..parameters import Choice, ParameterError, Real, Values
from ..results import Estimate, Table
from .base import SEED
from .lattice import DIM, size_parameter
from .particles import (
    MOST_IN_SMALL_FLUID,
    density_parameter,
    particles_parameter,
    small_fluid_warnings,
)
from .scheduled import (
    FLATNESS,
    SWEEPS,
    ScheduledExperiment,
    ScheduledSnapshot,
    ln_f_parameters,
    schedule_parameter,
)
from .stmc_walkers import MOST_SPINS, WALKERS, FluidWalker, IsingWalker

EXPLORING_MOVES = 25_600
"""The time between low-energy flattenings."""
GENTLE_LN_F = 2e-5
"""Visits made at a larger ln f are too far from equilibrium to keep once their stage has ended."""


@dataclass(frozen=True, kw_only=True, eq=False)
class StmcSnapshot(ScheduledSnapshot):
    system: Any
    count: int
    energies: np.ndarray
    """The bins' centres, to which `learnt` (T̃), `histogram` and `counted` belong."""
    histogram: np.ndarray
    counted: np.ndarray
    visited: np.ndarray
    walker_energy: float
    exploring: bool
    states: DensityOfStates
    anchored: bool
    """Whether the constant in ln g is known, and with it S and F."""
    trusted: tuple[float, float]

    def thermal(self, temperatures: Any) -> Thermodynamics:
        thermal = thermodynamics(self.states, self.count, temperatures)
        unknown = thermal.entropy * np.nan
        return thermal if self.anchored else thermal._replace(entropy=unknown, free_energy=unknown)


def _window_parameter(name: str, help: str) -> Real:
    return Real(name, None, help, low=0.05, high=100, step=0.1, unset="auto")


class Stmc(ScheduledExperiment[StmcSnapshot]):
    name = "stmc"
    title = "Statistical T"
    question = "What temperature belongs to each energy?"
    declared = (
        Real(
            "temperature",
            None,
            "Where E, C, S and F are read from S(E).",
            unset="auto",
            low=0,
            high=100,
            step=0.1,
            live=True,
        ),
        schedule_parameter("one-over-t"),
        Choice("system", "ising", "Spins, or a Lennard-Jones fluid.", options=tuple(WALKERS)),
        DIM,
        replace(size_parameter(16, MOST_SPINS), only_if=("system", "ising")),
        replace(particles_parameter(None, MOST_IN_SMALL_FLUID), only_if=("system", "lj")),
        replace(density_parameter(0.7), only_if=("system", "lj")),
        *ln_f_parameters(initial=None, final=1e-7),
        _window_parameter("t_min", "The lowest temperature that T(E) may take."),
        _window_parameter("t_max", "The highest temperature, at which every bin starts."),
        Real(
            "bin_width",
            None,
            "The width of an energy bin; a multiple of 4 for spins.",
            low=0.01,
            high=10_000,
            step=4,
            unset="auto",
        ),
        FLATNESS,
        SWEEPS,
        SEED,
    )

    @classmethod
    def walker_type(cls, parameters: Values) -> type[IsingWalker | FluidWalker]:
        return WALKERS[parameters["system"]]

    @classmethod
    def _automatic(cls, parameters: Values) -> dict[str, Any]:
        return cls.walker_type(parameters).automatic(parameters)

    @classmethod
    def _check(cls, parameters: Values) -> None:
        cls.walker_type(parameters).check(parameters)
        if (t_min := parameters["t_min"]) >= (t_max := parameters["t_max"]):
            raise ParameterError(f"t-min must be below t-max ({t_max:g}), not {t_min:g}")
        super()._check(parameters)

    @classmethod
    def batch_defaults(cls, parameters: Values) -> dict[str, Any]:
        return {
            "sweeps": 10**7
        }  # Bins that do not suit the system would never give a flat histogram.

    @classmethod
    def exact_values(cls, parameters: Values) -> dict[str, float]:
        truth = cls.walker_type(parameters).exact_thermal(parameters, parameters["temperature"])
        return truth.row() if truth else {}

    @property
    def moves_per_unit(self) -> int:
        return self.walker.count

    def _prepare(self) -> None:
        given = self.parameters
        self.walker = self.walker_type(given)(given, self.generator)
        window = (given["bin_width"], given["t_min"], given["t_max"])
        self.curve = method.new_curve(*self.walker.energy_range(), *window)
        self.histogram = np.zeros(len(self.curve.temperature), dtype=np.int64)
        self.visited = np.zeros(len(self.histogram), dtype=np.bool_)
        self.visits = np.zeros(len(self.walker.levels), dtype=np.int64)
        self.beta_sums = np.zeros(len(self.histogram))
        """1/T̃ summed over the moves that `visits` counts."""
        self.last_review = 0
        self.exploring = True
        super()._prepare()

    @property
    def _review_interval(self) -> int:
        if self.exploring:
            return max(EXPLORING_MOVES, 10 * self.moves_per_unit)
        return super()._review_interval

    def _walk(self, moves: int) -> None:
        tallies = (self.histogram, self.visits)
        self.walker.walk(self.curve, *tallies, self.schedule.ln_f, self.generator, moves)

    def _review(self) -> None:
        elapsed, self.last_review = self.moves - self.last_review, self.moves
        self.beta_sums += elapsed / self.curve.temperature
        if not self.exploring:
            visits_per_bin = elapsed / np.count_nonzero(self.visited)
            method.damp_zigzag(self.curve, self.schedule.ln_f * visits_per_bin)
            super()._review()
            return
        method.flatten_low_energies(self.curve)
        self.exploring = not method.has_reached_bottom(self.curve, self.histogram)
        self._begin_stage()

    def _begin_stage(self) -> None:
        self.visited |= self.histogram > 0
        if self.schedule.ln_f > GENTLE_LN_F and not self.schedule.finished and not self.exploring:
            self.visits[:], self.beta_sums[:], self.last_review = 0, 0, self.moves
        super()._begin_stage()

    def _counted(self) -> np.ndarray:
        counted = method.inside_window(self.curve) & (self.visited | (self.histogram > 0))
        counted[:2] = False  # They hold the ground state, with all the weight that lies below T̃.
        return counted

    def _counted_histogram(self) -> np.ndarray:
        return method.smoothed(self.histogram)[self._counted()]

    def _estimate(self) -> np.ndarray:
        return self.curve.temperature.copy()

    def _states(self) -> tuple[DensityOfStates, bool]:
        visits = self.visits
        if not visits.any():
            return DensityOfStates(np.array([self.walker.energy]), np.zeros(1)), False
        energies = self.walker.levels[visits > 0]
        # Visits go as g·exp(−S), for the mean S of the time in which they were counted. They supply
        # what S cannot: the energies beyond the window, and the structure within a bin.
        beta_sums = self.beta_sums + (self.moves - self.last_review) / self.curve.temperature
        mean_curve = self.curve._replace(temperature=visits.sum() / beta_sums)
        ln_g = method.entropy(mean_curve, energies) + np.log(visits[visits > 0])
        ln_lowest = self.walker.ln_states_at(energies[0])
        return DensityOfStates(energies, ln_g - ln_g[0] + (ln_lowest or 0)), ln_lowest is not None

    def _warnings(self, trusted: tuple[float, float]) -> list[str]:
        warnings = self._schedule_warnings()
        if self.finished and self.exploring:
            warnings.append(f"T(E) has only come down to {trusted[0]:.3g}, not to t-min.")
        elif not self.exploring and not self._counted().any():
            warnings.append("No bin has its T inside the window: widen that, or narrow the bins.")
        if not self.exploring and not trusted[0] <= self.parameters["temperature"] <= trusted[1]:
            warnings.append(f"Estimates are biased outside T = {trusted[0]:g} to {trusted[1]:g}.")
        return warnings + small_fluid_warnings(self.parameters, self.parameters["temperature"])

    def snapshot(self) -> StmcSnapshot:
        (states, anchored), curve = self._states(), self.curve
        trusted = (float(curve.temperature.min()) if self.exploring else curve.t_min, curve.t_max)
        snapshot = StmcSnapshot(
            **self._schedule_fields(),
            estimates={},
            warnings=self._warnings(trusted),
            system=self.walker.picture(),
            count=self.walker.count,
            energies=curve.energies,
            histogram=self.histogram.copy(),
            counted=self._counted(),
            visited=self.visited | (self.histogram > 0),
            walker_energy=self.walker.energy,
            exploring=self.exploring,
            states=states,
            anchored=anchored,
            trusted=trusted,
        )
        row = snapshot.thermal(self.parameters["temperature"]).row()
        snapshot.estimates.update({name: Estimate.of(value) for name, value in row.items()})
        return snapshot

    def _tables(self, snapshot: StmcSnapshot) -> dict[str, Table]:
        given, shown = self.parameters, snapshot.visited
        energies = snapshot.energies[shown]
        temperatures = np.unique([given["t_min"], given["t_max"], *np.arange(1, 2001) / 20], axis=0)
        temperatures = temperatures[
            (given["t_min"] <= temperatures) & (temperatures <= given["t_max"])
        ]
        truth = self.walker.exact_thermal(given, temperatures)
        return {
            "temperature": {
                "energy": energies,
                "temperature": snapshot.learnt[shown],
                "temperature_exact": self.walker.exact_temperature(given, energies),
            },
            "entropy": {"energy": snapshot.states.energy, "entropy": snapshot.states.ln_g},
            "thermodynamics": thermodynamics_table(snapshot.thermal(temperatures), truth)
            | {"trusted": temperatures >= snapshot.trusted[0]},
        }
