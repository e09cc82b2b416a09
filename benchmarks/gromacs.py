"""GROMACS as a peer. With σ = 1 nm, ε = 1 kJ/mol and m = 1 u, its units are statmech's."""

from __future__ import annotations

import re
import subprocess
from pathlib import Path

import numpy as np

from . import Timed, Work

PROGRAMS = {"gmx_d": "double", "gmx": "mixed"}
HOW_TO_GET = "`apt install gromacs`, or `conda install -c conda-forge gromacs`"
TOPOLOGY = """
[ defaults ]
1 2
[ atomtypes ]
LJ 1.0 0.0 A 1.0 1.0
[ moleculetype ]
LJ 0
[ atoms ]
1 LJ 1 LJ LJ 1 0.0 1.0
[ system ]
fluid
[ molecules ]
LJ {count}
"""
SETTINGS = """
integrator = md
dt = 0.005
nsteps = {steps}
rvdw = 2.5
rcoulomb = 2.5
nstlist = 40
"""
"""It chooses its own skin. Of 10, 20 and 40 steps between lists, 40 was the fastest."""


def _run(folder: Path, *command: str) -> str:
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout


def _as_gro(start: dict[str, np.ndarray]) -> str:
    rows = [
        f"{number:5}LJ      LJ{number:5}" + "".join(f"{each:8.3f}" for each in (*x, *v))
        for number, (x, v) in enumerate(
            zip(start["positions"], start["velocities"], strict=True), 1
        )
    ]
    return "\n".join(["fluid", str(len(rows)), *rows, " ".join(map(str, start["box"])), ""])


def instructions(program: str) -> str:
    """Those that it was built for, on which its speed depends."""
    return re.findall(r"SIMD instructions: +(\S+)", _run(Path(), program, "--version"))[0]


def gromacs(program: str, start: dict[str, np.ndarray], steps: int, folder: Path) -> Work:
    """On one thread, from these particles. Its own clock counts, which leaves out its start-up."""
    count = len(start["positions"])
    (folder / "conf.gro").write_text(_as_gro(start))
    (folder / "topol.top").write_text(TOPOLOGY.format(count=count))
    (folder / "grompp.mdp").write_text(SETTINGS.format(steps=steps))
    _run(folder, program, "-nobackup", "grompp", "-maxwarn", "1")

    def work() -> Timed:
        _run(folder, program, "-nobackup", "mdrun", "-nt", "1", "-nb", "cpu", "-noconfout")
        seconds = re.findall(r"^ +Time: +\S+ +(\S+)", (folder / "md.log").read_text(), re.M)[0]
        return Timed(steps * count, float(seconds))

    return work
