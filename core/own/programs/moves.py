"""Batches of moves by a user's `step`. A batch is sent to the program, and comes back made."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from ..mistakes import shown
from ..running.script import Script, as_number
from .returned import items_of, take_motion, take_sites, take_tables
from .terms import Terms, asked_for, ising_terms, terms_for

CHANGES, SEVERAL = range(2)
MAX_ENTRY = 1e15
MAX_FORCES_A_STEP = 200


class ImpossibleState(Exception):
    """The program has left an impossible state, such as a spin of 7."""


class ByEnergy(dict):
    """Reading an energy that has not been reached gives 0, and does not add it."""

    def __missing__(self, energy: Any) -> int:
        return 0


def new_random(seed: int) -> np.ndarray:
    """The state of numpy's SFC64, with the half of a draw that it may be holding back."""
    return np.array([*np.random.SFC64(seed).state["state"]["state"], 0, 0], dtype=np.uint64)


@dataclass(kw_only=True)
class Moves:
    """A batch of calls of `step`. Each kind of program has a subclass, which holds the state."""

    random: np.ndarray = field(default_factory=lambda: new_random(0))
    tally: np.ndarray = field(default_factory=lambda: np.zeros(2, dtype=np.int64))
    """It holds `changes` and `is_several`."""
    asked: frozenset[str] = frozenset()
    """The terms of the model that `step` asks for."""
    may_compile: bool = False
    is_compiled: bool = False
    warning: str = ""
    """Says what has prevented compiling."""

    @property
    def changes(self) -> int:
        """The number of calls that changed a spin or a ball."""
        return int(self.tally[CHANGES])

    @property
    def is_several(self) -> bool:
        """Whether any one call changed more than one of them."""
        return bool(self.tally[SEVERAL])

    @property
    def calls(self) -> int:
        """The number of parts in which the batch can be made."""
        return 1

    def make(self, step: Callable[..., Any], rng: np.random.Generator, script: Script) -> None:
        """Make the whole batch, unless it is one of `NumberedMoves`."""
        raise NotImplementedError

    def make_room(self) -> None:
        """Allocate what the calls fill in, which need not be sent to the program's process."""

    def violation(self) -> str:
        """What is impossible about the state, if anything."""
        return ""

    def fits(self, sites: np.ndarray) -> bool:
        """Whether an array that `step` returns can be its spins or balls."""
        return bool(((sites == 0) | (sites == 1)).all())

    def terms_given(self, script: Script) -> dict[str, Any]:
        """The arguments that `step` gets by name, besides its parameters."""
        return {}

    def advice(self, error: BaseException) -> str:
        """Return a hint to add to Python's own message for this error."""
        if "non-precise type pyobject" in str(error):
            return " (numba cannot take all of these arguments; compile a function that step calls)"
        return ""

    def call(self, step: Callable[..., Any], sites: np.ndarray, *arguments: Any) -> Any:
        """Call `step` on these spins or balls, and note what it does to them."""
        before = sites.tobytes()
        if (answer := step(sites, *arguments)) is not None:
            take_sites(answer, sites, self.fits)
        if sites.tobytes() != before:
            self.tally[CHANGES] += 1
            if not self.tally[SEVERAL]:
                changed = np.count_nonzero(np.frombuffer(before, sites.dtype) != sites.ravel())
                self.tally[SEVERAL] = changed > 1
        return answer

    def inspect(self) -> None:
        if violation := self.violation():
            raise ImpossibleState(violation)


class NumberedMoves(Moves, ABC):
    """Moves of which any stretch can be made, here or by their compiled twin in `loops.py`.
    `compiler.Calls` explains the methods that the two share."""

    @abstractmethod
    def make_calls(self, step: Callable[..., Any], rng: Any, numbers: range) -> None: ...

    @abstractmethod
    def arguments(self) -> tuple[Any, ...]: ...

    @abstractmethod
    def changing(self) -> list[np.ndarray]: ...

    def written(self) -> list[np.ndarray]:
        return []

    @abstractmethod
    def shortened(self, calls: int) -> Self:
        """Return a batch of at least this many calls, which shares the `changing` arrays."""


@dataclass(kw_only=True)
class UrnMoves(NumberedMoves):
    """Moves of each of several urns, in turn."""

    urns: np.ndarray
    """A row for each urn, which says for each ball whether it is on the left."""
    count: int
    lefts: np.ndarray = field(init=False)
    """The number of balls on the left after each move, indexed by [move, urn]."""

    @property
    def calls(self) -> int:
        return self.count * len(self.urns)

    def make_room(self) -> None:
        self.lefts = np.zeros((self.count, len(self.urns)), dtype=np.int64)

    def make_calls(self, step: Callable[..., Any], rng: Any, numbers: range) -> None:
        for number in numbers:
            move, urn = divmod(number, len(self.urns))
            self.call(step, left := self.urns[urn], rng)
            self.lefts[move, urn] = np.count_nonzero(left)

    def arguments(self) -> tuple[Any, ...]:
        return self.urns, np.empty_like(self.urns.ravel()), self.lefts

    def changing(self) -> list[np.ndarray]:
        return [self.urns]

    def written(self) -> list[np.ndarray]:
        return [self.lefts]

    def shortened(self, calls: int) -> Self:
        return replace(self, count=-(-calls // len(self.urns)))


@dataclass(kw_only=True)
class SpinMoves(Moves):
    """Moves of a model with a few states, on a periodic lattice."""

    spins: np.ndarray
    terms: Terms = field(default_factory=ising_terms)

    def terms_given(self, script: Script) -> dict[str, Any]:
        self.asked = frozenset(asked_for(script))
        return terms_for(script, self.terms)

    def fits(self, sites: np.ndarray) -> bool:
        return sites.dtype != bool and not self.terms.strays_in(sites).size

    def violation(self) -> str:
        if (wrong := self.terms.strays_in(self.spins)).size:
            return f"a spin is set to {shown(wrong[0])}, and must be {self.terms.named()}"
        return ""

    def lattice(self) -> tuple[Any, ...]:
        """The spins, room for a copy of them, and their states, for a compiled loop."""
        return self.spins, np.empty_like(self.spins.ravel()), self.terms.site.slots

    @property
    def dim(self) -> int:
        return self.spins.ndim

    def advice(self, error: BaseException) -> str:
        if isinstance(error, ValueError) and "truth value" in str(error) and self.dim > 1:
            if self.dim == 2:
                return " (a move that is written for a ring needs --dim 1)"
            return " (a move that is written for a square needs --dim 2, and for a ring --dim 1)"
        if axes := re.search(rf"is {self.dim}-dimensional, but ([23]) were indexed", str(error)):
            return f" (a move that is written for {axes[1]} dimensions needs --dim {axes[1]})"
        if isinstance(error, IndexError) and "out of bounds" in str(error):
            return " (the side is len(spins), and the boundaries are periodic)"
        return super().advice(error)


@dataclass(kw_only=True)
class SampledMoves(SpinMoves, NumberedMoves):
    """Moves after some of which the spins are noted, to be measured."""

    stops: np.ndarray
    """The number of moves that have been made at each such moment. The last is the end."""
    seen: np.ndarray = field(init=False)
    """The number of each site's state, with a row for each stop."""

    @property
    def calls(self) -> int:
        return int(self.stops[-1])

    def make_room(self) -> None:
        self.seen = np.zeros((len(self.stops), self.spins.size), dtype=np.uint8)

    def make_calls(self, step: Callable[..., Any], rng: Any, numbers: range) -> None:
        first, row = numbers.start, int(self.stops.searchsorted(numbers.start, "right"))
        while first < numbers.stop:
            stop = int(self.stops[row])
            self.make_stretch(step, rng, range(first, min(stop, numbers.stop)))
            if stop <= numbers.stop:
                self.inspect()
                self.seen[row] = self.terms.numbers_of(self.spins.ravel())
            first, row = stop, row + 1

    @abstractmethod
    def make_stretch(self, step: Callable[..., Any], rng: Any, numbers: range) -> None: ...

    def arguments(self) -> tuple[Any, ...]:
        return *self.lattice(), self.stops, self.seen

    def changing(self) -> list[np.ndarray]:
        return [self.spins]

    def written(self) -> list[np.ndarray]:
        return [self.seen]

    def shortened(self, calls: int) -> Self:
        return replace(self, stops=np.array([2, calls]))


@dataclass(kw_only=True)
class MetropolisMoves(SampledMoves):
    """Moves in a heat bath."""

    temperature: float

    def make_stretch(self, step: Callable[..., Any], rng: Any, numbers: range) -> None:
        # numpy's floats divide by a temperature of 0 without complaint.
        spins, temperature = self.spins.view(), np.float64(self.temperature)
        for _ in numbers:
            self.call(step, spins, temperature, rng)

    def arguments(self) -> tuple[Any, ...]:
        return *super().arguments(), float(self.temperature)


def demon_returned(answer: Any) -> float:
    """Return the demon's energy, which may come alone or with the spins."""
    numbers = [each for each in items_of(answer) if not isinstance(each, np.ndarray | list)]
    if not math.isfinite(energy := as_number(numbers[0] if len(numbers) == 1 else answer)):
        raise ImpossibleState(
            f"step returns {shown(answer)}, and must return the demon's new energy"
        )
    return energy


@dataclass(kw_only=True)
class DemonMoves(SampledMoves):
    """Moves that trade energy with a demon."""

    demon: np.ndarray
    """Its energy, in an array of one."""
    held: np.ndarray = field(init=False)
    """The demon's energy after each move."""

    def make_room(self) -> None:
        super().make_room()
        self.held = np.zeros(self.calls)

    def make_stretch(self, step: Callable[..., Any], rng: Any, numbers: range) -> None:
        spins, demon = self.spins.view(), float(self.demon[0])
        for number in numbers:
            if (demon := demon_returned(self.call(step, spins, demon, rng))) < 0:
                raise ImpossibleState(f"the demon is left with {demon:g}, and may not go into debt")
            self.held[number] = demon
        self.demon[0] = demon

    def advice(self, error: BaseException) -> str:
        if re.search(r"'float' object (is not subscriptable|does not support item)", str(error)):
            return " (demon is a number, and step must return the demon's new energy)"
        return super().advice(error)

    def arguments(self) -> tuple[Any, ...]:
        return *super().arguments(), self.demon, self.held

    def changing(self) -> list[np.ndarray]:
        return [self.spins, self.demon]

    def written(self) -> list[np.ndarray]:
        return [self.seen, self.held]


class EnergyTable(NamedTuple):
    """A `ByEnergy` in arrays, with a place for every total energy of the lattice."""

    entries: np.ndarray
    """It holds 0 where the dict has no entry."""
    has: np.ndarray
    lowest: int
    width: int
    least: float
    """The least that an entry may be."""

    @property
    def energies(self) -> range:
        return range(self.lowest, self.lowest + self.width * len(self.has), self.width)

    def as_dict(self) -> ByEnergy:
        energies = self.lowest + self.width * np.flatnonzero(self.has)
        return ByEnergy(zip(energies.tolist(), self.entries[self.has].tolist(), strict=True))

    def take(self, table: ByEnergy) -> None:
        levels = [(int(as_number(energy)) - self.lowest) // self.width for energy in table]
        self.entries[:] = self.has[:] = 0
        self.entries[levels], self.has[levels] = list(map(as_number, table.values())), True


@dataclass(kw_only=True)
class WangLandauMoves(SpinMoves, NumberedMoves):
    """Moves that also update ln g and the histogram."""

    ln_g: EnergyTable
    histogram: EnergyTable
    ln_f: float
    count: int
    _dicts: dict[str, ByEnergy] = field(default_factory=dict, init=False)
    """The two tables while plain Python works on them."""

    @property
    def calls(self) -> int:
        return self.count

    def make_calls(self, step: Callable[..., Any], rng: Any, numbers: range) -> None:
        spins, ln_g, histogram = self.spins.view(), self.ln_g.as_dict(), self.histogram.as_dict()
        self._dicts = {"ln_g": ln_g, "histogram": histogram}
        for _ in numbers:
            take_tables(self.call(step, spins, ln_g, histogram, self.ln_f, rng), ln_g, histogram)
        self.inspect()
        self.ln_g.take(ln_g)
        self.histogram.take(histogram)
        self._dicts = {}

    def arguments(self) -> tuple[Any, ...]:
        return *self.lattice(), self.ln_g, self.histogram, float(self.ln_f)

    def changing(self) -> list[np.ndarray]:
        return [self.spins, *self.ln_g[:2], *self.histogram[:2]]

    def shortened(self, calls: int) -> Self:
        return replace(self, count=calls)

    def violation(self) -> str:
        for name, entries in self._dicts.items():
            energies, least = self.ln_g.energies, getattr(self, name).least
            for energy, entry in entries.items():
                number = as_number(energy)
                if not number.is_integer() or int(number) not in energies:
                    sentence = f"{name} has an entry at {shown(energy)}"
                    return (
                        super().violation()
                        or f"{sentence}, which is no total energy of this lattice"
                    )
                if not least <= as_number(entry) < MAX_ENTRY:
                    return f"{name}[{shown(energy)}] is set to {shown(entry)}"
        return super().violation()


@dataclass(kw_only=True)
class MdMove(Moves):
    """One time step. The forces are computed by the process that asked for the step."""

    positions: np.ndarray
    velocities: np.ndarray
    dt: float

    def make(self, step: Callable[..., Any], rng: np.random.Generator, script: Script) -> None:
        self.take_step(step, script.call_back)

    def take_step(self, step: Callable[..., Any], find_forces: Callable[..., np.ndarray]) -> None:
        given, found = (self.positions.view(), self.velocities.view()), []
        before = [each.copy() for each in given]

        def forces(positions: Any) -> np.ndarray:
            if len(found) == MAX_FORCES_A_STEP:
                sentence = f"one step has found the forces {MAX_FORCES_A_STEP} times"
                raise RuntimeError(f"{sentence}; is this an endless loop?")
            if (positions := np.asarray(positions, dtype=float)).shape != self.positions.shape:
                wanted = f"forces() takes all the positions, of shape {self.positions.shape}"
                raise ValueError(f"{wanted}, not {positions.shape}")
            found.append(find_forces(positions))
            return found[-1]

        if (answer := step(*given, self.dt, forces)) is not None:
            take_motion(answer, given, before, found)

    def advice(self, error: BaseException) -> str:
        dim = self.positions.shape[1]
        if re.search(rf"axis \d with size {dim}$|to unpack|broadcast", str(error)):
            return f" (a step that is written for {5 - dim} dimensions needs --dim {5 - dim})"
        return super().advice(error)

    def violation(self) -> str:
        for name, array in (("position", self.positions), ("velocity", self.velocities)):
            if not np.isfinite(array).all():
                return f"a {name} is set to {array[~np.isfinite(array)][0]}"
        return ""
