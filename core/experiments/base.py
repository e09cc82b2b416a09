"""What every experiment has in common.

The caller drives: it advances the experiment by some moves and asks for a snapshot. The trajectory
depends on the parameters and the seed alone, never on how the moves are split into calls.
"""

from __future__ import annotations

import copy
import math
import secrets
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from ..analysis.errors import SHORT, TOO_SHORT
from ..compiling.jit import compilation
from ..compiling.rng import new_generator
from ..inputs import DataParameter, input_notes, inputs_among
from ..own.code import Own
from ..own.declaring import carried_over, opened, own_code, own_warnings, with_keywords
from ..own.mistakes import CodeError
from ..parameters import (
    Integer,
    Parameter,
    ParameterError,
    Values,
    parse_all,
    quoted,
    refuse_without_effect,
    with_changes,
)
from ..results import Estimate, Result, Table, beside_exact, disagreements
from ..state import State
from ..steps import NO_RECORD, RecordedMove, Step, new_record
from .tasks import Engine, EngineError

SEED = Integer(
    "seed",
    None,
    "The seed fixes the random numbers, and so the whole run.",
    low=0,
    high=2**64 - 1,
    unset="random",
)
SEED_LIMIT = 10**11
"""Random seeds lie below this limit. In a thousand runs, two then share a seed only once in 200,000
times, and a spreadsheet still shows every digit."""
MAX_IDLE_CALLS = 1000


def fresh_seed() -> int:
    return secrets.randbelow(SEED_LIMIT)


def plain_parameters(parameters: Values) -> dict[str, Any]:
    """Return the parameters with each piece of a user's code or data replaced by its name."""
    files = own_code(parameters) | inputs_among(parameters)
    return {**parameters, **{name: each.name for name, each in files.items()}}


def files_among(parameters: Values) -> dict[str, dict[str, str]]:
    """The name and the SHA-256 of each file of the user's, by parameter."""
    digests = {name: own.digest for name, own in own_code(parameters).items()}
    digests |= {name: each.sha256 for name, each in inputs_among(parameters).items()}
    return {name: {"name": parameters[name].name, "sha256": x} for name, x in digests.items()}


def budget(name: str, help: str) -> Integer:
    """The parameter that limits the length of a run."""
    return Integer(
        name, None, help, low=1, high=10**12, factor=10, first=1000, unset="none", live=True
    )


@dataclass(frozen=True, kw_only=True)
class Repeats(Integer):
    """A number of runs. Above 1, `runner` is listed before the experiment's class, to make them."""

    runner: type[Experiment]


@dataclass(frozen=True)
class Status:
    """How far a run has come, and with which parameters."""

    parameters: dict[str, Any]
    moves: int
    time: float
    """The length of the run in the experiment's `time_unit`."""
    finished: bool
    halted: str


@dataclass(frozen=True, eq=False)
class Averaged:
    """How far an average over samples of the disorder has come."""

    status: Status
    estimates: dict[str, Estimate]
    """These two are of the sample under way."""
    number: int
    count: int
    samples: Table
    """The results of each sample that has finished."""
    tables: dict[str, Table]

    @property
    def finished(self) -> int:
        return len(next(iter(self.samples.values()), ()))


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot:
    """The state of a run at one moment. It shares no memory that the run will write to."""

    status: Status
    estimates: dict[str, Estimate]
    warnings: list[str]
    averaged: Averaged | None = None
    """If this is set, the estimates and warnings are of all the samples, and the rest is of one."""

    @property
    def passing_warnings(self) -> list[str]:
        """The warnings that every run starts with, and that more time alone will lift."""
        return [each for each in self.warnings if each in (TOO_SHORT, SHORT)]


SnapshotType = TypeVar("SnapshotType", bound=Snapshot)


@cache
def _combined(variant: type, experiment: type) -> Any:
    """Return the variant as it applies to this experiment, which may be derived from its own."""
    if issubclass(variant, experiment):
        return variant
    return type(experiment.__name__, (variant, experiment), {})


class Experiment(ABC, Generic[SnapshotType]):
    """A class says what an experiment is, and an instance is one run of it.

    A subclass declares its name and parameters, and supplies the four abstract methods. Everything
    else has a default. `SimpleExperiment` supplies all four for a system in plain numpy.
    """

    name: ClassVar[str]
    """The command, which is also stored in checkpoints."""
    title: ClassVar[str]
    question: ClassVar[str]
    declared: ClassVar[tuple[Parameter, ...]]
    """The parameters, which include a `budget` and `SEED`."""
    time_unit: ClassVar[str] = "sweeps"
    """The unit in which a run's length is counted. It is also the name of the budget parameter."""
    batch_budget: ClassVar[int] = 100_000
    """The budget of a run without a screen, unless `batch_defaults` works one out."""
    actions: ClassVar[tuple[str, ...]] = ()
    """The names of the methods that a user may call on a run. Each returns a sentence."""
    passive: ClassVar[tuple[str, ...]] = ()
    """The live parameters and the actions that do not alter the trajectory."""
    variants: ClassVar[tuple[type[Experiment], ...]] = ()
    """Subclasses that run some parameters in its place. The first that `_serves` them is chosen."""
    warm_ups: ClassVar[tuple[dict[str, Any], ...]] = ()
    """The parameters of short runs that between them call every kernel, for `statmech compile`."""
    takes_engine: ClassVar[bool] = False
    """Whether a run can share out its work, which is what `--jobs` and `--scheduler` need."""

    def __new__(cls, given: Values | None = None) -> Self:
        return super().__new__(cls if given is None else cls._variant(cls.validate(given)))

    def __init__(self, given: Values) -> None:
        self.parameters = self.completed(given)
        if self.parameters["seed"] is None:
            self.parameters["seed"] = fresh_seed()
        self.generator = new_generator(self.parameters["seed"])
        self.moves = 0
        self.seconds = 0.0
        self.budget_start = 0
        self.edited = False
        """Whether something was done to the run that its parameters and seed do not repeat."""
        self.halted = ""
        """Why the run cannot go on as it is, if it cannot. A live change lets it try again."""
        self.notes = NO_RECORD
        """The record in which a kernel notes its move. It is empty unless one is explained."""
        self.is_between_moves = True
        """This is False while the run advances, and after an error has interrupted a move."""
        self.engine: Engine | None = None
        """The workers that the caller has lent the run, if any. They never change a result."""
        self.is_waiting = False
        """Whether `advance` has stopped short, to return while the workers are still busy."""
        self.unseen_until = 0
        """The caller will not look at the run before this move, so nothing need be drawn."""
        self._prepare()

    def __getstate__(self) -> dict[str, Any]:
        """The workers are lent to this run alone, so a copy does its own work."""
        return vars(self) | {"engine": None}

    # What every experiment supplies.

    @abstractmethod
    def _prepare(self) -> None:
        """Build the starting state."""

    @abstractmethod
    def _move(self, moves: int) -> None:
        """Make up to this many moves, and add the number made to `self.moves`."""

    @abstractmethod
    def snapshot(self) -> SnapshotType: ...

    @abstractmethod
    def _keep(self, state: State) -> None:
        """Name everything that changes during a run, for checkpoints. `core/state.py` says how."""

    # What it may add to its runs.

    @property
    def moves_per_unit(self) -> int:
        return 1

    @property
    def overhead(self) -> float:
        """The seconds that a call of `advance` takes however few its moves, if they matter."""
        return 0.0

    @property
    def series_interval(self) -> int:
        """The units of time between the rows of a time series, unless the user says otherwise."""
        return 1

    def reading(self) -> dict[str, float]:
        """What can be measured at this moment: a row of a time series."""
        return {}

    def full_reading(self) -> dict[str, float]:
        """The reading, and whatever else is too slow to measure after every sweep."""
        return self.reading()

    def configuration(self) -> dict[str, np.ndarray]:
        """The system as it is now, in fresh arrays."""
        return {}

    def particles(self) -> dict[str, np.ndarray]:
        """The arrays of a trajectory's frame. It is empty unless there are particles in a box."""
        system = self.configuration()
        return system if {"positions", "box"} <= system.keys() else {}

    def explain(self) -> Step:
        """Make the next move, and explain it. The default says what it did to the reading."""
        step, before = Step(), self.reading()
        self.advance(1)
        step.say("move", f"no. {self.moves:,}")
        for name, value in self.reading().items():
            step.say(name.replace("_", " "), f"{before[name]:z.6g} → {value:z.6g}")
        return step

    def _before_change(self, name: str) -> None:
        """Settle whatever needs the old value of a live parameter."""

    def _after_change(self, name: str) -> None:
        """Bring the run into line with the new value of a live parameter."""

    # What it may add to its results.

    @classmethod
    def exact_values(cls, parameters: Values) -> dict[str, float]:
        """The exact value of each estimate that has one. It may take seconds."""
        return {}

    @classmethod
    def compared(cls, snapshot: SnapshotType, exact: dict[str, float]) -> dict[str, Estimate]:
        """The estimates, each beside the exact value of what it measures."""
        return beside_exact(snapshot.estimates, {} if snapshot.averaged else exact)

    def _diagnostics(self, snapshot: SnapshotType) -> dict[str, Estimate]:
        """Return results about the run itself, such as ln f. A screen shows them in its own way."""
        return {}

    def _tables(self, snapshot: SnapshotType) -> dict[str, Table]:
        return {}

    # What it may add to an average over samples of the disorder.

    def handed_on(self) -> dict[str, Any]:
        """Return what the other samples must take from this first one, to be averaged with it."""
        return {}

    def mean_squares(self) -> dict[str, float]:
        """Return ⟨x²⟩/N² by the name of each cumulant, unless it follows from the other results."""
        return {}

    @classmethod
    def fitted(cls, parameters: Values) -> Values:
        """Adapt any value of the first sample's that this sample's Hamiltonian would refuse."""
        return parameters

    # What it may add to its parameters.

    @classmethod
    def batch_defaults(cls, parameters: Values) -> dict[str, Any]:
        """Return the values of unset parameters, such as the budget, in a run without a screen."""
        return {cls.time_unit: cls.batch_budget}

    @classmethod
    def _automatic(cls, parameters: Values) -> dict[str, Any]:
        """What "auto" stands for, for each parameter that takes it."""
        return {}

    @classmethod
    def _check(cls, parameters: Values) -> None:
        """Raise ParameterError for values that are valid alone but not together."""

    @classmethod
    def _conditions(cls, own: Own, parameters: Values) -> tuple[Any, ...]:
        """Return the conditions, such as T or the cutoff, at which a user's code is tabulated."""
        return ()

    @classmethod
    def _serves(cls, parameters: Values) -> bool:
        """Whether this variant is the one to run these parameters."""
        return False

    @classmethod
    def _presets(cls, parameters: Values) -> dict[str, Any]:
        """Return the defaults in which this variant differs from its experiment."""
        return {}

    # Parameters, before there is a run.

    @classmethod
    def name_for(cls, parameters: Values) -> str:
        """The word by which a user names the experiment that has these parameters."""
        return cls.name

    @classmethod
    def stem_for(cls, parameters: Values) -> str:
        """The same, fit to begin the name of a file."""
        return cls.name

    @classmethod
    def opened(cls, given: Values) -> dict[str, Any]:
        """Run the code and read the data files among the values that a person has given."""
        found = opened(cls.declared, given)
        for each in cls.declared_with(found):  # A user's keyword may have taken a flag's place.
            if isinstance(each, DataParameter) and each.name in found:
                found[each.name] = each.opened(found[each.name])
        return found

    @classmethod
    def validate(cls, given: Values) -> dict[str, Any]:
        """Return all parameters, checked alone and together. This builds and compiles nothing."""
        declared = cls.declared_with(given)
        variant = cls._variant(parameters := parse_all(declared, given))
        if presets := variant._presets(parameters):
            parameters = parse_all(declared, {**presets, **given})
        refuse_without_effect(declared, parameters)
        for name, own in own_code(parameters).items():
            parameters[name] = own.tabulated(parameters, *cls._conditions(own, parameters))
        variant._check(cls.resolve(parameters))
        return parameters

    @classmethod
    def _variant(cls, parameters: Values) -> type[Self]:
        serving = [each for each in cls.variants if each._serves(parameters)]
        is_varied = serving and not issubclass(cls, cls.variants)
        chosen: Any = _combined(serving[0], cls) if is_varied else cls
        for each in (each for each in cls.declared if isinstance(each, Repeats)):
            if each.in_force(parameters) > 1 and each.runner not in chosen.__mro__:
                chosen = _combined(each.runner, chosen)
        return chosen

    @classmethod
    def declared_with(cls, values: Values) -> tuple[Parameter, ...]:
        """Return the declared parameters, plus the keywords of any user's code in the values."""
        return with_keywords(cls.declared, values)

    @classmethod
    def changed(cls, values: Values, changes: Values) -> dict[str, Any]:
        """Apply the changes to these values, and validate the result."""
        wanted = carried_over(values, changes)
        found = with_changes(cls.declared_with(wanted), wanted, changes, values)
        dropped = {name: found[name] for name in own_code(wanted)}
        return cls.validate(carried_over(found | own_code(wanted), dropped))

    @classmethod
    def resolve(cls, parameters: Values) -> dict[str, Any]:
        """The parameters, with a value for each one that was left to follow from the others."""
        automatic = cls._automatic(parameters)
        return {
            name: automatic.get(name) if value is None else value
            for name, value in parameters.items()
        }

    @classmethod
    def completed(cls, given: Values) -> dict[str, Any]:
        """Return every parameter of the run that these given values lead to."""
        return cls.resolve(cls.validate(given))

    @classmethod
    def for_batch(cls, given: Values) -> Self:
        """Build a run that is sure to end, by filling in the `batch_defaults`."""
        parameters = cls.validate(given)
        defaults = cls._variant(parameters).batch_defaults(cls.resolve(parameters))
        # A parameter that was left unset on purpose stays so, except for the budget.
        unset = [name for name in defaults if name not in given or name == cls.time_unit]
        return cls(
            parameters | {name: defaults[name] for name in unset if parameters[name] is None}
        )

    @classmethod
    def parameter(cls, name: str, values: Values | None = None) -> Parameter:
        return next(each for each in cls.declared_with(values or {}) if each.name == name)

    # What a caller does with a run.

    @property
    def finished(self) -> bool:
        return bool(self.halted) or self.moves >= self._last_move

    @property
    def progress(self) -> float:
        return min(1.0, (self.moves - self.budget_start) / (self._last_move - self.budget_start))

    @property
    def length(self) -> int:
        """The least budget that takes the run as far as it is now."""
        return max(1, -(-(self.moves - self.budget_start) // self.moves_per_unit))

    @property
    def is_past_budget(self) -> bool:
        """Whether the budget was lowered after the run had passed it.
        The last cluster of a run may overshoot too, but by less than one unit of time."""
        return self.moves >= self._last_move + self.moves_per_unit

    @property
    def _last_move(self) -> float:
        length = self.parameters[self.time_unit]
        return math.inf if length is None else self.budget_start + length * self.moves_per_unit

    @property
    def ticks(self) -> int:
        """The whole units of time so far. The rows of a time series are spaced by this clock."""
        return self.moves // self.moves_per_unit

    def moves_towards(self, ticks: int) -> int:
        """Return the most moves that can be made without `self.ticks` passing this value."""
        return ticks * self.moves_per_unit - self.moves

    def advance(self, moves: int) -> None:
        """Make this many moves, or fewer if the run ends or waits. Moves made at once are never
        split."""
        started, compiled = time.perf_counter(), compilation.seconds
        target = int(min(self.moves + moves, self._last_move))
        self.is_between_moves, self.is_waiting, idle = False, False, 0
        try:
            while self.moves < target and not (self.finished or self.is_waiting):
                before = self.moves
                self._move(target - before)
                idle = idle + 1 if self.moves == before else 0
                if idle > MAX_IDLE_CALLS:
                    raise RuntimeError(f"{type(self).__name__}._move must add to self.moves")
        except (CodeError, EngineError):  # These moves were made on a copy, so the run is whole.
            self.is_between_moves = True
            raise
        self.is_between_moves = True
        self.seconds += time.perf_counter() - started - (compilation.seconds - compiled)

    def change(self, name: str, value: Any) -> None:
        """Set a live parameter. A bad value raises ParameterError and changes nothing."""
        parameters = self.resolve(self.changed(self.parameters, {name: value}))
        if not self.parameter(name, parameters).live:
            raise ParameterError(f"{name} cannot change during a run; start a new one")
        if parameters != self.parameters:
            self.edited |= name not in (self.time_unit, *self.passive)
            self._before_change(name)
            self.parameters, self.halted = parameters, ""
            self._after_change(name)

    def act(self, action: str) -> str:
        if action not in self.actions:
            raise ValueError(f"{self.name_for(self.parameters)} has no action {quoted(action)}")
        return getattr(self, action)()

    def recorded_move(self, moves: int = 1) -> RecordedMove:
        """Make one move, or go on to a rarer kind of move, and return what the kernel noted."""
        self.notes = new_record()
        try:
            self.advance(moves)
            return RecordedMove.of(self.notes)
        finally:
            self.notes = NO_RECORD

    def keep(self, state: State) -> None:
        state.array("generator", self.generator)
        self.moves, self.budget_start, self.seconds = state.values(
            moves=self.moves, budget_start=self.budget_start, seconds=self.seconds
        )
        self.edited, self.halted = state.values(edited=self.edited, halted=self.halted)
        state.require(self.budget_start <= self.moves < 2**63, "its count of moves is impossible")
        self._keep(state)

    def status(self) -> Status:
        elapsed = self.moves / self.moves_per_unit
        return Status(dict(self.parameters), self.moves, elapsed, self.finished, self.halted)

    def result(self) -> Result:
        snapshot = self.snapshot()
        estimates = self.compared(snapshot, self.exact_values(self.parameters))
        far = disagreements(estimates)
        # Everything is copied, so that nothing is shared with the run or between two tables.
        parameters = copy.deepcopy(plain_parameters(self.parameters))
        seed = parameters.pop("seed")
        tables = {
            name: {heading: column.copy() for heading, column in table.items()}
            for name, table in self._tables(snapshot).items()
        }
        return Result(
            experiment=self.name_for(self.parameters),
            parameters=parameters,
            seed=seed,
            moves=self.moves,
            seconds=self.seconds,
            warnings=([self.halted] if self.halted else [])
            + self._budget_warnings()
            + input_notes(self.parameters)
            + own_warnings(self.parameters, is_off=bool(far))
            + snapshot.warnings
            + far,
            results=estimates | self._diagnostics(snapshot),
            tables=tables,
            files=files_among(self.parameters),
        )

    def _budget_warnings(self) -> list[str]:
        if not self.is_past_budget:
            return []
        budget, unit = self.parameters[self.time_unit], self.time_unit
        return [
            f"The run had already made {self.length:,} {unit}, so a budget of {budget:,} added "
            f"none. The results are those of all {self.length:,}."
        ]
