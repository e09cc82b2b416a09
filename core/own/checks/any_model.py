"""A move that asks for the model's terms must be right for another model than Ising's, in a field.

It is tried on four sites, whose states can all be listed and compared one by one.
"""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np

from ...lattices import Lattice
from ...models.lattice.tables import simple_models, tables_of
from ..programs.terms import Terms, ising_terms, terms_of
from .flows import MAX_SECONDS, TRIALS
from .trials import Trials
from .verdict import SIGMAS, Subject, Verdict, significance

CRYSTAL_FIELD, FIELD = 0.75, 0.5


class FourSites:
    """A ring or a square. A microstate is a number, with a digit in base q for each site."""

    def __init__(self, terms: Terms, dim: int) -> None:
        self.terms, self.lattice = terms, Lattice(dim=dim, size=4 // dim)
        self._places = (q := len(terms.states)) ** np.arange(4)[::-1]
        self.sites = sites = np.indices((q,) * 4).reshape(4, -1).T
        first, second = self.lattice.bonds()
        self.parts = {
            "bond": terms.bond.table[sites[:, first], sites[:, second]].sum(axis=1),
            "site": terms.site.table[sites].sum(axis=1),
            "field": -terms.field * terms.moment.table[sites].sum(axis=1),
        }
        self.energy: np.ndarray = np.sum(list(self.parts.values()), axis=0)

    def given(self, microstates: np.ndarray) -> dict:
        """The `spins` and `terms` of trials from these microstates."""
        spins = self.terms.spins_of(self.sites[microstates]).reshape(-1, *self.lattice.shape)
        return {"spins": spins, "terms": self.terms}

    def moved(
        self, subject: Subject, weights: np.ndarray, trials_of: Callable[[np.ndarray], Trials]
    ) -> tuple[np.ndarray, np.ndarray, list]:
        """Return microstates drawn by these weights, the same after a move, and the trials."""
        before = subject.rng.choice(len(weights), TRIALS // 2, p=weights / weights.sum())
        program, batches, deadline = subject.new_program(), [], time.monotonic() + MAX_SECONDS
        for batch in np.split(before, 40):
            if not batches or time.monotonic() < deadline:
                batches.append(program.make(trials_of(batch)))
        after = self.terms.numbers_of(np.concatenate([each.spins for each in batches]))
        return (
            before[: len(after)],
            after.reshape(-1, 4) @ self._places,
            batches,
        )

    def flow_fault(self, before: np.ndarray, after: np.ndarray, rule: str) -> str:
        """What is wrong with moves that should leave the distribution as it is, if anything."""
        counts = [(self.sites == each).sum(axis=1) for each in range(len(self.terms.states))]
        seen = np.column_stack(
            [self.energy, *self.parts.values(), *counts, np.eye(len(self.sites))]
        )
        if np.abs(significance(seen[after] - seen[before])).max() > SIGMAS:
            return f"{rule}. {self.hint}"
        arrivals = np.bincount(
            self.sites[after][self.sites[after] != self.sites[before]], None, len(counts)
        )
        if arrivals.sum() > 300 and not arrivals.all():
            state = self.terms.states[arrivals.argmin()]
            return f"no spin ever changes to {state}, so the moves are not ergodic."
        return ""

    @property
    def hint(self) -> str:
        changes = {
            "site": " + site(new) − site(old)",
            "field": " − field·(moment(new) − moment(old))",
        }
        rest = "".join(words for name, words in changes.items() if self.parts[name].any())
        return f"Is ΔE the change in the bonds{rest}?"


def check_other_model(
    subject: Subject, verdict: Verdict, fault_on: Callable[[Subject, FourSites], str]
) -> Verdict:
    """Add to the verdict on the Ising model, if `step` asks for more than that has."""
    asked, field = subject.asked, FIELD * ("field" in subject.asked)
    name, terms = "the Ising model", ising_terms(field)
    if {"states", "bond"} <= asked:
        crystal_field = CRYSTAL_FIELD * ("site" in asked)
        tables = tables_of(simple_models()["blume-capel"], crystal_field=crystal_field)
        name, terms = "the Blume-Capel model", terms_of(tables, field)
    if verdict.faults or (terms.is_ising and not field):
        return verdict
    name += " in a field" * bool(field)
    if fault := fault_on(subject, FourSites(terms, subject.dim)):
        verdict.faults.append(f"For {name}, {fault}")
    else:
        verdict.remarks.append(f"It is right for {name} too.")
    return verdict
