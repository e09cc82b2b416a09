"""The runs of a sweep as one table."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, field
from typing import Any

from ..experiments import BY_NAME
from ..results import Estimate
from .grid import Point


@dataclass(frozen=True)
class Run:
    """What the table keeps of one point, or of the mean over its seeds."""

    point: Point
    results: dict[str, Estimate] = field(default_factory=dict)
    moves: int = 0
    warnings: tuple[str, ...] = ()
    failure: str = ""
    seeds: int = 0

    @classmethod
    def of(cls, point: Point, outcome: dict[str, Any] | str) -> Run:
        if isinstance(outcome, str):
            return cls(point, failure=outcome)
        results = {
            name: Estimate(*(_number(each[part]) for part in ("value", "error", "exact")))
            for name, each in outcome["results"].items()
        }
        warnings = tuple(map(str, outcome["warnings"]))
        return cls(point, results, int(outcome["moves"]), warnings, seeds=1)


def _number(value: Any) -> float | None:
    return value if value is None or isinstance(value, int) else float(value)


def mean_estimate(estimates: Sequence[Estimate]) -> Estimate:
    """The error comes from the runs' own error bars if all have one, or else from their spread."""
    values = [each.value for each in estimates if each.value is not None]
    errors = [each.error for each in estimates if each.error is not None]
    if not values:
        return estimates[0]
    error = statistics.stdev(values) / math.sqrt(len(values)) if len(values) > 1 else None
    if len(errors) == len(values):
        error = math.hypot(*errors) / len(errors)
    return Estimate(statistics.fmean(values), error or None, estimates[0].exact)


def result_names(runs: Iterable[Run]) -> list[str]:
    return list(dict.fromkeys(name for run in runs for name in run.results))


def over_seeds(runs: Iterable[Run]) -> list[Run]:
    """One for each setting of the parameters."""
    groups: dict[str, list[Run]] = {}
    for run in runs:
        groups.setdefault(repr(run.point.parameters), []).append(run)
    return [
        Run(
            group[0].point,
            {
                name: mean_estimate([run.results[name] for run in group if name in run.results])
                for name in result_names(group)
            },
            sum(run.moves for run in group),
            tuple(dict.fromkeys(warning for run in group for warning in run.warnings)),
            "; ".join(dict.fromkeys(run.failure for run in group if run.failure)),
            sum(run.seeds for run in group),
        )
        for group in groups.values()
    ]


def tabulate(runs: Sequence[Run], *, averaged: bool) -> tuple[list[str], list[list[Any]]]:
    """The header, and a row for each run. None is an empty cell."""
    experiment, names = BY_NAME[runs[0].point.experiment], result_names(runs)
    parameters = [experiment.parameter(name) for name in runs[0].point.parameters]
    taken = {parameter.name for parameter in experiment.declared}
    header = [parameter.name for parameter in parameters] + ["seeds" if averaged else "seed"]
    for name in (f"measured_{name}" if name in taken else name for name in names):
        header += [name, f"{name}_error", f"{name}_exact"]
    rows = [
        [
            *(parameter.show(run.point.parameters[parameter.name]) for parameter in parameters),
            run.seeds if averaged else run.point.seed,
            *(cell for name in names for cell in astuple(run.results.get(name, Estimate(None)))),
            run.moves,
            _text(" ".join(run.warnings)),
            _text(run.failure),
        ]
        for run in runs
    ]
    return [*header, "total_moves", "warnings", "failure"], rows


def _text(words: str) -> str:
    """One line that a spreadsheet will not take for a formula."""
    line = "".join(letter if letter.isprintable() else " " for letter in words).strip()
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) else line
