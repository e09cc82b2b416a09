"""Where the points of a sweep run: in local processes, or on a Dask cluster."""

from __future__ import annotations

import json
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import suppress
from importlib.metadata import version
from typing import Any

from ..api import run_to_end
from ..cores import usable_cores
from ..experiments import BY_NAME
from ..parameters import ParameterError, quoted
from .grid import Point

MOST_DEFAULT_JOBS = 8
CONNECTION_SECONDS = 10

Outcome = dict[str, Any] | str
"""The object that `statmech run --json` prints, or the reason why there is none."""
Outcomes = Generator[tuple[Point, Outcome], None, None]
"""In the order of finishing. Closing it stops the work."""


def polite_jobs() -> int:
    """Half the cores that this process may use: others may need the server too."""
    return max(1, min(usable_cores() // 2, MOST_DEFAULT_JOBS))


def run_point(point: Point, expected_version: str) -> Outcome:
    if (found := version("statmech")) != expected_version:
        return f"the worker has statmech {found}, not {expected_version}"
    experiment = BY_NAME[point.experiment].for_batch(point.parameters | {"seed": point.seed})
    run_to_end(experiment)
    return experiment.halted or json.loads(experiment.result().to_json())


def _outcome_of(future: Any) -> Outcome:
    try:
        return future.result()
    except ParameterError as error:
        return str(error)
    except BrokenExecutor:
        return "its process died; the machine may have run out of memory"
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def _serve_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def follow(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, args=[multiprocessing.parent_process()], daemon=True).start()


def in_processes(points: Sequence[Point], jobs: int) -> Outcomes:
    """Each job has a pool of its own, because a process that dies takes its whole pool along."""
    waiting, release = list(points), version("statmech")  # From the end: it is usually slowest.
    busy: dict[Future[Outcome], tuple[Point, ProcessPoolExecutor]] = {}
    idle: list[ProcessPoolExecutor] = []
    spawn, bystanders = multiprocessing.get_context("spawn"), multiprocessing.active_children()
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                pool = idle.pop() if idle else ProcessPoolExecutor(1, spawn, _serve_parent)
                with suppress(BrokenExecutor):  # A broken pool is dropped, and another is made.
                    future = pool.submit(run_point, waiting[-1], release)
                    busy[future] = waiting.pop(), pool
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                point, pool = busy.pop(future)
                idle.append(pool)
                yield point, _outcome_of(future)
    finally:
        for worker in set(multiprocessing.active_children()) - set(bystanders):
            worker.kill()
        for pool in (*idle, *(pool for _, pool in busy.values())):
            pool.shutdown()


def on_cluster(points: Sequence[Point], address: str, tell: Callable[[str], None]) -> Outcomes:
    """Dask gives the points of a worker that dies to the others."""
    try:
        import distributed  # pyright: ignore[reportMissingImports]
    except ImportError:
        raise ParameterError(
            '--scheduler needs Dask: in the clone of statmech, run pip install ".[cluster]"'
        ) from None
    try:
        client = distributed.Client(address, timeout=CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError, ImportError) as error:
        raise ParameterError(f"no Dask scheduler at {quoted(address)}: {error}") from None
    with client:
        if not client.nthreads():
            tell("The scheduler has no workers yet; waiting for one.")
        futures = client.map(
            run_point, points[::-1], expected_version=version("statmech"), pure=False
        )
        pending = dict(zip(futures, points[::-1], strict=True))
        del futures  # The cluster keeps each result until its future is dropped.
        for future in distributed.as_completed(pending, loop=client.loop):
            yield pending.pop(future), _outcome_of(future)
