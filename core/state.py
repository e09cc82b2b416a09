"""What an experiment saves.

Each part of a run has one method, `keep(state)`, that names what it holds. The same method writes
a checkpoint and reads one, so the two cannot disagree. Reading starts from a newly built run, which
already has all that follows from the parameters.

The names given to `keep` are the checkpoint format: a change to them needs a migration. Kernels
trust their arrays, and a stray index would crash one, so `keep` also says what must hold of them.
"""

from __future__ import annotations

from typing import Any, Protocol, TypeVar

import numpy as np

Value = TypeVar("Value")


class Kept(Protocol):
    """A part of a run that a checkpoint holds."""

    def keep(self, state: State) -> None: ...


class State:
    """The state that is written to a checkpoint. `storage/loading.py` has the one that is read."""

    is_loading = False

    def __init__(self, entries: dict[str, Any], prefix: str = "") -> None:
        self.entries, self._prefix = entries, prefix

    def value(self, name: str, value: Value) -> Value:
        """Keep a number, a truth value or a text. When loading, return the saved one."""
        self.entries[self._prefix + name] = value.item() if isinstance(value, np.generic) else value
        return value

    def array(self, name: str, array: np.ndarray) -> None:
        """Keep an array. Loading fills it in place, so it must already have its shape."""
        self.entries[self._prefix + name] = array

    def rows(self, name: str, rows: np.ndarray) -> np.ndarray:
        """Keep an array whose length the parameters do not fix. Loading returns the saved one."""
        self.array(name, rows)
        return rows

    def part(self, name: str) -> State:
        return State(self.entries, f"{self._prefix}{name}.")

    def holds(self, name: str) -> bool:
        """Whether there is such an entry. Loading asks this of one that only some runs keep."""
        return self._prefix + name in self.entries

    def require(self, holds: Any, message: str) -> None:
        """When loading, refuse the checkpoint with this message unless `holds` is true."""

    def values(self, **values: Any) -> list[Any]:
        return [self.value(name, value) for name, value in values.items()]

    def arrays(self, **arrays: np.ndarray) -> None:
        for name, array in arrays.items():
            self.array(name, array)

    def parts(self, **parts: Kept) -> None:
        for name, part in parts.items():
            part.keep(self.part(name))


def within(values: Any, low: float, high: float) -> bool:
    """Whether all the values lie between low and high. NaN does not."""
    return bool(low <= np.min(values) and np.max(values) <= high)


def are_numbers(*values: Any) -> bool:
    return all(np.isfinite(each).all() for each in values)
