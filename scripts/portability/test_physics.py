"""Seeded runs on each platform, with scalar kernels and with vectors of integers and floats."""

import json

import numpy as np
import pytest
from support import SIGMAS

from statmech.core import Simulation, run

TEMPERATURE = 2.5


def results(platform, line):
    ended = platform.statmech(*line.split(), "--json")
    assert ended.returncode == 0, ended.stderr
    return json.loads(ended.stdout)["results"]


def assert_near(estimate, truth):
    assert abs(estimate["value"] - truth) <= SIGMAS * estimate["error"] < 0.1 * abs(truth)


@pytest.mark.parametrize("method", ["metropolis --sweeps 1e5", "wang-landau --refine"])
def test_a_small_magnet_agrees_with_a_sum_over_its_states(platform, method):
    spins = (2 * (np.arange(2**16)[:, None] >> np.arange(16) & 1) - 1).reshape(-1, 4, 4)
    energies = -(spins * (np.roll(spins, 1, 1) + np.roll(spins, 1, 2))).sum(axis=(1, 2))
    weights = np.exp(-energies / TEMPERATURE)
    mean = np.average(energies, weights=weights)
    variance = np.average((energies - mean) ** 2, weights=weights)
    found = results(platform, f"run {method} --size 4 --temperature {TEMPERATURE} --seed 1")
    assert_near(found["energy"], mean / 16)
    assert_near(found["heat_capacity"], variance / TEMPERATURE**2 / 16)


def test_checkerboard_updates_give_onsagers_magnetization(platform):
    line = "run metropolis --update checkerboard --size 64 --temperature 2 --sweeps 5000 --seed 1"
    assert_near(results(platform, line)["abs_magnetization"], (1 - np.sinh(1) ** -4) ** (1 / 8))


def test_molecular_dynamics_follows_the_same_path_as_here(platform):
    """In half a unit of time, chaos cannot make a difference in rounding grow to 10⁻⁹."""
    here = run("md", steps=100, seed=1).results
    there = results(platform, "run md --steps 100 --seed 1")
    for name in ("temperature", "potential_energy", "pressure"):
        assert there[name]["value"] == pytest.approx(here[name].value, rel=1e-9)


def test_a_checkpoint_from_here_goes_on_with_the_same_moves(platform):
    given = {"size": 4, "sweeps": 2000, "seed": 1}
    begun = Simulation("metropolis", **given)
    begun.advance(1000 * 16)
    begun.save("half.ckpt")
    whole = run("metropolis", **given).results["energy"].value
    assert results(platform, "resume half.ckpt")["energy"]["value"] == pytest.approx(whole, 1e-12)
