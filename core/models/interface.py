"""All that a method knows of a model.

A model has two sides. `Model.compiled` is a named tuple of its arrays, whose compiled methods stand
in for the functions here when a kernel is built for it. The `Model` around it is what Python sees:
it builds those arrays, draws them, describes a move and saves its state.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from ..analysis.series import Blocks
from ..compiling.jit import supplied, uncompiled
from ..compiling.rng import Stream
from ..state import State
from ..steps import Noted, Step
from .levels import Levels, level_of


class Move(NamedTuple):
    """A change that has been proposed, and not yet made."""

    site: uint64
    old: Any
    new: Any
    cost: float
    """ΔE. It is infinite for a move that cannot be made."""


@supplied
def propose(model: Any, stream: Stream) -> tuple[Move, uint64, Stream]:
    """A move that is as likely as its reverse, a chance to judge it by, and the stream."""
    raise NotImplementedError


@supplied
def apply(model: Any, move: Move) -> None:
    raise NotImplementedError


@supplied
def mostly_rejects(model: Any) -> bool:
    """If not, no processor can predict the verdict, and code without an `if` is faster."""
    return True


@supplied
def apply_if(model: Any, move: Move, accepted: bool) -> int:
    """Return the number of moves made."""
    if not accepted:
        return 0
    apply(model, move)
    return 1


@supplied
def energy(model: Any) -> float:
    raise NotImplementedError


@supplied
def level_after(model: Any, move: Move, levels: Levels, here: uint64) -> uint64:
    """The level that the move would lead to from this one."""
    return level_of(levels, energy(model) + move.cost)


@supplied
def kinetic_temperature(model: Any) -> float:
    """By equipartition; 0 for a model without velocities."""
    return 0.0


# What a lattice supplies besides, for a heat bath to measure it.


@supplied
def magnetizations(model: Any) -> tuple[float, float, float]:
    """M along the field, and the squares of the uniform and of the model's own order."""
    raise NotImplementedError


@supplied
def measure_texture(model: Any, into: Blocks) -> None:
    """Add a sample of whatever takes a pass over the whole lattice. Most models have nothing."""


# And for clusters. A mirror is a move. It stands for the symmetry of the bonds that exchanges its
# old state with its new one.


@supplied
def reflection(model: Any, mirror: Move, site: uint64) -> Move:
    """The move that takes this site to its mirror image."""
    raise NotImplementedError


@supplied
def bond_cost(model: Any, move: Move, neighbour: uint64) -> float:
    """The part of a move's cost that lies in its bond to this neighbour."""
    raise NotImplementedError


class Model(ABC):
    compiled: Any
    count: int
    """The number of sites or particles, which is the number of moves in a sweep."""

    @property
    def energy(self) -> float:
        return float(uncompiled(type(self.compiled).energy)(self.compiled))

    def reading(self) -> dict[str, float]:
        """Per site or particle."""
        return {"energy": self.energy / self.count}

    @property
    def listed_costs(self) -> np.ndarray:
        """A model whose moves have only a few costs may list them, to have their odds tabulated."""
        return np.zeros(0)

    @abstractmethod
    def picture(self) -> Any:
        """What a screen needs to draw it. It shares no memory with the model."""

    @abstractmethod
    def configuration(self) -> dict[str, np.ndarray]:
        """Its state as a user would write it down, in fresh arrays."""

    @abstractmethod
    def describe(self, move: Noted, step: Step) -> None:
        """Say what the last move proposed, and what that cost."""

    @abstractmethod
    def keep(self, state: State) -> None: ...
