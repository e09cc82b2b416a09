"""The axes of a sweep, and the grid of settings that they span."""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Iterator, Sequence, Set
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from ...experiments import BY_NAME
from ...experiments.base import Experiment
from ...experiments.from_file import PROGRAM
from ...inputs import DataParameter, Input
from ...own.code import Code, Own
from ...own.declaring import own_code
from ...own.reading.keywords import Word
from ...parameters import (
    Integer,
    Parameter,
    ParameterError,
    RealList,
    Values,
    expand,
    parse_all,
    quoted,
)

MAX_POINTS = 100_000
REPEATS = Integer(
    "seeds", 1, "The number of runs at each point, each with its own seed.", low=1, high=100_000
)
JOBS = Integer(
    "jobs",
    None,
    "The number of local processes. The default is half the cores, up to 8.",
    low=1,
    high=1024,
    unset="auto",
)

Axes = dict[str, list[Any]]
"""For each parameter that the user has set, its values."""


def _is_axis(parameter: Parameter, given: Any) -> bool:
    if isinstance(given, str | bytes | Own | Input):
        return False
    is_list = isinstance(given, Sequence | Set | Iterator) or np.ndim(given) > 0
    takes_a_list = isinstance(parameter, RealList)
    return is_list and not (takes_a_list and all(isinstance(x, Real) for x in given))


def opened_axes(experiment: type[Experiment], given: Values) -> dict[str, Any]:
    """Run the code and read the data among the values that a person has given, in lists too."""
    found = dict(given)
    for each in experiment.declared:
        if isinstance(each, Code) and each.name in given:
            value = given[each.name]
            if isinstance(value, str) and ".py" in value.lower() and each is not PROGRAM:
                value = [value] if os.path.exists(value) else value.split(",")
            is_list = isinstance(value, list | tuple) and not hasattr(value, "_fields")
            found[each.name] = list(map(each.opened, value)) if is_list else each.opened(value)
    for each in declared_for(experiment, found):
        if isinstance(each, DataParameter) and each.name in given:
            found[each.name] = list(map(each.opened, _data_sets(each, given[each.name])))
    return found


def _data_sets(parameter: DataParameter, given: Any) -> Sequence[Any]:
    """Tell one graph or configuration, which may be a list itself, from a list of several."""
    if isinstance(given, str):
        return [given] if os.path.exists(os.path.expanduser(given)) else given.split(",")
    given = list(given) if isinstance(given, Iterator) else given
    return [given] if parameter.is_one_value(given) or not _is_axis(parameter, given) else given


def declared_for(experiment: type[Experiment], given: Values) -> tuple[Parameter, ...]:
    """Return the declared parameters, with the keywords of all the given code, in lists too."""
    found = {each.name: each for each in experiment.declared}
    for name in (each.name for each in experiment.declared if isinstance(each, Code)):
        values = given.get(name)
        for own in values if isinstance(values, list) else [values]:
            if isinstance(own, Own):
                found |= {each.name: each for each in experiment.declared_with({name: own})}
    return tuple(found.values())


def axes_of(experiment: type[Experiment], given: Values) -> Axes:
    declared = declared_for(experiment, given)
    parse_all(declared, {name: None for name in given.keys() - {each.name for each in declared}})
    wanted = (each for each in declared if each.name in given and each.name != "seed")
    return {each.name: values_of(each, given[each.name]) for each in wanted}


def values_of(parameter: Parameter, given: Any) -> list[Any]:
    """The distinct values in a list, in a text such as 16,32,64, or in START:STOP:COUNT."""
    if _is_axis(parameter, given):
        values = list(map(parameter.parse, itertools.islice(given, MAX_POINTS + 1)))
        if not values:
            raise ParameterError(f"{parameter.label} has no values")
        distinct = {repr(each) if isinstance(each, list | Input) else each: each for each in values}
        return list(distinct.values())
    if isinstance(parameter, Word) and isinstance(given, str):
        return list(dict.fromkeys(map(parameter.parse, given.split(","))))
    if not isinstance(given, str) or isinstance(parameter, RealList):
        return [parameter.parse(given)]
    try:
        items = expand(parameter, given, MAX_POINTS) or [given]
    except ParameterError:
        raise
    except ValueError:
        raise ParameterError(
            f"a range for {parameter.label} must be START:STOP:COUNT, with a whole COUNT from 1 to "
            f"{MAX_POINTS:,}, not {quoted(given)}"
        ) from None
    return list(dict.fromkeys(map(parameter.parse, items)))


def are_numbers(values: Sequence[Any]) -> bool:
    return all(type(each) in (int, float) for each in values)


def middles(values: Sequence[Any]) -> list[Any]:
    """The middle of each gap between numbers. Between even ones it is even, since an odd size may
    be refused, or lie on another curve."""
    gaps = itertools.pairwise(sorted(values)) if are_numbers(values) else ()
    found = {float(f"{(low + high) / 2:.12g}") for low, high in gaps}
    if all(type(each) is int for each in values):
        step = 1 if any(each % 2 for each in values) else 2
        found = {step * round(each / step) for each in found}
    return sorted(each for each in found if each not in values)


def settings_of(experiment: str, axes: Axes, repeats: int) -> list[dict[str, Any]]:
    """Return every combination of the values. At least one must be possible."""
    if (count := repeats * math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise ParameterError(f"a sweep may have {MAX_POINTS:,} runs at most, not {count:,}")
    found = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    if all(refusal(experiment, setting) for setting in found):
        raise ParameterError(refusal(experiment, found[0]))
    for setting in filter(own_code, found):
        with suppress(ParameterError):  # The code is tabulated here, so no worker needs its file.
            setting |= own_code(BY_NAME[experiment].validate(setting))
    return found


def refusal(experiment: str, setting: dict[str, Any]) -> str:
    """Why these values cannot go together, if they cannot."""
    try:
        BY_NAME[experiment].validate(setting)
    except ParameterError as error:
        return str(error)
    return ""
