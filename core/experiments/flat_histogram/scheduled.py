"""What the experiments that flatten a histogram share: a walk, and checks of H that lower f."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from ...algorithms.moments import NO_SAMPLER, Sampler, sampler_for, sums_shape
from ...algorithms.schedule import Schedule, flatness
from ...analysis.series import LaterSums
from ...models.interface import Model
from ...models.lattice.magnet import LatticeModel
from ...parameters import ParameterError, Values
from ...results import Estimate
from ...state import State, are_numbers
from ..base import Experiment, Snapshot
from ..lattice.magnetic import exact_at_temperature
from ..lattice.own_measure import measure_notes
from ..lattice.parameters import check_lattice, magnet_of, model_defaults, starting_states
from ..lattice.pilot_run import check_has_energy
from .density_of_states import DensityOfStatesEstimate, exact_thermal
from .magnetism import ByLevel, LevelMoments, Magnetism
from .parameters import MAX_SITES, has_many_walkers, is_on_lattice

GOALS = ("ln_f_final", "error_goal")
HISTORY_SPACING = 1.25
"""The estimate is kept each time the run has grown by this factor: about ten times a decade."""


@dataclass(frozen=True, eq=False)
class Refining:
    """What `--refine` is doing, once the rough walk has handed over to it."""

    temperature: float | None
    """The temperature of the walker that is shown, if it has one."""
    mean_error: float
    energies: np.ndarray
    visits: np.ndarray


@dataclass(frozen=True, kw_only=True, eq=False)
class ScheduledSnapshot(Snapshot):
    """What every flat-histogram experiment shows."""

    system: Any
    walker_energy: float
    refining: Refining | None = None
    schedule: Schedule
    histogram: np.ndarray
    counted: np.ndarray
    """Which bins of H must become flat."""
    flatness: float
    learnt: np.ndarray
    """The present estimate of what the method learns: ln g, T(E) or ln Z."""
    history: tuple[tuple[float, np.ndarray], ...]
    """Earlier values of `learnt` with their times, for the plot of the error over time."""
    trusted: tuple[float, float] = (0, np.inf)
    """The range of T in which the estimates are unbiased."""
    magnetism: Magnetism | None
    """The magnetic quantities at any temperature. A fluid has none."""


ScheduledType = TypeVar("ScheduledType", bound=ScheduledSnapshot)


class ScheduledExperiment(Experiment[ScheduledType]):
    """A walk whose weights learn until its histogram H is flat, in stages of falling ln f.

    A method supplies the walk, its estimate and the bins of H that count.
    """

    passive = ("temperature", *GOALS)
    actions = ("next_stage", "toggle_automatic")
    model: Model
    histogram: np.ndarray

    @classmethod
    def _automatic(cls, parameters: Values) -> dict[str, Any]:
        goal = {"error_goal": 0.012 if has_many_walkers(parameters) else 0.06}
        return model_defaults(parameters) | goal if is_on_lattice(parameters) else goal

    @classmethod
    def _check(cls, parameters: Values) -> None:
        if is_on_lattice(parameters):
            check_lattice(parameters, MAX_SITES)
            check_has_energy(magnet := magnet_of(parameters))
            starting_states(parameters, magnet)
        initial, final = parameters["ln_f_initial"], parameters["ln_f_final"]
        if final >= initial:
            raise ParameterError(
                f"ln-f-final must be below ln-f-initial ({initial:g}), not {final:g}"
            )

    @classmethod
    def batch_defaults(cls, parameters: Values) -> dict[str, Any]:
        # Bins or temperatures that do not suit the system would never give a flat histogram, and a
        # large odd cube might never be refined to its goal.
        return {"sweeps": 10**9 if parameters["refine"] else 10**7}

    @classmethod
    def exact_values(cls, parameters: Values) -> dict[str, float]:
        if (truth := exact_thermal(parameters, temperature := parameters["temperature"])) is None:
            return {}
        return truth.row() | exact_at_temperature(magnet_of(parameters), temperature)

    @property
    def moves_per_unit(self) -> int:
        return self.model.count

    def _prepare(self) -> None:
        self.schedule = Schedule(
            kind=self.parameters["schedule"],
            ln_f_initial=self.parameters["ln_f_initial"],
            ln_f=self.parameters["ln_f_initial"],
            **self._thresholds(),
        )
        self.next_check = self._check_interval
        self.history: list[tuple[float, np.ndarray]] = []
        self.moments = LaterSums(self._moments_shape)

    @property
    def _moments_shape(self) -> tuple[int, int, int]:
        """The shape of the sums of the moments of M. By default each bin of H has a row."""
        return sums_shape(len(self.histogram))

    @property
    def _sampler(self) -> Sampler:
        if not isinstance(self.model, LatticeModel):
            return NO_SAMPLER
        return sampler_for(self.moments.current, self.model.count, self.moves)

    def _magnetism(self, dos: DensityOfStatesEstimate) -> Magnetism | None:
        if not isinstance(self.model, LatticeModel):
            return None
        return ByLevel(self.model.magnet, dos, self._level_moments())

    def _level_moments(self) -> LevelMoments:
        return LevelMoments(self.moments.total[np.newaxis])

    def change(self, name: str, value: Any) -> None:
        before = self.parameters
        super().change(name, value)
        # A new run with the eased goal would have stopped sooner, so it would not repeat this one.
        if name in GOALS and self.parameters[name] > before[name] and self._has_converged:
            self.edited = True

    def _after_change(self, name: str) -> None:
        was_finished = self.schedule.finished
        self.schedule = replace(self.schedule, **self._thresholds())
        if was_finished and not self.schedule.follows_time:
            self._begin_stage()

    def _thresholds(self) -> dict[str, Any]:
        """The ln f that ends the schedule, and the flatness that ends a stage."""
        given = self.parameters
        return {"ln_f_final": given["ln_f_final"], "flat_enough": given["flatness"]}

    @property
    def finished(self) -> bool:
        return super().finished or self._has_converged

    @property
    def _has_converged(self) -> bool:
        return self.schedule.finished

    @property
    def progress(self) -> float:
        return max(super().progress, min(1.0, self._convergence))

    @property
    def _convergence(self) -> float:
        return self.schedule.progress

    @property
    def _check_interval(self) -> int:
        """The moves between checks of H. Halving needs long stages, as their noise freezes in."""
        sweep = self.moves_per_unit
        if self.schedule.kind == "halving":
            return max(256_000, sweep * min(40 * sweep, 10_000))
        # Following 1/t in steps of one percent is as good as following it move by move.
        return max(25_600, 100 * sweep, self.moves // 100 if self.schedule.follows_time else 0)

    def _move(self, moves: int) -> None:
        moves = min(moves, self.next_check - self.moves)
        self._walk(moves)
        self.moves += moves
        if self.moves < self.next_check:
            return
        now = self.moves / self.moves_per_unit
        if not self.history or now >= HISTORY_SPACING * self.history[-1][0]:
            self.history.append((now, self._estimate().astype(np.float32)))
        if self.moments.current.any():  # A walk that has handed over keeps its last samples.
            self.moments.age(self.moves)
        self._check_histogram()
        self.next_check = self.moves + self._check_interval

    def _counted(self) -> np.ndarray:
        """Mark the bins of H on which flatness is judged."""
        return np.full(len(self.histogram), True)

    def _counted_histogram(self) -> np.ndarray:
        return self.histogram[self._counted()]

    def _check_histogram(self) -> None:
        if self.schedule.update(self._counted_histogram(), self.moves):
            self._begin_stage()

    def _begin_stage(self) -> None:
        if not self.schedule.finished:  # The last histogram stays, to be looked at.
            self.histogram[:] = 0

    def next_stage(self) -> str:
        """Take f → √f now and clear H; say whether H was ready for it."""
        if self.schedule.finished:
            return "ln f has reached ln-f-final. Lower that to go on, or start again."
        counted = self._counted_histogram()
        ready, flat = self.schedule.is_ready(counted), flatness(counted)
        self.schedule.force(counted)
        self._begin_stage()
        done = f"f → √f: ln f = {self.schedule.ln_f:.3g}, H cleared."
        if ready:
            return done
        return f"{done} H was not flat (lowest/mean {flat:.2f})."

    def toggle_automatic(self) -> str:
        self.schedule.automatic = not self.schedule.automatic
        if self.schedule.automatic:
            return "The schedule is automatic again."
        return "The schedule is yours: end each stage when H looks flat."

    def _schedule_warnings(self) -> list[str]:
        warnings = measure_notes(self.parameters)
        if self.finished and not self.schedule.finished:
            warnings.append(
                f"Stopped by the sweep budget at ln f = {self.schedule.ln_f:.2g}, "
                f"before converging to {self.schedule.ln_f_final:g}."
            )
        if forced := self.schedule.forced_stages:
            stages = "1 stage was" if forced == 1 else f"{forced} stages were"
            warnings.append(f"{stages} ended before H was flat; the error may be frozen in.")
        return warnings

    @property
    def _walker(self) -> Model:
        return self.model

    def configuration(self) -> dict[str, np.ndarray]:
        return self._walker.configuration()

    def reading(self) -> dict[str, float]:
        return self.model.reading() | {"ln_f": self.schedule.ln_f}

    def _diagnostics(self, snapshot: ScheduledType) -> dict[str, Estimate]:
        return {"ln_f": Estimate(self.schedule.ln_f), "stage": Estimate(self.schedule.stage)}

    def _schedule_fields(self) -> dict[str, Any]:
        """The fields that ScheduledSnapshot adds, and the status."""
        walker = self._walker
        return {
            "status": self.status(),
            "system": walker.picture(),
            "walker_energy": walker.energy,
            "schedule": replace(self.schedule),
            "histogram": self.histogram.copy(),
            "counted": self._counted(),
            "flatness": flatness(self._counted_histogram()),
            "learnt": self._estimate(),
            "history": tuple(self.history),
        }

    def _keep(self, state: State) -> None:
        state.parts(model=self.model, schedule=self.schedule, moments=self.moments)
        state.array("histogram", self.histogram)
        self.next_check = state.value("next_review", self.next_check)
        times = state.rows("history.times", np.array([time for time, _ in self.history], float))
        estimates = np.array([estimate for _, estimate in self.history], dtype=np.float32)
        estimates = state.rows("history.estimates", estimates.reshape(-1, len(self.histogram)))
        self.history = list(zip(times.tolist(), estimates, strict=True))
        state.require(are_numbers(times), "its history does not fit the parameters")
        state.require(self.moves <= self.next_check, "it has passed its next check of H")
        state.require(self.histogram >= 0, "H is negative")

    @abstractmethod
    def _walk(self, moves: int) -> None:
        """Make these moves at the present ln f."""

    @abstractmethod
    def _estimate(self) -> np.ndarray:
        """Return the present estimate of what the method learns: ln g, T(E) or ln Z."""
