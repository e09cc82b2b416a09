"""A lattice as a user's program sees it: an array of spins, and the terms of their energy."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy import uint64

from ...compiling.jit import inlined
from ...models.interface import apply
from ...models.lattice.magnet import LatticeModel, Magnet
from ...models.lattice.spins import change_to
from ...own.programs.terms import Terms, terms_of
from ...parameters import ParameterError, Values
from ...steps import Step
from ..base import SnapshotType
from ..programmed import BATCH_MOVES, Programmed
from .geometry import without_space
from .parameters import DISORDER, J2, check_lattice, magnet_of

MAX_SITES = 2**16
"""The lattice goes to the program's process and back with every batch of moves."""
MIN_SWEEPS, USUAL_SITES = 200, 2**14
"""The least default budget. It is less on a larger lattice, in case the program is not compiled."""
CHECKED_LATTICE = {"lattice": "square", "boundary": "periodic"}


@lru_cache(maxsize=8)
def _terms(magnet: Magnet) -> Terms:
    return terms_of(replace(magnet, field=0.0).tables, magnet.field, magnet.model == "ising")


def usual_sweeps(sites: int) -> int:
    return max(MIN_SWEEPS * min(sites, USUAL_SITES) // sites, BATCH_MOVES // sites)


def stops_between(now: int, end: int, interval: int) -> np.ndarray:
    """The moves from `now` to each multiple of the interval on the way, and to the end."""
    return np.append(np.arange(interval - now % interval, end - now, interval), end - now)


@inlined
def catch_up(model: Any, states: np.ndarray, later: np.ndarray) -> None:
    """Take the model, whose `states` these are, to the later ones that a program has made."""
    for site in range(len(states)):
        if states[site] != later[site]:
            states[site] = later[site]
            apply(model, change_to(model, uint64(site), uint64(later[site])))


class ProgrammedLattice(Programmed[SnapshotType]):
    """A mixin for a run whose program moves a model of a few states."""

    @classmethod
    def _check(cls, parameters: Values) -> None:
        if not (magnet := magnet_of(parameters)).has_tables:
            raise ParameterError(f"a program needs a model with a few states, not {magnet.model}")
        check_lattice(parameters, MAX_SITES, "for a program")
        if cause := without_space(parameters):
            raise ParameterError(f"a program needs a lattice, since step() is not told of {cause}")
        for each in (J2, *DISORDER[:-1]):
            if value := each.in_force(parameters):
                raise ParameterError(f"a program needs {each.label} 0, not {each.show(value)}")
        if len(magnet.shells) > 1:
            raise ParameterError("a program needs a model without bond2 and bond3")
        _terms(magnet)
        super()._check(parameters)

    @property
    def _lattice(self) -> LatticeModel:
        return self.model  # pyright: ignore[reportAttributeAccessIssue]

    def _system_now(self) -> dict[str, Any]:
        """The `spins` and the `terms` for a batch of moves."""
        model = self._lattice
        terms = _terms(model.magnet)
        return {
            "spins": terms.spins_of(model.states()).reshape(model.lattice.shape),
            "terms": terms,
        }

    def _program_warnings(self) -> list[str]:
        given, magnet, asked = self.parameters, self._lattice.magnet, self.program.asked
        unknown = [f"{x} {given[x]}" for x, usual in CHECKED_LATTICE.items() if given[x] != usual]
        if magnet.coupling < 0 and "bond" not in (asked or ()):
            unknown.append("coupling antiferro")
        warnings = [f"step() is not told of {each}; it must assume so." for each in unknown]
        needed = {
            "bond": magnet.model != "ising",
            "site": np.ptp(_terms(magnet).site.table) > 0,
            "field": magnet.field or given.get("ramp"),
        }
        if asked is not None and (left_out := [x for x in needed if needed[x] and x not in asked]):
            warnings.append(
                f"step() does not ask for {' or '.join(left_out)}, which this run's energy has. "
                f"It must know {'them' if left_out[1:] else 'that'} by itself."
            )
        return super()._program_warnings() + warnings

    def explain(self) -> Step:
        """Make a move, and tell what came of it."""
        step, model = Step(), self._lattice
        before, energy, names = model.states(), model.energy, model.magnet.tables.names
        self.advance(1)
        changed = np.flatnonzero((after := model.states()) != before).tolist()
        verb = "flipped" if model.magnet.model == "ising" else "changed"
        step.say("move", "one call of your step()")
        if len(changed) == 1:
            step.subject = site = changed[0]
            what = f": {names[before[site]]} → {names[after[site]]}"
            step.say(
                "spins", model.place_of(site) + (what if verb == "changed" else " has flipped")
            )
        else:
            step.say("spins", f"{len(changed)} have {verb}" if changed else f"none has {verb}")
        step.say("E", f"{energy:z.6g} → {model.energy:z.6g}")
        return step
