"""Models, rules and potentials become tables, which kernels that are already compiled can use."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..algorithms.tabulated_rule import costs_to_tabulate
from ..models import pair_table
from ..models.tables import LARGEST_ENERGY, MOST_STATES, tabulated
from .mistakes import shown
from .script import Script, as_number, written

Arrays = dict[str, np.ndarray]
ROUNDING = 1e-9


def _number(
    script: Script, name: str, arguments: tuple[Any, ...], low: float, high: float, wanted: str
) -> float:
    answer = script.call(name, *arguments)
    if not low <= (number := as_number(answer)) <= high:
        raise script.wrong_answer(name, arguments, f"returns {shown(answer)}, and must be {wanted}")
    return number


def _require_repeatable(script: Script, name: str, asked: list[tuple], answers: Any) -> None:
    for arguments, first in list(zip(asked, answers, strict=True))[:: 1 + len(asked) // 32] * 3:
        if not abs(as_number(script.call(name, *arguments)) - first) <= ROUNDING * max(
            1, abs(first)
        ):
            complaint = "gives another answer each time; it must not draw random numbers"
            raise script.wrong_answer(name, arguments, complaint)


# A model.


def _states(script: Script) -> list[Any]:
    given = script.call("states") if callable(script.holder.states) else script.holder.states
    try:
        states = list(itertools.islice(given, MOST_STATES + 1))
    except TypeError:
        sentence = f"states must be a sequence, such as (-1, 1), not {shown(given)}"
        raise script.mistake("states", sentence) from None
    if not 2 <= len(states) <= MOST_STATES:
        count = len(states) if len(states) < 2 else "more"
        raise script.mistake("states", f"there must be 2 to {MOST_STATES} states, not {count}")
    if isinstance(given, set | frozenset):  # A set's order may change from run to run.
        states.sort(key=repr)
    for index, state in enumerate(states):
        if any(np.array_equal(state, earlier) for earlier in states[:index]):
            raise script.mistake("states", f"the state {shown(state)} is there twice")
        parts = np.asarray(state)
        if parts.dtype.kind in "fci" and not (np.abs(parts) <= LARGEST_ENERGY).all():
            limits = f"from {-LARGEST_ENERGY} to {LARGEST_ENERGY}"
            raise script.mistake("states", f"a state must be {limits}, not {shown(state)}")
    return states


def _order(script: Script, state: Any, first: Any) -> np.ndarray:
    answer = script.call("order", state)
    parts = np.array([as_number(each) for each in np.ravel(np.array(answer, dtype=object))])
    fits = 0 < len(parts) <= MOST_STATES and len(parts) == np.size(script.call("order", first))
    if not (fits and (np.abs(parts) <= LARGEST_ENERGY).all()):
        complaint = f"returns {shown(answer)}, and must be a number, or as many for each state"
        raise script.wrong_answer("order", (state,), complaint)
    return parts


def model_tables(script: Script) -> Arrays:
    def checked(name: str) -> Callable[..., float]:
        wanted = f"a number from {-LARGEST_ENERGY} to {LARGEST_ENERGY}"
        return lambda *states: _number(
            script, name, states, -LARGEST_ENERGY, LARGEST_ENERGY, wanted
        )

    states = _states(script)
    names = filter(script.defines, ("bond", "site", "moment", "angle"))
    model = SimpleNamespace(states=states, **{name: checked(name) for name in names})
    if script.defines("order"):
        model.order = lambda state: _order(script, state, states[0])
    tables, pairs = tabulated(model), list(itertools.product(states, repeat=2))
    _require_repeatable(script, "bond", pairs, [model.bond(*pair) for pair in pairs])
    if script.defines("site"):
        _require_repeatable(script, "site", [(each,) for each in states], tables.site)
    for a, b in pairs:
        if abs((there := model.bond(a, b)) - (back := model.bond(b, a))) > ROUNDING:
            other = f"{written('bond', (b, a))} is {back:.6g}"
            complaint = f"is {there:.6g} but {other}; a bond must be the same from both ends"
            raise script.wrong_answer("bond", (a, b), complaint)
    return tables.arrays()


# A rule.


def probabilities(script: Script, costs: list[float], temperature: float) -> np.ndarray:
    # numpy's floats divide by a temperature of 0 without complaint.
    asked = [(np.float64(cost), np.float64(temperature or 1e-300)) for cost in costs]
    wanted = "a probability, from 0 to 1"
    found = [_number(script, "accept", each, -ROUNDING, 1 + ROUNDING, wanted) for each in asked]
    _require_repeatable(script, "accept", asked, found)
    return np.clip(found, 0, 1)


def rule_tables(script: Script, temperature: float, largest: float, step: float) -> Arrays:
    costs = costs_to_tabulate(largest, step).tolist()
    return {"probability": probabilities(script, costs, temperature)}


# A potential.


def _pair_energy(script: Script, r: float) -> float:
    return _number(script, "potential", (r,), -math.inf, math.inf, "a number")


def potential_tables(script: Script, cutoff: float, tail_dim: int) -> Arrays:
    """Tabulate u from the cutoff inwards, as far as particles can come.
    `tail_dim` 0 means no tail."""
    energies, distances = [], pair_table.distances(cutoff)[::-1].tolist()
    for r in distances:
        energies.append(_pair_energy(script, r))
        if abs(energies[-1]) >= pair_table.WALL:
            break
    if len(energies) < pair_table.FEWEST_NODES:
        complaint = f"is {energies[-1]:.3g}, so particles could not come within the cutoff"
        raise script.wrong_answer("potential", (distances[len(energies) - 1],), complaint)
    _require_repeatable(script, "potential", [(r,) for r in distances[:4]], energies[:4])
    return {
        "energy": np.clip(energies[::-1], -pair_table.WALL, pair_table.WALL),
        "tail": np.array([_tail(script, cutoff, tail_dim) if tail_dim else 0.0]),
    }


def _tail(script: Script, cutoff: float, dim: int) -> float:
    """The mean of u beyond the cutoff, per volume within it: ∫ d·u(cutoff/x) dx/x^(d+1)."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    shares = (nodes + 1) / 2
    terms = np.array([dim * _pair_energy(script, cutoff / x) / x ** (dim + 1) for x in shares])
    if not abs(terms[0] * weights[0]) <= 1e-3 * np.abs(terms * weights).sum():
        sentence = f"it must fall faster than 1/r^{dim} to have a tail correction"
        raise script.mistake("potential", sentence)
    return float(terms @ weights / 2)


TABULATING: dict[str, Callable[..., Arrays]] = {
    "model": model_tables,
    "rule": rule_tables,
    "potential": potential_tables,
}
