"""A run of replica exchange: its replicas, the tuning of its ladder, and its results."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....algorithms import tempering as method
from ....algorithms.metropolis import baths_for, nearest_index
from ....algorithms.moments import COLUMNS
from ....algorithms.tempering import LOWEST, MADE, RISING, Replicas, Tally, Twin
from ....analysis.errors import MIN_INDEPENDENT
from ....analysis.series import SAMPLES, Blocks, new_recent
from ....inputs import StartFile
from ....models.configurations import Configuration
from ....models.lattice.given_states import states_from
from ....models.lattice.magnet import LatticeModel, Magnet
from ....parameters import Integer, ParameterError, Real, RealList, Switch, Values
from ....results import Estimate, Table
from ....state import State, are_numbers, within
from ....steps import Step
from ...base import SEED, Experiment, Snapshot, budget
from ..kinds import EXAMPLES
from ..overlap import TWIN, exact_overlap, keep_overlaps, new_overlaps, overlap_table, probabilities
from ..own_measure import measure_notes
from ..parameters import (
    check_lattice,
    lattice_parameters,
    magnet_of,
    model_defaults,
    start_parameter,
)
from .ladder import COLDEST, HOTTEST, MAX_REPLICAS, first_ladder
from .observables import THERMAL, Measured, exact_columns, exact_magnetic, exact_thermal

MAX_SITES = 2**15
TUNING_ROUNDS, USUAL_TUNING = 6, 1024
BLOCK_ROWS, PATH_ROWS = 512, 512
EQUILIBRATION = 5000
"""For this many sweeps after tuning, a warning only means that the run is young. Without a
single round trip, a fifth of that is long enough to worry."""
READ = ("energy", "magnetization", "order_parameter")
"""The columns of `Replicas.latest`."""
START = replace(
    start_parameter(
        "Start the replicas random (hot), ordered (cold), or from a file.", "hot", "cold"
    ),
    details="A .npz or .npy file gives the spins of all, or of each temperature as an export does.",
)
TUNING = "The ladder is still being tuned, and the averages will start again."
FEW_TRIPS = "The replicas have made few round trips, so the cold ones may not be in equilibrium."


@dataclass(frozen=True, kw_only=True, eq=False)
class TemperingSnapshot(Snapshot):
    system: Configuration
    """The first replica."""
    replica_temperature: float
    """The temperature that it has now."""
    measured: Measured
    reported: int
    """The place in the ladder of the temperature whose results are listed."""
    overlap: np.ndarray | None
    """P(q), with a row for each temperature."""
    exchanges: Table
    paths: np.ndarray
    """A row for each of the latest sweeps: its number, then each replica's place in the ladder."""

    @property
    def passing_warnings(self) -> list[str]:
        equilibration = EQUILIBRATION if self.estimates["round_trips"].value else EQUILIBRATION / 5
        is_early = self.status.time < self.status.parameters["tuning"] + equilibration
        return self.warnings if is_early and not self.status.finished else super().passing_warnings


def reported_temperature(parameters: Values) -> float:
    """The temperature whose results are listed. Tuning leaves it where it is."""
    ladder = parameters["temperatures"]
    return ladder[nearest_index(ladder, parameters["temperature"])]


def _given_states(parameters: Values, magnet: Magnet) -> list[np.ndarray]:
    """The states that `--start` gives to each temperature. There are none for a hot start."""
    start, count = START.in_force(parameters), len(parameters["temperatures"])
    if not isinstance(start, StartFile):
        return [magnet.ordered_states()] * count if start == "cold" else []
    spins = start.arrays["spins"]
    one = magnet.spins_of(magnet.random_states(np.ones(4, dtype=np.uint64))).shape
    has_axis = spins.shape[1:] in (one, magnet.lattice.shape + one[1:])
    try:
        if has_axis and len(spins) not in (1, count):
            raise ParameterError(
                f"it has {len(spins)} replicas, where this run has {count}; "
                "set temperatures to match"
            )
        rows = spins if has_axis else [spins]
        states = [states_from(magnet, start.arrays | {"spins": each}) for each in rows]
    except ParameterError as error:
        raise ParameterError(f"cannot start from {start}: {error}") from None
    return states * (count // len(states))


class Tempering(Experiment[TemperingSnapshot]):
    """Metropolis Monte Carlo at many temperatures at once, whose replicas trade places."""

    name = "tempering"
    title = "Replica exchange"
    question = "How can a cold system escape from a metastable state?"
    actions = ("reset_averages",)
    declared = (
        Real(
            "temperature",
            None,
            "The temperature whose results are listed, at the cold end of the ladder.",
            details="If temperatures are given too, the nearest of them is taken.",
            low=COLDEST,
            high=HOTTEST,
            step=0.1,
            unset="auto",
        ),
        Switch(
            "exchanges",
            True,
            "Let the replicas trade places. Without that, each is a plain Metropolis run.",
            live=True,
        ),
        *lattice_parameters(16, MAX_SITES),
        Real("field", 0, "The external field h.", low=-100, high=100, step=0.05),
        TWIN,
        START,
        RealList(
            "temperatures",
            None,
            "The replicas' first temperatures; auto leads up to where they melt.",
            low=COLDEST,
            high=HOTTEST,
            most=MAX_REPLICAS,
            unset="auto",
        ),
        Integer(
            "tuning",
            None,
            "The sweeps in which the temperatures move to even out the exchange rates.",
            details=f"The ends stay put. With auto it is {USUAL_TUNING}, or 0 if you give the "
            "temperatures.",
            low=0,
            high=10**9,
            step=1024,
            unset="auto",
        ),
        budget("sweeps", "Stop after this many sweeps of every replica, tuning included."),
        SEED,
    )
    warm_ups = tuple({"size": 4, "sweeps": 1} | each for each in EXAMPLES)

    @classmethod
    def _automatic(cls, parameters: Values) -> dict[str, Any]:
        given = parameters["temperatures"]
        ladder = given or first_ladder(magnet_of(parameters), parameters["temperature"])
        return model_defaults(parameters) | {
            "temperature": ladder[0],
            "temperatures": ladder,
            "tuning": 0 if given else USUAL_TUNING,
        }

    @classmethod
    def resolve(cls, parameters: Values) -> dict[str, Any]:
        check_lattice(parameters, MAX_SITES)  # The ladder cannot be chosen for a wrong lattice.
        return super().resolve(parameters)

    @classmethod
    def _check(cls, parameters: Values) -> None:
        if isinstance(START.in_force(parameters), StartFile):
            _given_states(parameters, magnet_of(parameters))

    @classmethod
    def batch_defaults(cls, parameters: Values) -> dict[str, Any]:
        return {"sweeps": parameters["tuning"] + 50_000}

    @classmethod
    def exact_values(cls, parameters: Values) -> dict[str, float]:
        temperature = reported_temperature(parameters)
        values = exact_magnetic(parameters, temperature)
        if thermal := exact_thermal(parameters, [temperature]):
            values |= {name: thermal.row()[name] for name in THERMAL}
        if TWIN.is_on(parameters):
            values |= exact_overlap(magnet_of(parameters), temperature)
        return values

    def handed_on(self) -> dict[str, Any]:
        """The first sample tunes the ladder for all."""
        ladder = self.temperatures.tolist()
        return {"temperatures": ladder, "temperature": ladder[self.reported], "tuning": 0}

    @property
    def moves_per_unit(self) -> int:
        return self.model.count * self.replicas.order.size

    @property
    def _followed_index(self) -> int:
        """The place in the ladder of the first replica, which is the one in the picture."""
        return int(self.replicas.order[0].argmin())

    def _prepare(self) -> None:
        magnet, count = magnet_of(self.parameters), len(self.parameters["temperatures"])
        self.model, self._twin_model, self.overlaps = (
            magnet.random_model(self.generator),
            None,
            None,
        )
        if TWIN.is_on(self.parameters):
            self._twin_model = magnet.new_model(self.model.states())
            self.overlaps = new_overlaps(magnet, count)
        total = count * (2 if self.overlaps else 1)
        stored = tuple(np.tile(each, (total + 1, 1)) for each in self.model.changing_bytes())
        order, latest = np.arange(total).reshape(-1, count), np.zeros((total + 1, len(READ)))
        self.replicas = Replicas((), stored, order, latest)
        # The second ladder always starts hot, since it must be independent of the first.
        given = _given_states(self.parameters, magnet)
        for replica in range(total):
            is_given = replica < len(given)
            self.model.set_states(
                given[replica] if is_given else magnet.random_states(self.generator)
            )
            self._store(replica)
        self._store_lowest()
        self._set_ladder(np.array(self.parameters["temperatures"]))
        self.tally = Tally(
            sums=np.zeros((count, BLOCK_ROWS, 4)),
            counters=np.zeros((count, 2), dtype=np.int64),
            magnetic_sums=np.zeros((count, BLOCK_ROWS, COLUMNS)),
            magnetic_counters=np.zeros((count, 2), dtype=np.int64),
            exchanges=np.zeros((2, count - 1), dtype=np.int64),
            headings=np.zeros(total, dtype=np.int64),
            round_trips=np.zeros(total, dtype=np.int64),
            paths=new_recent(1 + count, PATH_ROWS),
        )
        self.tally.paths.add(0, *range(count))

    def _store(self, replica: int) -> None:
        for stored, in_use in zip(self.replicas.stored, self.model.changing_bytes(), strict=True):
            stored[replica] = in_use
        reading, sites = self.model.reading(), self.model.count
        self.replicas.latest[replica] = self.model.energy, *(sites * reading[x] for x in READ[1:])

    def _store_lowest(self) -> None:
        self._replica(int(self.replicas.latest[:LOWEST, 0].argmin()))
        self._store(LOWEST)

    def _replica(self, replica: int) -> LatticeModel:
        """Put this replica into the model."""
        for stored, in_use in zip(self.replicas.stored, self.model.changing_bytes(), strict=True):
            in_use[:] = stored[replica]
        return self.model

    def _set_ladder(self, temperatures: np.ndarray) -> None:
        self.temperatures, self._baths = temperatures, baths_for(self.model, temperatures)
        self.reported = nearest_index(temperatures, reported_temperature(self.parameters))

    def reset_averages(self) -> str:
        for counts in (*self.tally[:-1], *(self.overlaps[:3] if self.overlaps else ())):
            counts[:] = 0
        return "The averages and the count of round trips start again from here."

    def _after_change(self, name: str) -> None:
        if name == "exchanges":
            self.reset_averages()

    def _move(self, moves: int) -> None:
        # Each round of tuning is twice as long as the last, since it has smaller errors to find.
        rounds = (self.parameters["tuning"] >> each for each in range(TUNING_ROUNDS))
        ends = [end for sweeps in rounds if (end := sweeps * self.moves_per_unit) > self.moves]
        end = min([self.moves + moves, *ends])
        replicas, twin = self.replicas._replace(in_use=self.model.changing_bytes()), None
        if (second := self._twin_model) and self.overlaps:
            twin = Twin(second.compiled, second.changing_bytes(), self.overlaps)
        ladder = (twin, replicas, self._baths, self.parameters["exchanges"], self.tally)
        clock = (self.model.count, self.moves, end)
        noting = (self.notes, self._followed_index)
        method.temper(self.model.compiled, *ladder, *noting, self.generator, *clock)
        self.moves = end
        if end in ends:
            self._tune()

    def _tune(self) -> None:
        tried, made = self.tally.exchanges
        if tried.all():
            ladder = method.tuned(self.temperatures, made / tried)
            if 0 < self.reported < len(ladder) - 1:
                kept = self.temperatures[self.reported]
                ladder[1 + nearest_index(ladder[1:-1], kept)] = kept
            self._set_ladder(ladder)
        self.reset_averages()

    def configuration(self) -> dict[str, np.ndarray]:
        """`spins` has a first axis for the temperatures, coldest first. `lowest_spins` is the state
        of the least energy so far."""
        spins = np.array([self._replica(each).spins() for each in self.replicas.order[0]])
        lowest = self._replica(LOWEST).configuration()
        own = {"spins": spins, "temperatures": self.temperatures.copy()}
        return lowest | own | {"lowest_spins": lowest["spins"]}

    def reading(self) -> dict[str, float]:
        """That of the listed temperature, and then of each from the coldest, which is number 1."""
        order = self.replicas.order[0]
        latest = self.replicas.latest[order] / self.model.count
        if not self.model.magnet.has_order:
            latest[:, -1] = np.nan
        rows = np.column_stack([self.temperatures, latest, order + 1]).tolist()
        names: tuple[str, ...] = ("temperature", *READ, "replica")
        reading: dict[str, float] = dict(zip(names[1:], rows[self.reported][1:], strict=True))
        for number, row in enumerate(rows, 1):
            reading |= {f"{name}_{number}": value for name, value in zip(names, row, strict=True)}
        return reading

    def explain(self) -> Step:
        """Finish the sweep, and tell the exchange that the first replica then takes part in."""
        step, before = Step(), self.replicas.order[0].copy()
        temperatures = self.temperatures
        move = self.recorded_move(self.moves_per_unit - self.moves % self.moves_per_unit)
        twice = ", twice" if self.overlaps else ""
        step.say("sweep", f"{self.model.count:,} moves at each of {len(before)} T{twice}")
        if not self.parameters["exchanges"]:
            step.say("swap", "none, since exchanges are off")
            return step
        for word, k, energy in ("colder", move.site, move.old), ("hotter", move.site + 1, move.new):
            step.say(word, f"no. {before[k] + 1}, T = {temperatures[k]:.4g}, E = {energy:z.5g}")
        gap = 1 / temperatures[move.site] - 1 / temperatures[move.site + 1]
        step.say("Δβ·ΔE", f"{gap:.4g} · ({move.delta_e:z.4g}) = {move.weight:z.3g}")
        step.weigh_ratio(f"{move.weight:z.3g}", move.weight, move.uniform)
        step.conclude(move.accepted)
        return step

    def snapshot(self) -> TemperingSnapshot:
        tally, sites = self.tally, self.model.count
        (tried, made), trips = tally.exchanges, int(tally.round_trips.sum())
        rates = made / np.where(tried, tried, np.nan)
        has_few_trips = self.parameters["exchanges"] and trips < MIN_INDEPENDENT
        copies = deepcopy((tally, self.overlaps))
        about = (self.temperatures.copy(), dict(self.parameters), not has_few_trips)
        measured = Measured(*about, *copies)
        warnings = measured.warnings(self.reported) + [FEW_TRIPS] * has_few_trips
        if why := self.model.magnet.ordering.why_none:
            warnings.append(f"There is no order parameter, since {why}.")
        replica_sweeps = len(self.temperatures) * int(tally.counters[-1, SAMPLES])
        is_tuning = self.moves < self.parameters["tuning"] * self.moves_per_unit
        return TemperingSnapshot(
            status=self.status(),
            estimates={name: measured.estimate(name, self.reported) for name in measured.names}
            | {
                "lowest_energy": Estimate.of(self.replicas.latest[LOWEST, 0] / sites, error=0),
                "rung_temperature": Estimate(float(self.temperatures[self.reported])),
                "lowest_exchange_rate": Estimate.of(rates.min()),
                "round_trips": Estimate(trips),
                "round_trip_time": Estimate(replica_sweeps / trips if trips else None),
            },
            warnings=([TUNING] if is_tuning else warnings) + measure_notes(self.parameters),
            system=self._replica(0).picture(),
            replica_temperature=float(self.temperatures[self._followed_index]),
            measured=measured,
            reported=self.reported,
            overlap=probabilities(self.overlaps) if self.overlaps else None,
            exchanges={
                "colder": self.temperatures[:-1].copy(),
                "hotter": self.temperatures[1:].copy(),
                "rate": rates,
            },
            paths=self.tally.paths.rows(),
        )

    def _tables(self, snapshot: TemperingSnapshot) -> dict[str, Table]:
        measured, ladder = snapshot.measured, self.temperatures
        truth, thermal = exact_columns(self.parameters, ladder.tolist()), {"temperature": ladder}
        for names in (measured.names[:3], measured.names[3:]):  # The released columns come first.
            for name in names:
                thermal |= measured.columns(name)
            thermal |= {f"{name}_exact": truth[name] for name in names}
        sweeps, visited = snapshot.paths[:, 0], ladder[snapshot.paths[:, 1:].astype(int)]
        paths = {f"replica_{n + 1}": each for n, each in enumerate(visited.T)}
        tables = {
            "thermodynamics": thermal,
            "exchanges": snapshot.exchanges,
            "paths": {"sweep": sweeps} | paths,
        }
        if (found := snapshot.overlap) is not None:
            distributions = overlap_table(self.model.magnet, found, ladder.tolist())
            tables["overlap"] = {"temperature": ladder.repeat(found.shape[1])} | distributions
        return tables

    def _keep(self, state: State) -> None:
        count, tally = len(self.temperatures), self.tally
        self._keep_ladder(0, state)
        for k in range(count):
            Blocks(tally.sums[k], tally.counters[k]).keep(state.part(f"rung_{k}"))
        state.arrays(temperatures=self.temperatures, exchanges=tally.exchanges)
        state.parts(paths=tally.paths)
        is_rising = min(np.diff(self.temperatures)) >= 0
        is_in_range = within(self.temperatures, COLDEST, HOTTEST)
        state.require(is_in_range and is_rising, "its temperatures do not rise")
        state.require(within(tally.paths.ring[:, 1:], 0, count - 1), "a path leaves the ladder")
        state.require(tally.exchanges[MADE] >= 0, "its counts are impossible")
        if state.is_loading:
            self._set_ladder(self.temperatures)
            self._store_lowest()
        self._keep_magnetic(state.part("magnetic"))

    def _keep_magnetic(self, state: State) -> None:
        """What a checkpoint before format 5 lacks."""
        tally, latest = self.tally, self.replicas.latest.copy()
        for k, arrays in enumerate(zip(tally.magnetic_sums, tally.magnetic_counters, strict=True)):
            Blocks(*arrays).keep(state.part(f"rung_{k}"))
        self._keep_replica(LOWEST, state.part("lowest"))
        if self.overlaps:
            self._keep_ladder(1, state.part("twin"))
            keep_overlaps(self.overlaps, state)
        state.array("latest", latest)
        state.require(are_numbers(latest[:, 0]), "an energy is not a number")
        self.replicas.latest[:] = latest

    def _keep_ladder(self, ladder: int, state: State) -> None:
        order, count = self.replicas.order[ladder], len(self.temperatures)
        own = slice(ladder * count, (ladder + 1) * count)
        for number, replica in enumerate(range(own.start, own.stop)):
            self._keep_replica(replica, state.part(f"replica_{number}"))
        headings = self.tally.headings[own]
        state.arrays(on_rung=order, headings=headings, round_trips=self.tally.round_trips[own])
        state.require(
            np.sort(order) == own.start + np.arange(count), "a replica has no temperature"
        )
        state.require(within(headings, 0, RISING), "its counts are impossible")

    def _keep_replica(self, replica: int, state: State) -> None:
        self._replica(replica).keep(state)
        if state.is_loading:
            self._store(replica)
