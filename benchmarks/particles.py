"""Molecular dynamics against LAMMPS."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Iterator
from pathlib import Path

from statmech.core import Simulation

from . import Row, Work, advancing, race

SIDE = 52


def lammps(steps: int) -> Work:
    """The same state and time step, with the optimised pair style and our neighbour skin."""
    ctypes.CDLL(str(Path(sys.prefix, "lib", "libmpi.so.12")), mode=ctypes.RTLD_GLOBAL)
    from lammps import lammps as Lammps

    peer = Lammps(cmdargs=["-log", "none", "-screen", "none", "-nocite"])
    peer.commands_string(f"""
        units lj
        dimension 2
        lattice sq 0.7
        region box block 0 {SIDE} 0 {SIDE} -0.1 0.1
        create_box 1 box
        create_atoms 1 box
        mass 1 1
        velocity all create 1.0 1
        pair_style lj/cut/opt 2.5
        pair_coeff 1 1 1 1
        neighbor 0.4 bin
        neigh_modify every 1 delay 0 check yes
        timestep 0.005
        fix move all nve
        fix warm all temp/rescale 10 1.0 1.0 0.01 1.0
        run 1000
        unfix warm
    """)

    def work() -> float:
        peer.command(f"run {steps}")
        return steps * SIDE**2

    return work


def rows() -> Iterator[Row]:
    count = SIDE**2
    ours = Simulation("md", particles=count, density=0.7, temperature=1, seed=1)
    what = f"md, 2D, ρ = 0.7, T = 1, N = {count}"
    yield race(what, advancing(ours, 2000 * count), "LAMMPS", lammps(1000), "1.5×")
