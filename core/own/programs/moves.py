"""Batches of moves by a user's `step`. A batch is sent to the program, and comes back made."""

from __future__ import annotations

import copy
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from ..mistakes import CodeError, shown
from ..running.script import Script, as_number
from .returned import items_of, take_motion, take_sites, take_tables
from .terms import Terms, asked_for, ising_terms, terms_for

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


@contextmanager
def _drawing_from(random: np.ndarray) -> Iterator[np.random.Generator]:
    bits = np.random.SFC64(0)
    held = {"has_uint32": int(random[4] > 0), "uinteger": int(random[5]) % 2**32}
    bits.state = {**bits.state, "state": {"state": random[:4]}, **held}  # pyright: ignore
    yield np.random.Generator(bits)
    state: Any = bits.state
    random[:4], random[4:] = state["state"]["state"], (state["has_uint32"], state["uinteger"])


@dataclass(kw_only=True)
class Moves(ABC):
    """A batch of calls of `step`. Each kind of program has a subclass, which holds the state."""

    random: np.ndarray = field(default_factory=lambda: new_random(0))
    changes: int = 0
    """The number of calls that changed a spin or a ball."""
    is_several: bool = False
    """Whether any one call changed more than one of them."""
    asked: frozenset[str] = frozenset()
    """The terms of the model that `step` asks for."""

    @abstractmethod
    def make(self, step: Callable[..., Any], rng: np.random.Generator, script: Script) -> None: ...

    def violation(self) -> str:
        """What is impossible about the state, if anything."""
        return ""

    def fits(self, sites: np.ndarray) -> bool:
        """Whether an array that `step` returns can be its spins or balls."""
        return bool(((sites == 0) | (sites == 1)).all())

    def function(self, script: Script) -> Callable[..., Any]:
        return script.function("step")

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
            self.changes += 1
            if not self.is_several:
                changed = np.count_nonzero(np.frombuffer(before, sites.dtype) != sites.ravel())
                self.is_several = bool(changed > 1)
        return answer

    def inspect(self) -> None:
        if violation := self.violation():
            raise ImpossibleState(violation)

    def _run(self, script: Script) -> None:
        function, pulse = self.function(script), script.pulse

        def step(*arguments: Any) -> Any:
            pulse()
            return function(*arguments)

        with _drawing_from(self.random) as rng:
            self.make(step, rng, script)
        self.inspect()


Made = TypeVar("Made", bound=Moves)


def made(script: Script, wanted: Made) -> Made:
    """Make the moves on a copy of `wanted`, and return that copy."""
    moves = copy.deepcopy(wanted)
    try:
        moves._run(script)
    except CodeError:
        raise
    except (Exception, SystemExit) as error:
        # A spin of 7 may lead to an error on another line, and is the better thing to report.
        if not (
            violation := str(error) if isinstance(error, ImpossibleState) else moves.violation()
        ):
            mistake = script.mistake_of(error, "step")
            raise script.mistake(mistake.line, mistake.sentence + moves.advice(error)) from error
        again = copy.deepcopy(wanted)
        line = script.culprit(lambda: again._run(script), again.violation)
        raise script.mistake(line or "step", violation) from None
    return moves


@dataclass(kw_only=True)
class UrnMoves(Moves):
    """Moves of each of several urns."""

    urns: np.ndarray
    """A row for each urn, which says for each ball whether it is on the left."""
    count: int
    lefts: np.ndarray = field(init=False)
    """The number of balls on the left after each move, indexed by [move, urn]."""

    def make(self, step: Callable[..., Any], rng: np.random.Generator, script: Script) -> None:
        self.lefts = np.zeros((self.count, len(self.urns)), dtype=np.int64)
        for lefts in self.lefts:
            for number, left in enumerate(self.urns):
                self.call(step, left, rng)
                lefts[number] = np.count_nonzero(left)


@dataclass(kw_only=True)
class SpinMoves(Moves):
    """Moves of a model with a few states, on a periodic lattice."""

    spins: np.ndarray
    terms: Terms = field(default_factory=ising_terms)

    def function(self, script: Script) -> Callable[..., Any]:
        self.asked = frozenset(asked_for(script))
        return partial(script.function("step"), **terms_for(script, self.terms))

    def fits(self, sites: np.ndarray) -> bool:
        return sites.dtype != bool and not self.terms.strays_in(sites).size

    def violation(self) -> str:
        if (wrong := self.terms.strays_in(self.spins)).size:
            return f"a spin is set to {shown(wrong[0])}, and must be {self.terms.named()}"
        return ""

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
class SampledMoves(SpinMoves):
    """Moves after some of which the spins are noted, to be measured."""

    stops: np.ndarray
    """The number of moves that have been made at each such moment. The last is the end."""
    seen: np.ndarray = field(init=False)
    """The number of each site's state, with a row for each stop."""

    def make(self, step: Callable[..., Any], rng: np.random.Generator, script: Script) -> None:
        self.seen = np.zeros((len(self.stops), self.spins.size), dtype=np.uint8)
        for seen, moves in zip(self.seen, pairwise([0, *self.stops.tolist()]), strict=True):
            self.make_stretch(step, rng, range(*moves))
            self.inspect()
            seen[:] = self.terms.numbers_of(self.spins.ravel())

    @abstractmethod
    def make_stretch(self, step: Callable[..., Any], rng: Any, moves: range) -> None: ...


@dataclass(kw_only=True)
class MetropolisMoves(SampledMoves):
    """Moves in a heat bath."""

    temperature: float

    def make_stretch(self, step: Callable[..., Any], rng: Any, moves: range) -> None:
        # numpy's floats divide by a temperature of 0 without complaint.
        spins, temperature = self.spins.view(), np.float64(self.temperature)
        for _ in moves:
            self.call(step, spins, temperature, rng)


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

    demon: float
    held: list[float] = field(default_factory=list)
    """The demon's energy after each move."""

    def make_stretch(self, step: Callable[..., Any], rng: Any, moves: range) -> None:
        spins = self.spins.view()
        for _ in moves:
            self.demon = demon_returned(self.call(step, spins, self.demon, rng))
            if self.demon < 0:
                raise ImpossibleState(
                    f"the demon is left with {self.demon:g}, and may not go into debt"
                )
            self.held.append(self.demon)


@dataclass(kw_only=True)
class WangLandauMoves(SpinMoves):
    """Moves that also update ln g and the histogram."""

    ln_g: ByEnergy
    histogram: ByEnergy
    ln_f: float
    count: int
    energies: range
    """A range that holds every total energy of the lattice."""

    def make(self, step: Callable[..., Any], rng: np.random.Generator, script: Script) -> None:
        spins = self.spins.view()
        for _ in range(self.count):
            answer = self.call(step, spins, self.ln_g, self.histogram, self.ln_f, rng)
            take_tables(answer, self.ln_g, self.histogram)

    def violation(self) -> str:
        for name, low in (("ln_g", -1e15), ("histogram", 0)):
            for energy, entry in getattr(self, name).items():
                number = as_number(energy)
                if not number.is_integer() or int(number) not in self.energies:
                    sentence = f"{name} has an entry at {shown(energy)}"
                    return (
                        super().violation()
                        or f"{sentence}, which is no total energy of this lattice"
                    )
                if not low <= as_number(entry) < 1e15:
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
