"""Explained steps of the urn, the fluids and the demons."""

from __future__ import annotations

import copy

import numpy as np

from ..algorithms import hard_disks
from ..experiments import demon_systems
from ..experiments.chemical_demon import ChemicalDemon
from ..experiments.demon import Thermometer
from ..experiments.disks import HardDisks
from ..experiments.lj_mc import LjMc
from ..experiments.md import Md
from ..experiments.urn import Urn
from .base import Foresight, Step, propose_displacement, propose_flip


def urn(run: Urn) -> Step:
    step, balls, left = Step(), run.parameters["balls"], run.left
    ball, _ = Foresight(run.generator).trial(balls)
    step.expected = ball < left
    step.say("odds", f"{left} in {balls} that the ball is on the left")
    step.say("random", f"ball {ball + 1} {'≤' if step.expected else '>'} {left}")
    run.advance(1)
    step.accepted = run.left < left
    step.say("move", "from left to right" if step.accepted else "from right to left")
    step.say("n", f"{left} → {run.left}")
    return step


def md(run: Md) -> Step:
    fluid, motion, dt = run.system.fluid, run.system.motion, run.parameters["dt"]
    step = Step(subject=(i := run.moves_per_unit // 2))
    x, v, force = (
        float(array[0, i]) for array in (fluid.positions, motion.velocities, motion.forces)
    )
    half = dt / 2 * motion.inverse_mass[i]
    run.advance(1)
    if run.halted:
        return Step([("stopped", "the step failed and was undone")])
    midway, new_force = v + half * force, motion.forces[0, i]
    step.say("watch", f"particle {i} along x; all move alike")
    step.say("force", f"F = {force:.5g}, m = {1 / motion.inverse_mass[i]:g}, dt = {dt:g}")
    step.say("kick", f"v = {v:.5f} + F dt/2m = {midway:.5f}")
    step.say("drift", f"x = {x:.5f} + v dt = {x + midway * dt:.5f}")
    step.say("force", f"F = {new_force:.5g} at the new positions")
    step.say("kick", f"v = {midway:.5f} + F dt/2m = {midway + half * new_force:.5f}")
    return step


def disks(run: HardDisks) -> Step:
    # The box may rescale its clock and speeds just after a collision, so a copy gives the numbers.
    before, after = copy.deepcopy(run.boxes[0].disks), copy.deepcopy(run.boxes[0].disks)
    hard_disks.collide(after, run.parameters["restitution"], 1)
    run.advance(1)
    if run.halted:
        return Step([("stopped", "no two disks will meet")])
    i, j = np.flatnonzero(after.hits != before.hits).tolist()
    gap = after.positions[i] - after.positions[j]
    gap -= after.side * np.rint(gap / after.side)
    approach, parting = (
        (each.velocities[i] - each.velocities[j]) @ gap for each in (before, after)
    )
    step = Step(subject=i)
    step.say("next", f"disks {i} and {j} are the first to touch")
    step.say(
        "wait",
        f"{after.ledger[hard_disks.NOW] - before.ledger[hard_disks.NOW]:.3g}, with T as the unit",
    )
    step.say("meet", f"at {-approach:.4f} along the line of centres")
    step.say("part", f"at {-parting / approach:.3g} × {-approach:.4f} = {parting:.4f}")
    step.say("energy", f"{(approach**2 - parting**2) / 4:z.4f} is lost")
    return step


def lj_mc(run: LjMc) -> Step:
    step, ahead, temperature = Step(), Foresight(run.generator), run.parameters["temperature"]
    i, chance = ahead.trial(run.moves_per_unit)
    change = propose_displacement(step, run.fluid, i, run.parameters["step"], ahead)
    step.weigh_ratio(f"{0 - change:.3g}/{temperature:g}", -change * run.beta, chance)
    accepted = run.accepted
    run.advance(1)
    step.conclude(run.accepted > accepted)
    return step


def _propose_to_demon(step: Step, run: Thermometer) -> tuple[float, np.ndarray]:
    """Return the cost of the coming move, and an array that changes if it is made."""
    system, ahead, count = run.system, Foresight(run.generator), run.moves_per_unit
    if isinstance(system, demon_systems.IsingMagnet):
        return propose_flip(step, system.lattice, ahead.trial(count)[0]), system.lattice.spins
    if isinstance(system, demon_systems.EinsteinSolid):
        index, shift = ahead.trial(count)[0], ahead.shift(system.largest_trade)
        change, held = int(shift) + (1 if shift > 0 else -1), system.quanta[index]
        step.subject = index
        step.say("pick", f"oscillator {index}, which has {held} quanta")
        step.say("ΔE", f"{change:+}" + (", more than it has to give" if held + change < 0 else ""))
        return (change if held + change >= 0 else np.inf), system.quanta
    assert isinstance(system, demon_systems.IdealGas)
    if isinstance(system, demon_systems.LennardJones) and (i := ahead.trial(2 * count)[0]) < count:
        return propose_displacement(
            step, system.fluid, i, system.step_size, ahead
        ), system.fluid.positions
    index = ahead.trial(system.velocities.size)[0]
    old = system.velocities[index]
    new, step.subject = old + ahead.shift(system.kick), index % count
    step.say("pick", f"particle {step.subject}: v_{'xyz'[index // count]} {old:.4g} → {new:.4g}")
    step.say("ΔE", f"(new² − old²)/2 = {(new * new - old * old) / 2:.4g}")
    return (new * new - old * old) / 2, system.velocities


def demon(run: Thermometer) -> Step:
    step, held = Step(), float(run.demon.energy[0])
    cost, state = _propose_to_demon(step, run)
    step.expected, before = bool(cost <= held), state.copy()
    if cost != np.inf:
        step.say("accept", f"if ΔE ≤ E_d: {cost:.4g} {'≤' if step.expected else '>'} {held:.4g}")
    run.advance(1)
    step.conclude(not np.array_equal(state, before))
    step.say("demon", f"E_d {held:.4g} → {run.demon.energy[0]:.4g}")
    return step


def chemical_demon(run: ChemicalDemon) -> Step:
    gas, (energy, particles) = run.gas, run.demon.tolist()
    step = Step(subject=Foresight(run.generator).trial(gas.occupied.size)[0])
    row, x = divmod(int(step.subject or 0), gas.occupied.shape[1])
    p, full = row - len(gas.occupied) // 2, bool(gas.occupied[row, x])
    bonds = gas.attraction * int(np.roll(gas.at_position, 1)[x] + np.roll(gas.at_position, -1)[x])
    cost, blocked = (
        (-1 if full else 1) * (p * p - bonds),
        gas.hard_core and not full and gas.at_position[x] > 0,
    )
    step.expected = bool(cost <= energy and (full or particles > 0) and not blocked)
    step.say("pick", f"x = {x}, p = {p}: {'full, so empty it' if full else 'empty, so fill it'}")
    step.say("cost", f"energy {cost}, particles {-1 if full else 1}")
    step.say(
        "accept",
        "no: the position is taken"
        if blocked
        else f"if the demon has it: {energy} and {particles}",
    )
    run.advance(1)
    step.conclude(gas.occupied[row, x] != full)
    step.say("demon", f"E_d {energy} → {run.demon[0]}, N_d {particles} → {run.demon[1]}")
    return step
