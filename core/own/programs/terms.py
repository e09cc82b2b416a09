"""The terms of a lattice model's energy, which a program's `step` may ask for by name.

    E = Σ_bonds bond(a, b) + Σ_sites site(a) − field Σ_sites moment(a)

They are read from the model's tables, since a checkpoint has no more than those. Each function is
a tuple of arrays with a `__call__`, so that compiled code can call it too.
"""

from __future__ import annotations

from functools import lru_cache
from inspect import Parameter
from typing import Any, NamedTuple

import numpy as np

from ...models.lattice.tables import Tables, simple_models, tables_of
from ...parameters import ParameterError
from ..reading.bytecode import functions_in, tests_for_none
from ..running.script import Script

TOLERANCE = 1e-9
"""A state that is no whole number may be off by this much, from the rounding of sums."""
MAX_SLOTS = 2**16


class Slots(NamedTuple):
    """An even grid, in each slot of which at most one state falls."""

    values: np.ndarray
    """The state in each slot, or NaN."""
    numbers: np.ndarray
    """Its place in `states`."""
    lowest: float
    scale: float

    def nearest(self, spins: np.ndarray) -> np.ndarray:
        """The number of the state in each entry's slot."""
        slots = ((spins - self.lowest) * self.scale + 0.5).astype(np.intp)
        return self.numbers.take(slots, mode="clip")


def number_of_one(states: Slots, a: float) -> int:
    place = (a - states.lowest) * states.scale + 0.5
    if not (0 <= place < len(states.values) and abs(states.values[int(place)] - a) <= TOLERANCE):
        raise ValueError("bond, site and moment must be given one of the model's states")
    return states.numbers[int(place)]


def number_of(states: Slots, a: Any) -> Any:
    """The place of a state in `states`. Only plain Python can give it a whole array of them."""
    if not isinstance(a, np.ndarray):
        return number_of_one(states, a)
    for each in np.unique(a):
        number_of_one(states, each)
    return states.nearest(a)


class SiteTerm(NamedTuple):
    """A function of one state."""

    slots: Slots
    table: np.ndarray

    def __call__(self, a: Any) -> Any:
        return self.table[number_of(self.slots, a)]


class BondTerm(NamedTuple):
    """A function of the states of two neighbours."""

    slots: Slots
    table: np.ndarray

    def __call__(self, a: Any, b: Any) -> Any:
        return self.table[number_of(self.slots, a), number_of(self.slots, b)]


class Terms(NamedTuple):
    """A model of a few states, as a program sees it."""

    states: tuple[float, ...]
    """The model's own values if they are numbers, and otherwise 0 to q − 1."""
    bond: BondTerm
    site: SiteTerm
    """It leaves out the energy in the field."""
    moment: SiteTerm
    field: float
    is_ising: bool

    def spins_of(self, numbers: np.ndarray) -> np.ndarray:
        return np.array(self.states)[numbers]

    def numbers_of(self, spins: np.ndarray) -> np.ndarray:
        return self.site.slots.nearest(spins)

    def strays_in(self, spins: np.ndarray) -> np.ndarray:
        """The entries that are no state."""
        return spins[~(np.abs(self.spins_of(self.numbers_of(spins)) - spins) <= TOLERANCE)]

    def named(self) -> str:
        signed = "+" if min(self.states) < 0 else ""
        *others, last = (f"{each:{signed}.6g}" if each else "0" for each in self.states)
        return f"{', '.join(others)} or {last}"


@lru_cache(maxsize=8)
def terms_of(tables: Tables, field: float = 0.0, is_ising: bool = False) -> Terms:
    """`tables` are those without the field."""
    values = tables.values
    if values.ndim > 1 or values.dtype.kind not in "if":
        values = np.arange(tables.q)
    lowest, gap = float(values.min()), float(np.diff(np.sort(values)).min())
    scale = 1.0 if values.dtype.kind == "i" else 2 / max(gap, TOLERANCE)
    if gap < 10 * TOLERANCE or np.ptp(values) * scale > MAX_SLOTS:
        raise ParameterError(f"two states differ by only {gap:.2g}, too little for a program")
    slots = ((values - lowest) * scale + 0.5).astype(int)
    grid = Slots(
        np.full(slots.max() + 1, np.nan), np.zeros(slots.max() + 1, np.uint8), lowest, scale
    )
    grid.values[slots], grid.numbers[slots] = values, np.arange(tables.q)
    sites = SiteTerm(grid, tables.site), SiteTerm(grid, tables.moment)
    bond = BondTerm(grid, tables.bond)
    return Terms(tuple(values.tolist()), bond, *sites, float(field), is_ising)


def ising_terms(field: float = 0.0) -> Terms:
    return terms_of(tables_of(simple_models()["ising"]), field, True)


def asked_for(script: Script) -> dict[str, Any]:
    """The terms that `step` names, with its defaults. One that is a parameter is not among them."""
    keywords = script.keywords_of("step").items()
    return {x: y for x, y in keywords if x in Terms._fields[:5] and x not in script.keywords}


def terms_for(script: Script, terms: Terms) -> dict[str, Any]:
    """The values of the terms that `step` asks for.

    Release 0.2 ran only the Ising model without a field, and a keyword such as `site=None` was then
    the program's own. So in such a run, a default that the program can work with is left alone.
    """
    asked = asked_for(script)
    if terms.is_ising and not terms.field:
        asked = [x for x, default in asked.items() if not _is_usable(script, x, default)]
    return {name: getattr(terms, name) for name in asked}


def _is_usable(script: Script, name: str, default: Any) -> bool:
    if default is None:
        return any(tests_for_none(code, name) for code in functions_in(script.holder).values())
    return default is not Parameter.empty and not isinstance(default, int | float)
