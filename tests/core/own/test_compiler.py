"""Compiling never changes what a file means. Plain Python is the truth in each of these tests."""

import textwrap

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from statmech.core.own.code import open_code
from statmech.core.own.mistakes import CodeError, Timeout
from statmech.core.own.simulations.system import System

# One file holds many cases, so that it is compiled once. The trial at its start sees only case 0.
TRAPS = """
import math
import random
import numpy as np

visits = np.zeros(3)
calls = 0
own_rng = np.random.default_rng(5)

def start(rng):
    return np.arange(4), np.array([100, 100, -1], dtype=np.int8), np.ones(2, dtype=bool)

def depth(n):
    if n == 0:
        return 0
    return 1 + depth(n - 1)

def step(whole, small, flags, rng, case=0, n=1):
    global calls
    calls += 1
    visits[0] += 1
    x = 0.0
    if case == 0:
        whole[rng.integers(4)] += 1
        x = np.random.normal() + random.random() + own_rng.random() + calls + visits[0]
    elif case == 1:
        x = (n * n * n * 6364136223846793005 + 1) % 1000
    elif case == 2:
        x = small[0] + small[1] // n
    elif case == 3:
        x = whole[n]
    elif case == 4:
        x = 7 // (n - 1) + 7 % (n - 1)
    elif case == 5:
        x = np.float64(1) / (whole[0] * 0)
    elif case == 6:
        x = math.log(n) + math.exp(n)
    elif case == 7:
        x = 3 ** n + (1 << abs(n)) % 7
    elif case == 8:
        x = flags[0] + flags[1]
    elif case == 9:
        if n > 1:
            late = 5
        x = late
    elif case == 10:
        small[2] = n
        x = small[2]
    elif case == 11:
        counts = [0, 0]
        counts[0] += n / 2
        x = counts[0]
    elif case == 12:
        x = depth(n)
    elif case == 13:
        try:
            x = 1 / (n - 1)
        except ZeroDivisionError:
            x = -5
    elif case == 14:
        x = int(n * 1e17) % 1000
    elif case == 15:
        assert n > 0, "too small"
        if n > 5:
            raise ValueError(f"{n} is too large")
    elif case == 16:
        x = sum(whole[i] for i in range(n) if i != 1) + any(w > n for w in whole)
    elif case == 17:
        while n > 0:
            x += 1
    elif case == 18:
        if rng.random() < 0.01:
            print("now", calls)
        x = rng.random()
    elif case == 19:
        x = len(whole[whole[:n] > 0])
    elif case == 20:
        whole += whole[:n]
    elif case == 21:
        x = len(whole[: n / 2]) if n else len(range(n / 2))
    elif case == 22:
        x = (whole[1] > 0) - (whole[1] < 0) if n else ~(n > 2) + (flags[0] is True)
    elif case == 23:
        x = (small * n // 2).sum() + (whole ** (n - 1)).sum()
    elif case == 24:
        whole[0] = n / 2
    return {"x": x}

def measure(whole):
    found = {"first": whole[0]}
    if whole[1] % 2:
        found["odd"] = 0.5
    return found
"""
ENDLESS_CASE = 17
TRIED = {
    **{1: (1, 900), 2: (1, 900), 3: (-1, -5, 4), 4: (1, -5), 5: (1,), 6: (-1, 900), 7: (-2, 3, 70)},
    **{8: (1,), 9: (1, 2), 10: (900,), 11: (1,), 12: (500, 5000), 13: (1,), 14: (900,)},
    **{15: (-1, 9), 16: (3, 9), 19: (3, 4), 20: (1, 3), 21: (0, 4), 22: (0, 1), 23: (0, 1, 2)},
}
"""The values of n for each case."""


def line_of(text, words):
    return next(number for number, line in enumerate(text.split("\n"), 1) if words in line)


def opened(folder, text, is_plain):
    (file := folder / "mine.py").write_text(textwrap.dedent(text))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STATMECH_PLAIN", str(int(is_plain)))
        return open_code("experiment", file)


@pytest.fixture(scope="module", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(tmp_path_factory.mktemp("programs")))
        yield


@pytest.fixture(scope="module")
def traps(tmp_path_factory):
    """The same file twice: compiled, and plain."""
    return [opened(tmp_path_factory.mktemp("traps"), TRAPS, each) for each in (False, True)]


def outcome(own, counts, interval=1, **changes):
    """All that some batches give, after one step with the defaults. Or else their mistake."""
    system, done, found = System(own, own.defaults, seed=3), 1, {}
    system.advance(own.defaults, 0, 1, interval)
    try:
        for count in counts:
            made = system.advance(own.defaults | changes, done, count, interval)
            columns = dict(zip(made.names, made.samples.T, strict=True))
            columns |= {f"event {name}": each[1] for name, each in made.events.items()}
            for name, column in columns.items():
                found[name] = found.get(name, []) + column[~np.isnan(column)].tolist()
            done += count
    except CodeError as mistake:
        found = {"mistake": (mistake.line, mistake.sentence)}
    return system, found | {name: each.tolist() for name, each in system.arrays.items()}


def test_each_trap_gives_the_result_or_the_mistake_of_plain_python(traps):
    mistakes = set()
    for case, values in TRIED.items():
        for n in values:
            (system, found), (_, expected) = (outcome(x, [2], case=case, n=n) for x in traps)
            assert system.is_compiled
            if "Recursion" in str(expected):
                found, expected = (each["mistake"][0] for each in (found, expected))
            assert found == expected, (case, n)
            mistakes.add(str(expected).partition("'mistake': (")[2].partition(",")[0])
    for words in ("whole[n]", "7 // (n - 1)", "math.log(n)", "x = late", "small[2] = n", "assert"):
        assert str(line_of(TRAPS, words)) in mistakes


def test_every_generator_and_global_follows_plain_python(traps):
    (system, found), (plain, expected) = (outcome(own, [300, 200]) for own in traps)
    assert system.is_compiled and not plain.is_compiled and not system.warnings
    assert found.pop("event x") == pytest.approx(expected.pop("event x"), rel=1e-12)
    assert found == expected and 0 < len(found["odd"]) < len(found["first"]) == 500


@settings(max_examples=6)
@given(st.lists(st.integers(1, 399), max_size=3, unique=True))
def test_batches_do_not_change_a_run_in_which_some_steps_are_deferred(traps, cuts):
    counts = np.diff([0, *sorted(cuts), 400]).tolist()
    assert outcome(traps[0], counts, 7, case=18)[1] == outcome(traps[1], [400], 7, case=18)[1]
    assert traps[0].runner.printed.endswith(traps[1].runner.printed[-20:])


def test_a_file_that_is_deferred_all_the_time_goes_on_as_plain_python_and_says_why(traps):
    system, found = outcome(traps[0], [500], case=1, n=900)
    assert found == outcome(traps[1], [500], case=1, n=900)[1] and not system.is_compiled
    (warning,) = system.warnings
    assert f"line {line_of(TRAPS, '636413')} overflows" in warning


def test_a_fraction_that_is_dropped_is_remarked_on(traps):
    whole, cut = (outcome(traps[0], [1], case=24, n=n)[0].warnings for n in (2, 3))
    assert not whole and f"line {line_of(TRAPS, 'whole[0] = n / 2')} stores a fraction" in cut[0]


@pytest.mark.long
def test_an_endless_loop_is_reported_with_its_line_and_the_file_runs_on(traps):
    system = System(own := traps[0], own.defaults, seed=1)
    system.advance(own.defaults, 0, 1, 1)
    with pytest.raises(Timeout, match=f"line {line_of(TRAPS, 'while n')}: .*endless loop"):
        system.advance(own.defaults | {"case": ENDLESS_CASE}, 1, 1, 1)
    assert len(system.advance(own.defaults, 1, 5, 1).samples) == 5 and system.is_compiled


FRAME = """
import numpy as np
{top}
def start(rng):
    return {start}
def step({arrays}, rng, rate=0.5):
    {step}
def measure({arrays}):
    {measure}
"""
USUAL = {
    "top": "",
    "start": "np.arange(6.0)",
    "arrays": "a",
    "step": "a[rng.integers(6)] += rate",
    "measure": "return {'sum': np.sum(a)}",
}
HELPER = (
    "def hop(a, rng):\n    if rng.random() < 0.5:\n        return None\n    return {'to': a[0]}"
)
HABITS = {
    "a returned array": {"step": "return a + rng.normal(size=6)"},
    "a number as the state": {"start": "0.0", "step": "return a + rng.random()"},
    "swapped buffers": {
        "start": "np.zeros(2), np.ones(2)",
        "arrays": "a, b",
        "step": "return b, a",
    },
    "the state as a tuple": {
        "start": "np.zeros(2), 3",
        "step": "x, n = a; x[0] += n",
        "measure": "return dict(x=a[0][0])",
    },
    "a helper's dict": {"top": HELPER, "step": "a += 1; return hop(a, rng)"},
    "a function as an argument": {
        "top": "force = lambda x: -x\ndef kick(f, a, dt=0.1): a += dt * f(a)",
        "step": "kick(force, a)",
    },
    "a global that start sets": {
        "top": "def make():\n    global side\n    side = 6\n    return np.zeros(side)",
        "start": "make()",
        "step": "a[rng.integers(side)] += 2 ** -1",
    },
    "a global that is the state": {"top": "A = np.zeros(6)", "start": "A", "step": "A[0] += 1"},
    "a global time": {"top": "t = 0", "step": "global t; t += rate; a[0] = t"},
    "settings in a class": {"top": "class Box:\n    side = 6", "step": "a[Box.side - 1] += 1"},
    "computed names": {
        "step": "a[0] += 1; return {f'over_{n}': 1 for n in range(int(a[0]) // 20)}",
        "measure": "d = {'n': 6}\n    for i in range(2): d[f'a{i}'] = a[i] / 2\n    return d",
    },
    "a generator and a set": {
        "top": "def near(i):\n    for d in (-1, 1): yield (i + d) % 6",
        "step": "a[rng.integers(6)] += len({int(a[j]) for j in near(0)})",
    },
    "overlapping slices": {"step": "a[1:] += a[:-1]; a %= 7.5"},
    "a name that a test sets": {
        "step": "a += rate\n    while (over := a > 2).any(): a[over] -= 1",
    },
    "a local import": {"step": "from math import sqrt; a[0] += sqrt(rate)"},
    "mixed lists": {"step": "moves = [0, 0.5, 1]; a.flat[0] += rng.choice(moves)"},
    "numba of its own": {
        "top": "from numba import njit\n@njit\ndef kick(a): a[0] += np.random.random()",
        "step": "kick(a)",
    },
}


@pytest.mark.long
@pytest.mark.parametrize("habit", HABITS)
def test_a_habit_compiles_and_means_the_same(tmp_path, habit):
    text = FRAME.format(**USUAL | HABITS[habit])
    (system, found), (_, expected) = (outcome(opened(tmp_path, text, x), [50]) for x in (0, 1))
    assert system.is_compiled and not system.warnings and "mistake" not in expected
    assert found.keys() == expected.keys()
    for name, values in expected.items():
        assert found[name] == pytest.approx(values)


OBSTACLES = {
    "a list that grows": (
        {"top": "seen = []", "step": "seen.append(1); a[0] = len(seen)"},
        "runs as plain Python, which is far slower, because line 7 cannot be compiled: seen.app",
    ),
    "in a helper": (
        {"top": "def odd(a): return np.fft.fft(a).real[0]", "step": "a[0] = odd(a) % 5"},
        "line 3 cannot be compiled",
    ),
    "in measure alone": (
        {"step": "for i in range(6): a[i] += i", "measure": "return {'k': np.fft.fft(a).real[1]}"},
        "measure runs as plain Python, because line 9 cannot be compiled",
    ),
    "another rounding, magnified": (
        {"start": "np.ones(6, np.float32)", "step": "a[1] = 1e9 * (a[0] + 1e-9 - a[0])"},
        "line 6 begins a function that gives other results when compiled",
    ),
    "the order of a set": ({"step": "a[0] += list({40, 17, int(a[1])})[0]"}, "line 7 cannot"),
    "a default that changes": (
        {"top": "def more(kept=np.zeros(1)): kept += 1; return kept[0]", "step": "a[0] = more()"},
        "cannot be compiled",
    ),
    "a long list joined": ({"top": "L = [1] * 99", "step": "a[0] = len(L + L)"}, "line 7 cannot"),
}


@pytest.mark.long
@pytest.mark.parametrize("obstacle", OBSTACLES)
def test_what_cannot_compile_runs_as_plain_python_and_names_its_line(tmp_path, obstacle):
    parts, words = OBSTACLES[obstacle]
    text = FRAME.format(**USUAL | parts)
    expected = outcome(opened(tmp_path, text, True), [20])[1]
    for _ in ("afresh", "from the cache"):
        system, found = outcome(opened(tmp_path, text, False), [20])
        assert found == expected and words in system.warnings[0] and len(system.warnings) == 1


@pytest.mark.long
def test_the_cache_notices_a_change_to_a_constant_in_another_module(tmp_path):
    text = FRAME.format(**USUAL | {"top": "import tools", "step": "a[0] += tools.gain()"})
    for gain in (1, 2, 1):
        (tmp_path / "tools.py").write_text(f"GAIN = {gain}\ndef gain(): return GAIN")
        system, found = outcome(opened(tmp_path, text, False), [9])
        assert system.is_compiled and found["a"][0] == 10 * gain


@pytest.mark.long
def test_a_deferred_step_frees_its_arrays(tmp_path):
    """These steps would otherwise take twice the memory that the file's process may have."""
    step = "b = np.ones(10**6); a[0] += 1\n    if a[0] % 5 == 0: print(b[0])\n    a[1] = b[1]"
    system, found = outcome(opened(tmp_path, FRAME.format(**USUAL | {"step": step}), False), [2500])
    assert system.is_compiled and "mistake" not in found


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"step": "a = a + 1"}, "line 7 makes a new a, which is lost"),
        ({"start": "0", "step": "a += 1"}, "line 7 changes only a copy of the number a"),
        ({"measure": "a -= 1; return {}"}, "line 9 changes a while measuring"),
        ({"measure": "a.sort(); return {}"}, "line 9 changes a while measuring"),
        ({"step": "a = a + 1; return a", "measure": "a = a.copy(); a[0] = 1; return {}"}, ""),
    ],
)
def test_a_slip_that_python_allows_is_remarked_on(tmp_path, parts, words):
    warnings = outcome(opened(tmp_path, FRAME.format(**USUAL | parts), True), [])[0].warnings
    assert len(warnings) == bool(words) and words in "".join(warnings)


@pytest.mark.long
def test_an_import_after_compiling_does_not_change_what_a_run_stores(tmp_path):
    """The file's process has numba by then, whose generators are not the file's."""
    text = FRAME.format(**USUAL) + "def picture(a):\n    if a[0] > 0: import colorsys\n    return a"
    first = outcome(own := opened(tmp_path, text, False), [200])[0]
    first.picture(own.defaults)
    assert first.arrays["a"][0] > 0
    assert len(System(own, own.defaults, seed=1)._random) == len(first._random)
