"""The examples, compiled, against exact and published results."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterator
from typing import Any

import numpy as np

import statmech.core as statmech
from statmech.core.exact.kaufman import thermodynamics
from statmech.core.own.examples import EXAMPLES
from tests.example_truths import CASES, double_well

from . import Check, at_most, runs, sigmas, value

SEEDS = range(1, 4)
LONGER = 500
"""The small cases run so many times as long as in `make test`."""
CLUSTERS, SURFACES = 40, 10
CONTACT_RATE = 3.29785


def _bars(results: list[statmech.Result], truths: dict[str, float]) -> Iterator[float]:
    for name, truth in truths.items():
        estimates: list[Any] = [each.results[name] for each in results]
        yield from (abs(each.value - truth) / each.error for each in estimates)


def _exponent(what: str, found: list[float], truth: float) -> Check:
    mean, error = statistics.fmean(found), statistics.stdev(found) / math.sqrt(len(found))
    passed = abs(mean - truth) <= 4 * error
    return Check(what, f"{truth:.3g}, within 4 bars", f"{mean:.3f} ± {error:.3f}", passed)


def _growth(name: str, seed: int, size_of: Any, times: tuple[int, int]) -> float:
    """The power of time with which a size grows between two moments."""
    simulation, sizes = statmech.Simulation(name, seed=seed), []
    for time in times:
        simulation.advance(time - simulation.moves)
        sizes.append(size_of(simulation.configuration()))
    return math.log(sizes[1] / sizes[0]) / math.log(times[1] / times[0])


def _gyration_radius(state: dict[str, np.ndarray]) -> float:
    return math.sqrt(np.argwhere(state["grid"]).var(axis=0).sum())


def _width(state: dict[str, np.ndarray]) -> float:
    return float(state["heights"].std())


def examples() -> Iterator[Check]:
    for case in CASES:
        given = {"steps": case.steps * LONGER, "interval": case.interval, **case.given}
        bars = _bars(runs(case.name, SEEDS, **given), case.known())
        yield at_most(f"`{case.name}`, a small case, in bars", 4, bars)

    usual = {name: runs(name, SEEDS) for name in EXAMPLES}
    every = [each for results in usual.values() for each in results]
    exact = (sigmas(x, name) for x in every for name, y in x.results.items() if y.exact is not None)
    yield at_most("the default runs, from their exact values, in bars", 4, exact)
    remarks = {remark for each in every for remark in each.warnings if "growing" not in remark}
    yield Check(
        "their warnings, except of growth", "none", "; ".join(remarks) or "none", not remarks
    )

    kaufman = thermodynamics(32, 2.0).energy[0]
    for name, what, truths in (
        ("hard-disks", "P/T of 72 from 6.90107", {"pressure": 6.90107}),
        ("event-chain", "P/T of 72 from 6.90107", {"pressure": 6.90107}),
        ("kramers", "the escape time and energy", double_well(temperature=0.4, barrier=1.0)),
        ("n-fold-way", "E of 32×32 from Kaufman's", {"energy": kaufman}),
    ):
        yield at_most(f"`{name}`: {what}, in bars", 4, _bars(usual[name], truths))
    # The square distance of a grain has an exponential distribution, and there are 500 grains.
    spreads = [value(each, "square_distance") / (4 * 5000) for each in usual["langevin"]]
    misses = (abs(each - 1) * math.sqrt(500) for each in spreads)
    yield at_most("`langevin`: the square distance from Einstein's 4Dt, in bars", 4, misses)
    lowest = [each.tables["energy_histogram"]["value"].min() for each in usual["protein"]]
    found = ", ".join(f"{each:g}" for each in lowest)
    yield Check("`protein`: the lowest energy of 20 beads", "-9", found, set(lowest) == {-9})

    powers = [_growth("aggregation", x, _gyration_radius, (500, 10_000)) for x in range(CLUSTERS)]
    yield _exponent("`aggregation`: the fractal dimension", [1 / x for x in powers], 1.71)
    powers = [_growth("surface-growth", x, _width, (200, 5000)) for x in range(SURFACES)]
    yield _exponent("`surface-growth`: the exponent of the width", powers, 1 / 3)


def contact() -> Iterator[Check]:
    """This is the recipe of docs/examples.md."""
    axes = {"size": [16, 32, 64, 128], "rate": np.linspace(3.1, 3.5, 9)}
    tables = (statmech.sweep("contact", steps=2 * 10**6, seed=seed, **axes) for seed in SEEDS)
    fits: list[Any] = [statmech.collapse(table, "rate", "density") for table in tables]
    misses = (abs(value(fit, "critical_point") / CONTACT_RATE - 1) for fit in fits)
    yield at_most("sides 16 to 128: relative error of λc", 0.01, misses)
    truths = {"critical_point": CONTACT_RATE, "nu": 1.097, "exponent": -0.2765 / 1.097}
    yield at_most("λc, ν and β/ν, in bars", 4, _bars(fits, truths))
