"""A demon must conserve energy, stay out of debt, and leave all the states equally likely."""

from __future__ import annotations

from functools import partial

import numpy as np

from .flows import EDGE_HINT, Moved, Small, lattices_for, sentence
from .trials import DemonTrials
from .verdict import Subject, Verdict

TOTALS = {1: (0, 4), 2: (-12, 0)}
"""Two total energies for each dimension:
one at which the demon is often too poor, and a richer one."""


def _fault(moved: Moved, total: int) -> str:
    small = moved.small
    had, has = total - small.energy[moved.before], np.concatenate([x.demons for x in moved.batches])

    def told(trial: int) -> str:
        before, after = (small.written(each[trial]) for each in (moved.before, moved.after))
        change = f"from {before} to {after}" if before != after else f"with no flip in {before}"
        demon = f"the demon goes from {had[trial]} to {has[trial]:g}"
        return f"{change} E changes by {moved.cost[trial]}, and {demon}"

    if (is_lost := np.abs(has - had + moved.cost) > 1e-9).any():
        gains, hint = (has - had)[is_lost] / np.where(moved.cost, moved.cost, np.nan)[is_lost], ""
        if np.allclose(gains, 1):
            hint = " Is the sign of ΔE wrong?"
        elif np.allclose(gains, -0.5):
            hint = " Does ΔE lack a factor of 2?"
        elif np.allclose(gains, 0):
            hint = " Does step return the demon's new energy?"
        elif moved.flipped[is_lost][:, small.is_at_edge].any(axis=1).all():
            hint = f" {EDGE_HINT}"
        return f"energy is not conserved: {told(int(is_lost.argmax()))}.{hint}"
    if (has < 0).any():
        return f"the demon goes into debt: {told(int(has.argmin()))}. It may pay only what it has"
    if not moved.is_kept:
        is_thrifty = not ((moved.cost > 0) & (has == 0)).any()
        hint = " It must also make a flip that takes all it has." if is_thrifty else ""
        return f"all states should stay equally likely, but {moved.worst_flow()}.{hint}"
    return ""


def check(subject: Subject) -> Verdict:
    def trials(small: Small, states: np.ndarray, total: int = 32) -> DemonTrials:
        demons = (total - small.energy[states]).astype(float).tolist()
        return DemonTrials(spins=small.arrays(states), demons=demons)

    verdict = Verdict()
    for small in lattices_for(subject, verdict, trials):
        for total in TOTALS[small.lattice.dim]:
            allowed = (small.energy <= total).astype(float)
            moved = Moved(subject, small, allowed, partial(trials, total=total))
            if fault := _fault(moved, total) or moved.out_of_reach():
                verdict.faults.append(sentence(f"On {small.name}, {fault}"))
                break
        else:
            verdict.remarks.append(
                f"On {small.name}, energy is conserved, the demon stays out of debt, all states "
                "stay equally likely, and every spin gets flipped."
            )
    return verdict
