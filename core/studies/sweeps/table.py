"""The runs of a sweep as one table."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, field
from typing import Any

import numpy as np

from ...experiments import BY_NAME
from ...experiments.disorder import DISORDER_SAMPLES
from ...inputs import Input
from ...notation import as_cell
from ...own.code import Own
from ...results import Estimate
from ..point import Point
from ..readings import Series

ENDINGS = ("", "_error", "_exact")
LAST_COLUMNS = ("total_moves", "warnings", "failure")
COPIES = "Several seeds gave the same run, and count as one. Does the program draw from rng?"


@dataclass(frozen=True)
class Run:
    """What the table keeps of one point, or of the mean over its seeds."""

    point: Point
    results: dict[str, Estimate] = field(default_factory=dict)
    moves: int = 0
    warnings: tuple[str, ...] = ()
    failure: str = ""
    seeds: int = 0
    series: Series | None = None
    ladder: dict[float, dict[str, Estimate]] = field(default_factory=dict, kw_only=True)
    """In parallel tempering, the results at each of the run's temperatures."""
    verdict: str = field(default="", kw_only=True)

    @classmethod
    def of(cls, point: Point, outcome: dict[str, Any] | str) -> Run:
        if isinstance(outcome, str):
            return cls(point, failure=outcome)
        results = {
            name: Estimate(*(_number(each[part]) for part in ("value", "error", "exact")))
            for name, each in outcome["results"].items()
        }
        verdict = str(outcome.get("verdict", ""))
        doubts = outcome.get("evidence", []) if verdict == "undecided" else []
        warnings = tuple(map(str, [*outcome["warnings"], *doubts]))
        series = Series.of(outcome["series"]) if point.with_series else None
        rungs = point.experiment == "tempering" and outcome["tables"].get("thermodynamics")
        moves, ladder = int(outcome["moves"]), _ladder(rungs) if rungs else {}
        more = {"series": series, "ladder": ladder, "verdict": verdict}
        return cls(point, results, moves, warnings, seeds=1, **more)


def _ladder(table: dict[str, list[Any]]) -> dict[float, dict[str, Estimate]]:
    unknown = [None] * len(table["temperature"])
    parts = {
        name: [table[name], table[f"{name}_error"], table.get(f"{name}_exact", unknown)]
        for name in table
        if f"{name}_error" in table and name != "temperature"
    }
    return {
        float(temperature): {x: Estimate(*(_number(y[row]) for y in parts[x])) for x in parts}
        for row, temperature in enumerate(table["temperature"])
    }


def _number(value: Any) -> float | None:
    return value if value is None or isinstance(value, int) else float(value)


def mean_estimate(estimates: Sequence[Estimate], share_samples: bool = False) -> Estimate:
    """Average over runs. The error comes from their error bars, or else from their spread.
    It does not shrink if the runs average over the same samples of the disorder."""
    values = [each.value for each in estimates if each.value is not None]
    errors = [each.error for each in estimates if each.error is not None]
    if not values:
        return estimates[0]
    error = statistics.stdev(values) / math.sqrt(len(values)) if len(values) > 1 else None
    if len(errors) == len(values):
        error = statistics.fmean(errors) if share_samples else math.hypot(*errors) / len(errors)
    return Estimate(statistics.fmean(values), error or None, estimates[0].exact)


def result_names(runs: Iterable[Run]) -> list[str]:
    return list(dict.fromkeys(name for run in runs for name in run.results))


def over_seeds(runs: Iterable[Run]) -> list[Run]:
    """Average over the seeds, which leaves one run for each setting of the parameters."""
    groups: dict[str, list[Run]] = {}
    for run in runs:
        groups.setdefault(repr(run.point.parameters), []).append(run)
    return [_mean(group) for group in groups.values()]


def _mean(group: Sequence[Run]) -> Run:
    """Runs that are equal to the last digit are one run, and must not shrink the error bars."""
    good = [run for run in group if not run.failure]
    counted = good
    is_program = isinstance(group[0].point.parameters.get("program"), Own)
    if is_program and all(any(each.error for each in run.results.values()) for run in good):
        counted = list({tuple(run.results.items()): run for run in good}.values())
    warnings = [warning for run in group for warning in run.warnings]
    warnings += [COPIES] * (len(counted) < len(good))
    verdicts = {run.verdict for run in good}
    warnings += [f"The seeds' verdicts differ: {', '.join(sorted(verdicts))}."] * (
        len(verdicts) > 1
    )
    shared = (DISORDER_SAMPLES.in_force(group[0].point.parameters) or 1) > 1
    results = {}
    for name in result_names(counted):
        estimates = [run.results[name] for run in counted if name in run.results]
        # An exponent or a latent heat means nothing without the verdict of the seeds that gave it.
        unknown = [each for each in estimates if each.value is None and len(verdicts) > 1]
        results[name] = mean_estimate(unknown or estimates, shared)
    return Run(
        group[0].point,
        results,
        sum(run.moves for run in group),
        tuple(dict.fromkeys(warnings)),
        "; ".join(dict.fromkeys(run.failure for run in group if run.failure)),
        sum(run.seeds for run in group),
        verdict="undecided" if len(verdicts) > 1 else "".join(verdicts),
    )


def _sha256(value: Any) -> str:
    return value.sha256 if isinstance(value, Input) else getattr(value, "digest", "")


def headings(names: Iterable[str], taken: Iterable[str]) -> dict[str, str]:
    """Give each result a column, with room for its error and exact value. None replaces another."""
    found, used = {}, set(taken)
    for name in names:
        heading = name
        while any(heading + ending in used for ending in ENDINGS):
            heading = f"measured_{heading}"
        found[name] = heading
        used.update(heading + ending for ending in ENDINGS)
    return found


def _cells(runs: Sequence[Run], *, averaged: bool) -> dict[str, list[Any]]:
    """The columns, in which None is an empty cell."""
    points, names = [run.point for run in runs], result_names(runs)
    found = {name: [each.parameters[name] for each in points] for name in points[0].parameters}
    for name, values in list(found.items()):
        if any(digests := list(map(_sha256, values))):
            found[f"{name}_sha256"] = digests
    taken = {each.name for each in BY_NAME[points[0].experiment].declared} | found.keys()
    if averaged:
        found["seeds"] = [run.seeds for run in runs]
    else:
        found["seed"] = [each.seed for each in points]
    if any(verdicts := [run.verdict for run in runs]):
        found["measured_verdict" if "verdict" in taken else "verdict"] = verdicts
    for name, heading in headings(names, {*taken, *found, *LAST_COLUMNS}).items():
        estimates = (astuple(run.results.get(name, Estimate(None))) for run in runs)
        for ending, *column in zip(ENDINGS, *estimates, strict=True):
            found[heading + ending] = column
    return found | {
        "total_moves": [run.moves for run in runs],
        "warnings": [" ".join(run.warnings) for run in runs],
        "failure": [run.failure for run in runs],
    }


def tabulate(runs: Sequence[Run], *, averaged: bool) -> tuple[list[str], list[list[Any]]]:
    """The header, and a row for each run, as a spreadsheet is to read them."""
    cells = _cells(runs, averaged=averaged)
    for name, column in cells.items():
        for row, (run, value) in enumerate(zip(runs, column, strict=True)):
            if isinstance(value, str | Own | Input):
                column[row] = as_cell(str(value))
            elif name in run.point.parameters:
                column[row] = run.point.shown(name)
    return list(map(as_cell, cells)), [list(row) for row in zip(*cells.values(), strict=True)]


def columns(runs: Sequence[Run], *, averaged: bool) -> dict[str, np.ndarray]:
    """Return the table for Python: an array for each column, with NaN for an empty cell."""
    found = {}
    for name, column in _cells(runs, averaged=averaged).items():
        if all(isinstance(each, int | float | None) for each in column):
            found[name] = np.array(column, dtype=float if None in column else None)
        elif name in runs[0].point.parameters:
            found[name] = np.array([run.point.shown(name) for run in runs], dtype=object)
        else:
            found[name] = np.array(column, dtype=object)
    return found
