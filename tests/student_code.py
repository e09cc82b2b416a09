"""Files as students write them. They are model-written, and import nothing from statmech.

RIGHT has many ways to write each move. WRONG has the usual slips, with words of the verdict.
"""

import re


def edited(text, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new)
    return text


def quick(text):
    """The same move, without the two calls of numpy that take most of its time."""
    text = text.replace("np.roll(spins, 1, axis)", "spins.take(np.arange(len(spins)) - 1, axis)")
    return re.sub(r"rng\.integers\((n|len\(left\))\)", r"int(\1 * rng.random())", text)


def looping(text, moves):
    """A program whose every call makes this many of the moves."""
    names = re.search(r"def step\((.*)\):", text)[1]
    kept = "demon" if "demon" in names else "_"
    loop = f"    for _ in range({moves}):\n        {kept} = move({names})\n    return {kept}\n"
    return f"{text.replace('def step', 'def move')}\ndef step({names}):\n{loop}"


POTTS = """
def states(q=3):
    return range(q)

def bond(a, b):
    return -1 if a == b else 0
"""
VACANCIES = """
states = (-1, 0, 1)

def bond(a, b):
    return -a * b

def site(a, cost=0.6):
    return cost * a * a
"""
SYMMETRIC_RULE = """
from math import tanh

def accept(delta_e, temperature):
    return (1 - tanh(delta_e / temperature / 2)) / 2
"""
METROPOLIS_RULE = """
from math import exp

def accept(delta_e, temperature):
    return 1 if delta_e <= 0 else exp(-delta_e / temperature)
"""
LENNARD_JONES = """
def potential(r, depth=1.0):
    return 4 * depth * (r**-12 - r**-6)
"""

URN = """
def step(left, rng):
    i = rng.integers(len(left))
    left[i] = not left[i]
"""
_PICK = """
    n = len(spins)
    i, j = rng.integers(n), rng.integers(n)
    around = (spins[(i + 1) % n, j] + spins[i - 1, j]
              + spins[i, (j + 1) % n] + spins[i, j - 1])
    delta_e = 2 * spins[i, j] * around
""".strip("\n")
_ON_A_RING = (
    *(
        _PICK[_PICK.index("(spins[(i") : _PICK.index("\n    delta_e")],
        "spins[(i + 1) % n] + spins[i - 1]",
    ),
    *("i, j = rng.integers(n), rng.integers(n)", "i = rng.integers(n)"),
    *("spins[i, j]", "spins[i]"),
)
_ACCEPT = "delta_e <= 0 or rng.random() < exp(-delta_e / temperature)"
METROPOLIS = f"""
from math import exp

def step(spins, temperature, rng):
{_PICK}
    if {_ACCEPT}:
        spins[i, j] *= -1
"""
METROPOLIS_RING = edited(METROPOLIS, *_ON_A_RING)
DEMON = f"""
def step(spins, demon, rng):
{_PICK}
    if delta_e <= demon:
        spins[i, j] *= -1
        demon -= delta_e
    return demon
"""
_VISIT = "    ln_g[energy] += ln_f\n    histogram[energy] += 1\n"
_TOTAL = "-sum((spins * np.roll(spins, 1, axis)).sum() for axis in range(spins.ndim))"
WANG_LANDAU = f"""
import numpy as np

def step(spins, ln_g, histogram, ln_f, rng):
    energy = {_TOTAL}
{_PICK}
    if np.log(rng.random()) < ln_g[energy] - ln_g[energy + delta_e]:
        spins[i, j] *= -1
        energy += delta_e
{_VISIT}"""
WANG_LANDAU_RING = edited(
    WANG_LANDAU, *_ON_A_RING, _TOTAL, "-sum(spins[k] * spins[k - 1] for k in range(len(spins)))"
)
VERLET = """
def step(positions, velocities, dt, forces):
    old = forces(positions)
    positions += velocities * dt + old * dt**2 / 2
    velocities += (old + forces(positions)) * dt / 2
"""
EULER = """
def step(positions, velocities, dt, forces):
    force = forces(positions)
    positions += velocities * dt
    velocities += force * dt
"""

_FLIP_AND_COMPARE = """
import numpy as np

def energy(spins):
    return -sum((spins * np.roll(spins, 1, axis)).sum() for axis in range(spins.ndim))

def step(spins, temperature, rng):
    before, site = energy(spins), rng.integers(spins.size)
    spins.flat[site] *= -1
    if rng.random() >= np.exp((before - energy(spins)) / temperature):
        spins.flat[site] *= -1
"""
_CLUSTER = """
from math import exp

def step(spins, temperature, rng):
    n = len(spins)
    seed = tuple(rng.integers(n, size=2))
    sign, edge = spins[seed], [seed]
    spins[seed] = -sign
    while edge:
        i, j = edge.pop()
        for other in ((i + 1) % n, j), ((i - 1) % n, j), (i, (j + 1) % n), (i, (j - 1) % n):
            if spins[other] == sign and rng.random() > exp(-2 / temperature):
                spins[other] = -sign
                edge.append(other)
"""
_IN_TURN = (
    *("def step", "turn = 0\n\ndef step"),
    *(
        "i, j = rng.integers(n), rng.integers(n)",
        "global turn\n    turn += 1\n    i, j = divmod(turn % n**2, n)",
    ),
)
_HEAT_BATH = (
    f"if {_ACCEPT}:\n        spins[i, j] *= -1",
    "spins[i, j] = 1 if rng.random() < 1 / (1 + exp(-2 * around / temperature)) else -1",
)
_REMEMBERED = (
    *("def step", "energy = None\n\ndef step"),
    *(f"energy = {_TOTAL}", f"global energy\n    if energy is None:\n        energy = {_TOTAL}"),
)
_BY_AXIS = """
def step(positions, velocities, dt, forces):
    old = forces(positions)
    for axis in range(3):
        positions[:, axis] += velocities[:, axis] * dt + old[:, axis] * dt**2 / 2
    velocities += (old + forces(positions)) * dt / 2
"""

RIGHT = {
    ("rule", "Metropolis"): METROPOLIS_RULE,
    ("rule", "symmetric"): SYMMETRIC_RULE,
    ("rule", "with min"): edited(
        METROPOLIS_RULE,
        "1 if delta_e <= 0 else exp(-delta_e / temperature)",
        "min(1, exp(-delta_e / temperature))",
    ),
    ("rule", "e rounded"): edited(METROPOLIS_RULE, "else exp", "else 2.718 ** "),
    ("urn", "a ball"): URN,
    ("urn", "a side, then its first ball"): """
def step(left, rng):
    side = rng.random() < left.mean()
    left[(left == side).argmax()] = not side
""",
    ("urn", "a side, then a ball"): """
def step(left, rng):
    side = rng.random() < left.mean()
    left[rng.choice((left == side).nonzero()[0])] = not side
""",
    ("metropolis", "a square"): METROPOLIS,
    ("metropolis", "a ring"): METROPOLIS_RING,
    ("metropolis", "symmetric"): edited(
        METROPOLIS, _ACCEPT, "rng.random() < 1 / (1 + exp(delta_e / temperature))"
    ),
    ("metropolis", "heat bath"): edited(METROPOLIS, *_HEAT_BATH),
    ("metropolis", "heat bath, in turn"): edited(METROPOLIS, *_HEAT_BATH, *_IN_TURN),
    ("metropolis", "whole energies"): _FLIP_AND_COMPARE,
    ("metropolis", "clusters"): _CLUSTER,
    ("metropolis", "Python's random"): edited(
        METROPOLIS,
        "from math",
        "import random\nfrom math",
        "rng.integers",
        "random.randrange",
        "rng.random",
        "random.random",
    ),
    ("metropolis", "a new array"): edited(METROPOLIS, "    n =", "    spins = +spins\n    n =")
    + "    return spins",
    ("metropolis", "a whole sweep"): looping(METROPOLIS_RING, 4),
    ("demon", "a square"): DEMON,
    ("demon", "a ring"): edited(DEMON, *_ON_A_RING),
    ("wang-landau", "a square"): WANG_LANDAU,
    ("wang-landau", "a ring"): WANG_LANDAU_RING,
    ("wang-landau", "a remembered energy"): edited(WANG_LANDAU, *_REMEMBERED),
    ("wang-landau", "the visit first"): edited(
        WANG_LANDAU, _VISIT, "", "    n = len", f"{_VISIT}    n = len"
    ),
    ("wang-landau", "a whole sweep"): looping(WANG_LANDAU_RING, 4),
    ("md", "velocity Verlet"): VERLET,
    ("md", "new arrays"): edited(
        VERLET,
        *("positions += ", "positions = positions + (", "dt**2 / 2", "dt**2 / 2)"),
        *("velocities += ", "velocities = velocities + "),
    )
    + "    return positions, velocities",
    ("md", "three axes"): _BY_AXIS,
    ("md", "two axes"): edited(_BY_AXIS, "range(3)", "range(2)"),
    ("md", "position Verlet"): """
def step(positions, velocities, dt, forces):
    positions += velocities * dt / 2
    velocities += forces(positions) * dt
    positions += velocities * dt / 2
""",
    ("md", "a remembered force"): edited(
        VERLET,
        "def step",
        "kept = []\n\ndef step",
        "old = forces(positions)",
        "old = kept.pop() if kept else forces(positions)",
        "    velocities += (old + forces(positions))",
        "    kept.append(forces(positions))\n    velocities += (old + kept[0])",
    ),
}

_NO_TWO = ("2 * spins[i, j] * around", "spins[i, j] * around")
_WRONG_SIGN = ("2 * spins[i, j] * around", "-2 * spins[i, j] * around")
_OPEN_EDGE = (
    "spins[(i + 1) % n, j] + spins[i - 1, j]",
    "(i + 1 < n) * spins[(i + 1) % n, j] + (i > 0) * spins[i - 1, j]",
)
_ONE_BOND = ("+ spins[i, j - 1]", "+ ((i, j) != (0, 0)) * spins[i, j - 1]")
_SHORT = ("rng.integers(n), rng.integers(n)", "rng.integers(n - 1), rng.integers(n)")
_ONE_SITE = ("rng.integers(n), rng.integers(n)", "divmod(rng.integers(1, n * n), n)")

WRONG = {
    ("rule", "the wrong sign"): (
        edited(METROPOLIS_RULE, "<=", ">=", "-delta_e", "delta_e"),
        "sign of ΔE",
    ),
    ("rule", "half ΔE"): (
        edited(METROPOLIS_RULE, "/ temperature", "/ 2 / temperature"),
        "factor of 2",
    ),
    ("rule", "only downhill"): (
        edited(METROPOLIS_RULE, "exp(-delta_e / temperature)", "0"),
        "none in reverse",
    ),
    ("potential", "the wrong sign"): (edited(LENNARD_JONES, "4 *", "-4 *"), "collapse"),
    ("urn", "a ball left out"): (edited(URN, "len(left)", "len(left) - 1"), "never moves"),
    ("urn", "a side at random"): (
        edited(
            RIGHT["urn", "a side, then a ball"],
            "left.mean()",
            "(0.5 if 0 < left.mean() < 1 else left.mean())",
        ),
        "loses one in",
    ),
    ("metropolis", "the wrong sign"): (edited(METROPOLIS, *_WRONG_SIGN), "sign of ΔE"),
    ("metropolis", "no factor of 2"): (edited(METROPOLIS, *_NO_TWO), "factor of 2"),
    ("metropolis", "an open edge"): (edited(METROPOLIS, *_OPEN_EDGE), "bond to the opposite side"),
    ("metropolis", "one bond missing"): (edited(METROPOLIS, *_ONE_BOND), "times its reverse"),
    ("metropolis", "an open ring"): (
        edited(METROPOLIS_RING, "+ spins[i - 1]", "+ (i > 0) * spins[i - 1]"),
        "times its reverse",
    ),
    ("metropolis", "a row left out"): (edited(METROPOLIS, *_SHORT), "spins[3, 0] is never flipped"),
    ("metropolis", "a site left out"): (
        edited(METROPOLIS, *_ONE_SITE),
        "spins[0, 0] is never flipped",
    ),
    ("metropolis", "a copy"): (
        edited(METROPOLIS, "    n = len", "    spins = spins.copy()\n    n = len"),
        "in place",
    ),
    ("metropolis", "no flip for free"): (
        edited(METROPOLIS_RING, "delta_e <= 0 or", "delta_e < 0 or delta_e > 0 and"),
        "ΔE = 0 is never made",
    ),
    ("metropolis", "a fixed side"): (edited(METROPOLIS, "len(spins)", "4"), "len(spins)"),
    ("metropolis", "a fixed T"): (edited(METROPOLIS, "/ temperature", "/ 2.5"), "fixed?"),
    ("metropolis", "β for T"): (edited(METROPOLIS, "/ temperature", "* temperature"), "not β"),
    ("metropolis", "a sweep in turn"): (
        edited(
            looping(METROPOLIS_RING, 4),
            *("move(spins, temperature, rng)", "move(spins, temperature, rng, _)"),
            *("rng.integers(n)", "_", "range(4)", "range(len(spins))"),
        ),
        "Pick them at random",
    ),
    ("urn", "a whole sweep"): (looping(URN, 5), "no loop over moves"),
    ("wang-landau", "a sweep that notes the trial energy"): (
        looping(edited(WANG_LANDAU_RING, "        energy += delta_e", "    energy += delta_e"), 4),
        "visited alike",
    ),
    ("urn", "rounding"): (
        edited(URN, "rng.integers(len(left))", "round(rng.random() * (len(left) - 1))"),
        "picked less often",
    ),
    ("wang-landau", "1 for ln f"): (edited(WANG_LANDAU_RING, "+= ln_f", "+= 1"), "but 1 to ln g"),
    ("wang-landau", "a flip not undone"): (
        edited(
            WANG_LANDAU_RING,
            "        spins[i] *= -1\n",
            "",
            "    if np",
            "    spins[i] *= -1\n    if np",
        ),
        "undone",
    ),
    ("demon", "debt"): (edited(DEMON, "<= demon", "<= demon + 4"), "debt"),
    ("demon", "no limit"): (edited(DEMON, "delta_e <= demon", "True"), "debt"),
    ("demon", "thrift"): (edited(DEMON, "<= demon", "< demon"), "equally likely"),
    ("demon", "the wrong sign"): (edited(DEMON, *_WRONG_SIGN), "sign of ΔE"),
    ("demon", "no factor of 2"): (edited(DEMON, *_NO_TWO), "factor of 2"),
    ("demon", "an open edge"): (edited(DEMON, *_OPEN_EDGE), "bond to the opposite side"),
    ("demon", "a site left out"): (edited(DEMON, *_ONE_SITE), "never flipped"),
    ("wang-landau", "ln g on acceptance"): (
        edited(WANG_LANDAU, "    ln_g[energy] +=", "        ln_g[energy] +="),
        "not updated when no spin flips",
    ),
    ("wang-landau", "the ratio upside down"): (
        edited(WANG_LANDAU, "< ln_g[energy] - ln_g", "< -ln_g[energy] + ln_g"),
        "g(E)/g(E′)",
    ),
    ("wang-landau", "the wrong sign"): (edited(WANG_LANDAU, *_WRONG_SIGN), "sign"),
    ("wang-landau", "no factor of 2"): (edited(WANG_LANDAU, *_NO_TWO), "factor of 2"),
    ("wang-landau", "an open edge"): (
        edited(WANG_LANDAU, *_OPEN_EDGE),
        "bond to the opposite side",
    ),
    ("wang-landau", "a site left out"): (edited(WANG_LANDAU, *_ONE_SITE), "never flipped"),
    ("md", "Euler"): (EULER, "Euler"),
    ("md", "the old force twice"): (edited(VERLET, "old + forces(positions)", "2 * old"), "drifts"),
    ("md", "a kick too many"): (
        edited(VERLET, "(positions)) * dt / 2", "(positions)) * dt"),
        "2 × F dt",
    ),
    ("md", "wrong only in three dimensions"): (
        edited(
            VERLET,
            "velocities +=",
            "velocities[:, :2] +=",
            "(positions)) *",
            "(positions))[:, :2] *",
        ),
        "in 3 dimensions",
    ),
    ("md", "not in place"): (edited(VERLET, "positions +=", "positions = positions +"), "in place"),
}

# Short runs, of which the checkpoint samples are made. Only append.
STORED = [
    ("metropolis", "model", VACANCIES, {"size": 4, "cost": 1.5, "sweeps": 500}),
    ("wang-landau", "model", POTTS, {"size": 3, "q": 4, "sweeps": 5000}),
    ("demon", "model", VACANCIES, {"size": 4, "sweeps": 500}),
    ("metropolis", "rule", SYMMETRIC_RULE, {"size": 4, "sweeps": 500}),
    ("markov", "rule", SYMMETRIC_RULE, {"steps": 50}),
    ("md", "potential", LENNARD_JONES, {"particles": 40, "depth": 2, "steps": 300}),
    ("lj-mc", "potential", LENNARD_JONES, {"particles": 40, "sweeps": 100}),
    ("urn", "program", URN, {"balls": 10, "moves": 400}),
    ("metropolis", "program", METROPOLIS, {"size": 4, "sweeps": 200}),
    ("demon", "program", DEMON, {"size": 4, "sweeps": 200}),
    ("wang-landau", "program", WANG_LANDAU_RING, {"dim": 1, "sweeps": 1000}),
    ("md", "program", VERLET, {"particles": 40, "steps": 200}),
]

_TRY_A_STATE = """
    n = len(spins)
    i, j = int(n * rng.random()), int(n * rng.random())
    old, new = spins[i, j], states[int(len(states) * rng.random())]
    delta_e = site(new) - site(old) - field * (moment(new) - moment(old))
    for other in (spins[(i + 1) % n, j], spins[i - 1, j], spins[i, (j + 1) % n], spins[i, j - 1]):
        delta_e += bond(new, other) - bond(old, other)
""".strip("\n")
ANY_METROPOLIS = f"""
from math import exp

def step(spins, temperature, rng, field, states, bond, site, moment):
{_TRY_A_STATE}
    if {_ACCEPT}:
        spins[i, j] = new
"""
ANY_DEMON = f"""
def step(spins, demon, rng, field, states, bond, site, moment):
{_TRY_A_STATE}
    if delta_e <= demon:
        spins[i, j] = new
        demon -= delta_e
    return demon
"""
