"""What the user types to give a sweep more points, or other ones."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from ....core.experiments import BY_NAME
from ....core.parameters import ParameterError, quoted, suggestion
from ....core.studies.sweeps import grid
from ....core.studies.sweeps.plan import Sweep


def changes_for(sweep: Sweep, across: str, typed: str, *, adds: bool) -> tuple[grid.Axes, int]:
    """Read VALUES for x, or NAME=VALUES. Return the changed axes, and the runs at each point.
    To add nothing is to add the middle of each gap in x."""
    name, _, text = (each.strip() for each in typed.rpartition("="))
    name = name.lstrip("-").replace("-", "_") or across
    if name == "seeds":
        return {}, grid.REPEATS.parse(text) + sweep.repeats * adds
    if name == "seed":
        raise ParameterError("a sweep keeps its seed; seeds=4 makes four runs at each point")
    if not name:
        raise ParameterError("name a parameter, as in NAME=1,2,3 or NAME=START:STOP:COUNT")
    experiment = BY_NAME[sweep.experiment]
    declared = {each.name: each for each in grid.declared_for(experiment, sweep.axes)}
    if name not in declared:
        known = [*(each.label for each in declared.values()), "seeds"]
        advice = suggestion(name, known, [x.label for x in declared.values() if x.is_keyword])
        raise ParameterError(f"unknown parameter {quoted(name)}; {advice}")
    parameter, present = declared[name], sweep.axes.get(name, [])
    if adds and not text:
        if not (values := grid.middles(present)):
            raise ParameterError(f"{parameter.label} has no gaps to fill; type the new values")
    else:
        values = grid.values_of(
            parameter, grid.opened_axes(experiment, sweep.axes | {name: text})[name]
        )
    if adds:
        values = grid.values_of(parameter, [*(present or [_usual(sweep, name)]), *values])
    return {name: sorted(values) if grid.are_numbers(values) else values}, sweep.repeats


def _usual(sweep: Sweep, name: str) -> Any:
    """The value that the points have had so far, without its being named."""
    for point in sweep.points:
        with suppress(ParameterError, KeyError):
            return BY_NAME[sweep.experiment].validate(point.parameters)[name]
    return None
