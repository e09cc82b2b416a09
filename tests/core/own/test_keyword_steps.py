"""The arrow keys and a first sweep take their scale from a keyword's value."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from statmech.core.own.reading.keywords import MAX_MAGNITUDE, Keyword
from statmech.core.studies.sweeps.around import values_around

DEFAULTS = st.one_of(st.integers(-(10**6), 10**6), st.floats(1e-25, 1e6), st.floats(-1e6, -1e-25))


def keyword(default, low=-MAX_MAGNITUDE, high=MAX_MAGNITUDE, is_scaled=True):
    return Keyword("T", default, "", low, high, 1, True, is_scaled).parameter


def pressed(parameter, direction, times, value=None):
    values = [parameter.default if value is None else value]
    for _ in range(times):
        values.append(parameter.nudge(values[-1], direction))
    return values[1:]


def test_the_arrows_step_by_about_a_tenth():
    assert pressed(keyword(2.5), -1, 3) == [2.4, 2.2, 2.0]
    assert pressed(keyword(2.5), -1, 4, 0.4) == [0.2, 0.1, 0.05, 0.02]
    assert pressed(keyword(2.5), 1, 4, 0.02) == [0.05, 0.1, 0.2, 0.4]
    assert pressed(keyword(500), -1, 8, 100) == [50, 20, 10, 5, 2, 1, 1, 1]
    assert pressed(keyword(2.5, is_scaled=False), -1, 4) == [2, 1, 0, -1]


def test_zero_is_crossed_if_limits_or_the_user_allow_it():
    assert pressed(keyword(1.0, -1, 1), -1, 2, 0.1) == [0, -0.1]
    assert pressed(keyword(0.0), -1, 1) == [-0.1]
    assert pressed(keyword(1.0), 1, 2, keyword(1.0).parse_typed("-0.1")) == [0, 0.1]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(DEFAULTS.filter(bool), st.booleans())
def test_without_limits_the_sign_is_kept(default, is_scaled):
    swept = values_around(keyword(default, is_scaled=is_scaled), default)
    assert default in swept and len(swept) > 5
    for value in swept + pressed(keyword(default), 1 if default < 0 else -1, 60):
        assert value / default > 0 and type(value) is type(default)


def test_a_sweep_is_scaled_to_the_present_value():
    assert values_around(keyword(2.5), 2.5) == pytest.approx([1.5 + 0.2 * n for n in range(11)])
    assert values_around(keyword(2.5), 100.0) == list(range(50, 151, 10))
    assert values_around(keyword(16), 16) == [4, 6, 8, 12, 16, 24]
