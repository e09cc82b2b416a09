"""The parameters of two runs that differ in a few of them, and share the rest."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...core.experiments.base import Experiment
from ...core.own.declaring import own_code
from ...core.parameters import Parameter, ParameterError, Values, quoted, suggestion
from ..pictures.pairs import TAGS, Label
from ..pictures.parameters import ParameterPanel
from .form import Form

Sides = tuple[int, ...]
"""The runs that something applies to: 0 is the first, and 1 the second."""


def read_differences(experiment: type[Experiment], values: Values, typed: Iterable[str]) -> Values:
    """Turn each NAME=VALUE into a checked value, and open any file that it names."""
    try:
        return differences(experiment, values, _by_name(typed))
    except ParameterError as error:
        raise ParameterError(f"--versus: {error}") from None


def _by_name(typed: Iterable[str]) -> Values:
    given: dict[str, Any] = {}
    for each in typed:
        name, _, value = (part.strip() for part in each.partition("="))
        if not (name and value):
            raise ParameterError(f"write NAME=VALUE, such as seed=2, not {quoted(each)}")
        if (name := name.lstrip("-").replace("-", "_")) in given:
            raise ParameterError(f"{quoted(name)} is given twice, but there is one second run")
        given[name] = value
    return given


def differences(experiment: type[Experiment], values: Values, given: Values) -> Values:
    """Check what is to set a second run apart from one with these values, and open its files."""
    opened = experiment.opened({**own_code(values), **given})
    known = {each.name: each for each in experiment.declared_with(opened)}
    for name in given.keys() - known.keys():
        labels = (each.label for each in known.values())
        advice = suggestion(name, labels, [x.label for x in known.values() if x.is_keyword])
        raise ParameterError(f"unknown parameter {quoted(name)}; {advice}")
    changes = {name: opened[name] for name in given}
    second = experiment.changed(values, changes)
    for each in (known[name] for name in given if not known[name].applies(second)):
        cause = each.moot and each.moot(second)
        why = f"with {cause}" if cause else f"without {each.condition}"
        raise ParameterError(f"{each.label} has no effect {why}")
    # Two seeds that are both left to chance will differ.
    is_left_to_chance = "seed" in given and second["seed"] is None
    if experiment.resolve(second) == experiment.resolve(values) and not is_left_to_chance:
        same = " and ".join(
            f"{known[name].label} {known[name].brief(second[name])}" for name in given
        )
        raise ParameterError(f"the first run has {same} too; give another value")
    return changes


class Entry(NamedTuple):
    """A place in the panel. A parameter that the runs do not share has one for each."""

    parameter: Parameter
    sides: Sides


class Versus:
    """Edits two forms as one. It is used like a `Form`, and a change goes to the chosen `sides`."""

    def __init__(self, first: Form, changes: Values) -> None:
        second = first.copy()
        second.set(changes)
        self.forms, self._named = (first, second), list(changes)
        self._place = self._named[0], (1,)

    def _entries(self) -> list[Entry]:
        offered = [{each.name: each for each in form.offered} for form in self.forms]
        first, second = (form.resolved for form in self.forms)
        names = list(offered[0])
        for before, name in zip([None, *offered[1]], offered[1], strict=False):
            if name not in names:
                names.insert(names.index(before) + 1 if before else 0, name)
        entries = []
        for name in names:
            own = [Entry(each[name], (side,)) for side, each in enumerate(offered) if name in each]
            is_shared = len(own) == 2 and name not in self._named and first[name] == second[name]
            entries += [Entry(own[0].parameter, (0, 1))] if is_shared else own
        return entries

    def _index(self, entries: list[Entry]) -> int:
        """Find the cursor again. A change may have split, joined or removed its entry."""
        name, sides = self._place
        fits = [(each.parameter.name == name) * (1 + (each.sides == sides)) for each in entries]
        return fits.index(max(fits))

    @property
    def _entry(self) -> Entry:
        entries = self._entries()
        return entries[self._index(entries)]

    @property
    def chosen(self) -> Parameter:
        return self._entry.parameter

    @property
    def sides(self) -> Sides:
        return self._entry.sides

    def labels(self) -> list[Label]:
        """Name each run by what was set to differ. Values that follow from that are left out."""
        first, second = (form.values for form in self.forms)
        unlike = [name for name in first if second.get(name, first[name]) != first[name]]
        labels = []
        for side, form in enumerate(self.forms):
            offered, values = {each.name: each for each in form.offered}, form.resolved
            own = (offered[x] for x in dict.fromkeys([*self._named, *unlike]) if x in offered)
            labels.append(Label(side, {each.label: each.brief(values[each.name]) for each in own}))
        return labels

    def panel(self) -> ParameterPanel:
        entries, resolved = self._entries(), [form.resolved for form in self.forms]
        listed, values = [], {}
        for parameter, sides in entries:
            name = parameter.name if sides[1:] else f"{TAGS[sides[0]]}: {parameter.name}"
            listed.append(replace(parameter, name=name))
            values[name] = resolved[sides[0]][parameter.name]
        return ParameterPanel(listed, values, self._index(entries))

    def choose_next(self, direction: int) -> None:
        entries = self._entries()
        parameter, sides = entries[(self._index(entries) + direction) % len(entries)]
        self._place = parameter.name, sides
        if 0 in sides:
            self.forms[0].chosen = parameter

    def nudged(self, direction: int) -> Any:
        parameter, sides = self._entry
        self.forms[sides[0]].chosen = parameter
        return self.forms[sides[0]].nudged(direction)

    def for_new_runs(self) -> list[Values]:
        """The runs share a seed, unless that is what differs."""
        first, second = self.forms
        seed = first.for_new_run()["seed"]
        if "seed" in self._named:
            return [first.values, second.for_new_run()]
        second.values = second.values | {"seed": seed}
        return [first.values, second.values]


def set_together(forms: Sequence[Form], sides: Sides, given: Values) -> list[Values]:
    """Return what changed in each form. If one refuses the values, none is changed."""
    for side in sides if forms[1:] else ():
        try:
            forms[side].experiment.changed(forms[side].values, given)
        except ParameterError as error:
            raise ParameterError(f"{TAGS[side]}: {error}") from error
    return [form.set(given) if side in sides else {} for side, form in enumerate(forms)]
