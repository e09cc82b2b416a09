"""Long checks of the physics against exact and published results."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

from statmech.core import Result, run

SEEDS = range(1, 6)


class Check(NamedTuple):
    what: str
    goal: str
    measured: str
    passed: bool


def at_most(what: str, limit: float, values: Iterable[float]) -> Check:
    values = list(values)
    spread = f"{min(values):.2g} to {max(values):.2g}" if len(values) > 1 else f"{values[0]:.2g}"
    return Check(what, f"≤ {limit:g}", spread, all(each <= limit for each in values))


def value(result: Result, name: str) -> Any:
    return result.results[name].value


def sigmas(result: Result, name: str) -> float:
    estimate: Any = result.results[name]
    return abs(estimate.value - estimate.exact) / estimate.error


def covered(what: str, *counts: int) -> Check:
    """Of a hundred honest error bars 68 cover the truth, and 14 is three standard deviations."""
    is_honest = all(abs(count - 68) <= 14 for count in counts)
    return Check(f"{what}, of 100", "68 ± 14", ", ".join(map(str, counts)), is_honest)


def hits(results: Iterable[Result], name: str) -> int:
    return sum(sigmas(each, name) <= 1 for each in results)


def runs(experiment: str, seeds: Iterable[int] = SEEDS, **parameters: Any) -> list[Result]:
    with ProcessPoolExecutor(2) as pool:
        futures = [pool.submit(run, experiment, seed=seed, **parameters) for seed in seeds]
        return [future.result() for future in futures]


Checks = Callable[[], Iterable[Check]]
