"""A move in a heat bath must leave the Boltzmann distribution stationary, and be ergodic."""

from __future__ import annotations

from functools import partial

import numpy as np

from .any_model import FourSites, check_other_model
from .flows import EDGE_HINT, Flows, SmallLattice, check_on_lattices
from .trials import BathTrials
from .verdict import Subject, Verdict

TEMPERATURES = (2.5, 5.0)
CHAIN_SWEEPS = 3000
UNBALANCED = "detailed balance fails for the Boltzmann distribution"


def _trials(temperature: float, small: SmallLattice, states: np.ndarray) -> BathTrials:
    return BathTrials(spins=small.arrays(states), temperature=temperature)


def hint_for(exponent: float, error: float) -> str:
    """Guess the mistake in a rule that accepts flips as exp(−exponent·ΔE/T)."""
    for value, hint in (
        (-1, "Flips go as exp(+ΔE/T): is the sign of ΔE wrong?"),
        (0, "A flip is as likely uphill as downhill."),
        (0.5, "Flips go as exp(−ΔE/2T): does ΔE lack a factor of 2?"),
        (2, "Flips go as exp(−2ΔE/T): is ΔE counted twice?"),
    ):
        if abs(exponent - value) < 0.01 + 3 * error:
            return hint
    if abs(exponent - 1) > 4 * error:
        seen = f"exp({-exponent:+.2g} ΔE/T)".replace("-", "−")
        return f"On average, flips go as {seen}. The mistake may be in ΔE, or in the test of it."
    return ""


def _takes_beta(subject: Subject, small: SmallLattice, temperature: float) -> bool:
    """Whether the moves are right once they are given 1/T in place of T."""
    weights = np.exp(-small.energy / temperature)
    flows = Flows(subject, small, weights, partial(_trials, 1 / temperature), fraction=0.25)
    return flows.is_stationary and bool((flows.delta_e > 0).any())


def _hint(subject: Subject, flows: Flows, temperature: float) -> str:
    found = flows.exponent(temperature)
    if (not found or found[0] > 3) and _takes_beta(subject, flows.small, temperature):
        return "Flips go as exp(−ΔE·T): the second argument is T, and not β = 1/T."
    if found and abs(found[0] - temperature / TEMPERATURES[0]) < 3 * found[1] < abs(found[0] - 1):
        return f"Flips go as they did at T = {TEMPERATURES[0]:g}: is the temperature fixed?"
    if flows.is_wrong_only_at_edges:
        return EDGE_HINT
    if (flows.delta_e < 0).any() and not (flows.delta_e > 0).any():
        return "No move ever raises the energy."
    return hint_for(*found) if found else ""


def _never_seen(subject: Subject, ring: SmallLattice, temperature: float) -> str:
    """Follow one run. Moves that are each right may still go round in too few states."""
    chain = _trials(temperature, ring, np.zeros(CHAIN_SWEEPS * ring.sites, dtype=np.int64))
    chain.is_chain = True
    states = ring.numbers(subject.new_program().make(chain).spins[:: ring.sites])
    never = np.setdiff1d(np.arange(2**ring.sites), states)
    if not len(never) or np.count_nonzero(np.diff(states)) < CHAIN_SWEEPS / 3:  # too few to tell
        return ""
    return (
        f"a run from {ring.written(0)} never finds {ring.written(never[0])} at the end of a sweep. "
        "That is not ergodic. Are the sites taken in turn? Pick them at random"
    )


def _fault_on(subject: Subject, small: SmallLattice) -> str:
    for temperature in TEMPERATURES:
        weights = np.exp(-small.energy / temperature)
        flows = Flows(subject, small, weights, partial(_trials, temperature))
        if not flows.is_stationary:
            hint = _hint(subject, flows, temperature)
            return f"at T = {temperature:g}, {UNBALANCED}: {flows.worst_flow()}. {hint}"
        why = flows.ergodicity_fault()
        if not why and small.lattice.dim == 1 and temperature == TEMPERATURES[-1]:
            why = _never_seen(subject, small, temperature)
        if why:
            return f"at T = {temperature:g}, {why}"
    return ""


def _fault_with_terms(subject: Subject, small: FourSites) -> str:
    temperature = TEMPERATURES[0]
    before, after, _ = small.moved(
        subject,
        np.exp(-small.energy / temperature),
        lambda states: BathTrials(**small.given(states), temperature=temperature),
    )
    return small.flow_fault(before, after, UNBALANCED)


def check(subject: Subject) -> Verdict:
    ok = "its moves keep the Boltzmann distribution at T = {:g} and {:g}".format(*TEMPERATURES)
    verdict = check_on_lattices(subject, partial(_trials, TEMPERATURES[0]), _fault_on, ok)
    return check_other_model(subject, verdict, _fault_with_terms)
