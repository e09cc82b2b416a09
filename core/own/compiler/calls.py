"""A batch of calls of a user's functions, described for plain Python and for the compiler."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Uncompilable(Exception):
    """The compiler cannot treat this line of the user's file, which is 0 or None if not known."""

    def __init__(self, line: int | None, entry: int = 0) -> None:
        self.line, self.entry = line, entry
        """`entry` is 0 if the line is reached from the blueprint's first entry."""


class Entry(NamedTuple):
    """A user's function as a compiled loop calls it: `entry(out, given)`, which returns nothing.

    What the user returns may differ in type from branch to branch, which numba does not allow. So
    each `return` hands its value to `take`, or the items of its dict to `note`.
    """

    function: Any
    arguments: dict[str, str]
    """An expression in `given` for each of the function's arguments, unless it has a default."""
    take: Any = None
    """The compiled `take(out, value)`. Without it, returning a value is left to plain Python."""
    note: Any = None
    """The compiled `note(out, column, number)`, for each item of a dict."""
    names: list[str] | None = None
    """The keys of its dicts, by column. The translator adds those that it finds."""


class Blueprint(NamedTuple):
    """What to compile."""

    build: Callable[..., Callable[..., None]]
    """Takes the compiled entries, and returns the loop over the calls, for numba to compile.
    That passes its arrays through `shared.borrowed`, and says `shared.begin(number)` before each
    call."""
    entries: tuple[Entry, ...]
    logs_writes: bool = False
    """Whether to note the entries that the calls write in the array given to `shared.watch`."""


class Calls(ABC):
    """Numbered calls, any stretch of which either plain Python or the compiled loop can make."""

    rng: np.random.Generator

    @abstractmethod
    def plain(self, first: int, last: int) -> None:
        """Make the calls from `first` up to, but not including, `last`."""

    @abstractmethod
    def blueprint(self) -> Blueprint:
        """It is asked for only when compiling, so it may import numba."""

    @abstractmethod
    def arguments(self) -> tuple[Any, ...]:
        """What the loop takes before `first` and `last`. New types mean a new compilation."""

    def compiled(self, loop: Callable[..., None], first: int, last: int) -> None:
        loop(*self.arguments(), first, last)

    @abstractmethod
    def changing(self) -> list[np.ndarray]:
        """The arrays that must be put back to undo some calls."""

    def written(self) -> list[np.ndarray]:
        """The arrays that calls only write, which need no undoing but must be right."""
        return []

    @abstractmethod
    def trial(self, count: int) -> Calls:
        """Return calls 0 to `count`, from the present state, which use all the entries often.
        They may share this batch's `changing` arrays, since they are undone."""


def types_of(value: Any) -> Any:
    """What decides the machine code for some arguments."""
    if isinstance(value, tuple):
        return tuple(map(types_of, value))
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    return type(value)
