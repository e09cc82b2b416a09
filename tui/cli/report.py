"""A result as plain text."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np

from ...core.exact.numerical import is_numerical
from ...core.notation import aligned
from ...core.parameters import Parameter
from ...core.results import Result, Table, estimate_rows
from ..style.numbers import MISSING, counted, short

MAX_ROWS = 17
WIDTH = 80
UNPRINTED = (
    "histogram",
    "trace",
    "correlation",
    "structure_factor",
    "matrix",
    "paths",
    "overlap",
    "samples",
    "reweighted",
    "survey",
    "energy_distribution",
    "phases",
    "autocorrelation",
    "domains",
)


def report(result: Result, applying: Sequence[Parameter]) -> str:
    values = result.parameters | {"seed": result.seed}
    settings = " ".join(f"{each.label}={_setting(each, values[each.name])}" for each in applying)
    sections = [
        textwrap.fill(f"{result.experiment}: {settings}", WIDTH, break_on_hyphens=False)
        + "".join(
            f"\n{each['name']}: sha256 {each['sha256'][:16]}" for each in result.files.values()
        )
        + f"\n{counted(result.moves, 'moves')} in {result.seconds:.3g} s",
        *(_table(name, table) for name, table in result.tables.items() if _is_printed(name)),
        aligned(estimate_rows(result), labelled=True),
        *(
            f"The known {name} is not exact, but a numerical estimate."
            for name, each in result.results.items()
            if is_numerical(each.exact)
        ),
        *filter(None, ["\n".join(textwrap.fill(each, WIDTH) for each in result.conclusion)]),
        *(textwrap.fill(f"warning: {warning}", WIDTH) for warning in result.warnings),
    ]
    return "\n\n".join(sections).replace(MISSING, "-")


def _is_printed(table: str) -> bool:
    return table not in UNPRINTED and not table.endswith(("_trace", "_histogram"))


def _setting(parameter: Parameter, value: object) -> str:
    """A list that would not fit a line is given by its length."""
    return parameter.show(value) if len(parameter.show(value)) < 60 else parameter.brief(value)


def _table(name: str, table: Table) -> str:
    length = len(next(iter(table.values())))
    shown = np.unique(np.linspace(0, length - 1, min(length, MAX_ROWS)).round().astype(int))
    if length > MAX_ROWS:
        name += f" ({MAX_ROWS} of {length} rows; --json has them all)"
    columns = [key for key in table if not key.endswith("_error") or np.isfinite(table[key]).any()]
    for ending in ("_exact", "_error"):  # These columns stay only if the table has room.
        columns = [key for key in columns if len(columns) <= 5 or not key.endswith(ending)]
    rows = [columns, *([_cell(table[key][row]) for key in columns] for row in shown)]
    while len(rows[0]) > 5 and len(aligned(rows).partition("\n")[0]) > WIDTH:
        rows = [row[:-1] for row in rows]
    if len(rows[0]) < len(columns):
        name += f" ({len(rows[0])} of {len(table)} columns)"
    return f"{name}\n{aligned(rows)}"


def _cell(value: object) -> str:
    return short(value, 6) if isinstance(value, float) else str(value)
