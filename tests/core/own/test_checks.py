"""`statmech new` and `statmech check`. `make validate` repeats the verdicts over many seeds."""

from pathlib import Path

import pytest
from in_process import run_files_here
from student_code import RIGHT, URN, WRONG, edited, quick

from statmech.core.own import plain
from statmech.core.own.checks import flows, urn
from statmech.core.own.kinds import KINDS

PROGRAMS = [name for name, kind in KINDS.items() if kind.flag == "program"]
IN_FULL = [
    ("urn", "a ball"),
    ("urn", "rounding"),
    ("metropolis", "one bond missing"),
    ("metropolis", "Python's random"),
    ("demon", "a square"),
    ("wang-landau", "a ring"),
]
"""These are checked as a user's are. The rest run in this process, with a quarter of the trials."""


@pytest.fixture(autouse=True)
def _cheaply(request, monkeypatch):
    callspec = getattr(request.node, "callspec", None)
    if not callspec or callspec.params.get("case") not in IN_FULL:
        run_files_here(monkeypatch)
        monkeypatch.setattr(flows, "TRIALS", flows.TRIALS // 4)
        monkeypatch.setattr(urn, "URNS", urn.URNS // 4)


@pytest.mark.parametrize("case", RIGHT, ids=": ".join)
def test_any_right_way_passes(case, statmech, write):
    status, printed, _ = statmech(f"check {case[0]} {write('mine.py', quick(RIGHT[case]))}")
    said = " ".join(printed.split())
    assert ("several spins" in said) == (case[1] in ("clusters", "a whole sweep"))
    assert ("dimensions only" in said) == case[1].endswith("axes") and "--seed" not in said
    assert status == 0 and printed.startswith("mine.py: right."), printed


@pytest.mark.parametrize("case", WRONG, ids=": ".join)
def test_wrong_physics_is_caught_and_described(case, statmech, write):
    text, words = WRONG[case]
    status, printed, _ = statmech(f"check {case[0]} {write('mine.py', quick(text))}")
    assert status == 1 and words in " ".join(printed.split()), printed


@pytest.mark.parametrize(("seed", "words"), [("1", "with any --seed"), ("None", "does not repeat")])
def test_random_numbers_that_the_seed_does_not_decide_are_remarked_on(seed, words, statmech, write):
    """Outside its own process, nothing seeds this generator."""
    text = f"import random\nown = random.Random({seed})\n"
    text += edited(URN, "rng.integers", "own.randrange")
    assert words in statmech(f"check urn {write('mine.py', text)}")[1].replace("\n  ", " ")


@pytest.mark.parametrize("kind", ["urn", "demon", "md"])
def test_the_plain_version_is_a_right_program(kind, statmech):
    assert statmech(f"check {kind} {Path(plain.__file__).with_name(kind)}.py")[0] == 0


@pytest.mark.parametrize("kind", KINDS)
def test_a_template_is_right_but_for_the_move_that_it_leaves_to_write(kind, statmech, write):
    assert statmech(f"new {kind} mine.py")[0] == 0
    text = Path("mine.py").read_text("utf-8")
    assert f"statmech check {kind} mine.py" in text and max(map(len, text.splitlines())) < 80
    write("mine.py", text.replace("steps = 1_000_000", "steps = 300"))
    status, _, told = statmech(f"check {kind} mine.py")
    is_unwritten = kind in PROGRAMS and kind != "experiment"
    assert status == (2 if is_unwritten else 0)
    assert ("the move is still to be written" in told) == is_unwritten


def test_new_overwrites_nothing(statmech, write):
    status, _, told = statmech(f"new model {write('mine.py', 'an evening of work')}")
    assert status == 2 and "exists" in told and Path("mine.py").read_text() == "an evening of work"


def test_a_keyword_is_a_flag_of_check(statmech, write):
    text = RIGHT["rule", "Metropolis"].replace("temperature):", "temperature, k=1):")
    name = write("rule.py", text.replace("/ temperature", "/ temperature / k"))
    assert [statmech(f"check rule {name} --k {k}")[0] for k in (1, 2)] == [0, 1]


def test_a_square_well_is_described_as_one(statmech, write):
    text = "def potential(r):\n    return float('inf') if r < 1 else -1 if r < 1.5 else 0\n"
    assert "lowest point is u = -1" in statmech(f"check potential {write('well.py', text)}")[1]
