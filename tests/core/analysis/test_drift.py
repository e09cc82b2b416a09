"""Series that drift or wander get no error bar, and those that settle keep honest ones."""

import numpy as np
import pytest
from scipy.signal import lfilter
from support import SIGMAS

from statmech.core.analysis.drift import Doubt, time_average

LENGTH, SEEDS = 1024, 100
TIME = np.arange(1.0, LENGTH + 1)


def correlated(rng, tau):
    """An Ornstein-Uhlenbeck series of mean 0 and variance 1."""
    memory, noise = np.exp(-1 / tau), rng.normal(size=LENGTH)
    noise[1:] *= np.sqrt(1 - memory**2)
    return lfilter([1], [1, -memory], noise)


def means_of(make):
    series = (make(np.random.default_rng(seed)) for seed in range(SEEDS))
    return [time_average(each, np.ones(LENGTH)) for each in series]


GROWING = {
    "a counter": lambda rng: np.cumsum(rng.random(LENGTH) < 0.05) * 1.0,
    "a biased walker": lambda rng: np.cumsum(rng.normal(0.3, size=LENGTH)),
    "the mean x² of walkers": lambda rng: (rng.normal(size=(40, LENGTH)).cumsum(1) ** 2).mean(0),
    "a running mean": lambda rng: np.cumsum(rng.random(LENGTH)) / TIME,
    "a noisy power": lambda rng: TIME ** (1 / 3) * (1 + 0.05 * correlated(rng, 4)),
    "a noisy decay": lambda rng: TIME**-0.16 * (1 + 0.02 * correlated(rng, 4)),
    "a noisy logarithm": lambda rng: np.log(TIME) + 0.3 * rng.normal(size=LENGTH),
}
WANDERING = {
    "a walker's x": lambda rng: np.cumsum(rng.normal(size=LENGTH)),
    "its square": lambda rng: np.cumsum(rng.normal(size=LENGTH)) ** 2,
    "a very slow level": lambda rng: correlated(rng, 100),
    "a level that flips once": lambda rng: 1.0 * (rng.integers(600, 1000) < TIME),
}
SETTLED = {
    "white noise": lambda rng: rng.normal(size=LENGTH),
    "a slow series": lambda rng: correlated(rng, 8),
    "one that starts far off": lambda rng: correlated(rng, 8) + 30 * np.exp(-TIME / 8),
    "a long transient": lambda rng: rng.normal(size=LENGTH) + 30 * np.exp(-TIME / 40),
    "huge values": lambda rng: 1e200 * correlated(rng, 2),
}


@pytest.mark.parametrize("name", GROWING)
def test_growth_is_caught(name):
    means = means_of(GROWING[name])
    assert sum(each.doubt is Doubt.DRIFTING for each in means) >= 0.9 * SEEDS
    assert sum(bool(each.estimate.error) for each in means) <= 0.04 * SEEDS


@pytest.mark.parametrize("name", WANDERING)
def test_a_series_that_only_wanders_has_a_mean_and_no_bar(name):
    means = means_of(WANDERING[name])
    means = [each.estimate for each in means if each.doubt is Doubt.TOO_SHORT]
    assert len(means) >= 0.95 * SEEDS
    assert all(each.value is not None and each.error is None for each in means)


@pytest.mark.parametrize("name", SETTLED)
def test_a_series_that_settles_has_a_bar_that_covers_its_mean(name):
    estimates = [each.estimate for each in means_of(SETTLED[name]) if each.estimate.error]
    assert len(estimates) >= 0.95 * SEEDS
    deviations = np.array([abs(each.value) / each.error for each in estimates])
    for bars, share in ((1, 0.683), (2, 0.954)):
        noise = np.sqrt(share * (1 - share) / len(deviations))
        assert abs(np.mean(deviations < bars) - share) < SIGMAS * noise


def test_the_error_of_a_weighted_mean_is_that_of_the_ratio():
    deviations = []
    for rng in map(np.random.default_rng, range(SEEDS)):
        values = rng.integers(1, 3, LENGTH)
        weights = rng.exponential(values**3)  # The weighted mean is (1 + 16)/(1 + 8).
        estimate = time_average(values * weights, weights).estimate
        deviations.append((estimate.value - 17 / 9) / estimate.error)
    assert abs(np.mean(deviations)) < SIGMAS / SEEDS**0.5
    assert abs(np.std(deviations) - 1) < SIGMAS / (2 * SEEDS) ** 0.5


def test_a_series_that_comes_to_rest_is_constant():
    mean = time_average(np.maximum(0, 100 - TIME), np.ones(LENGTH))
    assert (mean.doubt, mean.estimate.value, mean.estimate.error) == (Doubt.CONSTANT, 0, None)
