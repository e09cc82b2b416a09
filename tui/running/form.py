"""The parameters of a screen, as its user edits them."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ...core.experiments.base import Experiment, fresh_seed
from ...core.inputs import GraphParameter, inputs_among
from ...core.own.declaring import own_code
from ...core.own.mistakes import CodeError
from ...core.parameters import Choice, Parameter, ParameterError, Values
from ..pictures.parameters import ParameterPanel

PARENTS = (("model",), ("update",), ("ramp",))
"""A parameter that appears when one of these leaves its default is listed right after it."""


class Form:
    """Holds the parameters' values, the order in which they are offered, and the chosen one."""

    def __init__(
        self, experiment: type[Experiment], given: Values, featured: Sequence[str] = ()
    ) -> None:
        self.experiment, self._featured = experiment, featured
        self.values = experiment.validate(given)
        """An "auto" value is None here, so that it follows changes to the others."""
        self._seed_is_chosen = self.values["seed"] is not None
        self._found: dict[str, Any] = {}
        self._files = own_code(self.values) | inputs_among(self.values)
        """The user's latest file for each parameter, which the arrow keys can come back to."""
        self._only: Sequence[str] = ()
        self.chosen = self.offered[0]

    def copy(self) -> Form:
        twin = copy.copy(self)
        twin._files = dict(self._files)
        return twin

    @property
    def declared(self) -> tuple[Parameter, ...]:
        return self.experiment.declared_with(self.values)

    @property
    def resolved(self) -> dict[str, Any]:
        resolved = self.experiment.resolve(self.values)
        found = {name: each for name, each in self._found.items() if resolved[name] is None}
        return resolved | found

    def learn_from(self, run: Values) -> None:
        """Take from a run the "auto" values that only its pilot run can find."""
        automatic = (each.name for each in self.experiment.declared if each.unset == "auto")
        self._found = {name: run[name] for name in automatic if self.values[name] is None}

    @property
    def offered(self) -> list[Parameter]:
        """The parameters that apply, the featured ones first, each with its dependants."""
        ranks: dict[str, float] = {name: rank for rank, name in enumerate(self._featured)}
        for flag, own in own_code(self.values).items():
            # The user's own code comes right after the first parameter, which is the main knob.
            ranks |= dict.fromkeys((flag, *own.defaults), 0.5)
            if own.kind == "experiment":  # There the knobs are its live keywords.
                ranks |= {x.name: -1 for x in own.keywords if x.parameter.live} | {flag: 1000}
        ranks |= dict.fromkeys(inputs_among(self.values), 0.5)
        defaults = {each.name: each.default for each in self.declared}
        for each in self.declared:
            is_dependent = each.only_if[:1] in PARENTS and not each.applies(defaults)
            if is_dependent and each.only_if[0] in ranks:
                ranks.setdefault(each.name, ranks[each.only_if[0]])
        offered = (each for each in self.declared if each.applies(self.values))
        in_order = sorted(offered, key=lambda each: ranks.get(each.name, len(ranks)))
        return [each for name in self._only for each in in_order if each.name == name] or in_order

    def offer_only(self, names: Sequence[str]) -> None:
        """Offer only these parameters. With no names, offer them all again."""
        if names != self._only:
            self._only = names
            self.chosen = self.offered[0]

    def settings(self) -> dict[str, str]:
        """What tells one run from another, in words."""
        values, unnamed = self.resolved, ("seed", self.experiment.time_unit)
        named = (each for each in self.offered if each.name not in unnamed)
        return {each.label: each.brief(values[each.name]) for each in named}

    def panel(self) -> ParameterPanel:
        return ParameterPanel(self.offered, self.resolved, self.offered.index(self.chosen))

    def choose_next(self, direction: int) -> None:
        offered = self.offered
        self.chosen = offered[(offered.index(self.chosen) + direction) % len(offered)]

    def nudged(self, direction: int) -> Any:
        """Return the next value, or the one after if that is refused, as an odd side may be."""
        chosen, present = self.chosen, self.resolved[self.chosen.name]
        if isinstance(chosen, GraphParameter):
            return None if present else self._files.get(chosen.name)
        if isinstance(chosen, Choice) and chosen.name in self._files:
            chosen = replace(chosen, options=(*chosen.options, self._files[chosen.name]))
        near = chosen.nudge(present, direction)
        for value in (near, chosen.nudge(near, direction)):
            try:
                self.experiment.changed(self.values, {chosen.name: value})
            except CodeError:  # A mistake in the user's code is to be shown, not stepped over.
                return value
            except ParameterError:
                continue
            if value != present:
                return value
        return near

    def is_live(self, names: Iterable[str]) -> bool:
        return set(names) <= {each.name for each in self.declared if each.live}

    def set(self, given: Values) -> dict[str, Any]:
        """Return all that changed, "auto" values included. A bad value changes nothing."""
        before = self.resolved
        self.values = self.experiment.changed(self.values, given)
        self._files |= own_code(self.values) | inputs_among(self.values)
        if not self.is_live(given):
            self._found = {}
        if "seed" in given:
            self._seed_is_chosen = self.values["seed"] is not None
        same = (each for each in self.offered if each.name == self.chosen.name)
        self.chosen = next(same, self.offered[0])
        after = self.resolved
        return {name: value for name, value in after.items() if value != before.get(name, ...)}

    def for_new_run(self) -> dict[str, Any]:
        if not self._seed_is_chosen:
            self.values = self.values | {"seed": fresh_seed()}
        return self.values
