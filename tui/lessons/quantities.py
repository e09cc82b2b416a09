"""The numbers of a run that a lesson can quote and test. Nothing here evaluates code."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from ...core.parameters import quoted, suggestion
from ...core.parameters.numerals import plain
from ...core.results import Estimate, Result
from ..style.numbers import MISSING, estimate_cells, short

PLACEHOLDER = re.compile(r"\{([^\W\d][\w.\[\]-]*)\}")
BRACES = re.compile(r"\{\s*[^\W\d][^{},\n]*(?:\}|$)|\{[\s.…]*\}", re.MULTILINE)
"""Matches what an author may have meant as a placeholder, but not a set such as {a, b}."""
_CONDITION = re.compile(r"(\S+?)\s*([<>~])\s*(\S+?)(?:\s+within\s+(\S+))?")
_CELL = re.compile(r"(\w+)\.(\w+)\[(-?\d{1,9})\]")


class UnknownQuantity(ValueError):
    pass


def _spelled(name: str, known: Collection[str]) -> str:
    """Case matters only between two of a file's names, and _ stands for a space or a hyphen."""

    def loosely(text: str) -> str:
        return re.sub(r"[ -]", "_", text.lower())

    alike = (each for each in known if loosely(each) == loosely(name))
    return name if name in known else next(alike, name)


def look_up(name: str, result: Result) -> Estimate | Any:
    """A result, its `.value` or `.exact`, a parameter, or a cell `table.column[row]`."""
    if cell := _CELL.fullmatch(name):
        try:
            table = result.tables[_spelled(cell[1], result.tables)]
            entry = table[cell[2].lower()][int(cell[3])]
        except LookupError:
            raise UnknownQuantity(f"this run has no {name}") from None
        return entry if isinstance(entry, str) else Estimate.of(entry)
    stem, _, part = name.rpartition(".")
    if (part := part.lower()) not in ("value", "exact") or not stem:
        stem, part = name, ""
    known = result.parameters | {"seed": result.seed}
    if (stem := _spelled(stem, [*result.results, *known])) in result.results:
        estimate = result.results[stem]
        return Estimate(getattr(estimate, part)) if part else estimate
    if stem in known and not part:
        return known[stem]
    raise UnknownQuantity(
        f"unknown quantity {quoted(name)}; {suggestion(name, [*result.results, *known])}"
    )


def shown(name: str, result: Result) -> str:
    return in_words(look_up(name, result))


def in_words(found: Estimate | Any) -> str:
    if isinstance(found, float):
        return short(found, 6)
    if not isinstance(found, Estimate):
        return str(MISSING if found is None else found)
    value, error, _ = estimate_cells(found)
    digits = 4 if abs(found.value or 0) > 1e-3 else 2
    return f"{value} ± {error}" if error else short(found.value, digits)


def filled_in(text: str, result: Result) -> str:
    """Fill in the placeholders. A quantity that the student's changes took away becomes a dash."""

    def value(found: re.Match[str]) -> str:
        try:
            return shown(found[1], result)
        except UnknownQuantity:
            return MISSING

    return PLACEHOLDER.sub(value, text)


def number(operand: str, result: Result) -> float:
    try:
        return float(plain(operand))
    except ValueError:
        found = look_up(operand, result)
    value = found.value if isinstance(found, Estimate) else found
    return float(value) if isinstance(value, int | float) else math.nan


@dataclass(frozen=True)
class Condition:
    """`a < b`, `a > b` or `a ~ b within d`."""

    text: str

    def __post_init__(self) -> None:
        parts = _CONDITION.fullmatch(self.text)
        if not parts or (parts[2] == "~") != bool(parts[4]):
            raise ValueError(f"must read a < b, a > b or a ~ b within d, not {quoted(self.text)}")

    def holds(self, result: Result) -> bool:
        parts: Any = _CONDITION.fullmatch(self.text)
        first, second = number(parts[1], result), number(parts[3], result)
        if parts[2] == "~":
            return abs(first - second) <= number(parts[4], result)
        return first < second if parts[2] == "<" else first > second
