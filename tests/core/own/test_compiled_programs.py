"""A compiled program or `measure` does just what it does in plain Python."""

import pytest
from student_code import (
    ANY_DEMON,
    ANY_METROPOLIS,
    DEMON,
    METROPOLIS,
    POTTS,
    RIGHT,
    URN,
    VERLET,
    WANG_LANDAU_RING,
    edited,
)
from support import comparable

from statmech.core import ParameterError, Simulation, run

long = pytest.mark.long
SMALL = {"size": 4, "sweeps": 150}
RING = {"dim": 1, "sweeps": 600}
WITH_METHODS = edited(
    WANG_LANDAU_RING,
    *("ln_g[energy + delta_e]", "ln_g.get(energy + delta_e, 0)"),
    *("ln_g[energy] += ln_f", "ln_g[energy] = ln_g.setdefault(energy, 0.0) + ln_f"),
    *(
        "histogram[energy] += 1",
        "histogram[energy] += 1 if energy in ln_g else len(ln_g.values()) - len(ln_g)",
    ),
)
SOMETIMES_PLAIN = edited(
    METROPOLIS, "    n = len", "    if rng.random() < 0.01:\n        print()\n    n = len"
)
CASES = {
    "metropolis": ("metropolis", METROPOLIS, SMALL),
    "deferred calls": ("metropolis", SOMETIMES_PLAIN, SMALL),
    "a new array": ("metropolis", RIGHT["metropolis", "a new array"], SMALL),
    "a whole sweep": ("metropolis", RIGHT["metropolis", "a whole sweep"], RING),
    "flip and flip back": ("metropolis", METROPOLIS + "    spins *= -1\n    spins *= -1", SMALL),
    "any model": ("metropolis", ANY_METROPOLIS, SMALL | {"model": "potts", "ramp": True}),
    "demon": ("demon", edited(DEMON, "return demon", "return spins, demon"), SMALL),
    "any demon": ("demon", ANY_DEMON, SMALL | {"model": "blume-capel"}),
    "urn": ("urn", URN, {"balls": 20, "moves": 700}),
    "wang-landau": ("wang-landau", WANG_LANDAU_RING, RING),
    "dict methods": ("wang-landau", WITH_METHODS + "    return spins, ln_g, histogram", RING),
}


@pytest.fixture
def both_ways(monkeypatch):
    """Call a function with files left plain, and again with them compiled."""

    def call(function):
        plain = function()
        monkeypatch.delenv("STATMECH_PLAIN")
        return plain, function()

    return call


@pytest.mark.parametrize(
    "case", [pytest.param(x, marks=[long] * (x != "metropolis")) for x in CASES]
)
def test_a_plain_run_goes_on_compiled_as_if_unbroken(case, write, request):
    name, text, given = CASES[case]
    given = {"program": write("mine.py", text), "seed": 1, **given}
    whole = Simulation(name, **given)
    whole.advance(37)
    whole.save("run.ckpt")
    whole.advance(10**6)
    request.getfixturevalue("compiled")
    resumed = Simulation.load("run.ckpt", program="mine.py")
    resumed.advance(10**6)
    assert resumed._experiment.program.is_compiled
    assert comparable(resumed.result()) == comparable(whole.result())


LATE = "    if rng.random() < 0.001:\n        {}\n    n = len"


@long
@pytest.mark.parametrize(
    ("name", "text", "mistake", "words"),
    [
        ("metropolis", METROPOLIS, "spins[0, 0] = 7", "line 6: a spin is set to 7"),
        ("metropolis", METROPOLIS, "spins[0, 9] *= -1", "line 6: IndexError"),
        ("metropolis", ANY_METROPOLIS, "bond(0, 1)", "line 6: ValueError: bond, site and moment"),
        ("demon", DEMON, "return -4.0", "line 4: the demon is left with -4"),
        ("wang-landau", WANG_LANDAU_RING, "ln_g[1] = 0", "line 7: ln_g has an entry at 1"),
        ("wang-landau", WANG_LANDAU_RING, "histogram[2] = -9", r"line 7: histogram[2] is set to -"),
    ],
    ids=lambda each: each[:24].strip(),
)
def test_a_late_mistake_has_its_line(name, text, mistake, words, write, both_ways):
    program = write("mine.py", edited(text, "    n = len", LATE.format(mistake)))

    def told():
        with pytest.raises(ParameterError) as caught:
            run(
                name,
                program=program,
                seed=1,
                **(RING if "wang" in name else SMALL) | {"sweeps": 9999},
            )
        return str(caught.value)

    assert all(words in each for each in both_ways(told))


@long
def test_the_line_that_prevents_compiling_is_named(write, both_ways):
    text = edited(METROPOLIS, "n = len(spins)", "n = eval('len(spins)')")
    plain, other = both_ways(
        lambda: run("metropolis", program=write("m.py", text), seed=1, **SMALL)
    )
    assert other.results == plain.results
    assert "m.py runs as plain Python" in other.warnings[-1] and "line 5" in other.warnings[-1]


def test_a_step_of_md_is_left_plain_without_a_warning(write, compiled):
    result = run("md", program=write("verlet.py", VERLET), particles=30, steps=3, seed=1)
    assert "plain" not in str(result.warnings)


@long
@pytest.mark.parametrize(
    ("model", "is_compiled"),
    [
        (POTTS + "def measure(spins, q=3):\n    return {'top': (spins == q - 1).sum()}", True),
        (
            "states = (1, 0), (0, 1)\nbond = lambda a, b: a[0] * b[0]\n"
            "def measure(spins):\n    found = {}\n    if spins[0, 0, 0]:\n"
            "        found['next'] = spins[0, 1, 1]\n    return found",
            True,
        ),
        (POTTS + "def measure(spins):\n    return {'sites': eval('spins.size')}", False),
    ],
    ids=["numbers", "tuples", "eval"],
)
def test_a_models_measure_is_compiled(model, is_compiled, write, both_ways):
    plain, other = both_ways(lambda: run("metropolis", model=write("m.py", model), seed=1, **SMALL))
    assert other.results == plain.results and list(other.results)[-1] != "acceptance_rate"
    assert ("measure runs as plain Python" not in str(other.warnings)) == is_compiled
