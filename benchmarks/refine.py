"""The time to a density of states, by refining and by halving, each to its own default end."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from typing import NamedTuple

from statmech.core import Result, run

SEEDS = range(1, 6)


class Row(NamedTuple):
    run: str
    median_time: str
    mean_error_of_ln_g: str
    share_of_halving_time: str


def seconds(results: list[Result]) -> float:
    return statistics.median(each.seconds for each in results)


def row(what: str, results: list[Result], share: str = "") -> Row:
    errors = sorted(each.results["ln_g_mean_error"].value or 0.0 for each in results)
    spread = f"{statistics.median(errors):.3f} ({errors[0]:.3f} to {errors[-1]:.3f})"
    return Row(what, f"{seconds(results):.1f} s", spread, share)


def rows() -> Iterator[Row]:
    halving, refined = [], []
    for seed in SEEDS:  # In turns, so that a busy neighbour slows both alike.
        halving.append(run("wang-landau", size=32, seed=seed))
        refined.append(run("wang-landau", size=32, refine=True, seed=seed))
    yield row("32×32, halving", halving)
    yield row("32×32, `--refine`", refined, f"1/{seconds(halving) / seconds(refined):.0f}")
    large = [run("wang-landau", size=64, refine=True, error_goal=0.03, seed=each) for each in SEEDS]
    yield row("64×64, `--refine --error-goal 0.03`", large)
