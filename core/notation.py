"""Numbers and estimates as people read them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .results import Estimate

MISSING = "–"


def short(value: float | None, digits: int = 4) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value + 0.0:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def estimate_cells(estimate: Estimate) -> tuple[str, str, str]:
    """Value, error and exact value, all to the place of the error's second figure."""
    value, error, exact = estimate.value, estimate.error, estimate.exact
    if value is None or not error:
        return short(value, 5), "", short(exact, 5)
    places = 1 - math.floor(math.log10(error))
    if not 0 <= places <= 7:
        digits = min(8, max(2, places + 1 + math.floor(math.log10(abs(value) or error))))
        return short(value, digits), short(error, 2), short(exact, digits)
    exact_text = MISSING if exact is None else f"{exact:z.{places}f}"
    return f"{value:z.{places}f}", f"{error:.{places}f}", exact_text


def estimate_rows(estimates: Mapping[str, Estimate]) -> list[tuple[str, ...]]:
    """With a heading."""
    cells = ((name, *estimate_cells(each)) for name, each in estimates.items())
    return [
        ("", "estimate", "error", "exact"),
        *(tuple(x or MISSING for x in row) for row in cells),
    ]


def aligned(rows: Sequence[Sequence[str]], *, labelled: bool = False) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if labelled and not column else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
