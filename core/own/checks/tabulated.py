"""The checks of models, rules and potentials, which need to look only at their tables."""

from __future__ import annotations

import math
import os

import numpy as np

from ...lattices import Lattice
from ...models.lattice.table_magnet import GraphMagnet
from ...models.lattice.tables import GRAIN, Tables
from ...models.particles.pair_table import MIN_WELL_DEPTH, PairTable
from ...models.particles.pair_warnings import (
    REDUCED_UNITS,
    barrier_notes,
    potential_warnings,
    truncation_warnings,
)
from ..mistakes import CodeError
from ..programs.measuring import measured
from ..tabulating.potentials import beyond_cutoff
from ..tabulating.tables import probabilities
from .flows import TRAPPED
from .metropolis import UNBALANCED, hint_for
from .verdict import Subject, Verdict, ratio_words

TEMPERATURES = (2.5, 1.0, 0.5, 10.0)
ENERGY_CHANGES = (4.0, 8.0, 12.0, 2.0, 1.0, 0.3, 0.01)
CUTOFF = 2.5


def check_model(subject: Subject) -> Verdict:
    """Describe the model. Any symmetric table is a valid model, so this finds no faults."""
    tables = Tables(**subject.own.tabulated(subject.keywords).tables)
    magnet = GraphMagnet(os.path.basename(subject.own.name), Lattice(size=12), own=tables)
    scales, names = magnet.scales, tables.names
    remarks = [f"It has {tables.q} states: {', '.join(names)}."]
    if subject.own.measures:
        remarks.append(_measure_words(subject, tables))
    if not scales.max_energy_change:
        remarks.append("They all have the same energy, unless there is a field.")
        return Verdict(remarks=remarks)
    extremes = np.unravel_index([tables.bond.argmin(), tables.bond.argmax()], tables.bond.shape)
    lowest, highest = (
        f"{tables.bond[a, b]:.4g} ({names[a]} beside {names[b]})" for a, b in np.transpose(extremes)
    )
    used = [names[each] for each in np.unique(magnet.ordered_states())]
    pattern = f"every site {used[0]}" if len(used) == 1 else f"a pattern of {' and '.join(used)}"
    return Verdict(
        remarks=[
            *remarks,
            *_degeneracy_words(tables),
            f"Its bonds are symmetric, and range from {lowest} to {highest}.",
            *(
                f"The bonds of {word} neighbours range from {each.min():.4g} to {each.max():.4g}."
                for word, each in zip(("second", "third"), tables.bonds[1:], strict=False)
                if each.any()
            ),
            f"A site alone has an energy from {tables.site.min():.4g} to {tables.site.max():.4g}."
            if tables.site.any()
            else "A site alone has no energy, which only a function site(a) would give it.",
            *_scale_words(max(np.ptp(tables.bond), np.ptp(tables.site)) / 2),
            _order_words(magnet),
            f"On a square lattice, the best simple order has {pattern}, with E/N = "
            f"{scales.ordered_energy / 144:.4g}. At T = ∞, E/N = {scales.hot_energy / 144:.4g}.",
        ]
    )


def _measure_words(subject: Subject, tables: Tables) -> str:
    """Try `measure` on a random square, or else on the ring or cube that it may be written for."""
    errors = []
    for dim in (2, 1, 3):
        states = subject.rng.integers(tables.q, size=(1, *[8] * dim))
        try:
            found = subject.ask(measured, tables.values, states)
        except CodeError as error:
            errors.append(error)
            if "endless loop" in error.sentence:
                break
        else:
            values = ", ".join(f"{name} = {each[0]:.4g}" for name, each in found.items())
            return f"On {'×'.join('8' * dim)} random sites, measure() gives {values or 'nothing'}."
    raise errors[0]


def _degeneracy_words(tables: Tables) -> list[str]:
    energies = np.column_stack([*tables.bonds, tables.site])
    are_alike = np.abs(energies[:, np.newaxis] - energies).max(axis=2) <= 4 * GRAIN
    groups = sorted({tuple(np.flatnonzero(row)) for row in are_alike if row.sum() > 1})
    if not groups:
        return []
    named = "; nor ".join(" and ".join(tables.names[each] for each in group) for group in groups)
    return [
        f"No bond or site energy tells apart the states {named}. That is right for a degeneracy, "
        "which a field may split. If one state is listed twice, as the angles 0 and 2π would be, "
        "it gets double weight and lowers the order parameter."
    ]


def _order_words(magnet: GraphMagnet) -> str:
    tables, ordering, mean = magnet.tables, magnet.ordering, "the mean"
    if ordering.is_staggered:
        mean += ", staggered between two sublattices,"
    elif not ordering.is_uniform:
        mean += f", at the wave vector ({', '.join(f'{k:.3g}' for k in ordering.wave_vector)}),"
    if tables.order.shape[1] > 1:
        return f"Its order parameter is the length of {mean} of a vector for each state."
    each = (f"{x:.3g} for {name}" for x, name in zip(tables.order.flat, tables.names, strict=True))
    return f"Its order parameter is {mean} of {', '.join(each)}."


def _rule_fault(subject: Subject, temperature: float) -> str:
    changes = [*ENERGY_CHANGES, *(-each for each in ENERGY_CHANGES), 0.0]
    answers = subject.ask(probabilities, changes, temperature).tolist()
    found = dict(zip(changes, answers, strict=True))
    for delta_e in ENERGY_CHANGES:
        up, down = found[delta_e] * math.exp(delta_e / temperature), found[-delta_e]
        if not (up or down):
            return f"no move with ΔE = ±{delta_e:g} is ever made, so the rule is not ergodic."
        # The kernels' random numbers resolve about 1e-9, and a user may write 2.718 for e.
        allowed = 1e-9 + 2e-4 * delta_e / temperature * found[delta_e]
        if abs(found[delta_e] - down * math.exp(-delta_e / temperature)) > allowed:
            ends = ("++++", "++−+") if delta_e == 4 else ("E", f"E + {delta_e:g}")
            start, end = ends if up > down else ends[::-1]
            flow = f"from {start} to {end} {ratio_words(max(up, down), min(up, down))}"
            exponent = 1 - temperature / delta_e * math.log(up / down) if up and down else 1
            return f"{UNBALANCED}: {flow}. {hint_for(exponent, 1e-3)}".strip()
    return "" if found[0] else f"{TRAPPED}."


def check_rule(subject: Subject) -> Verdict:
    for temperature in TEMPERATURES:
        if fault := _rule_fault(subject, temperature):
            return Verdict([f"At T = {temperature:g}, {fault}"])
    tried = f"T from {min(TEMPERATURES):g} to {max(TEMPERATURES):g}"
    remark = f"It obeys detailed balance, for ΔE up to {max(ENERGY_CHANGES):g}, and {tried}."
    return Verdict(remarks=[remark])


def check_potential(subject: Subject) -> Verdict:
    """Find what would spoil a run at the usual cutoff and T = 1, and describe the potential."""
    table = PairTable.of(CUTOFF, subject.own.tabulated(subject.keywords, CUTOFF, 0).tables)
    faults = potential_warnings(table, 3, 1.0)
    if table.collapses:
        return Verdict(faults)
    r, far = subject.ask(beyond_cutoff, CUTOFF)
    remarks = _potential_words(table)
    if len(r) and r[-1] > 100 * CUTOFF and abs(far[-1]) > 0.1 * table.unit:
        faults.append(f"u must tend to 0 far away, but it is {far[-1]:.3g} at r = {r[-1]:.4g}.")
    elif len(r) and far.argmin() and -far.min() > max(table.depth, MIN_WELL_DEPTH):
        well = f"It has a well at r = {r[far.argmin()]:.2g}, beyond the usual cutoff of {CUTOFF:g}"
        if truncation_warnings(table) or table.core > CUTOFF / 2:
            faults.append(f"{well}: {REDUCED_UNITS}.")
        remarks.append(f"{well}, so raise --cutoff.")
    return Verdict(faults, [] if faults else remarks)


def _potential_words(table: PairTable) -> list[str]:
    r, energy = table.curve
    remarks = barrier_notes(table)
    if (well := table.minimum) < CUTOFF * 0.999:
        remarks.append(f"Its lowest point is u = {energy[r == well][0]:.4g}, at r = {well:.3g}.")
    else:
        remarks.append("It has no well within the cutoff, so the particles form no liquid drop.")
    if table.diameter:
        remarks.append(f"At T = {table.unit:.2g}, particles keep about {table.diameter:.3g} apart.")
    if table.has_steep_core and not 0.8 <= table.diameter <= 1.2:
        remarks.append(
            "The default densities suit a diameter of about 1, so divide them by "
            f"{table.diameter**2:.2g} in 2D and by {table.diameter**3:.2g} in 3D."
        )
    remarks += _scale_words(table.depth or table.unit)
    remarks += truncation_warnings(table) or [
        f"At the usual cutoff of {CUTOFF:g}, u = {energy[-1]:z.3g}."
    ]
    if table.jumps:
        places = " and ".join(f"{each:.4g}" for each in table.jumps[:3])
        remarks.append(f"It jumps at r = {places}, so it runs in lj-mc but not in md.")
    return remarks


def _scale_words(energy: float) -> list[str]:
    if 1 / 8 <= energy <= 8:
        return []
    return [
        f"Its energies are of order {energy:.2g}, and so are the temperatures of interest, since "
        "k = 1. The defaults and limits of a run suit energies of about 1."
    ]
