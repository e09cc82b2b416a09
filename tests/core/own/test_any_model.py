"""A program that asks for the terms of its model, and for the field."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from in_process import run_files_here
from student_code import ANY_DEMON, ANY_METROPOLIS, METROPOLIS, edited
from support import assert_within_errors, comparable

from statmech.core import ParameterError, Simulation, run
from statmech.core.models.lattice.tables import Tables
from statmech.core.own.checks import verdict_on
from statmech.core.own.code import open_code
from statmech.core.own.programs.terms import terms_of

long = pytest.mark.long
HALVES = "states = (-0.5, 0.5, 1.5)\nbond = lambda a, b: -a * b\nsite = lambda a: 0.3 * a * a\n"
WORDS = "states = ('oil', 'water')\nbond = lambda a, b: 1.0 * (a != b)\n"
MODELS = {
    "ising": ((1, -1), lambda a, b: -a * b, lambda a: 0, lambda a: a),
    "potts": ((0, 1, 2), lambda a, b: -(a == b), lambda a: 0, lambda a: a == 0),
    "blume-capel": ((-1, 0, 1), lambda a, b: -a * b, lambda a: a * a, lambda a: a),
    "halves.py": ((-0.5, 0.5, 1.5), lambda a, b: -a * b, lambda a: 0.3 * a * a, lambda a: a),
    "words.py": ("ow", lambda a, b: a != b, lambda a: 0, lambda a: a == "o"),
}


@pytest.fixture(autouse=True)
def _files(write, monkeypatch):
    run_files_here(monkeypatch)
    write("halves.py", HALVES)
    write("words.py", WORDS)
    write("bath.py", ANY_METROPOLIS)
    write("demon.py", ANY_DEMON)


def enumerated(model, sign=1):
    """E without the field, and M, for each state of a 2×2 lattice, whose bonds are double."""
    states, bond, site, moment = MODELS[model]
    return np.array(
        [
            (
                2 * sign * sum(bond(s[i], s[i - 1]) for i in range(4)) + sum(map(site, s)),
                sum(map(moment, s)),
            )
            for s in product(states, repeat=4)
        ]
    ).T


@pytest.mark.parametrize(
    ("model", "sign"),
    [("blume-capel", 1)]
    + [
        pytest.param(*each, marks=long)
        for each in [*product(MODELS, [-1]), ("ising", 1), ("potts", 1)]
    ],
)
def test_one_move_serves_every_model_in_a_field(model, sign):
    system = {"model": model, "size": 2, "coupling": "ferro" if sign > 0 else "antiferro"}
    sweeps = 2500 if sign > 0 else 50_000  # An antiferromagnet's magnetization is small.
    bath = {"temperature": 3, "field": -0.7, "sweeps": sweeps, "seed": 1}
    result = run("metropolis", program="bath.py", **system, **bath)
    energy, m = enumerated(model, sign)
    weights = np.exp(-(energy := energy + 0.7 * m) / 3)
    assert_within_errors(result.results["energy"], np.average(energy, weights=weights) / 4)
    assert_within_errors(result.results["magnetization"], np.average(m, weights=weights) / 4)
    assert "step()" not in str(result.warnings)


@long
def test_a_demon_serves_another_model():
    system = {"model": "blume-capel", "size": 2, "energy": 2}
    result = run("demon", program="demon.py", **system, sweeps=6000, seed=1)
    energy, m = enumerated("blume-capel")
    assert_within_errors(result.results["demon_energy"], (2 - energy[energy <= 2]).mean())
    assert_within_errors(result.results["abs_magnetization"], abs(m[energy <= 2]).mean() / 4)
    assert "conserve" not in str(result.warnings)


@long
def test_it_resumes_from_the_tables_alone_in_a_ramped_field():
    given = {"model": "halves.py", "size": 3, "ramp": True, "ramp_period": 80, "sweeps": 90}
    whole = run("metropolis", program="bath.py", seed=1, **given)
    part = Simulation("metropolis", program="bath.py", seed=1, **given)
    part.advance(101)
    part.save("run.ckpt")
    resumed = Simulation.load("run.ckpt", program="bath.py")
    resumed.advance(10**6)
    assert comparable(resumed.result()) == comparable(whole)


def received(step, **given):
    seen = []
    run("metropolis", program=step(seen), size=2, sweeps=1, **given)
    return seen[-1]


def test_the_terms_may_have_defaults():
    def step(seen):
        return lambda s, t, rng, field=0.0, states=None, bond=None: seen.append(
            (field, states, bond(1, 1))
        )

    assert received(step) == (0, (1, -1), -1)
    assert received(step, field=0.5, model="potts") == (0.5, (0, 1, 2), -1)


def test_a_keyword_that_worked_in_the_last_release_keeps_its_meaning():
    def step(seen):
        def step(spins, temperature, rng, site=None, bond=2, states=("up", "down")):
            seen.append(("anywhere" if site is None else site, bond, states))

        return step

    assert received(step, bond=3) == ("anywhere", 3, ("up", "down"))
    own = open_code("demon", lambda spins, demon, rng, field=0.25: demon)
    assert own.defaults == {"field": 0.25}


def test_what_a_move_does_not_ask_for_is_named(write):
    given = {"model": "blume-capel", "field": 1, "size": 2, "sweeps": 1}
    result = run("metropolis", program=write("ising.py", METROPOLIS), **given)
    assert "does not ask for bond or site or field" in str(result.warnings)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[i, j] = new", "[i, j] = 3", "line 12: a spin is set to 3, and must be 0, 1 or 2"),
        ("site(new)", "site(-1)", "line 8: ValueError: bond, site and moment must be given one"),
    ],
)
def test_what_is_no_state_is_a_mistake(old, new, words, write):
    program = write("wrong.py", edited(ANY_METROPOLIS, old, new))
    with pytest.raises(ParameterError, match=words):
        run("metropolis", program=program, model="potts", size=2, seed=1)


@given(
    st.lists(st.integers(-999, 999), min_size=2, max_size=32, unique=True),
    st.sampled_from([1, 0.1, 1 / 3]),
)
def test_each_state_finds_its_own_entry(whole, unit):
    values, q = np.array(whole) * unit, len(whole)
    site = np.arange(q, dtype=float)
    terms = terms_of(Tables(values, np.add.outer(site, site), site, site, site[:, np.newaxis]))
    assert [terms.site(each) for each in terms.states] == site.tolist()
    assert terms.bond(values[1], values[-1]) == q
    assert terms.strays_in(np.append(values, 1000.5)).tolist() == [1000.5]


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        pytest.param("metropolis", ANY_METROPOLIS, "", marks=long),
        ("metropolis", edited(ANY_METROPOLIS, "- field", "+ field"), "detailed balance fails"),
        pytest.param("demon", ANY_DEMON, "", marks=long),
        pytest.param(
            "demon", edited(ANY_DEMON, "site(new) - site(old)", "0"), "not conserved", marks=long
        ),
    ],
    ids=["metropolis", "wrong field", "demon", "no site"],
)
def test_check_tries_another_model_in_a_field(kind, text, words, write, monkeypatch):
    monkeypatch.setattr("statmech.core.own.checks.flows.TRIALS", 1000)
    monkeypatch.setattr("statmech.core.own.checks.any_model.TRIALS", 8000)
    verdict = verdict_on(open_code(kind, write("mine.py", text)), {}, 1)
    said = verdict.faults[0] if words else verdict.remarks[-1]
    assert "the Blume-Capel model in a field" in said and (words or "right") in said
