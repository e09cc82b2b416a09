"""Running the points of a sweep in local processes."""

from __future__ import annotations

import json
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any

from ..experiments import BY_NAME
from ..experiments.chunks import run_to_end
from ..own.declaring import own_code
from ..parameters import ParameterError
from ..process.cores import usable_cores
from ..process.signals import signals_held
from .grid import Point

MOST_DEFAULT_JOBS = 8

Outcome = dict[str, Any] | str
"""The object that `statmech run --json` prints, or the reason why there is none."""
Outcomes = Generator[tuple[Point, Outcome], None, None]
"""Points with their outcomes, in the order of finishing. Closing the generator stops the work."""


def polite_jobs() -> int:
    """Half the cores that this process may use: others may need the server too."""
    return max(1, min(usable_cores() // 2, MOST_DEFAULT_JOBS))


def run_point(point: Point, is_wanted: Callable[[], bool] = lambda: True) -> Outcome:
    experiment = BY_NAME[point.experiment].for_batch(point.parameters | {"seed": point.seed})
    run_to_end(experiment, is_wanted)
    if not experiment.finished:
        return "it was cancelled"
    return experiment.halted or json.loads(experiment.result().to_json())


def can_travel(point: Point) -> bool:
    """Whether another process can run the point.
    A program that is an object and no file cannot go."""
    return all(own.source or not own.is_program for own in own_code(point.parameters).values())


def in_this_process(points: Sequence[Point]) -> Outcomes:
    for point in points:
        try:
            outcome = run_point(point)
        except ParameterError as error:
            outcome = str(error)
        yield point, outcome


def outcome_of(future: Any) -> Outcome:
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


@contextmanager
def _born_deaf_to_ctrl_c() -> Iterator[None]:
    """Block Ctrl-C in a process started here, which has imports to do
    before `_serve_parent` runs."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        with signals_held():  # so that no process is left half started
            yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


@contextmanager
def _without_main_script() -> Iterator[None]:
    """Hide the main script. A new process would otherwise run it again, with any sweep in it."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def in_processes(points: Sequence[Point], jobs: int) -> Outcomes:
    """Each job has a pool of its own, because a process that dies takes its whole pool along."""
    waiting = list(points)  # The last points are usually the slowest, and are run first.
    busy: dict[Future[Outcome], tuple[Point, ProcessPoolExecutor]] = {}
    idle: list[ProcessPoolExecutor] = []
    spawn, bystanders = multiprocessing.get_context("spawn"), multiprocessing.active_children()
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                pool = idle.pop() if idle else ProcessPoolExecutor(1, spawn, _serve_parent)
                # A broken pool is dropped, and another is made.
                with suppress(BrokenExecutor), _born_deaf_to_ctrl_c(), _without_main_script():
                    future = pool.submit(run_point, waiting[-1])
                    busy[future] = waiting.pop(), pool
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                point, pool = busy.pop(future)
                idle.append(pool)
                yield point, outcome_of(future)
    finally:
        for worker in set(multiprocessing.active_children()) - set(bystanders):
            worker.kill()
        for pool in (*idle, *(pool for _, pool in busy.values())):
            pool.shutdown()
