"""`statmech new` and `statmech check`. `make validate` repeats the verdicts over many seeds."""

from pathlib import Path

import pytest
from student_code import RIGHT, WRONG

from statmech.core.own import plain
from statmech.core.own.kinds import KINDS

PROGRAMS = [name for name, kind in KINDS.items() if kind.flag == "program"]


@pytest.mark.parametrize("case", RIGHT, ids=": ".join)
def test_any_right_way_passes(case, statmech, write):
    status, printed, _ = statmech(f"check {case[0]} {write('mine.py', RIGHT[case])}")
    assert status == 0 and printed.startswith("mine.py: right."), printed


@pytest.mark.parametrize("case", WRONG, ids=": ".join)
def test_wrong_physics_is_caught_and_described(case, statmech, write):
    text, words = WRONG[case]
    status, printed, _ = statmech(f"check {case[0]} {write('mine.py', text)}")
    assert status == 1 and words in " ".join(printed.split()), printed


@pytest.mark.parametrize("kind", ["urn", "demon", "md"])
def test_the_plain_version_is_a_right_program(kind, statmech):
    assert statmech(f"check {kind} {Path(plain.__file__).with_name(kind)}.py")[0] == 0


@pytest.mark.parametrize("kind", KINDS)
def test_a_template_is_right_but_for_the_move_that_it_leaves_to_write(kind, statmech, write):
    assert statmech(f"new {kind} mine.py")[0] == 0
    text = Path("mine.py").read_text("utf-8")
    assert f"statmech check {kind} mine.py" in text and max(map(len, text.splitlines())) < 80
    status, _, told = statmech(f"check {kind} mine.py")
    assert status == (2 if kind in PROGRAMS else 0)
    assert ("the move is still to be written" in told) == (kind in PROGRAMS)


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
