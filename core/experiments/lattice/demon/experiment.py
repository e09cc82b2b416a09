"""The demon algorithm: Monte Carlo in the microcanonical ensemble, with an ideal thermometer."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....algorithms.demon import BINS, HELD, KINETIC, SUM, Demon, demon_moves
from ....algorithms.moments import COLUMNS, ORDER, UNIFORM
from ....analysis.errors import Averages
from ....analysis.series import new_blocks, new_recent
from ....analysis.thermometry import fitted_line, fitted_values, scale_from_mean
from ....models.lattice.magnet import LatticeModel
from ....own.code import program_parameter
from ....parameters import Choice, Real, Values
from ....results import Estimate, Table
from ....state import State
from ....steps import Step
from ...base import SEED, Experiment, Snapshot, budget
from ...fluids.particles import density_parameter, fluid_system_warnings, particles_parameter
from ..geometry import DIM
from ..kinds import EXAMPLES
from ..magnetic import magnetic_formulas
from ..own_measure import OwnMeasure
from ..parameters import lattice_parameters, start_parameter
from .systems import MAX_ENERGY, MAX_PARTICLES, SYSTEMS, OnLattice, System

MIN_MOVES_PER_SAMPLE = 200
SAMPLES_AT_ONCE = 256
SLOW_MAGNETIZATION = "M has had too few independent values for its averages to be reliable."
_DIM = replace(
    DIM, help="The number of dimensions of space.", only_if=("system", "ideal-gas", "ising", "lj")
)
_LATTICE = lattice_parameters(None, MAX_PARTICLES, only_if=("system", "ising"), dim=_DIM)
_PROGRAM = program_parameter("demon", only_if=("system", "ising"), strict=True)
_START = start_parameter(
    "The lattice's first configuration. The demon gets the rest of the energy.",
    only_if=("system", "ising"),
    strict=True,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class DemonSnapshot(Snapshot):
    """The system, and the distribution of the demon's energy."""

    system: Any
    demon_energy: float
    trace: Table
    own_traces: tuple[Table, ...]
    """For each result of a model's own `measure`, a table of the time and of that name."""
    energies: np.ndarray
    probability: np.ndarray
    fit: np.ndarray
    """ln P on the fitted line."""


def _system(parameters: Values) -> System:
    return SYSTEMS[parameters["system"]](parameters)


def exact_distribution(parameters: Values) -> np.ndarray | None:
    solution = _system(parameters).solution()
    return solution[1] if solution else None


class Thermometer(Experiment[DemonSnapshot]):
    """A system and a demon at a fixed total energy. The demon's energy gives the temperature."""

    name = "demon"
    title = "The demon"
    question = "What does a thermometer measure?"
    actions = ("reset_averages",)
    batch_budget = 50_000
    declared = (
        Choice(
            "system",
            "ideal-gas",
            "The system that the demon trades energy with; ising stands for any lattice.",
            options=tuple(SYSTEMS),
        ),
        Real(
            "energy",
            None,
            "The total energy of the system and the demon together.",
            low=-MAX_ENERGY,
            high=MAX_ENERGY,
            step=4,
            unset="auto",
        ),
        replace(
            particles_parameter(None, high=MAX_PARTICLES, low=1),
            help="The number of particles, oscillators or lattice sites.",
        ),
        *_LATTICE,
        replace(density_parameter(0.7), only_if=("system", "lj")),
        _START,
        _PROGRAM,
        budget("sweeps", "Stop after this many sweeps."),
        SEED,
    )
    warm_ups = (
        *({"system": system, "sweeps": 1} for system in ("ideal-gas", "einstein")),
        *({"system": "ising", "sweeps": 1} | each for each in EXAMPLES),
        *({"system": "lj", "dim": dim, "sweeps": 1} for dim in (2, 3)),
    )

    @classmethod
    def validate(cls, given: Values) -> dict[str, Any]:
        """Naming a model, a lattice, a start or a program makes the lattice the default system."""
        names_lattice = any(
            each.name in given for each in (*_LATTICE, _START, _PROGRAM) if each.name != "dim"
        )
        return super().validate({"system": "ising", **given} if names_lattice else given)

    @classmethod
    def _automatic(cls, parameters: Values) -> dict[str, Any]:
        return _system(parameters).automatic()

    @classmethod
    def _check(cls, parameters: Values) -> None:
        _system(parameters).check()

    @classmethod
    def exact_values(cls, parameters: Values) -> dict[str, float]:
        system = _system(parameters)
        if (solution := system.solution()) is None:
            return {}
        mean, probability = solution
        values = {"demon_energy": mean, "temperature": float(scale_from_mean(mean, system.quantum))}
        if abs(slope := fitted_line(system.bin_energies, probability)[0]) * mean > 1e-9:
            values["temperature_slope"] = float(-1 / slope)
        values |= system.exact_magnetic()
        return values | ({"temperature_kinetic": mean} if system.has_velocities else {})

    @classmethod
    def fitted(cls, parameters: Values) -> Values:
        return {**parameters, "energy": OnLattice(parameters).nearest_energy()}

    def mean_squares(self) -> dict[str, float]:
        assert self.moments is not None
        means = Averages(self.moments, watched=(UNIFORM.start, ORDER.start)).all_means()
        squares = means / self.model.count**2
        return {"binder_cumulant": squares[UNIFORM][1], "order_cumulant": squares[ORDER][1]}

    @property
    def moves_per_unit(self) -> int:
        return self.parameters["particles"]

    @property
    def _sample_moves(self) -> int:
        return max(MIN_MOVES_PER_SAMPLE, self.moves_per_unit)

    def _prepare(self) -> None:
        self._system = _system(self.parameters)
        self.model, spare = self._system.start()
        self.demon = Demon(np.array([spare]), float(self._system.bin_width), np.zeros(KINETIC + 1))
        self.trace = new_recent(2, rows=256)
        self.own_measure = OwnMeasure(self.parameters, self.model, self.moves_per_unit)
        self.reset_averages()

    def reset_averages(self) -> str:
        self.blocks = new_blocks(KINETIC + 1)
        self.moments = new_blocks(COLUMNS) if isinstance(self.model, LatticeModel) else None
        self.own_measure.reset_averages()
        return "The averages and the histogram start again from here."

    def _move(self, moves: int) -> None:
        interval, start = self._sample_moves, self.moves
        end = start + self.own_measure.at_most(min(moves, SAMPLES_AT_ONCE * interval), interval)
        numbers = range(start // interval + 1, end // interval + 1)
        samples = np.zeros((len(numbers), HELD + 1))
        self._make_moves(
            self.demon._replace(copies=self.own_measure.copies_of(self.model)), samples, end
        )
        for number, sample in zip(numbers, samples, strict=True):
            self.blocks.add(sample[:HELD])
            self.trace.add(number * interval / self.moves_per_unit, sample[HELD])
        self.moves = end
        self.own_measure.work_off(self.model, is_due=end == start + moves)

    def _make_moves(self, demon: Demon, samples: np.ndarray, end: int) -> None:
        into = (demon, samples, self.moments, self.notes, self.generator)
        demon_moves(self.model.compiled, *into, self._sample_moves, self.moves, end)

    def configuration(self) -> dict[str, np.ndarray]:
        return self.model.configuration()

    def reading(self) -> dict[str, float]:
        own = self.own_measure.reading(self.model)
        return {"demon_energy": self.demon.energy[0]} | self.model.reading() | own

    def snapshot(self) -> DemonSnapshot:
        averages, energies = Averages(self.blocks, watched=(SUM,)), self._system.bin_energies
        from_mean = averages.derived(lambda m: scale_from_mean(m[SUM], self._system.quantum))
        from_slope = averages.derived(lambda m: -1 / fitted_line(energies, m[:BINS])[0])
        estimates = {"demon_energy": averages.mean(SUM)}
        estimates |= {"temperature": from_mean, "temperature_slope": from_slope}
        if self._system.has_velocities:
            estimates["temperature_kinetic"] = averages.mean(KINETIC)
        magnetic, doubts = self._magnetic_estimates()
        own, own_doubts = self.own_measure.estimates(is_warned=bool(averages.warnings or doubts))
        return DemonSnapshot(
            status=self.status(),
            estimates=estimates | magnetic | own,
            warnings=fluid_system_warnings(self.parameters, estimates["temperature"].value)
            + self._unevenness_warnings(estimates)
            + averages.warnings
            + ([] if averages.warnings else doubts)
            + own_doubts,
            system=self.model.picture(),
            demon_energy=float(self.demon.energy[0]),
            trace=self.trace.table("time", "demon_energy"),
            own_traces=self.own_measure.traces(),
            energies=energies,
            probability=averages.all_means()[:BINS],
            fit=fitted_values(energies, averages.all_means()[:BINS]),
        )

    def _magnetic_estimates(self) -> tuple[dict[str, Estimate], list[str]]:
        """Return the microcanonical averages of a lattice, and any warning about them.

        There is no susceptibility. At fixed energy the variance of M lacks the part that comes with
        the fluctuations of E, so it is not the χ of the other methods even on a large lattice.
        """
        if self.moments is None or not isinstance(self.model, LatticeModel):
            return {}, []
        averages = Averages(self.moments, watched=(UNIFORM.start, ORDER.start))
        estimates = {
            name: averages.derived(formula)
            for name, formula in magnetic_formulas(self.model.magnet, math.nan).items()
            if "susceptibility" not in name
        }
        is_doubtful = averages.samples and averages.warnings
        return estimates, [SLOW_MAGNETIZATION] if is_doubtful else []

    def _unevenness_warnings(self, estimates: dict[str, Estimate]) -> list[str]:
        """Warn if uneven levels bias the T that is read from ⟨E_d⟩, as the slope's T then shows."""
        mean, slope = estimates["temperature"], estimates["temperature_slope"]
        if not (self._system.has_uneven_levels and mean.value and mean.error):
            return []
        noise = 3 * math.hypot(mean.error, slope.error or math.inf)
        if slope.value and abs(mean.value - slope.value) < max(noise, 0.1 * mean.value):
            return []
        return ["The demon's energies are unevenly spaced, so T from their mean may be far off."]

    def _tables(self, snapshot: DemonSnapshot) -> dict[str, Table]:
        truth = exact_distribution(self.parameters)
        return {
            "distribution": {
                "demon_energy": snapshot.energies,
                "probability": snapshot.probability,
                "probability_exact": snapshot.energies * np.nan if truth is None else truth,
            }
        }

    def explain(self) -> Step:
        step, move = Step(), self.recorded_move()
        self.model.describe(move, step)
        held, step.expected = move.weight, move.delta_e <= move.weight
        if move.delta_e < math.inf:
            sign = "≤" if step.expected else ">"
            step.say("accept", f"if ΔE ≤ E_d: {move.delta_e:.4g} {sign} {held:.4g}")
        step.conclude(move.accepted)
        step.say("demon", f"E_d {held:.4g} → {self.demon.energy[0]:.4g}")
        return step

    def _keep(self, state: State) -> None:
        state.parts(model=self.model, trace=self.trace, blocks=self.blocks)
        stored = state.part("moments")
        if self.moments is not None:
            self.moments.keep(stored)
        self.own_measure.keep(state.part("own_measure"))
        state.arrays(demon=self.demon.energy, tally=self.demon.tally)
        state.require(self.demon.energy >= 0, "the demon has less than no energy")
        state.require(self._is_energy_possible, "its energy is not conserved")

    @property
    def _is_energy_possible(self) -> bool:
        total, held = self.parameters["energy"], self.model.energy + self.demon.energy[0]
        return abs(held - total) < 1e-6 * (100 + abs(total) + self.model.count)
