import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from support import SIGMAS

from statmech.core.analysis.histograms import MAX_BARS, Histogram

COUNT = 100_000


def bars_of(values, weights=None, sizes=False):
    """The histogram is made in two parts, as a run makes it."""
    parts = (slice(len(values) // 3), slice(len(values) // 3, None))
    first, second = (
        Histogram().added(values[x] * 1.0, None if weights is None else weights[x], sizes=sizes)
        for x in parts
    )
    return (first + second).distribution()


def assert_counts(bars, expected):
    """Compare the bars that should hold ten values or more."""
    noise, is_full = np.sqrt(expected / COUNT), expected * COUNT > 10
    assert is_full.sum() > 10
    assert (np.abs(bars.probability - expected) < SIGMAS * noise)[is_full].all()


def test_few_whole_values_get_exact_bars_with_their_weights():
    bars = bars_of(np.array([-4, 0, 0, 2, 1000, -4]), np.array([1.0, 2, 3, 1, 2, 1]))
    assert bars.is_discrete and bars.places.tolist() == [-4, 0, 2, 1000]
    assert bars.probability.tolist() == [0.2, 0.5, 0.1, 0.2]


@pytest.mark.parametrize("unit", [1, 2, 0.01, 1 / 3])
def test_evenly_spaced_values_draw_no_comb(unit):
    bars = bars_of(np.tile(np.arange(201), 6) * unit)
    assert np.ptp(bars.probability[:-1]) < 1e-12
    assert bars.density[0] == pytest.approx(1 / (201 * unit), rel=0.01)


def test_a_narrow_gaussian_far_from_zero():
    bars = bars_of(np.random.default_rng(1).normal(1e6, 1e-3, COUNT))
    low, high = (stats.norm.cdf(bars.places + x * bars.widths, 1e6, 1e-3) for x in (-0.5, 0.5))
    assert_counts(bars, high - low)


def test_whole_sizes_that_span_decades_give_the_probability_of_each_size():
    sizes = np.random.default_rng(1).zipf(1.8, COUNT)
    bars = bars_of(sizes, sizes=True)
    assert bars.is_logarithmic and bars.places[:3].tolist() == [1, 2, 3]
    edges = 1 + np.cumsum([0, *bars.widths])
    assert_counts(bars, -np.diff(special.zeta(1.8, edges)) / special.zeta(1.8))
    assert bars.density[:12] == pytest.approx(bars.places[:12] ** -1.8 / special.zeta(1.8), rel=0.2)
    with_zeros = bars_of(np.concatenate([sizes, 0 * sizes]), sizes=True)
    assert with_zeros.density == pytest.approx(bars.density / 2)


def test_waiting_times_and_signed_events_keep_even_bars():
    rng = np.random.default_rng(1)
    for values in (rng.exponential(size=COUNT), rng.standard_cauchy(COUNT)):
        assert not bars_of(values, sizes=True).is_logarithmic


@given(st.lists(st.floats(-1e250, 1e250) | st.integers(-99, 99), min_size=3), st.booleans())
def test_any_values_are_all_counted(values, sizes):
    values = np.array(values, float)
    bars = bars_of(values, sizes=sizes)
    shown = np.mean(values >= 2.0**-1023) if bars.is_logarithmic else 1
    assert bars.probability.sum() == pytest.approx(shown)
    assert bars.is_logarithmic or len(bars.places) <= MAX_BARS
    assert np.isfinite([bars.places, bars.widths]).all() and (bars.widths > 0).all()
