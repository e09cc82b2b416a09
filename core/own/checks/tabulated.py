"""The checks of models, rules and potentials, which need to look only at their tables."""

from __future__ import annotations

import math
import os

import numpy as np

from ...lattices import Lattice
from ...models.landmarks import landmarks_of
from ...models.magnet import Magnet
from ...models.pair_table import OUT_OF_REACH, PairTable
from ...models.tables import Tables
from ..host import Request
from ..tabulating import probabilities
from .metropolis import hint_for
from .verdict import Subject, Verdict, ratio_words

TEMPERATURES = (2.5, 1.0, 0.5, 10.0)
COSTS = (4.0, 8.0, 12.0, 2.0, 1.0, 0.3, 0.01)
CUTOFF = 2.5


def check_model(subject: Subject) -> Verdict:
    """Describe the model. Any symmetric table is a valid model, so this finds no faults."""
    tables = Tables.of(subject.own.tabulated(subject.keywords).tables)
    magnet = Magnet(os.path.basename(subject.own.name), Lattice(size=6), own=tables)
    marks, names = landmarks_of(magnet), tables.names
    remarks = [f"It has {tables.q} states: {', '.join(names)}."]
    if not marks.largest_cost:
        return Verdict(
            remarks=[*remarks, "They all have the same energy, unless there is a field."]
        )
    lowest, highest = (
        np.unravel_index(pick(tables.bond), tables.bond.shape) for pick in (np.argmin, np.argmax)
    )
    pairs = [
        f"{tables.bond[a, b]:.4g} ({names[a]} beside {names[b]})" for a, b in (lowest, highest)
    ]
    used = [names[each] for each in np.unique(marks.ordered_states())]
    pattern = f"every site {used[0]}" if len(used) == 1 else f"a pattern of {' and '.join(used)}"
    return Verdict(
        remarks=[
            *remarks,
            f"Its bonds are symmetric, and range from {pairs[0]} to {pairs[1]}.",
            f"A site alone has an energy from {tables.site.min():.4g} to {tables.site.max():.4g}."
            if tables.site.any()
            else "A site alone has no energy, which only a function site(a) would give it.",
            _order_words(tables),
            f"On a square lattice, the best simple order has {pattern}, with E/N = "
            f"{marks.ordered_energy / 36:.4g}. At T = ∞, E/N = {marks.hot_energy / 36:.4g}.",
        ]
    )


def _order_words(tables: Tables) -> str:
    mean = "the mean"
    if tables.opposes:
        mean = "the mean, staggered between two sublattices,"
    if tables.order.shape[1] > 1:
        return f"Its order parameter is the length of {mean} of a vector for each state."
    each = (f"{x:.3g} for {name}" for x, name in zip(tables.order.flat, tables.names, strict=True))
    return f"Its order parameter is {mean} of {', '.join(each)}."


def _rule_fault(subject: Subject, temperature: float) -> str:
    assert subject.own.runner
    costs = [*COSTS, *(-each for each in COSTS), 0.0]
    request = Request(probabilities, (costs, temperature), dict(subject.keywords))
    found = dict(zip(costs, subject.own.runner.ask(request).tolist(), strict=True))
    for cost in COSTS:
        up, down = found[cost] * math.exp(cost / temperature), found[-cost]
        if not (up or down):
            return f"no move with ΔE = ±{cost:g} is ever made, so some states are never reached."
        # The kernels' random numbers resolve about 1e-9, and a user may write 2.718 for e.
        allowed = 1e-9 + 2e-4 * cost / temperature * found[cost]
        if abs(found[cost] - down * math.exp(-cost / temperature)) > allowed:
            ends = ("++++", "++−+") if cost == 4 else ("E", f"E + {cost:g}")
            start, end = ends if up > down else ends[::-1]
            flow = f"from {start} to {end} {ratio_words(max(up, down), min(up, down))}"
            exponent = 1 - temperature / cost * math.log(up / down) if up and down else 1
            return f"in equilibrium, {flow}. {hint_for(exponent, 1e-3)}".strip()
    return "" if found[0] else "a move that costs nothing is never made, which traps a lattice."


def check_rule(subject: Subject) -> Verdict:
    for temperature in TEMPERATURES:
        if fault := _rule_fault(subject, temperature):
            return Verdict([f"At T = {temperature:g}, {fault}"])
    tried = f"ΔE up to {max(COSTS):g}, and T from {min(TEMPERATURES):g} to {max(TEMPERATURES):g}"
    return Verdict(remarks=[f"Every flow equals its reverse in equilibrium, for {tried}."])


def check_potential(subject: Subject) -> Verdict:
    table = PairTable(
        CUTOFF, subject.own.tabulated(subject.keywords, CUTOFF, 0).tables["energy"], 0
    )
    if table.collapses:
        fall = f"u falls without limit as two particles meet, to {table.energy[1]:.3g} and below"
        return Verdict([f"{fall}, so they would collapse. Is a sign wrong?"])
    energy, remarks = table.energy, []
    if (well := table.minimum) < CUTOFF * 0.999:
        depth = float(np.interp(well, table.r, energy))
        remarks.append(f"Its lowest point is u = {depth:.4g}, at r = {well:.3g}.")
    else:
        remarks.append("It has no well, so the particles form no liquid drop.")
    if (core := table.r[energy > min(OUT_OF_REACH, energy[-1] + 1)]).size:
        remarks.append(f"At T = 1, particles keep about {core.max():.3g} apart.")
    remarks.append(f"At the usual cutoff of {CUTOFF:g}, u = {energy[-1]:.3g}.")
    if table.jumps:
        places = " and ".join(f"{each:.3g}" for each in table.jumps[:3])
        remarks.append(f"It jumps at r = {places}, so it runs in lj-mc but not in md.")
    return Verdict(remarks=remarks)
