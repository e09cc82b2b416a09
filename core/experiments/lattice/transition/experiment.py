"""The search for a phase transition, as an experiment like the others."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....exact.transitions import is_exact
from ....exact.universality import classes_that_fit
from ....inputs import GRAPH, StartFile
from ....models.configurations import Configuration
from ....models.lattice.magnet import LatticeModel
from ....parameters import Choice, Integer, ParameterError, Real, Values
from ....results import Estimate, Result, Table
from ....state import State
from ....steps import Step
from ...base import SEED, Experiment, Snapshot, budget
from ..kinds import EXAMPLES
from ..known_transitions import known_transitions
from ..own_measure import measure_notes
from ..parameters import (
    check_lattice,
    lattice_parameters,
    magnet_of,
    model_defaults,
    start_parameter,
)
from ..pilot_run import check_has_energy, temperatures_of
from .batch import STAGES
from .family import MAX_SITES, Family, best_update, moves_in_two_minutes, resized, sizes_for
from .histograms import WALKERS
from .parallel import SentSegments
from .search import Search
from .segments import Walk
from .tables import SizeReport, phases_table, report_of, tables_of
from .verdict import Finding, finding_of

RESULTS = ("critical_temperature", "nu", "beta_over_nu", "gamma_over_nu", "latent_heat")
SAMPLES_OF_DISORDER = Integer(
    "disorder_samples",
    None,
    "The number of samples of the disorder for each size, which is 48 with auto.",
    low=WALKERS,
    high=512,
    factor=2,
    unset="auto",
    yields=True,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class TransitionSnapshot(Snapshot):
    """What a search has to show at one moment."""

    system: Configuration
    temperature: float
    """These two are of the walker whose turn it is."""
    size: int
    stage: str
    ladder: np.ndarray
    """The temperatures among which that walker moves."""
    sizes: list[SizeReport]
    phases: Table
    finding: Finding
    classes: list[str]
    """The universality classes that the exponents fit."""

    @property
    def activity(self) -> str:
        return STAGES[self.stage].format(size=self.size)


def _declared() -> Any:
    for each in lattice_parameters(None, MAX_SITES):
        if each.name == "size":
            help = "The largest side that the search may reach. It starts from a much smaller one."
            each = replace(each, help=help, factor=2)
        yield SAMPLES_OF_DISORDER if each.name == SAMPLES_OF_DISORDER.name else each


def family_of(parameters: Values) -> Family:
    largest = magnet_of(parameters)
    sizes = tuple(each for each in sizes_for(largest) if each <= parameters["size"])
    walkers = (SAMPLES_OF_DISORDER.in_force(parameters) or 48) if largest.has_disorder else WALKERS
    return Family(
        resized(largest, sizes[0]), sizes, parameters["update"], walkers, parameters["t_min"]
    )


class Transition(Experiment[TransitionSnapshot]):
    """It simulates a model at many sizes and temperatures, and says what transition it has."""

    name = "transition"
    title = "Phase transition"
    question = "Where is a model's transition, and of what kind?"
    time_unit = "moves"
    takes_engine = True
    declared = (
        *_declared(),
        Real("field", 0, "The external field h.", low=-100, high=100, step=0.05),
        Choice(
            "update",
            None,
            "The Monte Carlo move. With auto it is Wolff's cluster wherever that works.",
            options=("random", "wolff"),
            unset="auto",
        ),
        Real(
            "t_min",
            None,
            "The lowest temperature of the search. With auto the model's energies set it.",
            low=1e-4,
            high=1000,
            step=0.1,
            unset="auto",
        ),
        start_parameter("The search chooses its own starting states, and takes no file."),
        budget("moves", "Stop after this many moves. Each site of a cluster counts as one."),
        SEED,
    )
    warm_ups = tuple(each | {"moves": 1} for each in EXAMPLES)

    @classmethod
    def _automatic(cls, parameters: Values) -> dict[str, Any]:
        if GRAPH.in_force(parameters):
            return {}
        magnet = magnet_of({**parameters, "size": 12})
        sizes = sizes_for(magnet)
        check_lattice({**parameters, "size": sizes[0]}, MAX_SITES)
        update, _ = best_update(resized(magnet, sizes[0]))
        return model_defaults(parameters) | {"size": sizes[-1], "update": update}

    @classmethod
    def _check(cls, parameters: Values) -> None:
        if GRAPH.in_force(parameters) or isinstance(parameters["start"], StartFile):
            given = "graph" if GRAPH.in_force(parameters) else "start file"
            raise ParameterError(f"transition needs many sizes, and a {given} has only one")
        sizes = sizes_for(magnet := magnet_of(parameters))
        if parameters["size"] < sizes[3]:
            listed = ", ".join(map(str, sizes[:4]))
            raise ParameterError(f"size must be at least {sizes[3]}, for the four sizes {listed}")
        smallest = resized(magnet, sizes[0])
        smallest.check_update(parameters["update"])
        check_has_energy(smallest)
        if not smallest.scales.max_bond_change:
            raise ParameterError(
                f"the bonds of {magnet.model} have no energy, so nothing can order"
            )
        if (parameters["t_min"] or 0) > (highest := temperatures_of(smallest)[-1] / 3):
            raise ParameterError(f"t-min must be below {highest:.3g} for this model")
        if SAMPLES_OF_DISORDER.in_force(parameters) and not magnet.has_disorder:
            raise ParameterError(
                "disorder-samples has nothing to sample without disorder, dilution or random-field"
            )

    @classmethod
    def batch_defaults(cls, parameters: Values) -> dict[str, Any]:
        return {"moves": moves_in_two_minutes(family_of(parameters))}

    @classmethod
    def exact_values(cls, parameters: Values) -> dict[str, float]:
        """A known Tc that is itself an estimate may be less precise than the search's."""
        known = known_transitions(parameters) if is_exact(magnet_of(parameters)) else []
        return {"critical_temperature": known[-1].temperature} if known else {}

    def _prepare(self) -> None:
        self.search = Search(family_of(self.parameters), self.parameters["seed"])
        self._walk: Walk | None = None
        self._sent = SentSegments(self.search)
        self._found: tuple[int, Finding] | None = None

    def _walk_to(self, moves: int) -> Walk:
        """A checkpoint holds a segment as it began, so a resumed search repeats that part."""
        self._walk = self._walk or Walk(self.search.segment(self.search.walker))
        self._walk.advance_to(moves - self.search.moves)
        return self._walk

    @property
    def _end_of_segment(self) -> int:
        if not self.search.sizes:  # The pilot run waits for the first move.
            self.search.plan()
        return self.search.moves + self.search.batch.moves

    @property
    def _is_with_workers(self) -> bool:
        """A segment that the budget cuts short is run here, since only its lattice is wanted."""
        return bool(self.engine) and self._end_of_segment <= self._last_move

    def _send_segments(self) -> None:
        if self.engine:
            self._sent.send(self.engine, self._last_move)

    def _move(self, moves: int) -> None:
        end, outcome = min(self.moves + moves, self._end_of_segment), None
        if self._is_with_workers:
            self._send_segments()
            if not (outcome := self._sent.next_outcome()):
                self.is_waiting = True
                return
        else:
            self._walk_to(end)
        self.moves = end
        if end == self._end_of_segment:
            outcome, self._walk = outcome or self._walk_to(end).outcome(), None
            self.search.add(outcome)
            self._send_segments()  # The workers need not wait while a finished batch is analysed.

    def _present(self) -> tuple[LatticeModel, float]:
        """The lattice of the walker whose turn it is, and its temperature."""
        if not self.search.sizes:
            return self.search.family.smallest.ordered_model(), 0.0
        walk = self._walk_to(self.moves)
        return walk.model, 1 / walk.beta

    def _pictured(self) -> tuple[LatticeModel, float]:
        """What workers have under way is out of sight, so the last walker to return is shown."""
        if not (self.search.sizes and self._is_with_workers):
            return self._present()
        search = self.search
        segment = search.segment(max(0, search.walker - 1))
        walker = search.runs.walkers[search.walker - 1] if search.walker else segment.walker
        walk = Walk(replace(segment, walker=walker))
        return walk.model, 1 / walk.beta

    def reading(self) -> dict[str, float]:
        model, temperature = self._present()
        return {"size": model.lattice.size, "temperature": temperature} | model.reading()

    def configuration(self) -> dict[str, np.ndarray]:
        return self._present()[0].configuration()

    def explain(self) -> Step:
        """Finish the segment under way. That is done here, as a worker may be long in coming."""
        step, search, moves = Step(), self.search, self._end_of_segment - self.moves
        batch, walker, family = search.batch, search.walker, search.family
        engine, self.engine = self.engine, None
        try:
            self.advance(moves)
        finally:
            self.engine = engine
        ends = " to ".join(dict.fromkeys(f"{1 / each:.4g}" for each in batch.betas[[-1, 0]]))
        step.say("stage", f"{batch.stage}, with size {batch.size}")
        step.say("walker", f"no. {walker + 1} of {family.walkers}, for {batch.moves:,} moves")
        step.say("T", f"{ends}, in {len(batch.betas)} step{'s' * (len(batch.betas) > 1)}")
        is_last = walker + 1 == family.walkers
        step.say("then", "reweight, and plan anew" if is_last else "the next walker")
        return step

    def _finding(self) -> Finding:
        """It can change only when a batch ends."""
        search = self.search
        analysed = search.moves - search.walker * search.batch.moves
        if not self._found or self._found[0] != analysed:
            self._found = analysed, finding_of(search)
        return self._found[1]

    def snapshot(self) -> TransitionSnapshot:
        search, finding, (model, temperature) = self.search, self._finding(), self._pictured()
        estimates = {name: finding.estimates.get(name, Estimate(None)) for name in RESULTS}
        exponents = (model.lattice.dim, estimates["nu"], estimates["gamma_over_nu"])
        return TransitionSnapshot(
            status=self.status(),
            estimates=estimates,
            warnings=measure_notes(self.parameters),
            system=model.picture(),
            temperature=temperature,
            size=model.lattice.size,
            stage=search.batch.stage or "survey",
            ladder=1 / search.batch.betas[::-1],
            sizes=[report_of(each) for each in search.sizes if each.batches],
            phases=phases_table(search.phases),
            finding=finding,
            classes=classes_that_fit(*exponents),
        )

    def _tables(self, snapshot: TransitionSnapshot) -> dict[str, Table]:
        return tables_of(snapshot.sizes) | ({"phases": snapshot.phases} if snapshot.phases else {})

    def result(self) -> Result:
        snapshot = self.snapshot()
        return replace(
            super().result(),
            verdict=snapshot.finding.verdict,
            evidence=list(snapshot.finding.evidence),
            universality_classes=snapshot.classes,
        )

    def _keep(self, state: State) -> None:
        state.parts(search=(search := self.search))
        done = self.moves - search.moves
        state.require(0 <= done < max(1, search.batch.moves), "its count of moves is impossible")
