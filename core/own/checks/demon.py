"""A demon must conserve energy, stay out of debt, and sample the microcanonical ensemble."""

from __future__ import annotations

from functools import partial

import numpy as np

from .any_model import FourSites, check_other_model
from .flows import EDGE_HINT, Flows, SmallLattice, check_on_lattices
from .trials import DemonTrials
from .verdict import Subject, Verdict

TOTALS = {1: (0, 4), 2: (-12, 0)}
"""Two total energies for each dimension: one at which the demon is often too poor, and a higher."""


def _fault(flows: Flows, total: int) -> str:
    small = flows.small
    had, has = total - small.energy[flows.before], np.concatenate([x.demons for x in flows.batches])

    def told(trial: int) -> str:
        before, after = (small.written(each[trial]) for each in (flows.before, flows.after))
        change = f"from {before} to {after}" if before != after else f"with no flip in {before}"
        demon = f"the demon goes from {had[trial]} to {has[trial]:g}"
        return f"{change} E changes by {flows.delta_e[trial]}, and {demon}"

    if (is_lost := np.abs(has - had + flows.delta_e) > 1e-9).any():
        gains = (has - had)[is_lost] / np.where(flows.delta_e, flows.delta_e, np.nan)[is_lost]
        hint = ""
        if np.allclose(gains, 1):
            hint = " Is the sign of ΔE wrong?"
        elif np.allclose(gains, -0.5):
            hint = " Does ΔE lack a factor of 2?"
        elif np.allclose(gains, 0):
            hint = " Does step return the demon's new energy?"
        elif flows.flipped[is_lost][:, small.is_at_edge].any(axis=1).all():
            hint = f" {EDGE_HINT}"
        return f"energy is not conserved: {told(int(is_lost.argmax()))}.{hint}"
    if (has < 0).any():
        return f"the demon goes into debt: {told(int(has.argmin()))}. It may pay only what it has"
    if not flows.is_stationary:
        is_thrifty = not ((flows.delta_e > 0) & (has == 0)).any()
        hint = " It must also make a flip that takes all it has." if is_thrifty else ""
        rule = "all microstates should stay equally likely (the microcanonical ensemble)"
        return f"{rule}, but {flows.worst_flow()}.{hint}"
    return flows.ergodicity_fault()


def _trials(small: SmallLattice, states: np.ndarray, total: int = 32) -> DemonTrials:
    demons = (total - small.energy[states]).astype(float).tolist()
    return DemonTrials(spins=small.arrays(states), demons=demons)


def _fault_on(subject: Subject, small: SmallLattice) -> str:
    for total in TOTALS[small.lattice.dim]:
        allowed = (small.energy <= total).astype(float)
        if fault := _fault(Flows(subject, small, allowed, partial(_trials, total=total)), total):
            return fault
    return ""


def _fault_with_terms(subject: Subject, small: FourSites) -> str:
    total = np.quantile(small.energy, 0.75)
    spare = total - small.energy
    before, after, batches = small.moved(
        subject,
        (spare >= 0).astype(float),
        lambda states: DemonTrials(**small.given(states), demons=spare[states].tolist()),
    )
    has = np.concatenate([each.demons for each in batches])
    if not np.allclose(has, spare[after]):
        return f"energy is not conserved. {small.hint}"
    if (has < 0).any():
        return "the demon goes into debt. It may pay only what it has."
    return small.flow_fault(before, after, "the microstates do not stay equally likely")


def check(subject: Subject) -> Verdict:
    ok = "energy is conserved, the demon stays out of debt, all microstates stay equally likely"
    verdict = check_on_lattices(subject, _trials, _fault_on, ok)
    return check_other_model(subject, verdict, _fault_with_terms)
