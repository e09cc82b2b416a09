"""A first sweep around the parameters of one run, for a user who has named no values."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from ...experiments.base import Experiment
from ...experiments.chunks import rehearse
from ...own.code import Own
from ...own.reading.keywords import Amount, Number, round_step
from ...parameters import Choice, Integer, Parameter, ParameterError, Real, Switch, Values
from .grid import Axes, are_numbers, refusal, settings_of

POINTS = 11
FRACTIONS = (1 / 4, 3 / 8, 1 / 2, 3 / 4, 1, 3 / 2)
"""The multiples of a size or a count. Most are smaller, since larger systems are slow."""
POINT_SECONDS, TRIAL_SECONDS = 3.0, 0.2
MIN_BUDGET = 1 / 20
"""The least fraction of an experiment's usual budget that is still worth plotting."""
VERDICT_BUDGETS = {"transition": 1 / 5}
"""The fraction that these experiments need, however long it takes, or they decide nothing."""


def axes_around(experiment: type[Experiment], values: Values, name: str, present: Any) -> Axes:
    """Vary one parameter about its present value, and keep the rest of these validated values."""
    declared = {each.name: each for each in experiment.declared_with(values)}
    fixed = {x: values[x] for x in declared if values[x] != declared[x].default and x != "seed"}
    with suppress(ParameterError):  # A variant may have defaults of its own.
        usual = experiment.validate(fixed)
        fixed |= {x: values[x] for x in declared if values[x] != usual[x] and x != "seed"}
    axes = {each: [value] for each, value in fixed.items()}
    if name == "seed":
        return axes
    if present is None and declared[name].unset == "auto" and isinstance(declared[name], Real):
        raise ParameterError(f"{declared[name].label} has no value yet to sweep around")
    near = values_around(declared[name], present)
    possible = [each for each in near if not refusal(experiment.name, fixed | {name: each})]
    if len(possible) < 2:
        raise ParameterError(f"{declared[name].label} has no other values to sweep here")
    return axes | {name: possible}


def values_around(parameter: Parameter, present: Any) -> list[Any]:
    """Values within the parameter's limits, among which is the present one if it has one."""
    if isinstance(parameter, Switch):
        return [False, True]
    if isinstance(parameter, Choice):
        return [*parameter.options, *[present] * isinstance(present, Own)]
    if not isinstance(parameter, Real):
        return []
    if present is None:
        present = parameter.nudge(None, 1)
    if (
        isinstance(parameter, Amount)
        and present
        and (parameter.is_scaled or not parameter.has_limits)
    ):
        if present < 0 and not parameter.has_limits:
            return [-each for each in reversed(values_around(parameter, -present))]
        parameter = _scaled_to(parameter, present)
    is_whole = isinstance(parameter, Integer)
    is_count = is_whole and parameter.step == 1 and parameter.high > 100 and present >= 16
    if is_count and (parameter.factor or 2) == 2 and parameter.low > 0:
        near = [present * each for each in FRACTIONS]
    elif parameter.factor and present:
        powers = range(-2, 3) if parameter.factor > 2 else range(-3, 4)
        near = [float(f"{present * parameter.factor**power:.4g}") for power in powers if power]
    else:
        near = _evenly_around(parameter, present, 7 if is_whole and parameter.step == 1 else POINTS)
    rounded = {round(each) if is_whole else float(f"{each:.10g}") for each in near}
    return sorted({present, *(x for x in rounded if parameter.low <= x <= parameter.high)})


def _scaled_to(keyword: Amount, present: float) -> Real:
    """Only its value tells a keyword's scale, and zero may be forbidden unless limits allow it."""
    about = (keyword.name, present, keyword.help)
    if isinstance(keyword, Number) and isinstance(present, int):
        low = math.ceil(keyword.low) if keyword.has_limits else 1
        return Integer(*about, low=low, high=math.floor(keyword.high))
    step = round_step(0.08 * present)
    low = keyword.low if keyword.has_limits else step
    return Real(*about, low=low, high=keyword.high, step=step)


def _evenly_around(parameter: Real, present: float, count: int) -> list[float]:
    """Reach about 40% to each side, in the arrow keys' steps, and slide away from a near limit."""
    spacing = parameter.step * max(1, round(0.08 * abs(present) / parameter.step))
    if 0 < abs(present) < parameter.step:
        spacing = abs(present) / 10
    below, above = (
        math.floor(min(abs(end - present) / spacing + 1e-9, count))
        for end in (parameter.low, parameter.high)
    )
    first = -min(below, max(count // 2, count - 1 - above))
    near = [present + steps * spacing for steps in range(first, first + count)]
    return [0 if abs(each) < 1e-9 * spacing else each for each in near]


def quick_budget(experiment: type[Experiment], axes: Axes) -> int | None:
    """Return a round budget with which a point takes seconds, or None if the usual one will do.
    It is timed at the largest of any numbers, and at each of any other values."""
    if fraction := VERDICT_BUDGETS.get(experiment.name):
        settings = map(experiment.completed, settings_of(experiment.name, axes, 1))
        usual = max(experiment.batch_defaults(each)[experiment.time_unit] for each in settings)
        return int(float(f"{usual * fraction:.2g}"))
    timed = {name: values[-1:] if are_numbers(values) else values for name, values in axes.items()}
    budgets = (_timed_budget(experiment, each) for each in settings_of(experiment.name, timed, 1))
    return min(filter(None, budgets), default=None)


def _timed_budget(experiment: type[Experiment], setting: Values) -> int | None:
    run = experiment.for_batch({**setting, "seed": 0})
    if (usual := run.parameters[run.time_unit]) is None:
        return None
    run.advance(1)  # Loading a kernel is no part of the speed.
    moves, seconds = run.moves, run.seconds
    rehearse(run, seconds + TRIAL_SECONDS)
    if run.finished:
        return None
    speed = (run.moves - moves) / run.moves_per_unit / (run.seconds - seconds)
    affordable = max(speed * POINT_SECONDS, usual * MIN_BUDGET, 1)
    return int(float(f"{affordable:.1g}")) if affordable < usual / 2 else None
