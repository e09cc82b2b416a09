"""Whether single moves obey global balance, on lattices small enough to list every state.

States are drawn independently from the distribution, and the program moves each once. If the
distribution is stationary, nothing changes on average. That holds for any valid move, with detailed
balance or without.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...lattices import Lattice
from ..mistakes import CodeError
from .trials import Trials
from .verdict import SIGMAS, Subject, Verdict, ratio_words, significance

TRIALS, MAX_SECONDS = 40_000, 2.5
"""The limits of a set of trials. A slow program gets fewer, which only makes the check milder."""
PROBES = 40
EVERY_SITE = "That is not ergodic: can every site be chosen?"
EDGE_HINT = "The fault is at the periodic boundary: is a bond to the opposite side missing?"
TRAPPED = "a flip with ΔE = 0 is never made, which can trap a lattice and is not ergodic"


class SmallLattice:
    """A lattice with all its states listed. A state is a number: bit k is set if spin k is down."""

    def __init__(self, dim: int, size: int) -> None:
        self.lattice = Lattice(dim=dim, size=size)
        self.sites, self.bonds = self.lattice.sites, self.lattice.bonds()
        self.name = f"a ring of {size}" if dim == 1 else f"a {size}×{size} lattice"
        bits = np.arange(2**self.sites)[:, np.newaxis] >> np.arange(self.sites) & 1
        self.spins = (1 - 2 * bits).astype(np.int8)
        self.pairs = self.spins[:, self.bonds[0]] * self.spins[:, self.bonds[1]]
        self.energy = -self.pairs.sum(axis=1, dtype=np.int64)
        places = np.indices(self.lattice.shape).reshape(-1, self.sites)
        self.is_at_edge = ((places == 0) | (places == size - 1)).any(axis=0)
        self.wraps = self.bonds[1] < self.bonds[0]
        """For each bond, whether it crosses the periodic boundary."""

    def arrays(self, states: np.ndarray) -> np.ndarray:
        return self.spins[states].astype(np.int64).reshape(-1, *self.lattice.shape)

    def numbers(self, arrays: np.ndarray) -> np.ndarray:
        return (arrays.reshape(len(arrays), -1) < 0) @ (1 << np.arange(self.sites))

    def written(self, state: int) -> str:
        rows = self.spins[state].reshape(-1, self.lattice.size)
        return "/".join("".join("+" if spin > 0 else "−" for spin in row) for row in rows)

    def place(self, site: int) -> str:
        return f"spins[{', '.join(map(str, np.unravel_index(site, self.lattice.shape)))}]"


TrialsOf = Callable[[SmallLattice, np.ndarray], Trials]
"""Builds one trial move from each of these states."""


def check_on_lattices(
    subject: Subject, trials_of: TrialsOf, fault_on: Callable[[Subject, SmallLattice], str], ok: str
) -> Verdict:
    """Judge a program for spins on a ring and a square. `fault_on` says what is wrong on one of
    them, if anything, and `ok` is what to say otherwise."""
    usable, remarks = _usable_lattices(subject, trials_of)
    if _has_fixed_side(subject, usable[-1], trials_of):
        fault = "On a side of 8, it moves only the first 4. The side is len(spins)."
        return Verdict([fault], remarks)
    verdict = Verdict(remarks=remarks + _habits(subject, usable[-1], trials_of))
    for small in usable:
        if fault := fault_on(subject, small).strip():
            ending = "" if fault.endswith(("?", ".")) else "."
            verdict.faults.append(f"On {small.name}, {fault}{ending}")
        else:
            verdict.remarks.append(f"On {small.name}, {ok}, and every spin gets flipped.")
    return verdict


def _usable_lattices(subject: Subject, trials_of: TrialsOf) -> tuple[list[SmallLattice], list[str]]:
    """Leave out a lattice on which the program fails at every move, with a remark that says so."""
    errors: dict[SmallLattice, CodeError] = {}
    ring, square = SmallLattice(1, 4), SmallLattice(2, 4)
    for small in (square, ring):
        program, failures = subject.new_program(), []
        for state in subject.rng.integers(2**small.sites, size=(PROBES, 1)):
            try:
                program.make(trials_of(small, state))
            except CodeError as error:
                if "endless loop" in error.sentence:
                    raise
                failures.append(error)
        if len(failures) == PROBES:
            errors[small] = failures[0]
    if len(errors) == 2:
        raise errors[square]
    if error := errors.get(square):
        return [ring], [f"It is for a ring, so run it with --dim 1. On {square.name}: {error}"]
    return ([square], ["It is for a square, not a ring."]) if errors else ([ring, square], [])


def _habits(subject: Subject, small: SmallLattice, trials_of: TrialsOf) -> list[str]:
    trials = trials_of(small, subject.rng.integers(2**small.sites, size=PROBES))
    done, remarks = subject.seeded_moves(trials, lambda each: each.spins)
    subject.asked, subject.dim = done.asked, small.lattice.dim
    if done.is_several:
        remarks.append(
            "One call changes several spins, as a whole sweep or a cluster does. A run counts it "
            "as one move, so its sweeps are longer than usual."
        )
    return remarks


def _has_fixed_side(subject: Subject, small: SmallLattice, trials_of: TrialsOf) -> bool:
    """Whether the program assumes a side of 4, which is the side in all the other trials."""
    trials = trials_of(small, subject.rng.integers(2**small.sites, size=200))
    trials.spins = np.tile(trials.spins, (1, *[2] * small.lattice.dim))
    is_flipped = (subject.new_program().make(trials).spins != trials.spins).any(axis=0)
    return bool(is_flipped[3].any() and not is_flipped[4:].any())


class Flows:
    """The probability flows of a program: states drawn by `weights`, before and after one move."""

    def __init__(
        self,
        subject: Subject,
        small: SmallLattice,
        weights: np.ndarray,
        trials_of: TrialsOf,
        fraction: float = 1,
    ) -> None:
        """Make this fraction of the usual number of trials."""
        program, self.small, self.batches = subject.new_program(), small, []
        count = round(fraction * TRIALS)
        states = subject.rng.choice(len(weights), count, p=weights / weights.sum())
        made, deadline = 0, math.inf
        while made < count and time.monotonic() < deadline:
            batch = states[made : made + min(2000, made + 50)]
            self.batches.append(program.make(trials_of(small, batch)))
            made += len(batch)
            # The first batch is not timed, since it may compile the program.
            deadline = min(deadline, time.monotonic() + MAX_SECONDS)
        self.before = states[:made]
        self.after = small.numbers(np.concatenate([each.spins for each in self.batches]))
        self.flipped = small.spins[self.before] != small.spins[self.after]
        self.delta_e = small.energy[self.after] - small.energy[self.before]

    @cached_property
    def is_stationary(self) -> bool:
        """Whether the moves obey global balance. It is judged by E, M and |M|, by each spin and
        bond, and by the probability of each energy and, on a ring, of each state."""
        small, has_moved = self.small, self.before != self.after

        def seen(states: np.ndarray) -> np.ndarray:
            energy, m = small.energy[states], small.spins[states].sum(axis=1)
            levels = energy[:, np.newaxis] == np.unique(small.energy)
            first = states[:, np.newaxis] == np.arange(16)
            columns = [energy, m, abs(m), small.spins[states], small.pairs[states], levels, first]
            return np.column_stack(columns).astype(float)

        changes = seen(self.after[has_moved]) - seen(self.before[has_moved])
        return bool(np.abs(significance(changes)).max() < SIGMAS)

    def worst_flow(self) -> str:
        """Describe the worst breach of detailed balance: by state, by energy, or else on a bond."""
        small = self.small
        for before, after, words in (
            (self.before, self.after, small.written),
            (small.energy[self.before], small.energy[self.after], "E = {}".format),
        ):
            pairs, counts = np.unique(np.column_stack([before, after]), axis=0, return_counts=True)
            flows = dict(zip(map(tuple, pairs.tolist()), counts.tolist(), strict=True))
            both = {pair: (count, flows.get(pair[::-1], 0)) for pair, count in flows.items()}
            excess = {
                pair: (there - back) / (there + back) ** 0.5 for pair, (there, back) in both.items()
            }
            if excess[worst := max(excess, key=excess.__getitem__)] > 4:
                return f"from {words(worst[0])} to {words(worst[1])} {ratio_words(*both[worst])}"
        bond = int(np.abs(self._bond_drift).argmax())
        ends = " and ".join(small.place(each[bond]) for each in small.bonds)
        changes = (small.pairs[self.after] - small.pairs[self.before])[:, bond]
        flows = np.bincount(changes + 2, minlength=5)
        way = "from alike to unlike" if flows[0] > flows[4] else "from unlike to alike"
        return f"for {ends}, {way} {ratio_words(max(flows[::4]), min(flows[::4]))}"

    @cached_property
    def _bond_drift(self) -> np.ndarray:
        pairs = self.small.pairs
        return significance((pairs[self.after] - pairs[self.before]).astype(float))

    def exponent(self, temperature: float) -> tuple[float, float] | None:
        """Estimate k and its error, if single flips are accepted as exp(−kΔE/T)."""
        is_single = self.flipped.sum(axis=1) == 1
        up, down = ((self.delta_e[is_single] == each).sum() for each in (4, -4))
        if not (up and down):
            return None
        scale = temperature / 4
        return 1 - scale * np.log(up / down), scale * (1 / up + 1 / down) ** 0.5

    @property
    def is_wrong_only_at_edges(self) -> bool:
        """Whether the bonds across the periodic boundary weaken much more than the others do."""
        drift, wraps = self._bond_drift, self.small.wraps
        return bool(drift[wraps].min() < min(-SIGMAS, -2 * np.abs(drift[~wraps]).max()))

    def ergodicity_fault(self) -> str:
        """Why the moves are not ergodic, so that some states are never reached, if that is so."""
        small, flips = self.small, self.flipped.sum(axis=0)
        if not flips.any():
            return (
                "no move changes a spin. Change `spins` in place, as in spins[i, j] *= -1, "
                "or return the new array"
            )
        if np.median(flips[flips > 0]) < 60:  # too few to tell
            return ""
        if len(never := np.flatnonzero(flips == 0)):
            others = f", nor are {len(never) - 1} others" if len(never) > 1 else ""
            return f"{small.place(never[0])} is never flipped{others}. {EVERY_SITE}"
        if self.flipped.sum(axis=1).max() == 1 and self.delta_e[self.before != self.after].all():
            return TRAPPED
        if not (self.flipped.sum(axis=1) % 2).any():
            return "spins flip only in even numbers, so the moves are not ergodic"
        return ""
