"""A user's code in a checkpoint: its name, digest and tables. Nothing here can run it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..algorithms.tabulated_rule import NODES, delta_e_to_tabulate
from ..models.lattice.tables import BONDS, MAX_ENERGY, MAX_STATES, Tables
from ..models.particles import pair_table
from ..own.code import Own
from ..own.examples import EXAMPLES
from ..own.kinds import KINDS
from ..own.mistakes import one_line
from ..own.reading.keywords import Keyword
from ..own.tabulating.tables import Arrays
from ..parameters import ParameterError, Values
from ..state import within


def record_of(own: Own, add: Callable[[np.ndarray], int]) -> dict[str, Any]:
    """Describe the code for a checkpoint. `add` stores an array, and returns its number."""
    return {
        "kind": own.kind,
        "name": own.name,
        "sha256": own.digest,
        "keywords": [each._asdict() for each in own.keywords],
        "question": own.question,
        "tables": {name: add(table) for name, table in own.tables.items()},
    }


def own_from(record: dict[str, Any], read: Callable[[int], np.ndarray]) -> Own:
    kind, question = record["kind"], record["question"]
    tables = {name: read(number) for name, number in record["tables"].items()}
    keywords = tuple(Keyword(**each) for each in record["keywords"])
    is_plain = all(each.name.isidentifier() and each.help.isprintable() for each in keywords)
    if not (KINDS[kind] and is_plain and _is_sound(kind, tables, question)):
        raise ValueError(f"the tables of its {kind} are impossible")
    name = one_line(record["name"], 4096)
    # Only a user's model can have such a name, so it cannot pass for a built-in one.
    is_example = kind == "experiment" and name in EXAMPLES
    name = name if "." in name or name.startswith("<") or is_example else f"./{name}"
    return Own(kind, name, one_line(record["sha256"]), None, keywords, question, tables)


def _is_sound(kind: str, tables: Arrays, question: Any) -> bool:
    """Whether the stored tables are possible. Kernels trust their arrays, and check nothing."""

    def holds(name: str, shape: tuple[int, ...], low: float, high: float) -> bool:
        table = tables[name]
        return table.dtype == float and table.shape == shape and within(table, low, high)

    if kind == "rule":
        _, largest, step = question["conditions"]
        if largest <= 0 or (step and not 0 < largest / step <= NODES):
            return False
        return holds("probability", delta_e_to_tabulate(largest, step).shape, 0, 1)
    if kind == "potential":
        count, wall = len(tables["energy"]), pair_table.WALL
        max_nodes = len(pair_table.distances(min(question["conditions"][0], 10)))
        is_whole = pair_table.MIN_NODES <= count <= max_nodes and holds("tail", (1,), -wall, wall)
        shapes = {"energy": (count,), "jumps": (len(tables.get("jumps", ())), 3), "barrier": (1,)}
        return is_whole and all(holds(x, shapes[x], -wall, wall) for x in tables.keys() - {"tail"})
    if kind == "model":
        model, limits = Tables(**tables), (-MAX_ENERGY, MAX_ENERGY)
        shapes = {
            **dict.fromkeys(BONDS, (model.q,) * 2),
            "order": (model.q, min(model.order.shape[1], MAX_STATES)),
        }
        entries = (holds(x, shapes.get(x, (model.q,)), *limits) for x in tables.keys() - {"values"})
        is_whole = 2 <= len(model.names) <= MAX_STATES and all(entries)
        return is_whole and np.array_equal(model.bonds, model.bonds.swapaxes(1, 2))
    return not tables


def named_again(flag: str, named: Own, parameters: Values, checkpoint: str) -> Own:
    """The code that the user has named, if it is what the run was made with."""
    if not isinstance(stored := parameters.get(flag), Own):
        raise ParameterError(f"{checkpoint} was made without a {named.flag} of your own")
    if named.digest == stored.digest:
        return named
    if stored.question and named.defaults.keys() == stored.defaults.keys():
        tables = named.tabulated(parameters, *stored.question["conditions"]).tables
        if all(np.array_equal(tables.get(name, ()), each) for name, each in stored.tables.items()):
            return named
    remedy = f"leave --{named.flag} out to go on with that"
    if stored.is_program:
        remedy = "that is kept as program.txt inside it, which is a zip file"
    raise ParameterError(
        f"{named.name} is not the {stored.name} that {checkpoint} was made with; {remedy}"
    )
