"""Running the points of a sweep on a Dask cluster."""

from __future__ import annotations

import logging
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

from ..parameters import ParameterError, quoted
from .engines import Outcomes, outcome_of
from .grid import Point

PATIENCE = 10
"""Seconds to wait for the scheduler to answer."""
LOOK_SECONDS = 1
QUEUED_PER_THREAD = 4


class ClusterError(Exception):
    """The cluster can do no more of the sweep. The message is one line and names the cause."""


def _remote_task() -> Callable[..., Any]:
    """Return the task as a nested function.
    That is sent as code, so even a worker that lacks statmech can run it and say so."""

    def statmech_point(release: str, pickled: bytes) -> Any:
        """Return the point's outcome, or else this worker's address and what is wrong with it."""
        from distributed import get_worker  # pyright: ignore[reportMissingImports]

        worker = get_worker()
        try:
            from importlib import import_module, metadata

            if (found := metadata.version("statmech")) != release:
                return worker.address, f"it has statmech {found}, not {release}"
            engines = import_module("statmech.core.sweeps.engines")
        except ImportError as error:
            return worker.address, f"it cannot import statmech ({error})"
        # Dask cannot stop a thread. It marks the task, when its client cancels it or goes away.
        task = worker.state.tasks[worker.get_current_task()]
        return engines.run_point(pickle.loads(pickled), lambda: task.state != "cancelled")

    return statmech_point


@contextmanager
def _connection(address: str) -> Iterator[Any]:
    try:
        import distributed  # pyright: ignore[reportMissingImports]
    except ImportError:
        raise ParameterError(
            '--scheduler needs Dask: in the clone of statmech, run pip install ".[cluster]"'
        ) from None
    # Dask logs pages of tracebacks for a lost connection, which is reported here in one line.
    for name in ("distributed", "distributed.client", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, ImportError) as error:
        raise ParameterError(f"no Dask scheduler at {quoted(address)}: {error}") from None
    try:
        yield client
    except Exception as error:
        if client.status == "running" and not isinstance(error, OSError):
            raise
        raise ClusterError(f"the Dask scheduler at {address} no longer answers") from None
    finally:
        with suppress(Exception):
            client.close(timeout=2)  # The scheduler then cancels whatever is left.


def _finished(futures: Sequence[Any]) -> list[Any]:
    end = time.monotonic() + LOOK_SECONDS
    while not (done := [each for each in futures if each.done()]) and time.monotonic() < end:
        time.sleep(0.02)
    return done


def on_cluster(points: Sequence[Point], address: str, tell: Callable[[str], None]) -> Outcomes:
    """Run the points. Those of a worker that dies, or that lacks this
    statmech, go to the others."""
    task, release = _remote_task(), version("statmech")
    waiting = list(points)  # The last points are usually the slowest, and are run first.
    busy: dict[Any, tuple[Point, list[str]]] = {}
    """The point of each running task, and the workers that it is tied to, if any."""
    unfit: set[str] = set()
    had_workers = True
    with _connection(address) as client:
        while waiting or busy:
            threads = client.nthreads(callback_timeout=PATIENCE)
            fit = [worker for worker in threads if worker not in unfit]
            if threads and not fit:
                raise ClusterError("no worker can run the sweep; install this statmech on them")
            if had_workers and not threads:
                tell("The scheduler has no workers; waiting for one.")
            had_workers = bool(threads)
            for future, (point, tied_to) in list(busy.items()):
                if tied_to and not future.done() and not set(tied_to) & set(fit):
                    waiting.append(point)
                    del busy[future]
            while waiting and len(busy) < QUEUED_PER_THREAD * sum(threads[each] for each in fit):
                point, tied_to = waiting.pop(), fit if unfit else []
                pickled = pickle.dumps(point)  # The scheduler needs no statmech to pass bytes on.
                future = client.submit(task, release, pickled, pure=False, workers=tied_to or None)
                busy[future] = point, tied_to
            for future in _finished(list(busy)):
                (point, _), outcome = busy.pop(future), outcome_of(future)
                if client.status != "running":  # Its futures have been cancelled, not finished.
                    raise ConnectionError
                if not isinstance(outcome, tuple):
                    yield point, outcome
                    continue
                worker, reason = outcome
                if worker not in unfit:
                    tell(f"The worker at {worker} is left out: {reason}.")
                unfit.add(worker)
                waiting.append(point)
