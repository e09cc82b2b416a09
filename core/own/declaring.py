"""What a user's code adds to an experiment: parameters, warnings and printed lines."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from ..parameters import Parameter, Values
from .code import Code, Own
from .kinds import KINDS
from .mistakes import CodeError, one_line

RESERVED = frozenset(
    """ascii blocks braille checkpoint checkpoint_every config every experiment failure format help
    jobs json mean mouse no_mouse no_remote out parameters plot remote scheduler seeds series
    total_moves trajectory warnings""".split()  # noqa: SIM905
)
"""Names that a keyword may not take: the commands' flags, a set-up's keys and a sweep's columns."""


def own_code(values: Values) -> dict[str, Own]:
    """Return the user's code by parameter. A model comes first: a rule's tables depend on it."""
    found = {name: each for name, each in values.items() if isinstance(each, Own)}
    return dict(sorted(found.items(), key=lambda pair: pair[0] != "model"))


def opened(declared: Iterable[Parameter], given: Values) -> dict[str, Any]:
    """Run the files and objects among the values that a person has given."""
    codes = (each for each in declared if isinstance(each, Code) and each.name in given)
    return {**given, **{each.name: each.opened(given[each.name]) for each in codes}}


def with_keywords(declared: tuple[Parameter, ...], values: Values) -> tuple[Parameter, ...]:
    """Add the keywords of the user's code, each after the parameter that names its file."""
    for flag, own in own_code(values).items():
        # A keyword takes the place of a built-in model's own parameter, such as q.
        kept = [p for p in declared if not (p.name in own.defaults and p.only_if[:1] == (flag,))]
        kept = [p for p in kept if not (p.yields and p.name in map(str.lower, own.defaults))]
        taken = RESERVED | {each.name.lower() for each in kept}
        for keyword in own.keywords:
            if (name := keyword.name.lower()) in taken:
                clash = f"the keyword {keyword.name} clashes with --{name.replace('_', '-')}"
                raise CodeError(own.name, keyword.line, f"{clash}; give it another name")
        place = next((index + 1 for index, each in enumerate(kept) if each.name == flag), 0)
        declared = (*kept[:place], *(each.parameter for each in own.keywords), *kept[place:])
    return declared


def carried_over(values: Values, changes: Values) -> dict[str, Any]:
    """Apply the changes to the values, and drop the keywords of any code that is replaced.

    A new version of the same file keeps the keywords that the user has moved from their defaults.
    """
    kept = dict(values)
    for name, new in changes.items():
        if (old := values.get(name)) == new:
            continue
        before, after = (each.defaults if isinstance(each, Own) else {} for each in (old, new))
        for keyword in before.keys() | after.keys():
            is_same = str(old) == str(new) and keyword in before and keyword in after
            if not (is_same and values[keyword] != before[keyword]):
                kept.pop(keyword, None)
    return kept | dict(changes)


def own_warnings(values: Values, is_off: bool = False) -> list[str]:
    """Name each function or keyword that the user seems to have meant as a part of the physics,
    in vain. `is_off` says that the results are far from exact."""
    warnings = []
    for own in own_code(values).values():
        warnings += [each.sentence for each in own.unused if each.is_missed]
        warnings += coupling_notes(own, values, is_off)
    return warnings


def _is_suspect(name: str, value: float, default: float, is_off: bool) -> bool:
    if re.fullmatch(r"j_?[xyz1]?|coupling", name, re.IGNORECASE):
        return value != 1
    if re.fullmatch(r"[hb]|field", name, re.IGNORECASE):
        return value != 0
    return value != default or (is_off and value not in (0, 1))


def coupling_notes(own: Own, given: Values, is_off: bool) -> list[str]:
    """Name the keywords with which a program for spins may sample another energy than is measured.
    `is_off` says that the results are known to be wrong, which puts more keywords in doubt."""
    if "spins" not in KINDS[own.kind].functions.get("step", ()):
        return []
    values = {**own.defaults, **given}
    suspects = [
        f"{name} = {values[name]:g}"
        for name, default in own.defaults.items()
        if not isinstance(default, bool | str) and _is_suspect(name, values[name], default, is_off)
    ]
    if not suspects:
        return []
    return [
        f"If {' or '.join(suspects)} changes the energy in step(), a right move will seem wrong: "
        "statmech measures the energy with J = 1, and in no field but that of --field."
    ]


def printed_by(values: Values, most: int = 5) -> list[str]:
    """The last lines that the user's files have printed, each fit for a terminal."""
    said = []
    for own in own_code(values).values():
        lines = map(one_line, own.runner.printed.splitlines() if own.runner else [])
        said += [f"{own.name} printed: {line}" for line in lines if line][-most:]
    return said
