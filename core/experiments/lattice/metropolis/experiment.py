"""Metropolis Monte Carlo for a lattice model in a heat bath: the canonical ensemble."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....algorithms.sampling import SWEEPS_PER_TEXTURE, TRACED, Measurements
from ....analysis.series import new_recent
from ....inputs import StartFile
from ....models.configurations import Configuration, States
from ....models.lattice.kawasaki import shuffled_states
from ....models.lattice.magnet import LatticeModel
from ....models.lattice.table_magnet import TableMagnet
from ....own.code import Code, Own, program_parameter
from ....own.plain import metropolis as plain
from ....parameters import Choice, Integer, ParameterError, Real, Switch, Values
from ....results import Estimate, Table
from ....state import State
from ....steps import Step
from ...base import SEED, Experiment, Snapshot, budget
from ..block_spins import fraction_alike, majority_flow, next_side
from ..geometry import BOUNDARIES
from ..kinds import EXAMPLES
from ..overlap import TWIN, overlap_averages, overlap_estimates, overlap_table, probabilities
from ..own_measure import OwnMeasure
from ..parameters import (
    check_lattice,
    lattice_parameters,
    magnet_of,
    model_defaults,
    start_parameter,
    starting_states,
)
from . import solutions
from .checkerboard import Checkerboard
from .coarsening import Coarsening, domain_size, has_domains
from .observables import Observations
from .points import Point, Points, including, kept
from .ramp import Ramp
from .twin import Twin
from .updates import Clusters, SingleMoves, Update, conserved_counts, energy_changes_on_lattice

MAX_SITES = 2**24
UPDATES: dict[str, type[Update]] = {
    "random": SingleMoves,
    "wolff": Clusters,
    "checkerboard": Checkerboard,
    "exchange": SingleMoves,
}
_RAMPED: dict[str, Any] = {"live": True, "only_if": ("ramp", True), "strict": True}


@dataclass(frozen=True, kw_only=True, eq=False)
class MetropolisSnapshot(Snapshot):
    """What a Metropolis run has to show at one moment."""

    system: Configuration
    """The sites, or their block spins."""
    block_side: int
    flow: Table
    """The fraction of like neighbours for each side of block. It is empty while sites are shown."""
    field: float
    """The present field, which differs from the parameter during a ramp."""
    trace: Table
    own_traces: tuple[Table, ...]
    """For each result of the model's own `measure`, a table of the time and of that name."""
    histogram: Table
    correlation: Table
    structure_factor: np.ndarray | None
    """S(k), with an axis for each component of k. A graph has none."""
    structure_span: int
    overlap: np.ndarray | None
    """P(q), if there is a second replica."""
    hysteresis: Table | None
    autocorrelation: Table
    """That of the size of the order parameter."""
    domains: Table
    points: Points
    sweeps_averaged: float


def has_block_spins(parameters: Values) -> bool:
    """A majority would wipe out a patterned order, and means nothing for angles or a graph."""
    magnet = magnet_of(parameters)
    is_whole_lattice = magnet.lattice.dim > 0 and not magnet.disorder.dilution
    return is_whole_lattice and magnet.ordering.is_uniform and not magnet.site.has_direction


class Metropolis(Experiment[MetropolisSnapshot]):
    """A run at one temperature and field at a time, by any of the `UPDATES`."""

    name = "metropolis"
    title = "Metropolis"
    question = "How do random flips bring a magnet to equilibrium?"
    actions = ("reset_averages", "renormalise")
    declared = (
        Real(
            "temperature",
            2.5,
            "The temperature of the heat bath; 0 is a quench.",
            low=0,
            high=1000,
            step=0.1,
            live=True,
        ),
        Real("field", 0, "The external field h.", low=-100, high=100, step=0.05, live=True),
        Choice(
            "update",
            "random",
            "The Monte Carlo move: one site, a cluster, a sublattice or a Kawasaki swap.",
            options=tuple(UPDATES),
            live=True,
        ),
        Real(
            "filling",
            None,
            "The fraction of sites in the first state, such as up. They start mixed.",
            low=0,
            high=1,
            step=0.05,
            unset="auto",
            only_if=("update", "exchange"),
            strict=True,
            moot=lambda values: "a start file" * isinstance(values["start"], StartFile),
        ),
        Code(
            "rule",
            "metropolis",
            "The rule that gives the probability of accepting a single move.",
            details="The metropolis rule gives min(1, exp(−ΔE/T)) and symmetric gives "
            "1/(1 + exp(ΔE/T)), where ΔE is the energy change and T the temperature. "
            "Both obey detailed balance.",
            options=("metropolis", "symmetric"),
            kind="rule",
            live=True,
        ),
        *lattice_parameters(32, MAX_SITES),
        start_parameter(
            "Start with the sites ordered (cold), random (hot), or from a file.", "cold", "hot"
        ),
        TWIN,
        Switch("ramp", False, "Sweep the field up and down, to draw a hysteresis loop.", live=True),
        Real(
            "ramp_height",
            1,
            "The amount by which the ramp swings the field each way.",
            low=0.001,
            high=100,
            step=0.1,
            **_RAMPED,
        ),
        Integer(
            "ramp_period",
            800,
            "The number of sweeps in one hysteresis loop.",
            low=80,
            high=10**9,
            factor=2,
            **_RAMPED,
        ),
        Integer(
            "threads",
            1,
            "The number of cores to use on a large lattice. It does not change the result.",
            low=1,
            high=256,
            live=True,
            only_if=("update", "checkerboard"),
        ),
        program_parameter("metropolis"),
        budget("sweeps", "Stop this many sweeps after the averages were last reset."),
        SEED,
    )
    passive = ("threads", "renormalise")
    warm_ups = (
        *(
            {"update": x, "size": 4, "sweeps": 1} | each
            for each in EXAMPLES
            for x in ("random", "wolff")
        ),
        *({"update": update, "size": 4, "sweeps": 1} for update in ("checkerboard", "exchange")),
        {"update": "exchange", "j2": 0.5, "size": 4, "sweeps": 1},
        {"size": 3, "field": 0.1, "sweeps": 1},  # Its exact values are enumerated.
        *({"program": plain, "boundary": each, "size": 4, "sweeps": 1} for each in BOUNDARIES),
    )

    @classmethod
    def _automatic(cls, parameters: Values) -> dict[str, Any]:
        defaults = model_defaults(parameters)
        is_mixed = parameters["update"] == "exchange" and not isinstance(
            parameters["start"], StartFile
        )
        if is_mixed and (magnet := magnet_of(parameters)).has_tables:
            defaults["filling"] = round(1 / magnet.tables.q, 9)
        return defaults

    @classmethod
    def _conditions(cls, own: Own, parameters: Values) -> tuple[Any, ...]:
        if own.kind != "rule":
            return ()
        check_lattice(parameters, MAX_SITES)
        return parameters["temperature"], *energy_changes_on_lattice(parameters)

    @classmethod
    def _check(cls, parameters: Values) -> None:
        update = parameters["update"]
        if isinstance(parameters["rule"], Own) and update not in ("random", "exchange"):
            raise ParameterError(
                f"a rule of your own needs update random or exchange, not {update}"
            )
        check_lattice(parameters, MAX_SITES)
        if update == "exchange":
            check_lattice(parameters, TableMagnet.max_sites, "with update exchange")
        (magnet := magnet_of(parameters)).check_update(update)
        starting_states(parameters, magnet)
        if update == "exchange" and parameters["ramp"]:
            raise ParameterError("ramp cannot move M, which update exchange keeps fixed")

    @classmethod
    def exact_values(cls, parameters: Values) -> dict[str, float]:
        if parameters["ramp"]:
            return {}
        return solutions.exact_values(parameters, parameters["temperature"])

    @classmethod
    def compared(cls, snapshot: MetropolisSnapshot, exact: dict[str, float]) -> dict[str, Estimate]:
        """The exact dM/dh includes reversals of the whole lattice, which an ordered run lacks."""
        if "field_susceptibility" in exact and "magnetization" not in exact:  # Symmetry fixes M.
            m = snapshot.estimates["magnetization"]
            symmetric = solutions.symmetric_magnetization(magnet_of(snapshot.status.parameters))
            if not m.error or abs((m.value or 0) - symmetric) > 4 * m.error:
                exact = {name: exact[name] for name in exact if name != "field_susceptibility"}
        return super().compared(snapshot, exact)

    @property
    def model(self) -> LatticeModel:
        return self.update.model

    @property
    def moves_per_unit(self) -> int:
        return self.model.count

    def _prepare(self) -> None:
        magnet, is_hot = magnet_of(self.parameters), self.parameters["start"] == "hot"
        if (states := starting_states(self.parameters, magnet)) is None:
            states = magnet.random_states(self.generator) if is_hot else magnet.ordered_states()
        self._set_update(states, is_given=isinstance(self.parameters["start"], StartFile))
        self.trace, self.points, self.block_side = new_recent(len(TRACED)), (), 1
        self.own_measure = OwnMeasure(self.parameters, self.model)
        self.reset_averages()

    def _set_update(self, states: np.ndarray, *, is_given: bool = False) -> None:
        magnet, name = magnet_of(self.parameters), self.parameters["update"]
        self._is_exchanging = name == "exchange"
        if self._is_exchanging and not is_given:
            states = shuffled_states(conserved_counts(self.parameters, magnet), self.generator)
        self.update = UPDATES[name](magnet, states, name)
        if TWIN.is_on(self.parameters):
            self.update.twin = Twin(magnet, self.parameters["seed"], self.moves)

    def _set_field(self, field: float) -> None:
        self.model.set_field(field)
        if twin := self.update.twin:
            twin.model.set_field(field)

    def reset_averages(self) -> str:
        model = self.model
        self._set_field(self.parameters["field"])
        if twin := self.update.twin:
            twin.reset_averages()
        self.observations = Observations(model, self.trace, self.update.speed)
        self.own_measure.reset_averages()
        self.coarsening = Coarsening(model.magnet, self._is_exchanging)
        self.ramp = Ramp(self.parameters, model.count) if self.parameters["ramp"] else None
        self.accepted, self.budget_start = 0, self.moves
        return "The averages and the histogram start again from here."

    def renormalise(self) -> str:
        if not has_block_spins(self.parameters):
            return (
                "Block spins need a ferromagnet on a full lattice, with a few states and no angle."
            )
        self.block_side, said = next_side(self.block_side, self.parameters["size"])
        return said

    def _shown(self) -> tuple[Configuration, Table]:
        shown, flow = self.model.picture(), {}
        if self.block_side > 1 and isinstance(shown, States):
            flow = majority_flow(shown)
        alike = np.array([*map(fraction_alike, flow.values())])
        return flow.get(self.block_side, shown), {"side": np.array([*flow]), "fraction": alike}

    def _before_change(self, name: str) -> None:
        if name == "temperature":
            self.points = self._points_with(self._estimates()[0])

    def _after_change(self, name: str) -> None:
        was_exchanging = self._is_exchanging
        if name == "update":
            self._set_update(self.model.states())
        if name == "field" or was_exchanging != self._is_exchanging:
            self.points = ()  # They were measured on another system.
        if name not in ("sweeps", "threads"):
            self.reset_averages()

    def _move(self, moves: int) -> None:
        model, ramp, target = self.model, self.ramp, self.moves + moves
        if ramp:
            moves = min(moves, ramp.end_of_step(self.budget_start) - self.moves)
        moves = int(min(moves, self.budget_start + self.coarsening.due - self.moves))
        moves, accepted = self._make_moves(self.own_measure.at_most(moves, model.count))
        self.moves += moves
        self.accepted += accepted
        self.coarsening.follow(model, self.moves - self.budget_start)
        while ramp and self.moves >= ramp.end_of_step(self.budget_start):
            ramp.take_step(model.reading()["magnetization"])
            self._set_field(ramp.field)
        self.own_measure.work_off(self.model, is_due=self.moves >= target)

    def _make_moves(self, moves: int) -> tuple[int, int]:
        """Advance to the next measurement of G(r). Return the moves made, and those accepted."""
        observed, blocks = self.observations, self.observations.taken.blocks
        before, samples = blocks.samples, observed.until_correlation
        if self.parameters["update"] == "wolff":  # It may take many samples in a sweep.
            spacing = int(observed.taken.texture_interval[0]) // SWEEPS_PER_TEXTURE
            samples = self.own_measure.at_most(samples, max(1, spacing))
        moves, accepted = self.update.advance(self, self._taken, moves, samples)
        self._count_samples(blocks.samples - before, self.moves + moves)
        return moves, accepted

    @property
    def _taken(self) -> Measurements:
        return self.observations.taken._replace(copies=self.own_measure.copies_of(self.model))

    def _count_samples(self, samples: int, now: int) -> None:
        """Measure G(r) if that is due after these samples, which end at move `now`."""
        observed = self.observations
        observed.until_correlation -= samples
        if not observed.until_correlation:
            sweeps = (now - self.budget_start) / self.moves_per_unit
            observed.measure_correlation(self.model, sweeps)

    @property
    def ticks(self) -> int:
        """Wolff runs count clusters. A clock of sweeps would favour states after large ones."""
        is_wolff = self.parameters["update"] == "wolff"
        return self.observations.taken.blocks.samples if is_wolff else super().ticks

    def moves_towards(self, ticks: int) -> int:
        is_wolff = self.parameters["update"] == "wolff"
        return ticks - self.ticks if is_wolff else super().moves_towards(ticks)

    def configuration(self) -> dict[str, np.ndarray]:
        return self.model.configuration()

    def reading(self) -> dict[str, float]:
        model = self.model
        field = {"field": model.magnet.field} if self.ramp else {}
        return model.reading() | field | self.own_measure.reading(model)

    def full_reading(self) -> dict[str, float]:
        if not has_domains(self.model.magnet):
            return self.reading()
        return self.reading() | {"domain_size": domain_size(self.model, self._is_exchanging)}

    def explain(self) -> Step:
        self.block_side = 1  # The move is one of the original sites.
        return self.update.explain(self)

    @property
    def _sweeps_averaged(self) -> float:
        return (self.moves - self.budget_start) / self.moves_per_unit

    def _estimates(self) -> tuple[dict[str, Estimate], list[str]]:
        temperature, tried = self.parameters["temperature"], self.moves - self.budget_start
        estimates, warnings = self.observations.estimates(temperature, self._sweeps_averaged)
        estimates["acceptance_rate"] = Estimate(self.accepted / tried if tried else None)
        if twin := self.update.twin:
            estimates |= overlap_estimates(overlap_averages(twin.overlaps, 0))
        if self.ramp:
            estimates["loop_area"] = self.ramp.area()
            warnings = ["The field is ramped, so the averages are not of equilibrium."]
        own, doubts = self.own_measure.estimates(is_warned=bool(warnings))
        estimates, warnings = estimates | own, warnings + doubts
        if self.ramp:
            return estimates, warnings
        m = estimates["magnetization"]
        against = -(m.value or 0) * np.sign(self.parameters["field"])
        # A moment that is never negative, as in the Potts model, cannot turn against the field.
        magnet = self.model.magnet
        can_turn = magnet.site.min_moment < 0 and not magnet.disorder.random_field
        is_free = can_turn and self.parameters["update"] != "exchange"
        if is_free and against > max(0.25, 4 * (m.error or 0)):
            warnings = ["M points against the field: the lattice is metastable.", *warnings]
        is_symmetric_glass = magnet.is_glass and not (magnet.field or magnet.disorder.random_field)
        is_symmetric_glass &= is_free and not (magnet.own or abs(magnet.site.mean_moment) > 1e-9)
        if is_symmetric_glass and m.error and abs(m.value or 0) > 5 * m.error:
            warnings = ["M should average to 0, so the run is stuck: try tempering.", *warnings]
        if why := magnet.ordering.why_none:
            warnings = [*warnings, f"There is no order parameter, since {why}."]
        return estimates, [*self.update.warnings, *warnings]

    def _points_with(self, estimates: dict[str, Estimate]) -> Points:
        point = Point(self.parameters["temperature"], self._sweeps_averaged, estimates)
        return self.points if self.ramp else including(self.points, point)

    def snapshot(self) -> MetropolisSnapshot:
        (estimates, warnings), model = self._estimates(), self.model
        (shown, flow), structure = self._shown(), self.observations.structure
        return MetropolisSnapshot(
            status=self.status(),
            estimates=estimates,
            warnings=warnings,
            system=shown,
            block_side=self.block_side,
            flow=flow,
            field=model.magnet.field,
            trace=self.trace.table(*TRACED),
            own_traces=self.own_measure.traces(),
            histogram=self.observations.histogram(),
            correlation=self.observations.correlation.table(),
            structure_factor=structure.values() if structure else None,
            structure_span=structure.span if structure else 1,
            overlap=probabilities(twin.overlaps)[0] if (twin := self.update.twin) else None,
            hysteresis=self.ramp.table() if self.ramp else None,
            autocorrelation=self.observations.autocorrelation(self._sweeps_averaged).table(),
            domains=self.coarsening.table(),
            points=self._points_with(estimates),
            sweeps_averaged=self._sweeps_averaged,
        )

    def _tables(self, snapshot: MetropolisSnapshot) -> dict[str, Table]:
        tables, ordering = {"histogram": snapshot.histogram}, self.model.magnet.ordering
        if structure := self.observations.structure:
            distances = snapshot.correlation["distance"]
            truth = solutions.exact_correlation(self.parameters, distances.tolist())
            tables["correlation"] = snapshot.correlation | {
                "correlation_error": self.observations.correlation.errors(),
                "correlation_exact": distances * np.nan if truth is None else truth,
            }
            tables["structure_factor"] = structure.table()
        if ordering.wave_vector and not ordering.is_uniform:
            k = {f"k{axis}": np.array([x]) for axis, x in enumerate(ordering.wave_vector, 1)}
            tables["ordering_wave_vector"] = k
        over_time = {"autocorrelation": snapshot.autocorrelation, "domains": snapshot.domains}
        tables |= {name: table for name, table in over_time.items() if len(table["time"])}
        if snapshot.overlap is not None:
            temperatures = [] if self.ramp else [self.parameters["temperature"]]
            tables["overlap"] = overlap_table(self.model.magnet, snapshot.overlap, temperatures)
        return tables | ({"hysteresis": snapshot.hysteresis} if snapshot.hysteresis else {})

    def _keep(self, state: State) -> None:
        if self.ramp:
            state.parts(ramp=self.ramp)
            done = self.ramp.end_of_step(self.budget_start) - self.moves
            state.require(0 < done <= self.ramp.moves_per_step, "its ramp is at the wrong step")
            if state.is_loading:
                self._set_field(self.ramp.field)
        state.parts(model=self.model, trace=self.trace, measured=self.observations)
        if twin := self.update.twin:
            state.parts(twin=twin)
        self.own_measure.keep(state.part("own_measure"))
        self.coarsening.keep(state, self.moves - self.budget_start)
        self.points = kept(self.points, state)
        self.accepted = state.value("accepted", self.accepted)
        state.require(self.accepted <= self.moves, "it accepted more moves than it made")
